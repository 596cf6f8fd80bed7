"""Each kind of threshold, on each route and vector level, against a dense plot."""

import numpy as np
import pandas as pd
import pytest

import dense
import oracle
import recflow as rf
from recflow import _core
from samples import KINDS, noise

pytestmark = pytest.mark.filterwarnings("ignore::recflow.RecflowWarning")
RULES = [
    {"rate": 0.07},
    {"rate": 0.1, "rate_of": "counted"},
    {"neighbors": 7},
    {"threshold": 0.3, "relative_to": "std"},
    {"threshold": 0.2, "relative_to": "mean"},
    {"threshold": 0.1, "relative_to": "max"},
]
rules = pytest.mark.parametrize("rule", RULES, ids=lambda rule: "-".join(map(str, rule.values())))


def cases(rule):
    """Every kind of series, with ties, and some with gaps and windows."""
    for seed, make in enumerate(KINDS.values()):
        rng = np.random.default_rng([seed, RULES.index(rule)])
        n = int(rng.choice([63, 64, 130, 257, 400]))
        x, y = make(rng, n + 10), make(rng, n + 10)
        if rng.random() < 0.4:
            x[rng.integers(n, size=2)] = y[rng.integers(n, size=3)] = np.nan
        delays = 2 * np.arange(rng.integers(1, 6))
        metric, theiler = str(rng.choice(list(dense.METRICS))), int(rng.choice([0, 0, 3, 11]))
        yield x, y, delays, metric, theiler


def recurrent(distance, values, theiler, rule, found):
    """The result's threshold is checked, and then used, since a mean has no exact last bit."""
    threshold = dense.threshold_of(distance, values, theiler, **rule)
    if "neighbors" in rule:
        assert found == pytest.approx(np.nanmean(threshold))
        return distance <= threshold
    assert found == (pytest.approx(threshold, rel=1e-6) if "relative_to" in rule else threshold)
    return distance <= found


@rules
def test_single_plots(rule, simd, route):
    for x, _, delays, metric, theiler in cases(rule):
        options = {"metric": metric, "theiler": theiler, "whole_columns": theiler == 3}
        result = rf.rqa(x, delays, nan_policy="omit", **rule, **options)
        distance = dense.distances(*[oracle.embed(x, delays)] * 2, metric)
        whole = recurrent(distance, x, theiler, rule, result.threshold)
        dense.assert_equals_dense(result, whole, ~np.isnan(distance), theiler, theiler == 3)
        dense.assert_further_measures(result)


@rules
def test_cross_and_joint_plots(rule, route):
    for x, y, delays, metric, theiler in cases(rule):
        a, b, options = (
            oracle.embed(x, delays),
            oracle.embed(y, delays),
            {"metric": metric, "nan_policy": "omit"},
        )
        joint = rf.joint_rqa(x, y, delays, theiler=theiler, **rule, **options)
        first, second = dense.distances(a, a, metric), dense.distances(b, b, metric)
        whole = recurrent(first, x, theiler, rule, joint.threshold)
        whole &= recurrent(second, y, theiler, rule, joint.y_threshold)
        dense.assert_equals_dense(joint, whole, ~np.isnan(first + second), theiler)
        if "rate_of" not in rule:
            cross = rf.cross_rqa(x, y[9:], delays, standardize=False, **rule, **options)
            distance = dense.distances(a, b[9:], metric)
            whole = recurrent(distance, np.r_[x, y[9:]], None, rule, cross.threshold)
            dense.assert_equals_dense(cross, whole, ~np.isnan(distance))
            dense.assert_further_measures(cross)


@rules
def test_flows(rule, flood_route):
    for x, _, delays, metric, theiler in cases(rule):
        options = {"metric": metric, "theiler": theiler, "bands": 3}
        if "neighbors" in rule:
            with pytest.raises(TypeError, match="no option 'neighbors'"):
                rf.flow(x, delays, **rule)
            continue
        found = rf.flow(x, delays, nan_policy="omit", **rule, **options)
        states = oracle.embed(x, delays)
        recurrent(dense.distances(states, states, metric), x, theiler, rule, found.threshold)
        same = rf.flow(x, delays, threshold=found.threshold, nan_policy="omit", **options)
        assert (found.flooded, found.nonrecurrent) == (same.flooded, same.nonrecurrent)


