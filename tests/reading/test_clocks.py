"""Two records are paired by their real times, or not in silence."""

from datetime import date, time

import numpy as np
import pandas as pd
import pytest

import recflow as rf
from samples import lagged

X, Y = lagged(400, 3)
ROWS = np.arange(400)


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def csv(name, **columns):
    pd.DataFrame(columns).to_csv(name, index=False)
    return name


def text(head, rows):
    with open("table.txt", "w") as file:
        file.write(head + "\n".join(map(str, rows)) + "\n")
    return "table.txt"


def netcdf(name, values, times, along="time", **attributes):
    with pytest.importorskip("netCDF4").Dataset(name, "w") as file:
        file.createDimension(along, len(values))
        file.createVariable("time", "d", along).setncatts(attributes)
        file["time"][:], file.createVariable("v", "d", along)[:] = times, values
    return name


def lag_of(*names):
    return rf.find_lag(*map(rf.read_series, names), range(-30, 31)).lag


@pytest.mark.parametrize("calendar", ["standard", "noleap", "360_day", "julian"])
@pytest.mark.parametrize("along", ["time", "record"])
def test_origins_in_any_calendar(calendar, along):
    x = netcdf("x.nc", X, ROWS, along, units="days since 2003-12-01", calendar=calendar)
    later = (ROWS[120:] - 10) * 24
    y = netcdf("y.nc", Y[120:], later, along, units="hours since 2003-12-11", calendar=calendar)
    assert lag_of(x, y) == 3


def test_two_calendars_are_not_paired():
    x, y = (
        netcdf(c, X, ROWS, units="days since 2000-1-1", calendar=c) for c in ("noleap", "360_day")
    )
    with pytest.raises(ValueError, match="noleap calendar and y the 360_day"):
        lag_of(x, y)


@pytest.mark.parametrize(("unit", "later"), [("years", "1510-01-01"), ("months", "1500-11-01")])
def test_years_and_months_since_two_origins(unit, later):
    x = netcdf("x.nc", X, ROWS, units=f"{unit} since 1500-01-01")
    assert lag_of(x, netcdf("y.nc", Y[10:], ROWS[:-10], units=f"{unit} since {later}")) == 3


def test_origins_in_words_must_agree():
    x, y = (csv(f"{n}.csv", **{f"time since {n}": ROWS + 5}, v=X) for n in ("launch", "ignition"))
    with pytest.raises(ValueError, match="different origins"):
        lag_of(x, y)


def test_units_are_converted():
    x = csv("x.csv", **{"TIME (S)": ROWS / 50}, v=X)
    assert lag_of(x, csv("y.csv", time_ms=20.0 * ROWS[9:], v=Y[9:])) == 3
    assert rf.read_series(x)._as_series().labels.spell(5) == "0.1 s"
    assert (
        rf.read_series(text("time,v\n", (f"{n / 50:g} s,{v}" for n, v in enumerate(X)))).step
        == 0.02
    )


@pytest.mark.parametrize("zone", ["Pacific/Auckland", "America/Denver"])
@pytest.mark.parametrize("route", ["csv", "parquet", "hdf", "polars"])
def test_local_days_keep_their_dates(zone, route):
    days = pd.date_range("2019-02-01", periods=400, name="date")
    frame = pd.DataFrame({"v": X}, days.tz_localize(zone))
    pytest.importorskip({"csv": "csv", "parquet": "pyarrow", "hdf": "tables"}.get(route, route))
    if route == "polars":
        x = pytest.importorskip("polars").from_pandas(frame.reset_index())
    else:
        getattr(frame, f"to_{route}")("x", **({"key": "a"} if route == "hdf" else {}))
        x = rf.read_series("x")
    assert rf.find_lag(x, pd.Series(Y, days)).lag == 3


def test_hours_without_a_zone_draw_a_warning():
    hours = pd.date_range("2019-02-01", periods=400, freq="h")
    x = pd.Series(X, hours.tz_localize("UTC").tz_convert("Asia/Kolkata"))
    with pytest.warns(rf.RecflowWarning, match="y has no time zone"):
        assert rf.find_lag(x, pd.Series(Y, hours)).lag == 3


