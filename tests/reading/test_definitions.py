"""Formats are read as their own definitions, or their own libraries, read them."""

import struct

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat, wavfile

import recflow as rf
from samples import noise

V = noise(60).round(3)
# netCDF4's wheels were compiled against another NumPy, which its import remarks on.


def dates_of(series):
    return series._axis().shown.astype("M8[ms]")


@pytest.mark.parametrize(
    "frequency", ["Q-MAR", "Q-SEP", "Q", "Y-JUN", "Y", "2M", "W-SAT", "W-MON", "W", "D", "h", "ms"]
)
def test_periods_in_parquet(tmp_path, frequency):
    pytest.importorskip("pyarrow")
    periods = pd.period_range("1950-02-11", periods=60, freq=frequency, name="when")
    pd.DataFrame({"v": V}, periods).to_parquet(tmp_path / "v.parquet")
    found = dates_of(rf.read_series(tmp_path / "v.parquet"))
    assert np.array_equal(found, periods.to_timestamp().to_numpy("M8[ms]"))


@pytest.mark.parametrize("calendar", ["standard", "noleap"])
@pytest.mark.parametrize(
    "origin",
    [
        "1999-12-31 18",
        "1999-12-31T18",
        "1999-1-2 6:30",
        "1999-12-31 18:00:00.5",
        "1999-12-31T18:00:00Z",
        "1999-12-31 18:00:00 -06:00",
        "1999-12-31T18:00:00+0530",
        "19991231",
    ],
)
def test_origins_in_netcdf(tmp_path, origin, calendar):
    netcdf, xarray = pytest.importorskip("netCDF4"), pytest.importorskip("xarray")
    with netcdf.Dataset(tmp_path / "v.nc", "w") as file:
        file.createDimension("time", 60)
        time = file.createVariable("time", "d", "time")
        time.setncatts({"units": f"hours since {origin}", "calendar": "standard"})
        time[:], file.createVariable("v", "d", "time")[:] = np.arange(60), V
    with xarray.open_dataset(tmp_path / "v.nc") as opened:
        right = opened["time"].values.astype("M8[ms]")
    with netcdf.Dataset(tmp_path / "v.nc", "a") as file:
        file["time"].calendar = calendar
    assert np.array_equal(dates_of(rf.read_series(tmp_path / "v.nc")), right)


def test_months_of_thirty_days_count_from_the_day(tmp_path):
    with pytest.importorskip("netCDF4").Dataset(tmp_path / "v.nc", "w") as file:
        file.createDimension("time", 60)
        time = file.createVariable("time", "d", "time")
        time.setncatts({"units": "months since 1959-12-16", "calendar": "360_day"})
        time[:], file.createVariable("v", "d", "time")[:] = np.arange(60) + 0.5, V
    assert dates_of(rf.read_series(tmp_path / "v.nc"))[0] == np.datetime64("1960-01-01")


def test_nwb_is_in_its_units(tmp_path):
    stored = np.column_stack([V, -V]) * 1000
    with pytest.importorskip("h5py").File(tmp_path / "v.nwb", "w") as file:
        file.create_dataset("s/data", data=stored).attrs.update(conversion=0.001, offset=5.0)
        file["s/channel_conversion"] = [1.0, 2.0]
    found = rf.read_series(tmp_path / "v.nwb", ["s/data[1]", "s/data[2]"])
    assert found.values == pytest.approx(np.column_stack([V + 5, 5 - 2 * V]))


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
@pytest.mark.parametrize(
    "options", [{}, {"format": "table"}, {"format": "table", "data_columns": True}]
)
def test_pandas_stores(tmp_path, options, zone):
    pytest.importorskip("tables")
    days = pd.date_range("2021", periods=60, tz=zone)
    frame = pd.DataFrame({"rain": -V, "runoff": V, "gates": np.arange(60) % 7}, days)
    frame.to_hdf(tmp_path / "v.h5", key="gauge", **options)
    series = rf.read_series(tmp_path / "v.h5", ["runoff", "gates"])
    assert np.array_equal(series.values, frame[["runoff", "gates"]])
    assert np.array_equal(dates_of(series), days.tz_localize(None).to_numpy("M8[ms]"))
    assert len(rf.read_series(tmp_path / "v.h5", "all").names) == 3