@rules
def test_matrices(rule):
    for x, y, delays, metric, theiler in cases(rule):
        a, b = oracle.embed(x, delays), oracle.embed(y[9:], delays)
        options = {"metric": metric, "nan_policy": "omit", **rule}
        moves = {"theiler": theiler} if "neighbors" in rule or "rate_of" in rule else {}
        for other in None, b:
            distance = dense.distances(a, a if other is None else b, metric)
            window = moves.get("theiler", 0) if other is None else None
            own = options | (moves if other is None else {})
            found = rf.recurrence_matrix(a, other=other, **own)
            assert np.array_equal(
                rf.recurrence_matrix(a, other=other, sparse=True, **own).toarray(), found
            )
            if "relative_to" not in rule:
                assert np.array_equal(
                    found, distance <= dense.threshold_of(distance, a, window, **rule)
                )
            assert np.array_equal(
                rf.distance_matrix(a, other=other, metric=metric, nan_policy="omit"),
                distance,
                equal_nan=True,
            )


def test_means_of_blocks():
    states = noise((90, 2))
    states[40:43] = np.nan
    distance = dense.distances(states, states, "euclidean")
    edges = np.arange(7) * 90 // 7
    sums, counts = (
        np.add.reduceat(np.add.reduceat(v, edges), edges, 1)
        for v in (np.nan_to_num(distance), 1.0 * (distance >= 0))
    )
    assert rf.distance_matrix(states, size=7, nan_policy="omit") == pytest.approx(sums / counts)
    assert rf.distance_matrix([0, 3], size=4)[:, 0].tolist() == [0, 0, 3, 3]
    assert rf.distance_matrix(states[:9] * 1e-200) == pytest.approx(
        distance[:9, :9] * 1e-200, rel=1e-12, abs=0
    )


@pytest.mark.parametrize("rule", [RULES[0], RULES[1], RULES[3]])
def test_networks(rule, simd, route):
    for x, _, delays, metric, theiler in cases(rule):
        options = {"metric": metric, "theiler": theiler, "nan_policy": "omit", **rule}
        found = rf.recurrence_network(x, delays, **options)
        distance = dense.distances(*[oracle.embed(x, delays)] * 2, metric)
        links = (distance <= found.threshold) & dense.counted(distance, theiler)
        degree, clustering, transitivity = dense.network_of(links)
        assert np.array_equal(found.degree, degree)
        assert found.clustering == pytest.approx(clustering)
        assert np.array_equal(found.to_sparse().toarray(), links)
        batch = rf.batch_rqa([x], delays, network=True, **options)
        assert batch.transitivity[0] == pytest.approx(transitivity, nan_ok=True)
        assert batch.mean_clustering[0] == found.mean_clustering


def test_a_sampled_network_states_its_error():
    x = rf.systems.lorenz(20_000)[:, 0]
    whole, sampled = (
        rf.recurrence_network(x, [0, 8], rate=0.01, precision=p) for p in (None, 0.03)
    )
    assert len(sampled.nodes) < 2000
    assert np.array_equal(sampled.degree, whole.degree[sampled.nodes])
    assert abs(sampled.transitivity - whole.transitivity) < 3 * sampled.error < 0.1


@pytest.mark.parametrize("threads", [1, 3])
def test_a_long_sparse_plot_has_the_dense_counts(threads):
    x = rf.systems.lorenz(60_000, dt=0.02)[:, 0]
    x[5000:5003] = np.nan
    options = {"threshold": 0.2, "theiler": 4, "nan_policy": "omit", "threads": threads}
    found = rf.rqa(x, [0, 5, 10], **options)
    _core.use_route("dense")
    try:
        assert rf.rqa(x, [0, 5, 10], **options) == found
    finally:
        _core.use_route("any")


def test_long_records_meet_a_counted_rate_and_a_relative_threshold():
    x = rf.systems.lorenz(60_000)[:, 0]
    found = rf.rqa(x, [0, 8], rate=0.002, theiler=500, rate_of="counted")
    assert found.recurrence_rate == pytest.approx(0.002, rel=0.02)
    mean = rf.flow(x, [0, 8], threshold=0.1, relative_to="mean")
    assert not mean.exact
    assert mean.threshold == pytest.approx(
        rf.distance_matrix(rf.embed(x, [0, 8])[::20]).mean() / 10, rel=0.01
    )


