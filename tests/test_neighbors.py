"""The counts and the nearest neighbours, against all distances."""

import numpy as np
import pandas as pd
import pytest

import oracle
import recflow as rf
from recflow import _core
from samples import KINDS, noise

pytestmark = pytest.mark.filterwarnings("error")
METRICS = ["euclidean", "chebyshev", "manhattan"]


@pytest.fixture(params=["small", "dense"], ids=["rows", "tree"])
def way(request):
    _core.use_route(request.param)
    yield
    _core.use_route("any")


def counted(distances, radii):
    """By state. NaN is sorted last, and lies within no radius."""
    return np.array([np.searchsorted(row, radii, "right") for row in np.sort(distances)])


def outside(distances, theiler):
    time = np.arange(len(distances))
    return np.where(np.abs(time[:, None] - time) > theiler, distances, np.nan)


def radii_for(distances, count, rng):
    """In no order: distances that occur, the floats just below them, and the extremes."""
    ties = rng.choice(np.append(distances[distances > 0], 1), count)
    pool = np.concatenate([ties, np.nextafter(ties, 0), [0, np.inf]])
    return rng.choice(pool, count)


def cases(kind):
    rng = np.random.default_rng(list(KINDS).index(kind))
    for metric, count in zip(rng.permutation(METRICS), [1, 7, 150], strict=True):
        x = KINDS[kind](rng, rng.choice([40, 150, 420]))
        if rng.random() < 0.5:
            x[rng.integers(len(x), size=4)] = np.nan
        delays = rng.permutation(np.arange(-3, 6))[: rng.integers(1, 6)].tolist()
        yield rng, x, delays, count, {"metric": str(metric), "nan_policy": "omit"}


@pytest.mark.parametrize("kind", KINDS)
def test_counts_within_one_set(kind, simd, way):
    for rng, x, delays, count, options in cases(kind):
        distances = oracle.distances(oracle.embed(x, delays), options["metric"])
        radii = radii_for(distances, count, rng)
        for theiler in 0, int(rng.choice([1, 9, 100, 500])):
            expected = counted(outside(distances, theiler), radii)
            options["theiler"] = theiler
            found = rf.count_neighbors(x, radii, delays, per_state=True, **options)
            assert np.array_equal(found, expected)
            assert np.array_equal(rf.count_neighbors(x, radii, delays, **options), expected.sum(0))


@pytest.mark.parametrize("kind", KINDS)
def test_counts_against_another_set(kind, simd, way):
    for rng, x, delays, count, options in cases(kind):
        cut = rng.integers(10, len(x) - 10)
        first, second = x[: cut + 9], x[cut - 9 :]
        states = oracle.embed(first, delays)
        both = np.vstack([states, oracle.embed(second, delays)])
        distances = oracle.distances(both, options["metric"])[: len(states), len(states) :]
        radii = radii_for(distances, count, rng)
        expected = counted(distances, radii)
        options["other"] = second
        found = rf.count_neighbors(first, radii, delays, per_state=True, **options)
        assert np.array_equal(found, expected)
        assert np.array_equal(rf.count_neighbors(first, radii, delays, **options), expected.sum(0))


@pytest.mark.parametrize("kind", ["walk", "rounded"])
def test_a_deep_tree_on_several_threads_agrees_with_the_rows(kind, simd):
    x = KINDS[kind](np.random.default_rng(0), 9000)
    x[[5, 4000]] = np.nan
    radii, options = [0.1, 30, 0.5, 2], {"nan_policy": "omit", "threads": 3}
    for more in {"theiler": 40}, {"other": x[::-1][:5000]}:
        _core.use_route("small")
        try:
            expected = rf.count_neighbors(x, radii, [0, 2, 3], per_state=True, **options, **more)
        finally:
            _core.use_route("any")
        found = rf.count_neighbors(x, radii, [0, 2, 3], per_state=True, **options, **more)
        assert np.array_equal(found, expected)
        total = rf.count_neighbors(x, radii, [0, 2, 3], **options, **more)
        assert np.array_equal(total, expected.sum(0))


