"""Series that share a file, but not their times, are never paired by row."""

import json

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import recflow as rf
from recflow._cli import main
from samples import noise

pytestmark = pytest.mark.usefixtures("in_scratch")
SIGNAL = noise(420)
# By row y leads by 4 steps. It starts 7 steps later, so in time it follows by 3.
X, Y = SIGNAL[10:410], SIGNAL[14:414] + 0.1 * np.cos(np.arange(400) ** 2)
STEPS = np.arange(400)
DAYS = [pd.date_range(first, periods=400) for first in ("2021-03-01", "2021-03-08")]


def table(**columns):
    pd.DataFrame(columns).to_csv("file", index=False)


def store():
    pytest.importorskip("tables")
    pd.DataFrame({"x": X}, DAYS[0]).to_hdf("file", key="a")
    pd.DataFrame({"y": Y}, DAYS[1]).to_hdf("file", key="b")


def netcdf():
    times = {"time_x": DAYS[0], "time_y": DAYS[1]}
    xr.Dataset({"x": ("time_x", X), "y": ("time_y", Y)}, times).to_netcdf("file")


def stated(rate=2.0, start=3.5, length=400):
    with h5py.File("file", "w") as file:
        file["x"], file["y"] = X, Y[:length]
        file["x"].attrs["fs"] = 2.0
        file["y"].attrs.update(fs=rate, start=start)


def repeated_heading():
    cells = np.c_[STEPS, X, STEPS + 7, Y]
    np.savetxt("file", cells, delimiter=",", header="time,x,time,y", comments="")


LAYOUTS = {
    "store": store,
    "netcdf": netcdf,
    "stated": stated,
    "shorter": lambda: stated(length=350),
    "repeated heading": repeated_heading,
    "named": lambda: table(time_x=STEPS, x=X, time_y=STEPS + 7, y=Y),
    "times last": lambda: table(x=X, date_x=DAYS[0], y=Y, date_y=DAYS[1]),
    "ages": lambda: table(age_x=900 - STEPS, x=X, age_y=893 - STEPS, y=Y),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_they_are_paired_on_their_own_times(layout, capsys):
    LAYOUTS[layout]()
    for columns in ["-x", "x", "-y", "y"], []:
        assert main(["lag", "file", "--json", *columns]) == 0
        assert json.loads(capsys.readouterr().out)["lag"] == 3
    for command in ["drivers"], ["lag", "--column", "all"]:
        assert main([command[0], "file", *command[1:], "-o", "links.csv"]) == 0
        links = pd.read_csv("links.csv")
        assert (links.iloc[0, 0][-1], links["lag"][0]) == ("x", 3)
    assert rf.find_lag(rf.read_series("file", "x"), rf.read_series("file", "y")).lag == 3
    assert rf.inspect_file("file").problem is None


def test_they_make_one_table_only_without_their_times():
    stated()
    with pytest.raises(rf.ReadError, match=r"differ in their times.*--time none"):
        rf.read_series("file", ["x", "y"])
    assert np.array_equal(rf.read_series("file", ["x", "y"], time="none"), np.c_[X, Y])
    stated(start=0)
    assert rf.read_series("file", ["x", "y"]).step == 0.5


def test_two_rates_need_resampling(capsys):
    stated(rate=4.0)
    assert main(["lag", "file"]) == 1
    assert "different steps" in capsys.readouterr().err
    assert main(["lag", "file", "--resample", "0.5"]) == 0


@pytest.mark.filterwarnings("ignore::recflow.RateWarning")
def test_each_column_has_its_own_step(capsys):
    table(time_x=STEPS, x=X, time_y=3 * STEPS, y=Y)
    assert [rf.read_series("file", name).step for name in "xy"] == [1, 3]
    assert main(["rqa", "file", "--each", "--delays", "0,1", "--resample", "3", "--json"]) == 0
    alone = [rf.rqa(rf.read_series("file", name, resample=3), [0, 1]).threshold for name in "xy"]
    assert json.loads(capsys.readouterr().out)["threshold"] == alone


def test_a_time_that_only_stands_nearer_draws_a_warning():
    table(gas_age=900 - STEPS, co2=X, ice_age=2000 - 2 * STEPS, dd=Y)
    assert rf.read_series("file", "co2").step == 1
    for columns in "dd", ["co2", "dd"]:
        with pytest.warns(rf.RecflowWarning, match="'ice_age'.* has other times"):
            assert rf.read_series("file", columns).step == 1
    assert rf.read_series("file", "dd", time="ice_age").step == 2


def test_bounds_and_other_units_are_no_rivals():
    table(age=900 - STEPS, age_min=800 - STEPS, age_max=990 - STEPS, t_min=X, v=Y)
    assert rf.read_series("file", "v").time[0] == 900
    table(time_s=STEPS / 10, x=X, time_ms=100 * STEPS, y=Y)
    assert rf.read_series("file", ["x", "y"]).step == pytest.approx(0.1)


@pytest.mark.filterwarnings("ignore:.*(is uneven|rising age)")
def test_an_age_with_repeats_is_preferred_to_a_depth():
    ages = 10.0 + 7 * STEPS
    ages[[30, 200]] = ages[[29, 199]]
    table(depth_cm=2 * STEPS, age_BP=ages, x=X)
    assert np.array_equal(rf.read_series("file").time, ages)


def test_a_lag_along_a_depth_draws_a_warning():
    table(depth_cm=2 * STEPS, x=X, y=Y)
    with pytest.warns(rf.RecflowWarning, match="deeper is older"):
        rf.dependence(rf.read_series("file", "x"), rf.read_series("file", "y"), range(3))
