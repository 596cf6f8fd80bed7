"""The sampled threshold."""

import numpy as np
import pytest

import oracle
import recflow as rf
from samples import KINDS, noise


@pytest.mark.parametrize("rate", [0.01, 0.05, 0.3])
def test_the_rate_is_within_its_stated_error(rate):
    errors = []
    for seed, kind in enumerate(["noise", "walk", "noisy sine", "heavy tails"] * 3):
        x = KINDS[kind](np.random.default_rng(seed), 4000 + 777 * seed)
        x += (seed >= 8) * np.linspace(0, 20, len(x))
        sampled = rf.flow(x, [0, 6], rate=rate, exact=False)
        truth = rf.flow(x, [0, 6], threshold=sampled.threshold, exact=True)
        assert not sampled.exact
        assert sampled.flooded == truth.flooded
        assert sampled.nonrecurrent == pytest.approx(truth.nonrecurrent, rel=0.005)
        errors.append(truth.rate / rate - 1)
    assert np.sqrt(np.mean(np.square(errors))) < 0.006
    assert np.abs(errors).max() < 0.015


@pytest.mark.filterwarnings("ignore:tied distances")
@pytest.mark.parametrize("kind", ["sine", "tiled", "integers", "mostly zero", "ramp"])
def test_tied_data_report_the_rate_that_was_reached(kind):
    x = KINDS[kind](np.random.default_rng(2), 9000)
    sampled = rf.flow(x, [0, 2], exact=False)
    truth = rf.flow(x, [0, 2], threshold=sampled.threshold, exact=True)
    assert sampled.rate == pytest.approx(truth.rate, rel=0.02)
    assert 0 <= sampled.value <= 1


@pytest.mark.parametrize("theiler", [0, 30, 1400])
def test_gaps_and_theiler_windows(theiler):
    x = noise(1500).cumsum()
    x[300:600] = np.nan
    sampled = rf.flow(x, [0, 3], exact=False, theiler=theiler, nan_policy="omit")
    truth = oracle.plot(oracle.embed(x, [0, 3]), threshold=sampled.threshold, theiler=theiler)
    assert sampled.flooded == truth.flooded
    assert sampled.nonrecurrent == pytest.approx(truth.nonrecurrent, rel=0.003)
    assert truth.rate == pytest.approx(0.05, rel=0.02)


def test_the_default_changes_at_fifty_thousand_states():
    x = noise(50_010)
    assert rf.flow(x, [0, 10]).exact
    assert not rf.flow(x, [0, 9]).exact
    assert rf.flow(x, [0, 9], exact=True).exact
    assert rf.scan(x, [9, 10]).exact
    assert rf.flow(x, [0, 9], rate=1e-4).exact


def test_the_threshold_passed_back_gives_the_same_result_on_any_threads(simd):
    x = noise(60_000)
    first = rf.flow(x, [0, 1], threads=1)
    assert rf.flow(x, [0, 1], threads=3) == first
    assert rf.flow(x, [0, 1], threshold=first.threshold) == first


def test_a_scan_uses_the_same_pairs_for_every_delay():
    x = rf.systems.rossler(20_000, dt=0.01)[:, 1]
    sampled, exact = (rf.scan(x, range(100, 120), exact=e).threshold for e in (False, True))
    # Fresh pairs for each delay would make the error jump by about 0.3% from one to the next.
    assert np.diff(sampled / exact).std() < 0.001
