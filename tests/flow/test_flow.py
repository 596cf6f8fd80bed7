"""The flow and its parts against the dense oracle."""

import numpy as np
import pytest

import oracle
import recflow as rf
from samples import KINDS, noise

METRICS = ["euclidean", "chebyshev", "manhattan"]
quiet_ties = pytest.mark.filterwarnings("ignore:tied distances")


def test_a_plot_small_enough_to_draw():
    # x = 0 5 1 5 0 9 at threshold 1; R recurs, ~ is flooded, . is dry.
    #
    #       0 5 1 5 0 9
    #     0 R ~ R ~ R ~
    #     5   R ~ R ~ .
    #     1     R ~ R ~
    #     5       R ~ .
    #     0         R ~
    #     9           R
    x = [0, 5, 1, 5, 0, 9]
    result = rf.flow(x, threshold=1)
    assert (result.flooded, result.nonrecurrent, result.n) == (9, 11, 6)
    assert (result.value, result.theta, result.rate) == (9 / 11, 1 - 9 / 11, 14 / 36)
    assert rf.flood_lengths(x, threshold=1).tolist() == [0, 5, 0, 3, 0, 1]
    # A second band starts at row 3, which lets the flood into (3, 5).
    assert rf.flood_lengths(x, threshold=1, bands=2).tolist() == [0, 5, 1, 3, 0, 1]
    beyond = rf.flow(x, threshold=1, theiler=1)
    assert (beyond.flooded, beyond.nonrecurrent) == (4, 6)


