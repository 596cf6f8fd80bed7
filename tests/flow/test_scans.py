"""Scans, lags, windows, and the rules that choose from a curve."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import find_peaks

import oracle
import recflow as rf
from recflow._flow import peaks as _peaks
from samples import KINDS, coupled, noise


@pytest.mark.parametrize("threads", [1, 3])
def test_scan_equals_the_oracle(threads):
    table, delays = noise((250, 2)).cumsum(axis=0), range(-4, 9)
    result = rf.scan(table, delays, base=[0, 3], base_columns=[1, 0], column=1, threads=threads)
    expected = [oracle.plot(oracle.embed(table, [0, 3, d], [1, 0, 1])) for d in delays]
    assert result.flow.tolist() == [plot.value for plot in expected]
    assert result.threshold.tolist() == [plot.threshold for plot in expected]


@pytest.mark.filterwarnings("ignore:tied distances")
@pytest.mark.parametrize("kind", KINDS)
def test_a_scan_learns_from_its_neighbours_without_changing_a_count(kind, simd, flood_route):
    x = KINDS[kind](np.random.default_rng(0), 2500)
    delays = [*range(1, 30), 900, 3, 3, 3, 3, 1500, *range(60, 40, -1)]
    result = rf.scan(x, delays, threads=1)
    alone = [rf.flow(x, [0, delay]) for delay in delays]
    assert result.threshold.tolist() == [flow.threshold for flow in alone]
    assert result.flow.tolist() == [flow.value for flow in alone]


def test_dependence_equals_the_oracle_with_several_columns():
    x, y = noise((200, 2)) * [1, 50], noise(200, 1) + 7
    table = np.column_stack([x, y])
    for standardize, data in [(False, table), (True, (table - table.mean(0)) / table.std(0))]:
        plots = [oracle.plot(oracle.embed(data, [0, 0, lag], [0, 1, 2])) for lag in range(-2, 3)]
        theta = rf.dependence(x, y, range(-2, 3), standardize=standardize).theta
        assert theta.tolist() == [1 - plot.value for plot in plots]


def test_a_positive_lag_means_that_y_follows_x_in_any_units():
    x, y = coupled(2000, np.random.default_rng(0), lag=7)
    result = rf.dependence(x, y, range(-12, 13), bands=16)
    assert result.best == result.peaks[0] == 7
    assert rf.dependence(y, x, range(-12, 13), bands=16).best == -7
    scaled = rf.dependence(x * 1e200, y * 1e-200, range(-12, 13), bands=16)
    assert scaled.theta.tolist() == result.theta.tolist()


def test_the_earliest_hill_near_the_highest_wins():
    delays, values = np.arange(9), np.array([0, 9.85, 9.82, 9.9, 1, 10, 2, 3, 4])
    assert _peaks.best_delay(delays, values, 0.02) == 3
    assert _peaks.best_delay(delays, values, 0) == 5
    assert _peaks.best_delay(delays, values, 0, taken=[5]) == 3
    assert _peaks.best_delay(delays, np.arange(9.0), 0.02) is None
    mixed = np.array([4, 0, 8, 2, 6, 1, 7, 3, 5])
    assert _peaks.best_delay(delays[mixed], values[mixed], 0.02) == 3


@given(st.lists(st.integers(0, 6), max_size=30))
def test_peaks_and_their_prominence_are_scipys(heights):
    values = np.array(heights, float)
    peaks, shape = find_peaks(values, prominence=0)
    expected = peaks[np.argsort(-shape["prominences"], kind="stable")]
    assert _peaks.peaks_by_prominence(np.arange(len(values)), values).tolist() == expected.tolist()


def test_a_noisy_sine_gives_its_quarter_period():
    assert rf.scan(rf.systems.noisy_sine(3000, rng=0), range(1, 200)).best in range(23, 28)


def test_candidates_that_leave_too_few_states():
    x = noise(100)
    with pytest.warns(rf.RecflowWarning, match="2 of 4 delays give NaN.*delay is 60") as caught:
        result = rf.scan(x, [59, 60, 61, 500])
    assert len(caught) == 1
    assert np.isnan(result.flow).tolist() == [False, False, True, True]
    with pytest.raises(ValueError, match="longest usable delay is 60"):
        rf.scan(x, [61, 70])
    with pytest.raises(ValueError, match="longest usable lag is 95"):
        rf.dependence(x, x, [96], threshold=0.1, theiler=3)


def test_rolling_flow_is_the_flow_of_each_window():
    x = noise(1000)
    result = rf.rolling_flow(x, [0, 2], window=300, step=140, bands=2)
    assert result.starts.tolist() == [0, 140, 280, 420, 560, 700]
    expected = [oracle.plot(oracle.embed(x[s : s + 300], [0, 2]), bands=2) for s in result.starts]
    assert result.flow.tolist() == [plot.value for plot in expected]


def test_windows_that_cannot_be_computed_give_nan_and_one_warning():
    x = noise(800)
    x[200:400], x[400:600] = 3, np.nan
    with pytest.warns(rf.RecflowWarning, match="2 of 4 windows") as caught:
        result = rf.rolling_flow(x, [0, 1], window=200, step=200, nan_policy="omit")
    assert len(caught) == 1
    assert np.isnan(result.flow).tolist() == [False, True, True, False]
