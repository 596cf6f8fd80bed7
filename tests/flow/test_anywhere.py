"""The flood that enters anywhere, against its definition."""

import numpy as np
import pytest

import oracle
import recflow as rf
from samples import KINDS, ar, noise

pytestmark = pytest.mark.filterwarnings("ignore::recflow.RecflowWarning")
METRICS = ["euclidean", "chebyshev", "manhattan"]
ANYWHERE = {"entry": "anywhere", "nan_policy": "omit"}


def channels(states, threshold, metric, theiler):
    """For each diagonal, the cells reached from all its entries, and those ahead of them."""
    distance = oracle.distances(states, metric)
    reached, ahead = np.zeros((2, len(states)), int)
    for k in range(theiler + 1, len(states)):
        free = distance.diagonal(k) > threshold
        lengths = np.bincount(np.cumsum(distance.diagonal(k) <= threshold)[free])
        reached[k] = lengths @ (lengths + 1) // 2
        ahead[k] = free.sum() * (free.sum() + 1) // 2
    return reached, ahead


@pytest.mark.usefixtures("simd", "flood_route")
@pytest.mark.parametrize("kind", KINDS)
def test_the_counts_are_those_of_the_definition(kind):
    rng = np.random.default_rng(list(KINDS).index(kind))
    x = KINDS[kind](rng, int(rng.integers(200, 400)))
    x[rng.integers(len(x), size=rng.choice([0, 9]))] = np.nan
    states = oracle.embed(x, [0, 3])
    options = {"metric": str(rng.choice(METRICS)), "theiler": int(rng.choice([0, 7]))}
    plot = oracle.plot(states, **options)
    reached, ahead = channels(states, plot.threshold, **options)
    found = rf.flow(states, **options, **ANYWHERE)
    assert (found.flooded, found.nonrecurrent) == (reached.sum(), ahead.sum())
    assert found.value == rf.flow(states[::-1], **options, **ANYWHERE).value
    assert np.array_equal(rf.flood_lengths(states, **options, **ANYWHERE), reached)
    assert rf.flow_matrix(states, **options, **ANYWHERE).sum() == plot.nonrecurrent


@pytest.mark.parametrize("options", [{}, {"theiler": 300}, {"threshold": 1.5}])
@pytest.mark.parametrize("sampling", [{"exact": False}, {"precision": 0.05}])
def test_the_stated_error_is_honest(options, sampling):
    rng, misses = np.random.default_rng(0), []
    chaos = rf.systems.rossler(16_000)[:, 1]
    gappy = np.where(np.arange(16_000) // 90 % 11 == 3, np.nan, chaos)
    for x in (chaos, gappy, ar(17_000, rng), 9 * rf.systems.noisy_sine(15_000, rng=rng)):
        sampled, exact = (
            rf.scan(x, range(5, 45, 8), **how, **options, **ANYWHERE) for how in (sampling, {})
        )
        assert exact.exact
        assert not sampled.exact
        assert (sampled.error <= sampling.get("precision", 0.02) * sampled.flow).all()
        misses += list((sampled.flow - exact.flow) / sampled.error)
    assert 0.2 < np.sqrt(np.mean(np.square(misses))) < 1.6


def test_a_long_record_has_one_flow_in_every_call():
    x = rf.systems.rossler(60_000)[:, 1]
    alone = rf.flow(x, [0, 12], threads=1, **ANYWHERE)
    assert not alone.exact
    assert alone.threshold == rf.flow(x, [0, 12]).threshold
    assert rf.scan(x, range(5, 20), threads=3, **ANYWHERE).flow[7] == alone.value
    assert rf.batch_flow(np.array([x, -x]), [0, 12], **ANYWHERE).flow[0] == alone.value


def test_a_plot_without_a_recurrence_is_flooded_whole():
    found = rf.flow(noise(200_000), threshold=0, **ANYWHERE)
    assert found.value == 1
    assert found.error < 0.02


def test_what_cannot_be_counted_is_refused():
    with pytest.raises(ValueError, match="bands"):
        rf.flow(noise(100), bands=2, **ANYWHERE)
    with pytest.raises(ValueError, match=r"overflow|too (large|many)"):
        rf.flow(noise(3_900_000), exact=True, **ANYWHERE)


@pytest.mark.parametrize(
    ("gone", "options"),
    [(0.3, {"delays": range(8)}), (0.93, {}), (0, {"threshold": 4.5}), (0, {"rate": 0.99})],
    ids=str,
)
def test_the_error_holds_where_few_cells_are_free(gone, options):
    rng = np.random.default_rng(0)
    x = np.where(rng.random(30_000) < gone, np.nan, rng.normal(size=30_000))
    sampled, counted = (
        rf.flow(x, entry="anywhere", nan_policy="omit", exact=exact, **options)
        for exact in (False, True)
    )
    assert abs(sampled.value - counted.value) <= 4 * sampled.error < 0.2 * counted.value


def test_delays_of_both_signs_are_searched_outward():
    y = rf.systems.rossler(2000)[:, 1]
    best = rf.scan(y, range(1, 41), entry="anywhere").best
    assert rf.scan(y, range(-40, 41), entry="anywhere").best == best
    assert rf.scan(y, range(-40, 3), entry="anywhere").best == -best


def test_a_default_of_bands_gives_way():
    x, y = rf.systems.coupled_sines(300, rng=0).T
    common = {"entry": "anywhere", "n_resamples": 19, "rng": 0}
    assert rf.dependence_test(x, y, range(4), **common) == rf.dependence_test(
        x, y, range(4), bands=1, **common
    )
