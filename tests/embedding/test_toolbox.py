"""The comparison methods and the neighbour search, against direct implementations."""

import numpy as np
import pytest

import oracle
import recflow as rf
from recflow import _core
from recflow._input.options import Settings
from samples import KINDS, coupled, noise

METRICS = ["euclidean", "chebyshev", "manhattan"]
LORENZ = rf.systems.lorenz(700, dt=0.02)[:, 0]
SERIES = {
    "smooth": LORENZ,
    "integers": LORENZ.round(),
    "gaps": np.where(np.arange(700) % 97 == 5, np.nan, LORENZ),
    "too repetitive to share a search": np.where(noise(700) > 1.8, LORENZ, 0),
}


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("kind", KINDS)
def test_neighbours_equal_brute_force(kind, metric):
    rng = np.random.default_rng(0)
    for dimension, k, theiler in [(1, 3, 0), (2, 13, 5), (3, 1, 40), (7, 6, 2), (2, 20, 290)]:
        states = oracle.embed(KINDS[kind](rng, 320), range(dimension))
        states[rng.integers(300, size=4), 0] = np.nan
        settings = Settings.of({"metric": metric, "theiler": theiler, "nan_policy": "omit"})
        indices, distances = _core.neighbors(states, k, settings, None)
        expected = oracle.neighbors(states, k, metric, theiler)
        assert np.array_equal(indices.reshape(-1, k), expected[0])
        assert np.array_equal(distances.reshape(-1, k), expected[1])


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("x", SERIES.values(), ids=SERIES)
@pytest.mark.filterwarnings("ignore:Cao's E2")
def test_cao_follows_its_definition(x, metric):
    means = []
    for m in range(1, 12):
        longer = oracle.embed(x, range(0, 8 * m + 1, 8))
        longer[np.isnan(longer).any(axis=1)] = np.nan
        nearest, distance = (a[:, 0] for a in oracle.neighbors(longer[:, :m], 1, metric, 8, True))
        stretched = oracle.distances(longer, metric)[np.arange(len(longer)), nearest]
        means.append(np.nanmean([stretched / distance, np.abs(longer - longer[nearest])[:, m]], 1))
    ratios = np.divide(means[1:], means[:-1]).T
    result = rf.cao(x, 8, theiler=8, metric=metric, nan_policy="omit", threads=3)
    assert [result.e1, result.e2] == [pytest.approx(ratio, rel=1e-12) for ratio in ratios]
    assert rf.cao(x, 8, theiler=8, metric=metric, nan_policy="omit", threads=1) == result


def test_cao_on_noise_warns_and_may_find_nothing():
    with pytest.warns(rf.RecflowWarning, match="noise"):
        assert rf.cao(noise(2000), 1, max_dimension=3).dimension is None


@pytest.mark.parametrize(("base", "metric"), [([0], "euclidean"), ([0, 9], "chebyshev")])
def test_continuity_follows_its_definition(base, metric):
    x, delays = LORENZ / LORENZ.std(ddof=1), range(0, 40, 2)
    states = oracle.embed(LORENZ, base)[: -max(delays)]
    nearest, own = oracle.neighbors(states, 13, metric, 6)[0], np.arange(len(states))[:, None]
    expected = []
    for delay in delays:
        gaps = np.abs(x[nearest + delay] - x[own + delay])
        ranks = zip(range(8, 14), [6, 7, 8, 8, 9, 9], strict=True)
        expected.append(np.min([np.sort(gaps[:, :k])[:, r - 1] for k, r in ranks], axis=0).mean())
    result = rf.continuity(LORENZ * 2.0**700, delays, base=base, metric=metric, theiler=6)
    assert result.values == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(("n", "longest"), [(101, 99), (300_000, 99), (900_000, 400_000)])
def test_autocorrelation_follows_its_definition(n, longest):
    x, delays = noise(n).cumsum(), [0, 1, 7, -7, longest]
    u = x - x.mean()
    expected = [u[abs(d) :] @ u[: n - abs(d)] / (u @ u) for d in delays]
    assert rf.autocorrelation(x * 1e200, delays).values == pytest.approx(expected, abs=1e-10)


def test_autocorrelation_takes_the_first_zero_or_none():
    x = np.cos(2 * np.pi * np.arange(4200) / 42)
    assert rf.autocorrelation(x, range(60)).best == 11
    assert rf.autocorrelation(x, range(10)).best is None


def test_mutual_information_follows_its_definition():
    expected = []
    for delay in range(20):
        joint = np.histogram2d(LORENZ[: 700 - delay], LORENZ[delay:], 8)[0] / (700 - delay)
        product = np.outer(joint.sum(1), joint.sum(0))[joint > 0]
        expected.append((joint[joint > 0] * np.log2(joint[joint > 0] / product)).sum())
    result = rf.mutual_information(LORENZ, range(20), bins=8)
    assert result.values == pytest.approx(expected)
    assert result.best == np.argmax(np.diff(expected) > 0)
    assert rf.mutual_information(LORENZ, range(4)).best is None


def test_cross_mutual_information_peaks_where_y_follows_x():
    x, y = coupled(2000, np.random.default_rng(0))
    assert rf.mutual_information(x, range(-10, 11), y=y).best == 5


@pytest.mark.parametrize(("period", "noise"), [(100, 0.1), (60, 0.3), (62.8, 0)])
def test_mutual_information_finds_the_middle_of_a_rough_valley(period, noise):
    for seed in range(5):
        x = np.sin(2 * np.pi * np.arange(2000) / period)
        x += np.random.default_rng(seed).normal(0, noise, len(x))
        assert rf.mutual_information(x, range(60)).best == pytest.approx(period / 4, abs=2.5)