@pytest.mark.parametrize("frequency", ["M", "Q", "W", "D", "h"])
def test_periods_in_parquet(frequency):
    pytest.importorskip("pyarrow")
    periods = pd.period_range("1950-01-01", periods=400, freq=frequency, name="when")
    pd.DataFrame({"v": X}, periods)[7:].to_parquet("x")
    assert rf.find_lag(rf.read_series("x"), pd.Series(Y, periods)).lag == 3


@pytest.mark.parametrize(
    ("heading", "times"),
    [("epoch_ms", 1e3 * (946_684_800 + 86400 * ROWS)), ("Excel date", 36526 + ROWS)],
)
def test_numbers_that_are_dates(heading, times):
    y = csv("y.csv", day=pd.date_range("2000-01-11", periods=390), v=Y[10:])
    assert lag_of(csv("x.csv", **{heading: times}, v=X), y) == 3


def test_recordings_that_start_apart():
    edfio = pytest.importorskip("edfio")
    for name, values, second in (("x", X, 0), ("y", Y[20:], 2)):
        signal, day = (
            edfio.EdfSignal(values, 10, label=name),
            edfio.Recording(startdate=date(2015, 6, 1)),
        )
        edfio.Edf([signal], recording=day, starttime=time(8, 0, second)).write(name)
    assert lag_of("x", "y") == 3


def test_time_belongs_to_its_group():
    with pytest.importorskip("h5py").File("rig.h5", "w") as file:
        file["fs"], file["top"] = 8.0, X
        for group, step in (("a", 3.0), ("b", 7.0)):
            file[f"{group}/t"], file[f"{group}/inner/v"] = step * ROWS, X
        file["c/data"], file["c/starting_time"] = X, 2.5
        file["c/starting_time"].attrs["rate"] = 4.0
    steps = [
        rf.read_series("rig.h5", name).step for name in ("top", "a/inner/v", "b/inner/v", "c/data")
    ]
    assert steps == [0.125, 3, 7, 0.25]
    assert rf.read_series("rig.h5", "c/data").time[0] == 2.5


@pytest.mark.parametrize(
    ("head", "step"),
    [
        ("# fs = 2 kHz\nv\n", 5e-4),
        ("% Sample Rate (Hz): 125\nv\n", 0.008),
        ("Sample Interval,4.0e-06\n\nv\n", 4e-6),
        ("# sampling period 20 ms\nv\n", 0.02),
        ("# rate = 0.05\nv\n", None),
        ("# Heart rate: 60\nv\n", None),
    ],
)
def test_a_stated_step_is_used_with_its_source(head, step):
    series = rf.read_series(text(head, X))
    assert (series.step, len(series)) == (pytest.approx(step), 400)
    assert bool(step) == any(
        "comes from the header's" in note for note in series._as_series().notes
    )


def test_rough_and_rounded_clocks():
    rounded = csv("a.csv", time=(ROWS / 360).round(3), v=X)
    assert rf.read_series(rounded).step == pytest.approx(1 / 360, rel=1e-3)
    assert rf.read_series(rounded, time="none").time is None
    bursts = csv("b.csv", time=50 + ROWS // 8 * 0.08, v=X)
    given = rf.read_series(bursts, sampling_rate=100)
    assert (given.step, given.time[0]) == (pytest.approx(0.01), 50)
    with pytest.warns(rf.RecflowWarning, match="missing"):
        rf.read_series(csv("c.csv", time=np.delete(ROWS, 200) / 1000, v=X[1:]))


def test_a_coarser_step_averages_without_moving_the_series():
    series = rf.read_series(csv("a.csv", time=ROWS, v=ROWS + 9.0 * (-1) ** ROWS), "v", resample=4)
    assert series.values[1:-1] == pytest.approx(series.time[1:-1])


def test_year_day_and_hour_without_headings():
    hours = pd.date_range("1999-12-25", periods=400, freq="h")
    np.savetxt("v", np.c_[hours.year, hours.day_of_year, hours.hour, X], "%g")
    assert rf.find_lag(rf.read_series("v"), pd.Series(Y, hours)[5:]).lag == 3
