"""Defaults that could mislead say so, and windows know their place."""

import pickle

import numpy as np
import pandas as pd
import pytest

import recflow as rf
from samples import noise

LORENZ = pd.DataFrame(rf.systems.lorenz(600), columns=["x", "y", "z"])
BEATS = (noise(900) * 2.5).round()


@pytest.mark.parametrize(
    ("call", "words", "quiet"),
    [
        (
            lambda **o: rf.cross_rqa(BEATS, -BEATS, threshold=0.1, **o),
            "standardize=False",
            {"standardize": True},
        ),
        (lambda **o: rf.rqa(LORENZ, [0, 9], **o), "only the first", {"columns": "all"}),
        (
            lambda **o: rf.rqa(LORENZ["x"], [0, 9], theiler=20, **o),
            "rate_of='counted'",
            {"rate_of": "counted"},
        ),
        (lambda **o: rf.rqa(BEATS, theiler=1, **o), "tied", {"threshold": 1}),
        (lambda **o: rf.joint_rqa(noise(900), BEATS, **o), "tied", {"threshold": 1}),
        (lambda **o: rf.rolling_rqa(BEATS, None, window=300, **o), "tied", {"threshold": 1}),
        (lambda **o: rf.batch_rqa(BEATS.reshape(3, -1), **o), "tied", {"threshold": 1}),
    ],
)
def test_a_trap_has_a_warning_and_a_way_out(call, words, quiet):
    with pytest.warns(rf.RecflowWarning, match=words):
        call()
    call(**quiet)


def test_channels_by_time():
    with pytest.warns(rf.RecflowWarning, match="64 rows and 512 columns"):
        rf.rqa(noise((64, 512)), threshold=30)


def test_every_column_gets_every_delay():
    assert np.array_equal(
        rf.embed(LORENZ, [0, 9], "all"), rf.embed(LORENZ, [0, 0, 0, 9, 9, 9], [0, 1, 2] * 2)
    )
    assert rf.embed(LORENZ.rename(columns={"y": "all"}), [0], "all").shape == (600, 1)


@pytest.mark.parametrize("options", [{"step": 300}, {"step": 20, "threshold": 0.3}])
def test_a_flat_window_is_nan(options):
    x = np.r_[noise(300), np.zeros(300), noise(300, 1)]
    with pytest.warns(rf.RecflowWarning, match="1 of .* windows give NaN.*constant"):
        result = rf.rolling_rqa(x, [0, 1], window=300, **options)
    assert result.starts[np.isnan(result.determinism)].tolist() == [300]


@pytest.mark.parametrize("joint", [False, True])
def test_windows_of_two_series(joint):
    x, y = LORENZ["x"], LORENZ["z"]
    result = rf.rolling_rqa(x, [0, 5], y=y, joint=joint, window=300, step=150)
    alone = (rf.joint_rqa if joint else rf.cross_rqa)(x[150:450], y[150:450], [0, 5])
    assert (result.determinism[1], result.trend[1]) == (alone.determinism, alone.trend)


def test_overlapping_windows_have_the_single_trend():
    x = LORENZ["x"].to_numpy().copy()
    x[200] = np.nan
    options = {"threshold": 2, "theiler": 2, "nan_policy": "omit"}
    result = rf.rolling_rqa(x, [0, 5], window=200, step=10, **options)
    assert result.trend.tolist() == [
        rf.rqa(x[s : s + 200], [0, 5], **options).trend for s in result.starts
    ]


def test_windows_in_units_of_time():
    ages = pd.Series(noise(900), pd.Index(2690 + 5.0 * np.arange(900), name="time (yr)"))
    table = rf.rolling_rqa(ages, [0, 1], window="1500y", step="0.75kyr").to_frame()
    assert table["start"].tolist()[:2] == [0, 150]
    assert table["start (yr)"].tolist()[:2] == table["first_time"].tolist()[:2] == [2690, 3440]
    dated = pd.Series(noise(900), pd.date_range("2024", periods=900, freq="100ms"))
    assert rf.rolling_flow(dated, [0, 1], window="30s").window == 300
    with pytest.raises(ValueError, match="no even time axis"):
        rf.rolling_rqa(noise(900), [0, 1], window="10s")


def test_the_picture_keeps_the_data_as_they_were():
    x = noise(300)
    result = rf.rqa(x, [0, 1])
    states = rf.embed(x, [0, 1])
    x[:] = 0
    for kept in result, pickle.loads(pickle.dumps(result)):
        assert np.array_equal(kept._thumbnail.built().states[0][0], states)
