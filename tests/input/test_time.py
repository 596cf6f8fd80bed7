"""Time and names, from pandas and xarray to the answer."""

import functools

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import recflow as rf
from samples import lagged, noise

X, Y = lagged(600, 3)
DAYS = pd.date_range("2021-03-01", periods=600)
ROSSLER = rf.systems.rossler(600, dt=0.3)


def dated(index=DAYS):
    return pd.Series(X, index, name="rain"), pd.Series(Y, index, name="flow")


@pytest.mark.parametrize(
    ("index", "words"),
    [
        (DAYS, "3 days"),
        (pd.date_range("2021", periods=600, tz="Europe/Oslo"), "3 days"),
        (pd.date_range("2021-03-20", periods=600, freq="2h", tz="Europe/Oslo"), "6 hours"),
        (pd.period_range("1200", periods=600, freq="Y"), "3 years"),
        (pd.period_range("1900", periods=600, freq="M"), "3 months"),
        (pd.bdate_range("2021", periods=610).delete(np.arange(10) * 60 + 5), "3 trading days"),
        (pd.to_timedelta(np.arange(600) / 4, "s"), "0.75 seconds"),
        (pd.Index(np.arange(600) / 2, name="time"), "1.5 in time"),
        (pd.Index(np.arange(600) / 2, name="YEAR"), "1.5 years"),
        (pd.Index(np.arange(600) / 2, name="Time (ms)"), "1.5 ms"),
        (pd.Index(np.arange(600) / 2, name="time (100 yr)"), "1.5 in time (100 yr)"),
        (pd.RangeIndex(600), "3 samples"),
    ],
)
def test_the_answer_is_in_the_units_of_the_index(index, words):
    assert f"flow follows rain by {words}" in str(rf.find_lag(*dated(index)))


def test_series_are_paired_on_their_common_times():
    x, y = dated()
    for pair in ((x[:-20], y[20:]), (x[:-20].to_xarray(), y[20:].to_xarray())):
        result = rf.find_lag(*pair)
        assert result.lag == 3
        assert "560 common times, from 2021-03-21" in result.notes[0]
    assert rf.dependence(x, y[50:], range(9)).best == 3
    with pytest.warns(rf.RecflowWarning, match="paired by position"):
        assert rf.dependence(x[:-20], y[20:], range(-30, 9)).best == -17


def test_series_that_cannot_be_paired():
    x, y = dated()
    with pytest.raises(ValueError, match=r"different steps.*1 day.*2 days.*resample"):
        rf.find_lag(x, y[::2])
    with pytest.raises(ValueError, match="do not overlap"):
        rf.find_lag(x[:200], y[300:])
    with pytest.raises(ValueError, match="fall between"):
        rf.find_lag(x[::2], y[1::2])
    assert rf.find_lag(x[::-1], Y[::-1]).lag == 3


def test_skipped_steps_are_missing_values():
    x, y = dated()
    holed = x.drop(DAYS[100:130])
    with pytest.raises(ValueError, match=r"30 step.*after 2021-06-08.*nan_policy"):
        rf.find_lag(holed, y)
    assert rf.find_lag(holed, y, nan_policy="omit") == rf.find_lag(
        holed.reindex(DAYS), y, nan_policy="omit"
    )
    with pytest.warns(rf.RecflowWarning, match="uneven"):
        assert rf.flow(holed, [0, 1]) == rf.flow(holed.to_numpy(), [0, 1])
    with pytest.raises(ValueError, match=r"uneven.*resample"):
        rf.reconstruct(pd.Series(X, pd.Index(np.exp(noise(600)).cumsum(), name="t")))


@pytest.mark.parametrize("index", [DAYS[::-1], pd.Index(np.arange(600), name="age_ka")])
def test_backward_records(index):
    x, y = pd.Series(X[::-1], index), pd.Series(Y[::-1], index)
    result = rf.find_lag(x, y)
    assert result.lag == 3
    assert "forward order" in str(result)
    with pytest.warns(rf.RecflowWarning, match="backwards"):
        assert rf.dependence(x, y, range(-5, 6)).best == -3