@pytest.mark.parametrize("kind", KINDS)
def test_nearest_neighbors(kind, simd):
    for rng, x, delays, _, options in cases(kind):
        states = oracle.embed(x, delays)
        for k, theiler in (
            (1, 0),
            (rng.integers(2, 9), 3),
            (min(70, len(states) // 2), 1),
            (len(states) - 1, rng.integers(50)),
        ):
            distances, indices = rf.nearest_neighbors(x, k, delays, theiler=theiler, **options)
            expected = oracle.neighbors(states, k, options["metric"], theiler)
            assert np.array_equal(indices, expected[0])
            assert np.array_equal(distances, expected[1])


@pytest.mark.parametrize("scale", [2.0**-700, 2.0**700])
def test_the_unit_does_not_matter(scale, way):
    x, radii = noise(300).round(1), np.array([0.1, 0.5])
    for other in None, 8 * x[:50]:
        scaled = None if other is None else scale * other
        assert np.array_equal(
            rf.count_neighbors(scale * x, scale * radii, [0, 1], other=scaled),
            rf.count_neighbors(x, radii, [0, 1], other=other),
        )


@pytest.mark.parametrize("call", [rf.count_neighbors, rf.nearest_neighbors])
@pytest.mark.parametrize("length", [20, 2000])
def test_progress_reaches_its_total(call, length):
    seen = []
    call(noise(length), 1, progress=lambda done, total: seen.append(done / total))
    assert (seen[0], seen[-1]) == (0, 1)


def test_shapes():
    x = noise(20)
    assert type(rf.count_neighbors(x, 1)) is np.int64
    assert rf.count_neighbors(x, [1]).shape == (1,)
    assert rf.count_neighbors(x, 0.5, [0, 2], per_state=True).shape == (18,)
    assert rf.count_neighbors(x, range(3), other=x[:4], per_state=True).shape == (20, 3)
    assert [own.shape for own in rf.nearest_neighbors(x, 1, [0, 2])] == [(18, 1)] * 2


def test_constant_and_tiny_records_are_not_judged(way):
    assert rf.count_neighbors(np.zeros(100), 0) == 100 * 99
    assert rf.count_neighbors([1.0], 1) == rf.count_neighbors([1, 2], 9, [0, 5]) == 0
    assert rf.count_neighbors([1, 2], [1, 2], [0, 5], per_state=True).shape == (0, 2)
    assert rf.count_neighbors([1, 2, 3], 9, [0, 1], other=[1], per_state=True).tolist() == [0, 0]
    assert rf.count_neighbors([np.nan] * 3, np.inf, nan_policy="omit") == 0
    assert rf.nearest_neighbors([4, 4, 4], 1)[1].tolist() == [[1], [0], [0]]


def test_a_few_states_of_many_coordinates_are_not_taken_for_a_transposed_table():
    states = noise(90).reshape(3, 30)
    assert rf.count_neighbors(states, np.inf, other=states[:1]) == 3
    assert rf.nearest_neighbors(states.tolist(), 2)[0].shape == (3, 2)


def test_a_count_beyond_32_bits():
    assert rf.count_neighbors(np.arange(200_000) % 2, [0, 1]).tolist() == [
        200_000 * 99_999,
        200_000 * 199_999,
    ]


def test_containers_mean_what_they_mean_elsewhere():
    table = noise(120).reshape(60, 2)
    frame = pd.DataFrame(table, columns=["a", "b"])
    states = rf.embed(table, [0, 3], [1, 0])
    assert rf.count_neighbors(frame, 1, [0, 3], columns=["b", "a"]) == rf.count_neighbors(states, 1)
    assert rf.count_neighbors(frame, 1, other=frame[:9]) == rf.count_neighbors(
        table, 1, other=table[:9]
    )
    dated = pd.Series(table[:, 0], pd.date_range("2020-01-01", periods=60))
    assert rf.count_neighbors(dated[:20], np.inf, other=dated[30:]) == 600
    masked = np.ma.masked_greater(table[:, 0], 1)
    for call in rf.count_neighbors, rf.nearest_neighbors:
        assert np.array_equal(
            call(masked, 1, nan_policy="omit"), call(masked.filled(np.nan), 1, nan_policy="omit")
        )


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda x: rf.count_neighbors(x, -1.0), ValueError, "negative or NaN, but one is -1"),
        (lambda x: rf.count_neighbors(x, [1, np.nan]), ValueError, "negative or NaN"),
        (lambda x: rf.count_neighbors(x, []), ValueError, "radii, not 0"),
        (lambda x: rf.count_neighbors(x, [[1]]), ValueError, "flat sequence"),
        (lambda x: rf.count_neighbors(x, "1"), TypeError, "real numbers"),
        (lambda x: rf.count_neighbors(x, 1, per_state=1), TypeError, "True or False"),
        (lambda x: rf.count_neighbors(x, 1, rate=0.1), TypeError, "no option 'rate'"),
        (lambda x: rf.count_neighbors(x, 1, other=x, theiler=1), ValueError, "no Theiler window"),
        (lambda x: rf.count_neighbors(x, 1, other=np.c_[x, x]), ValueError, "coordinate"),
        (lambda x: rf.count_neighbors(x, 1, other=[1, np.nan]), ValueError, r"other\[1\] is miss"),
        (lambda x: rf.nearest_neighbors([1, 2, np.inf], 1), ValueError, r"x\[2\] is infinite"),
        (lambda x: rf.nearest_neighbors(x, 0), ValueError, "k must be at least 1"),
        (lambda x: rf.nearest_neighbors(x, 28, [0, 2]), ValueError, "k=28 and x has 28"),
    ],
)
def test_errors(call, error, words):
    with pytest.raises(error, match=words):
        call(noise(30))


def test_results_that_would_not_fit_are_refused_at_once():
    x = np.broadcast_to(0.0, 10**7)
    with pytest.raises(ValueError, match="memory; take fewer radii"):
        rf.count_neighbors(x, np.arange(10**6), per_state=True)
    with pytest.raises(ValueError, match="memory; take a smaller k"):
        rf.nearest_neighbors(x, 10**6)


def test_columns_in_another_order_draw_a_warning():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 2)), columns=["a", "b"])
    turned = frame[["b", "a"]]
    with pytest.warns(rf.RecflowWarning, match="another order"):
        rf.count_neighbors(frame, 0.3, other=turned)
    with pytest.warns(rf.RecflowWarning, match="another order"):
        rf.cross_rqa(frame, turned)
    by_name = rf.count_neighbors(frame, 0.3, other=turned, columns=["a", "b"])
    assert by_name == rf.count_neighbors(frame, 0.3, other=frame)


def test_distances_that_a_huge_value_swamps_are_refused():
    with pytest.raises(ValueError, match="orders of magnitude"):
        rf.nearest_neighbors([0, 1e-10, 3e-10, 7e-10, 1.7e308], 1)
