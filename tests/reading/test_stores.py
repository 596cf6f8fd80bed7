"""What pandas has stored means what it meant in memory, and nothing is unpickled."""

import datetime
import pickle

import numpy as np
import pandas as pd
import pytest

import recflow as rf
from recflow._reading.binary import pickled
from samples import noise

pytest.importorskip("tables")
pytest.importorskip("pyarrow")
pytestmark = [
    pytest.mark.usefixtures("in_scratch"),
    pytest.mark.filterwarnings("ignore::pandas.errors.PerformanceWarning"),
]
layouts = pytest.mark.parametrize("layout", ["fixed", "table"])
V = noise(60).round(3)
DAYS = pd.date_range("2022-03-01", periods=60)


def stored(frame, layout, **options):
    if layout == "parquet":
        frame.to_parquet("v")
    else:
        frame.to_hdf("v", key="k", format=layout, **options)
    return "v"


def dates_of(series):
    return series._axis().shown.astype("M8[ms]")


@layouts
def test_names_with_levels(layout):
    frame = pd.DataFrame({("hip", "x"): V, ("hip", "y"): V + 1, ("toe", "x"): np.arange(60) % 7})
    file = stored(frame, layout)
    for name, key in [("hip x", ("hip", "x")), ("y", ("hip", "y")), ("toe", ("toe", "x"))]:
        assert np.array_equal(rf.read_series(file, name), frame[key])
    for name in ("hip", "x"):
        with pytest.raises(rf.ReadError, match="could be any of"):
            rf.read_series(file, name)


def test_names_of_mixed_types():
    frame = pd.DataFrame({"a": V, 0.5: V + 1, DAYS[0]: V + 2, "b": V + 3})
    series = rf.read_series(stored(frame, "table"), "all")
    assert series.names == ("a", "0.5", "column 3", "b")
    assert np.array_equal(series, frame)


def test_a_number_that_is_also_a_name():
    file = stored(pd.DataFrame(np.c_[V, -V]), "fixed")
    with pytest.warns(rf.RecflowWarning, match="not for the name of column 2"):
        rf.read_series(file, "1")
    assert np.array_equal(rf.read_series(file, "1:1"), V)


@layouts
@pytest.mark.parametrize(
    "zone",
    ["UTC", "CET", "dateutil/Asia/Tokyo", datetime.timezone(datetime.timedelta(hours=-9.5))],
    ids=str,
)
def test_days_in_a_zone(layout, zone):
    try:
        days = DAYS.tz_localize(zone)
    except AttributeError:
        pytest.skip("this pandas cannot use the zones of this dateutil")
    frame = pd.DataFrame({"v": V, "seen": DAYS.tz_localize("Asia/Dhaka")}, days)
    file = stored(frame, layout)
    assert np.array_equal(dates_of(rf.read_series(file, "v")), DAYS)
    assert np.array_equal(dates_of(rf.read_series(file, "v", time="seen")), DAYS)


@layouts
@pytest.mark.parametrize("frequency", ["Y-JUN", "Y", "Q-MAR", "M", "W-SAT", "W", "D", "h"])
def test_periods(layout, frequency):
    periods = pd.period_range("1950-02-11", periods=60, freq=frequency)
    series = rf.read_series(stored(pd.Series(V, periods, name="v"), layout), "v")
    assert np.array_equal(dates_of(series), periods.to_timestamp())


@pytest.mark.parametrize("layout", ["fixed", "table", "parquet"])
def test_an_index_that_is_named_like_time(layout):
    file = stored(pd.DataFrame({"v": V}, pd.RangeIndex(1900, 2020, 2, name="year")), layout)
    series = rf.read_series(file, lines="3:")
    assert (series.time[0], series.step, series.time_unit) == (1904, 2, "year")


@pytest.mark.parametrize("layout", ["fixed", "table", "parquet"])
@pytest.mark.parametrize("indexed", [False, True])
@pytest.mark.parametrize("first", [1, 2**62, 0.1])
def test_keys_that_are_numbers(layout, indexed, first):
    keys = [first, np.nextafter(first, 1) if first < 1 else first + 1]
    frame = pd.DataFrame({"id": np.repeat(keys, 30), "time": DAYS[:30].append(DAYS[:30]), "v": V})
    file = stored(frame.set_index(["id", "time"]) if indexed else frame, layout)
    series = rf.read_series(file, by="id")
    assert (series.names, series.step) == (tuple(map(str, keys)), 1)
    assert np.array_equal(series, V.reshape(2, 30).T)


@pytest.mark.parametrize("layout", ["table", "parquet"])
@pytest.mark.parametrize("keys", [pd.Categorical(["b", "a"]), DAYS[:2]], ids=["category", "date"])
def test_keys_of_other_types(layout, keys):
    series = rf.read_series(stored(pd.DataFrame({"id": keys.repeat(30), "v": V}), layout), by="id")
    assert series.names == tuple(str(key)[:10] for key in keys)
    assert np.array_equal(series, V.reshape(2, 30).T)


def test_a_pickled_key_is_named():
    file = stored(pd.DataFrame({"id": ["a", "b"] * 30, "v": V}), "fixed")
    assert np.array_equal(rf.read_series(file), V)
    with pytest.raises(rf.ReadError, match="format='table'"):
        rf.read_series(file, by="id")


def test_a_compression_that_h5py_lacks_is_named():
    h5py = pytest.importorskip("h5py")
    with h5py.File("v", "w") as file:
        options = {"compression": 300, "allow_unknown_filter": True}  # a code kept for testing
        made = file.create_dataset("v", V.shape, "d", chunks=V.shape, **options)
        made.id.write_direct_chunk((0,), V.tobytes())
    with pytest.raises(rf.ReadError, match="compressed with 300"):
        rf.read_series("v")


def test_what_a_pickle_names_is_not_called(tmp_path):
    class Writes:
        def __reduce__(self):
            return open, (str(tmp_path / "written"), "w")

    found = pickled.attribute(pickle.dumps({"a": [1, ("b", 0.5), None], "c": Writes()}, 0))
    assert (found["a"], found["c"].arguments[1]) == ([1, ("b", 0.5), None], "w")
    assert not (tmp_path / "written").exists()