@pytest.mark.parametrize("noise_level", [0, 0.01])
def test_the_long_lines_of_a_cycle_are_sampled_rightly(noise_level):
    x = np.sin(np.arange(40_000) * 0.1) + noise_level * noise(40_000)
    whole, sampled = (rf.rqa(x, [0, 16], precision=p) for p in (None, 0.05))
    assert sampled.errors is not None
    assert sampled.longest_diagonal == whole.longest_diagonal
    for name, error in sampled.errors.items():
        assert getattr(sampled, name) == pytest.approx(
            getattr(whole, name), abs=4 * error, rel=0.005
        ), name


def test_cross_plots_standardize_as_numpy_does():
    for shape in (300,), (9000,), (300, 2):
        x, y = 3 + noise(shape).round(1), noise(shape, 1).round(1)
        x[7] = np.nan
        scaled = [rf._input.arrays.standardized(v.reshape(len(v), -1)) for v in (x, y)]
        assert rf.cross_rqa(x, y, nan_policy="omit") == rf.cross_rqa(
            *scaled, standardize=False, nan_policy="omit"
        )


WORDS = np.array(["look", "talk", "nod", "point"])
CODES = np.random.default_rng(0).integers(4, size=(2, 120))


@pytest.mark.parametrize(
    "wrap",
    [
        list,
        np.asarray,
        pd.Series,
        pd.Categorical,
        lambda w: pd.Series(w, dtype="category"),
        lambda w: w.astype(object),
    ],
)
def test_words_recur_where_they_are_equal(wrap):
    x, y = WORDS[CODES]
    assert rf.rqa(wrap(x), [0, 1]) == rf.rqa(CODES[0], [0, 1], threshold=0)
    assert rf.cross_rqa(wrap(x), y) == rf.cross_rqa(*CODES, threshold=0, standardize=False)
    assert np.array_equal(rf.recurrence_matrix(wrap(x)), x[:, None] == x)
    assert rf.batch_rqa([wrap(x)], y=[y]).determinism[0] == rf.cross_rqa(x, y).determinism


def test_words_beside_numbers():
    x = WORDS[CODES[0]]
    joint = rf.joint_rqa(x, noise(120), rate=0.2)
    assert (joint.threshold, joint.y_threshold) == (0, rf.threshold(noise(120), 0.2))
    numbered = pd.Series(CODES[0], dtype="category")
    assert rf.cross_rqa(numbered, CODES[1]) == rf.cross_rqa(x, WORDS[CODES[1]])
    assert rf.rqa([*x, None], nan_policy="omit").determinism == rf.rqa(x).determinism


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: rf.rqa(["a", 1.5, "b"] * 20), TypeError, "mixes words with numbers"),
        (lambda: rf.rqa(pd.DataFrame({"w": WORDS[CODES[0]], "v": noise(120)})), TypeError, "mixes"),
        (lambda: rf.cross_rqa(WORDS[CODES[0]], CODES[1]), TypeError, "words and the other numbers"),
        (lambda: rf.rqa(noise(99).astype(str)), TypeError, "convert it to numbers"),
        (lambda: rf.rqa(WORDS[CODES[0]], rate=0.1), ValueError, "where they are equal"),
        (lambda: rf.rqa(noise(50), neighbors=40, theiler=5), ValueError, "neighbors=40.*51 states"),
        (lambda: rf.cross_rqa(noise(90), noise(9), neighbors=20), ValueError, "y is too short"),
        (lambda: rf.rqa(noise(50), neighbors=4, rate=0.1), ValueError, "not both"),
        (lambda: rf.rqa(noise(50), relative_to="std"), ValueError, "needs a threshold"),
        (
            lambda: rf.rqa(noise(50), threshold=1, rate_of="counted"),
            ValueError,
            "applies to a rate",
        ),
        (
            lambda: rf.joint_rqa(noise(50), noise(50), threshold=(1, 2, 3)),
            ValueError,
            "two for x and y",
        ),
        (lambda: rf.cross_rqa(noise(50), np.ones(50)), ValueError, "standardize=False"),
        (lambda: rf.recurrence_matrix(noise(10**5), rate=0.5, sparse=True), ValueError, "2 GiB"),
        (lambda: rf.recurrence_matrix(noise(10**5), threshold=9, sparse=True), ValueError, "2 GiB"),
        (lambda: rf.recurrence_network(noise(10**6), rate=0.3), ValueError, "precision"),
        (lambda: rf.distance_matrix(noise(10**5)), ValueError, "size="),
        (
            lambda: rf.rolling_rqa(noise(99), None, window=50, neighbors=3, network=True),
            ValueError,
            "symmetric",
        ),
    ],
)
def test_what_cannot_be_done_is_named(call, error, cause):
    with pytest.raises(error, match=cause):
        call()
