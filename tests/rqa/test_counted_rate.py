"""A rate that is met outside the Theiler window, however wide that is."""

import math

import numpy as np
import pytest

import oracle
import recflow as rf
from recflow import _core
from samples import KINDS, noise

pytestmark = pytest.mark.filterwarnings("ignore::recflow.RecflowWarning")
METRICS = ["euclidean", "chebyshev", "manhattan"]


@pytest.fixture
def no_small_plots():
    _core.use_route("dense")
    yield
    _core.use_route("any")


def counted_distances(states, theiler, metric="euclidean"):
    """Both triangles, sorted."""
    distance = oracle.distances(states, metric)[np.triu_indices(len(states), theiler + 1)]
    return np.repeat(np.sort(distance[~np.isnan(distance)]), 2)


def cut(distances, rate):
    return np.nextafter(distances[math.ceil(rate * (len(distances) - 1))], 0)


@pytest.mark.usefixtures("no_small_plots")
@pytest.mark.parametrize("kind", KINDS)
def test_the_threshold_is_that_of_the_definition(kind):
    rng = np.random.default_rng(list(KINDS).index(kind))
    for theiler in 0, 3, 120, 170, 400, 590:
        x, metric, rate = KINDS[kind](rng, 603), rng.choice(METRICS), rng.choice([0.01, 0.3])
        if theiler % 3:
            x[rng.integers(20, 580, 30)] = np.nan
        states = oracle.embed(x, [0, 3])
        distances = counted_distances(states, theiler, metric)
        threshold = cut(distances, rate)
        options = {"theiler": theiler, "metric": str(metric), "nan_policy": "omit"}
        found = rf.rqa(states, rate=rate, rate_of="counted", **options)
        assert found.threshold == threshold
        assert found.recurrence_rate == np.mean(distances <= threshold)
        if threshold < distances[-1]:
            flow = rf.flow(states, rate=rate, rate_of="counted", **options)
            assert 2 * flow.nonrecurrent == np.sum(distances > threshold)


def test_a_window_that_holds_nearly_all_the_near_cells():
    """The stuck stretch has more equal distances than a pass has room for."""
    x = np.r_[np.zeros(1600), 1e-3 * np.arange(1, 6400)]
    far = np.sort(np.concatenate([x[k:] - x[:-k] for k in range(1701, 1900)]))
    cells = (len(x) - 1700) * (len(x) - 1701)
    found = rf.flow(x, rate=0.0003, theiler=1700, rate_of="counted").threshold
    rank = math.ceil(0.0003 * (cells - 1)) // 2
    assert far[rank] < x[1900]  # so no later diagonal has a nearer cell
    assert found == np.nextafter(far[rank], 0)


@pytest.mark.parametrize("theiler", [40, 3000, 30_000, 59_990])
def test_a_long_record_meets_its_rate(theiler):
    x = noise(60_000).cumsum()
    x[5000:9000] = np.nan
    options = {"theiler": theiler, "nan_policy": "omit"}
    found = rf.flow(x, rate=0.2, rate_of="counted", **options)
    counted = rf.flow(x, threshold=found.threshold, exact=True, **options).nonrecurrent
    present = ~np.isnan(x)
    cells = np.sum(np.cumsum(present)[: -theiler - 1] * present[theiler + 1 :])
    assert 1 - counted / cells == pytest.approx(0.2, rel=0.01)
    assert found.nonrecurrent == pytest.approx(counted, rel=0.005)
