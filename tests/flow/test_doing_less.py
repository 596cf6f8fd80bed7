"""Floods that skip cells exactly, and floods that sample them."""

import numpy as np
import pytest

import oracle
import recflow as rf
from samples import KINDS, ar, noise

METRICS = ["euclidean", "chebyshev", "manhattan"]
FINE = rf.systems.lorenz(1500, dt=0.002)[:, 0]
#: In these, most stretches of 64 states are far apart.
SMOOTH = {
    "fine": FINE,
    "gaps": np.where((np.arange(1500) // 70 == 4) | (np.arange(1500) % 301 == 9), np.nan, FINE),
    "trend": noise(1500) + np.linspace(0, 90, 1500),
    "steps": np.repeat(noise(15).round(1), 100) + noise(1500).round() / 100,
}


@pytest.mark.filterwarnings("ignore:tied distances")
@pytest.mark.parametrize("kind", SMOOTH)
def test_skipping_far_stretches_changes_no_count(kind):
    for metric, bands, theiler in zip(METRICS, (1, 7, 3), (0, 5, 90), strict=True):
        options = {"metric": metric, "bands": bands, "theiler": theiler}
        states = oracle.embed(SMOOTH[kind], [0, 37])
        expected = oracle.plot(states, **options)
        assert rf.flow(states, nan_policy="omit", **options).flooded == expected.flooded
        assert np.array_equal(rf.flow_matrix(states, nan_policy="omit", **options), expected.matrix)


@pytest.mark.filterwarnings("ignore:tied distances")
@pytest.mark.parametrize("kind", KINDS)
def test_sharing_the_base_changes_no_count(kind, simd):
    x = KINDS[kind](np.random.default_rng(0), 1200)
    delays, number = [*range(-2, 70), *range(75, 300, 5)], list(KINDS).index(kind)
    options = {"metric": METRICS[number % 3], "bands": 1 + number % 2 * 4, "theiler": number % 4}
    result = rf.scan(x, delays, base=[-2, 1, 9], **options)
    assert result.flow.tolist() == [rf.flow(x, [-2, 1, 9, d], **options).value for d in delays]
    assert result.flow[30] == oracle.plot(oracle.embed(x, [-2, 1, 9, 28]), **options).value


@pytest.mark.filterwarnings("ignore:tied distances")
@pytest.mark.parametrize("kind", KINDS)
def test_sifting_the_pairs_once_changes_no_threshold(kind):
    x, number = KINDS[kind](np.random.default_rng(0), 1500), list(KINDS).index(kind)
    options = {"metric": METRICS[number % 3], "rate": (0.05, 0.2)[number % 2], "exact": False}
    # Every other delay sets the shortlist's bounds, so 700 and -6 fall outside them.
    delays = [2, 3, 4, 700, 5, -6, 7, 8, 30, 40, 90]
    result = rf.scan(x, delays, base=[0, 9], **options)
    alone = [rf.flow(x, [0, 9, d], **options) for d in delays]
    assert result.threshold.tolist() == [each.threshold for each in alone]
    assert result.flow.tolist() == [each.value for each in alone]


@pytest.mark.parametrize(
    "options",
    [{}, {"bands": 16}, {"theiler": 300}, {"threshold": 1.5}, {"metric": "chebyshev", "rate": 0.2}],
)
def test_the_stated_error_is_honest(options):
    misses = []
    rng = np.random.default_rng(0)
    chaos = rf.systems.rossler(20_000)[:, 1]
    gappy = np.where(np.arange(20_000) // 90 % 11 == 3, np.nan, chaos)
    for x in (chaos, gappy, ar(21_000, rng), 9 * rf.systems.noisy_sine(17_000, rng=rng)):
        sampled, exact = (
            rf.scan(x, range(5, 45, 8), precision=p, nan_policy="omit", **options)
            for p in (0.04, None)
        )
        assert not sampled.exact
        assert exact.error is None
        assert (sampled.error <= 0.04 * sampled.flow).all()
        misses += list((sampled.flow - exact.flow) / sampled.error)
    assert 0.2 < np.sqrt(np.mean(np.square(misses))) < 1.6


LONG = rf.systems.rossler(120_000)[:, 1]
AT_THE_BEST_LEVEL = rf.flow(LONG, [0, 15], precision=0.03, threads=1)


def test_sampled_floods_are_the_same_everywhere(simd):
    x, first = LONG, AT_THE_BEST_LEVEL
    assert not first.exact
    assert first == rf.flow(x, [0, 15], precision=0.03, threads=3)
    assert rf.scan(x, [9, 15], precision=0.03).flow[1] == first.value


def test_what_is_not_worth_sampling_is_counted():
    for x, precision in ((noise(900), 0.1), (noise(6000), 1e-4)):
        result, exact = rf.flow(x, [0, 1], precision=precision), rf.flow(x, [0, 1])
        assert (result.exact, result.error, result.value) == (True, 0, exact.value)


def test_the_other_calls_take_a_precision():
    x = rf.systems.rossler(9000)[:, 1]
    for result in (
        rf.dependence(x, x**2, range(3), precision=0.1),
        rf.rolling_flow(x, [0, 15], window=5000, precision=0.1),
        rf.flow_test(x, [0, 15], n_resamples=9, precision=0.1),
        rf.dependence_test(x, x**2, range(3), n_resamples=19, precision=0.1, rng=0),
        rf.select_delays(x, 2, precision=0.1).scans[0],
    ):
        assert not result.exact
        assert np.min(result.error) > 0
    with pytest.raises(ValueError, match="not both"):
        rf.flow(x, precision=0.1, exact=True)
    with pytest.raises(TypeError, match="no option 'precision'"):
        rf.flood_lengths(x, precision=0.1)