def test_matlab_4(tmp_path):
    savemat(tmp_path / "v.mat", {"note": "text", "val": (V * 1000).astype("i2")[None]}, format="4")
    assert np.array_equal(rf.read_series(tmp_path / "v.mat").values, (V * 1000).astype("i2"))


@pytest.mark.parametrize("shared", ["own", "soft", "hard"])
def test_nwb_times_are_seconds_from_the_reference_time(tmp_path, shared):
    h5py, times = pytest.importorskip("h5py"), 3600 + np.arange(60) / 4
    with h5py.File(tmp_path / "v.nwb", "w") as file:
        file["session_start_time"] = "1970-01-02T01:00:00+00:00"
        file["timestamps_reference_time"] = "1970-01-02T00:00:00+00:00"
        for name in "ab":
            file.create_dataset(f"{name}/data", data=V).attrs["conversion"] = 1.0
        file["a/timestamps"] = times
        links = {"own": times, "soft": h5py.SoftLink("/a/timestamps"), "hard": file["a/timestamps"]}
        file["b/timestamps"] = links[shared]
    series = rf.read_series(tmp_path / "v.nwb", "b/data")
    assert (series.time.tolist(), series.time_unit) == (times.tolist(), "seconds")
    assert series._axis().origin == 86400


def test_nwb_times_in_another_file_are_not_read(tmp_path):
    h5py = pytest.importorskip("h5py")
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["t"] = np.arange(60.0)
    with h5py.File(tmp_path / "v.nwb", "w") as file:
        file.create_dataset("a/data", data=V).attrs["conversion"] = 1.0
        file["far"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "/")
        file["a/timestamps"] = h5py.SoftLink("/far/t")
    with pytest.warns(rf.RecflowWarning, match="another file"):
        assert rf.read_series(tmp_path / "v.nwb").time is None


def test_netcdf_in_nanoseconds(tmp_path):
    times = np.datetime64("2020-03-01", "ns") + (np.arange(60) * 7_812_500).astype("m8[ns]")
    pytest.importorskip("xarray").Dataset({"v": ("t", V)}, {"t": times}).to_netcdf(
        tmp_path / "v.nc"
    )
    series = rf.read_series(tmp_path / "v.nc")
    assert (series.step, dates_of(series)[0]) == (pytest.approx(1 / 128), times[0])


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("kind", ["u1", "i2", "i3", "i4", "f4", "f8", ">i2", ">i3"])
def test_wav_samples_have_scipys_scale(tmp_path, kind, channels):
    order, size = ">" if ">" in kind else "<", int(kind[-1])
    data = np.random.default_rng(0).bytes(60 * channels * size)
    if "f" in kind:
        data = noise(60 * channels).astype(kind).tobytes()
    frame = size * channels
    head = (3 if "f" in kind else 1), channels, 100, 100 * frame, frame, 8 * size
    chunks = b"WAVEfmt " + struct.pack(order + "I2H2I2H", 16, *head)
    chunks += b"LIST" + struct.pack(order + "I", 3) + b"odd\0"
    chunks += b"data" + struct.pack(order + "I", len(data)) + data
    start = (b"RIFX" if order == ">" else b"RIFF") + struct.pack(order + "I", len(chunks))
    (tmp_path / "v.wav").write_bytes(start + chunks)
    right = wavfile.read(tmp_path / "v.wav")[1]
    assert np.array_equal(rf.read_series(tmp_path / "v.wav", "all"), right)
    assert np.array_equal(rf.read_series(tmp_path / "v.wav", "all", lines="7:40"), right[6:40])
