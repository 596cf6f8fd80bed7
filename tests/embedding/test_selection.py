import numpy as np
import pytest

import recflow as rf
from samples import noise

ROSSLER = rf.systems.rossler(2500)
Y = ROSSLER[:, 1]


def test_rossler_needs_no_parameters():
    result = rf.select_delays(Y)
    assert result.dimension == result.cao.dimension == 3
    assert 10 <= result.delays[1] <= 16
    assert np.array_equal(result.states, rf.embed(Y, result.delays))
    assert rf.jrrf(ROSSLER, result.states) > rf.jrrf(ROSSLER, rf.embed(Y, [0, 1, 2]))
    assert all(word in repr(result) for word in (str(result.delays), "flow", "Cao"))


def test_each_step_is_a_scan_on_the_delays_before_it():
    result = rf.select_delays(Y, 3, range(1, 40))
    assert result.scans[0] == rf.scan(Y, range(1, 40))
    assert result.scans[1] == rf.scan(Y, range(1, 40), base=result.delays[:2])
    assert result.delays == (0, result.scans[0].best, result.scans[1].best)


def test_uniform_scans_once():
    result = rf.select_delays(Y, 4, range(1, 40), uniform=True)
    (only,) = result.scans
    assert result.delays == tuple(m * only.best for m in range(4))
    assert rf.select_delays(Y, 1).delays == (0,)


def test_no_coordinate_is_chosen_twice():
    assert len(set(rf.select_delays(noise(400), 7, range(60), threshold=1.0).delays)) == 7


def test_several_columns_take_the_highest_peak_in_any_units():
    table = ROSSLER[:1200]
    result = rf.select_delays(table, 2, range(1, 40))
    scaled = (table - table.mean(0)) / table.std(0)
    scans = [rf.scan(scaled, range(1, 40), column=c) for c in range(3)]
    winner = max(scans, key=lambda scan: scan.flow[scan.best - 1])
    assert (result.delays, result.columns) == ((0, winner.best), (0, winner.column))
    assert np.array_equal(result.states, rf.embed(table, result.delays, result.columns))
    assert rf.select_delays(table * [1, 1e9, 1e-9], 2, range(1, 40)).delays == result.delays


@pytest.mark.parametrize(
    ("method", "curve"),
    [("acf", rf.autocorrelation), ("mi", rf.mutual_information), ("continuity", rf.continuity)],
)
def test_the_classical_methods(method, curve):
    result = rf.select_delays(Y, 3, range(1, 60), method=method)
    assert result.delays[1] == curve(Y, range(1, 60)).best
    assert len(result.scans) == (2 if method == "continuity" else 1)
    assert rf.select_delays(Y, method=method).dimension == 3


@pytest.mark.parametrize("period", [40, 100, 1600])
def test_default_candidates_follow_the_time_scale(period):
    result = rf.select_delays(rf.systems.noisy_sine(8000, period=period, noise=0.02, rng=0), 2)
    assert result.delays[1] == pytest.approx(period / 4, rel=0.1)
    assert len(result.scans[0].delays) <= 251


@pytest.mark.parametrize("method", ["flow", "acf", "mi", "continuity"])
def test_gaps(method):
    gappy = np.where(np.arange(len(Y)) % 300 == 17, np.nan, Y)
    whole, result = (rf.select_delays(x, method=method, nan_policy="omit") for x in (Y, gappy))
    assert result.dimension == 3
    assert abs(result.delays[1] - whole.delays[1]) <= 2


@pytest.mark.parametrize("method", ["flow", "acf", "mi", "continuity"])
def test_no_optimum_says_what_to_try(method):
    with pytest.raises(ValueError, match="Try a wider range"):
        rf.select_delays(Y, 2, range(1, 4), method=method)
