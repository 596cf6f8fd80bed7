"""Round-off, and the error of a fit, are no signal."""

import contextlib

import numpy as np
import pandas as pd
import pytest

import recflow as rf
from recflow._input.removal import Removal
from recflow._input.series import series_of
from samples import noise

LIVE = noise(400)
DEAD = 5 + np.spacing(5.0) * np.round(3 * np.sin(np.arange(400) / 7) + LIVE[::-1])
BOTH = ["trend", "season"]


def seasonal(length, frequency="MS", period=12):
    steps = np.arange(length)
    dates = pd.date_range("1950", periods=length, freq=frequency)
    return pd.Series(np.sin(2 * np.pi * steps / period) + steps / 100, dates)


@pytest.mark.parametrize(
    "call",
    [
        rf.reconstruct,
        lambda x: rf.nonlinearity_test(x, n_resamples=19, rng=0),
        lambda x: rf.cao(x, 1),
        lambda x: rf.select_delays(x, dimension=2),
        lambda x: rf.find_lag(LIVE, x),
        lambda x: rf.find_drivers(np.c_[LIVE, x]),
        lambda x: rf.dependence(LIVE, x, range(3)),
        lambda x: rf.rqa(np.c_[LIVE, x], standardize=True),
    ],
)
def test_every_call_warns_of_round_off(call):
    with pytest.warns(rf.RecflowWarning) as caught, contextlib.suppress(ValueError):
        call(DEAD)
    assert any(w.category is rf.ScaleWarning and "last digits" in str(w.message) for w in caught)


def test_a_column_of_round_off_is_not_to_be_standardized():
    with pytest.warns(rf.ScaleWarning, match="column 1 of x is constant.*leave it out") as caught:
        rf.rqa(np.c_[LIVE, DEAD], relative_to="std", threshold=0.1, standardize=True)
    assert len(caught) == 1
    with pytest.warns(rf.ScaleWarning, match="leave it out") as caught:
        rf.rqa(np.c_[LIVE, DEAD])
    assert len(caught) == 1


@pytest.mark.parametrize(
    "x",
    [*map(seasonal, (36, 120, 480, 3000)), seasonal(400, "h", 24), seasonal(1500, "D", 365.2425)],
    ids=len,
)
def test_a_trend_and_a_season_leave_nothing(x):
    with pytest.raises(ValueError, match="constant once we have removed"):
        rf.nonlinearity_test(x, remove=BOTH)
    with pytest.raises(ValueError, match="constant once we have removed"):
        rf.find_lag(x, 2 * x, remove=BOTH)


@pytest.mark.parametrize("length", [36, 120, 400])
def test_a_faint_signal_outlasts_them(length):
    series = series_of("x", seasonal(length) + 1e-5 * LIVE[:length])
    removal = Removal.of(BOTH, series.axis)
    left = removal.from_series("x", series).table[:, 0]
    assert np.corrcoef(left, removal.from_column(LIVE[:length]))[0, 1] > 0.95
