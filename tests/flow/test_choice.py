"""The best delay of each entry, and the warning that it hinges on the record's start."""

import warnings

import numpy as np
import pytest
from scipy.signal import lfilter

import recflow as rf
from samples import noise

ORBIT = rf.systems.rossler(2000)[:, 1]


def bursts(seed):
    """Fast ringing, in bursts that are far apart."""
    hits = np.zeros(5000)
    hits[20::130] = 1
    ringing = lfilter([1], [1, 0.3, 0.81], noise(5000, seed))
    return (lfilter([1], [1, -0.92], hits) + 0.05) * ringing


def warns_of_start(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    return sum(w.category is rf.StartWarning for w in caught)


@pytest.mark.parametrize("seed", range(3))
def test_a_delay_that_moves_with_the_start_is_said_to(seed):
    x, delays = bursts(seed), range(1, 100)
    best = [rf.scan(own, delays, entry="top").best for own in (x, x[25:], x[100:], x[::-1])]
    assert max(best) > 1.4 * min(best)
    assert warns_of_start(lambda: rf.scan(x, delays)) == 1
    assert warns_of_start(lambda: rf.select_delays(x, 3, delays)) == 1
    assert warns_of_start(lambda: rf.batch_scan([x, x], delays)) == 1
    assert not warns_of_start(lambda: rf.scan(x, delays, entry="top"))


def test_a_steady_delay_draws_no_warning():
    assert rf.scan(ORBIT, range(1, 60)) == rf.scan(ORBIT, range(1, 60), entry="top")


def test_from_anywhere_the_first_hill_wins_wherever_the_record_starts():
    x = rf.systems.noisy_sine(3000, rng=0)
    best = [rf.scan(own, range(1, 200), entry="anywhere").best for own in (x, x[33:], x[::-1])]
    assert best == pytest.approx([25] * 3, abs=2)
    assert best[0] == best[2]


@pytest.mark.parametrize("delays", [range(60), range(59, 0, -1), [*range(30, 60), *range(1, 30)]])
def test_the_order_of_the_candidates_does_not_matter(delays):
    best = rf.scan(ORBIT, range(1, 60), entry="anywhere").best
    assert rf.scan(ORBIT, delays, entry="anywhere").best == best
    assert rf.scan(ORBIT, [-d for d in delays], entry="anywhere").best == -best
    assert rf.batch_scan([ORBIT], delays, entry="anywhere").best.tolist() == [best]
    assert rf.select_delays(ORBIT, 2, delays, entry="anywhere").delays == (0, best)


def test_no_hill_gives_advice():
    with pytest.warns(rf.RecflowWarning, match="no hill.*longer delays"):
        assert rf.scan(ORBIT, range(1, 8), entry="anywhere").best is None


@pytest.mark.parametrize("entry", ["top", "anywhere"])
def test_the_default_candidates_are_those_of_select_delays(entry):
    found, chosen = rf.scan(ORBIT, entry=entry), rf.select_delays(ORBIT, 2, entry=entry)
    assert (found.best, found.delays[-1]) == (chosen.delays[1], chosen.scans[0].delays[-1])
    with pytest.raises(ValueError, match="constant"):
        rf.scan(np.ones(500), entry=entry)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rf.flow(ORBIT, [0, 12], entry="anywhere", bands=4), "bands.*do not go with"),
        (lambda: rf.scan(ORBIT, entry="anywhere", tolerance=0), "tolerance has no effect"),
        (lambda: rf.select_delays(ORBIT, method="mi", entry="top"), "no effect"),
        (lambda: rf.flow(ORBIT, entry="anyhwere"), "did you mean 'anywhere'"),
        (lambda: rf.flow(np.arange(4e6), entry="anywhere", exact=True), "exact"),
    ],
)
def test_what_does_not_go_with_an_entry(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