def test_xarray_dimensions_are_found_by_name():
    given = xr.DataArray(ROSSLER.T, {"channel": list("xyz"), "time": DAYS}, ("channel", "time"))
    assert rf.flow(given) == rf.flow(ROSSLER) == rf.flow(given.to_dataset("channel"))
    assert rf.flow(given, [0, 4], columns=["y", "z"]) == rf.flow(ROSSLER, [0, 4], columns=[1, 2])
    days = xr.date_range("0001-01-01", periods=600, calendar="noleap", use_cftime=True)
    pair = (xr.DataArray(values, {"time": days}) for values in (X, Y))
    assert "3 days" in str(rf.find_lag(*pair))


def test_names_and_units_reach_reprs_and_tables():
    frame = pd.DataFrame(
        ROSSLER, DAYS[:1].append(pd.date_range(DAYS[2], periods=599, freq="2D")), list("xyz")
    )
    result = rf.scan(frame, range(1, 9), column="Y", base_columns=["y"])
    assert f"best={result.best} ({2 * result.best} days)" in repr(result)
    table = result.to_frame()
    assert table["flow"].tolist() == rf.scan(ROSSLER[:, 1], range(1, 9)).flow.tolist()
    assert table["delay (days)"].tolist() == list(range(2, 18, 2))
    assert rf.reconstruct(frame["y"]).to_frame().columns[0] == "y[t+0]"
    with pytest.raises(ValueError, match=r"'w'.*'x', 'y', 'z'"):
        rf.scan(frame, [1], column="w")


def test_masks_survive():
    masked = np.ma.masked_where(np.arange(600) % 50 == 7, X)

    class Variable:
        def __array__(self, dtype=None, copy=None):
            return masked

    expected = rf.flow(masked.filled(np.nan), [0, 2], nan_policy="omit")
    for given in (Variable(), list(masked), list(masked[:, None])):
        assert rf.flow(given, [0, 2], nan_policy="omit") == expected


def test_plain_arrays_import_neither_pandas_nor_xarray(python):
    script = """
        import sys, recflow as rf
        x = rf.systems.rossler(900)
        rf.reconstruct(x[:, 0]), rf.find_lag(x[:, 2], x[::-1, 2])
        print({"pandas", "xarray", "scipy"} & set(sys.modules))
    """
    assert python(script) == "set()"


@pytest.mark.parametrize(
    ("remove", "curve"),
    [
        ("trend", lambda t: (t - 300) ** 2),
        ("trend", lambda t: 1e9 + t / 1000),
        ("trend", lambda t: (0.1 * t).astype(np.float32)),
        ("season", lambda t: np.sin(2 * np.pi * t / 24)),
        (("trend", "season"), lambda t: np.sin(2 * np.pi * t / 24) + (t / 500) ** 2),
    ],
)
def test_what_the_fit_leaves_of_a_pure_curve_is_no_signal(remove, curve):
    hours = pd.date_range("2020", periods=2000, freq="h")
    x = pd.Series(curve(np.arange(2000.0)), hours)
    table = pd.DataFrame({"x": x, "a": noise(2000), "b": noise(2000, 1)}, hours)
    for call in rf.reconstruct, rf.nonlinearity_test, functools.partial(rf.find_lag, table["a"]):
        with pytest.raises(ValueError, match="is constant once we have removed"):
            call(x, remove=remove)
    for search in rf.find_lags, rf.find_drivers:
        with pytest.warns(rf.RecflowWarning, match="x is constant once"):
            search(table, remove=remove)


@pytest.mark.parametrize(("power", "size"), [(1, 1e-8), (2, 1e-5)])
def test_a_faint_signal_on_a_trend_is_kept(power, size):
    trend, faint = np.linspace(0, 1, 2000) ** power, size * noise(2005)
    assert rf.find_lag(trend + faint[5:], trend + faint[:-5], remove="trend").lag == 5