def random_case(kind, seed):
    rng = np.random.default_rng([seed, list(KINDS).index(kind)])
    n = int(rng.choice([63, 64, 65, 127, 129, 255, 256, 257, 273, rng.integers(60, 500)]))
    delays = rng.integers(-9, 10, seed % 12 + 1).tolist()
    x = KINDS[kind](rng, n + np.ptp(delays))
    options = {
        "metric": METRICS[rng.integers(3)],
        "theiler": int(rng.choice([0, 0, 1, 7, n // 2, n - 3])),
        "bands": int(rng.choice([1, 1, 2, 7, 16, n + 5])),
        "rate": float(rng.choice([0.05, 0.1, 0.3, 0.9])),
    }
    if seed % 3 == 0 and n > 100:
        x[rng.integers(len(x), size=3)] = np.nan
    if seed % 5 == 0:  # a threshold that is itself a distance
        known = oracle.distances(oracle.embed(x, delays), options["metric"])
        options["threshold"] = np.nanquantile(known, options.pop("rate"), method="lower")
    return x, delays, options


def assert_same(result, expected):
    assert (result.flooded, result.nonrecurrent, result.threshold, result.rate) == (
        expected.flooded,
        expected.nonrecurrent,
        expected.threshold,
        expected.rate,
    )


@quiet_ties
@pytest.mark.parametrize("kind", KINDS)
def test_counts_equal_the_oracle(kind, simd, flood_route):
    for seed in range(24):
        x, delays, options = random_case(kind, seed)
        expected = oracle.plot(oracle.embed(x, delays), **options)
        if expected.nonrecurrent == 0:
            with pytest.raises(ValueError, match="every cell recurs"):
                rf.flow(x, delays, nan_policy="omit", **options)
        else:
            assert_same(rf.flow(x, delays, nan_policy="omit", **options), expected)


@quiet_ties
@pytest.mark.parametrize("kind", KINDS)
def test_plots_large_enough_for_threads_and_several_passes(kind):
    rng = np.random.default_rng(list(KINDS).index(kind))
    for dimension in (3, 12):
        x, delays = KINDS[kind](rng, 2100), range(0, 3 * dimension, 3)
        options = {"metric": METRICS[rng.integers(3)], "theiler": 4, "bands": 3}
        expected = oracle.plot(oracle.embed(x, delays), **options)
        for threads in (1, 2, 5):
            assert_same(rf.flow(x, delays, threads=threads, **options), expected)


@quiet_ties
@pytest.mark.parametrize("kind", KINDS)
def test_long_records_have_the_threshold_that_counting_confirms(kind):
    """Too long for the oracle, and for one tied group to be collected."""
    states = rf.embed(KINDS[kind](np.random.default_rng(1), 30_000), [0, 3])
    n = len(states)
    rank = np.ceil(0.05 * (n * n - 1))
    found = rf.flow(states, theiler=n - 200)
    within = rf.flow(states, threshold=found.threshold, theiler=n - 200)
    assert within == found
    if found.threshold > 0:
        beyond = rf.flow(states, threshold=np.nextafter(found.threshold, np.inf), theiler=n - 200)
        assert round(within.rate * n * n) <= rank < round(beyond.rate * n * n)
    else:
        assert round(within.rate * n * n) > rank


@quiet_ties
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.filterwarnings("ignore::recflow.ScaleWarning")
def test_lengths_and_matrices_equal_the_oracle(kind):
    rng = np.random.default_rng(0)
    for seed in range(6):
        x, delays, options = random_case(kind, seed)
        states = oracle.embed(x, delays)
        expected, n = oracle.plot(states, **options), len(states)
        options["nan_policy"] = "omit"
        lengths = [expected.matrix.diagonal(k).sum() for k in range(n)]
        assert rf.flood_lengths(states, **options).tolist() == lengths
        plain = {k: v for k, v in options.items() if k not in ("theiler", "bands")}
        if "rate" in plain:
            assert rf.threshold(states, **plain) == expected.threshold
        windows = [(slice(None), slice(None))] + [
            [slice(*rng.integers(-n, n + 9, 2), rng.choice([1, 2, 3, 6, -1, -4])) for _ in "rc"]
            for _ in range(12)
        ]
        for rows, cols in windows:
            recurrent = rf.recurrence_matrix(states, rows=rows, cols=cols, **plain)
            assert np.array_equal(recurrent, expected.recurrent[rows, cols])
            flooded = rf.flow_matrix(states, rows=rows, cols=cols, **options)
            assert np.array_equal(flooded, expected.matrix[rows, cols])


def test_embed_looks_forward_and_takes_columns():
    table = np.arange(10).reshape(5, 2)
    assert rf.embed(table, [0, -1, 1], [0, 1, 0]).tolist() == [[2, 1, 4], [4, 3, 6], [6, 5, 8]]


def test_columns_in_any_order_and_unused_ones_unchecked():
    table = noise((300, 4))
    table[5, 1] = np.inf
    expected = oracle.plot(oracle.embed(table, [0, 4, 2], [3, 0, 3]))
    assert_same(rf.flow(table, [0, 4, 2], columns=[3, 0, 3]), expected)


@pytest.mark.parametrize("power", [-1000, -664, -520, 520, 664, 1000])
@pytest.mark.parametrize("metric", METRICS)
def test_extreme_units_change_nothing(power, metric):
    x = noise(400)
    plain, scaled = (rf.flow(np.ldexp(x, p), [0, 2], metric=metric) for p in (0, power))
    assert (scaled.flooded, scaled.nonrecurrent) == (plain.flooded, plain.nonrecurrent)
    assert scaled.threshold == np.ldexp(plain.threshold, power)
    assert rf.flow(np.ldexp(x, power), [0, 2], metric=metric, threshold=scaled.threshold) == scaled


def test_one_huge_value_spares_the_small_ones_or_says_so():
    x = noise(400)
    x[7] = 1e12
    expected = rf.flow(x, [0, 2])
    x[7] = 1e200
    assert rf.flow(x, [0, 2]) == expected
    x[7] = 1e308
    with pytest.raises(ValueError, match="orders of magnitude"):
        rf.flow(x, [0, 2])


def test_ties_warn_once_a_call_at_the_callers_line():
    x = np.random.default_rng(0).integers(0, 3, 500)
    with pytest.warns(rf.RecflowWarning, match="tied distances") as caught:
        rf.scan(x, range(1, 10))
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("metric", METRICS)
def test_jrrf_equals_the_oracle(metric, simd):
    truth = rf.systems.rossler(400)
    guess = rf.embed(truth[:, 1], [0, 12, 25])
    guess[50] = np.nan
    first, second = (oracle.plot(s[: len(guess)], 0.08, metric=metric) for s in (truth, guess))
    first.recurrent[50] = first.recurrent[:, 50] = False
    expected = (first.recurrent & second.recurrent).sum() / first.recurrent.sum()
    assert rf.jrrf(truth, guess, rate=0.08, metric=metric, nan_policy="omit") == expected
    assert rf.jrrf(truth, truth, metric=metric) == 1
