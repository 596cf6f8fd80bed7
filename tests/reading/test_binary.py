"""Binary formats, each written by its own library."""

import gzip
import sys

import numpy as np
import pytest
from scipy import io

import recflow as rf
from samples import noise

V = noise(200).round(2)
# netCDF4's wheels were compiled against another NumPy, which its import remarks on.


def npz(path):
    np.savez(path / "x.npz", v=V, w=-V, fs=50, note="text")
    return path / "x.npz"


def matlab(path):
    io.savemat(path / "x.mat", {"trial": {"v": V, "w": -V, "Fs": 50.0, "who": "A"}})
    return path / "x.mat"


def matlab_73(path):
    with pytest.importorskip("h5py").File(path / "x.mat", "w", userblock_size=512) as file:
        file["trial/v"], file["trial/w"], file["trial/fs"] = V[None], -V[None], [[50.0]]
        file.create_dataset("who", data=[[65], [66], [67]]).attrs["MATLAB_class"] = np.bytes_(
            "char"
        )
    with open(path / "x.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    return path / "x.mat"


def hdf5(path):
    with pytest.importorskip("h5py").File(path / "x.h5", "w") as file:
        for name, values in (("v", V), ("w", -V)):
            packed = file.create_dataset(f"run/{name}", data=np.round(values * 100).astype("i2"))
            packed.attrs.update(scale_factor=0.01, sampling_rate=50)
    return path / "x.h5"


def netcdf(path, format="NETCDF4", holes=()):
    with pytest.importorskip("netCDF4").Dataset(path / "x.cdf", "w", format=format) as file:
        file.createDimension("time", 200), file.createDimension("lat", 1)
        time = file.createVariable("time", "d", "time")
        time[:], time.units = np.arange(200) / 50, "seconds since 2020-01-01"
        for name, values in (("v", V), ("w", -V)):
            variable = file.createVariable(name, "d", ("lat", "time"), fill_value=-5)
            variable[0] = np.ma.masked_where(np.isin(np.arange(200), holes), values)
    return path / "x.cdf"


def classic_netcdf(path):
    return netcdf(path, "NETCDF3_CLASSIC")


def edf(path, kind="Edf"):
    edfio = pytest.importorskip("edfio")
    signal = getattr(edfio, f"{kind}Signal")
    signals = [signal(V, 50, label="v"), signal(V[:40], 10, label="w")]
    getattr(edfio, kind)(signals).write(path / "x.edf")
    return path / "x.edf"


def bdf(path):
    return edf(path, "Bdf")


def parquet(path):
    pytest.importorskip("pyarrow")
    pandas = pytest.importorskip("pandas")
    times = pandas.date_range("2020", periods=200, freq="20ms", tz="UTC")
    pandas.DataFrame({"site": "a", "v": V, "w": -V}, times).to_parquet(path / "x.parquet")
    return path / "x.parquet"


@pytest.mark.parametrize(
    "write", [npz, matlab, matlab_73, hdf5, netcdf, classic_netcdf, edf, bdf, parquet]
)
def test_values_names_and_rate(tmp_path, write):
    path = write(tmp_path)
    series = rf.read_series(path, "v")
    assert series.values == pytest.approx(V, abs=1e-4)
    assert series.step == pytest.approx(0.02, rel=1e-4)
    with pytest.raises(rf.ReadError, match=r"several columns.*v'.*w'"):
        rf.read_series(path)
    (tmp_path / "x.gz").write_bytes(gzip.compress(path.read_bytes()))
    assert rf.read_series(tmp_path / "x.gz", "v") == series
    path.write_bytes(path.read_bytes()[:620])
    with pytest.raises(rf.ReadError):
        rf.read_series(path, "v")


def test_fill_values_are_missing(tmp_path):
    values = rf.read_series(netcdf(tmp_path, holes=[3, 9]), "v").values
    assert np.flatnonzero(np.isnan(values)).tolist() == [3, 9]


def test_wav(tmp_path):
    samples = (np.c_[V, -V] * 30_000).clip(-32768, 32767).astype(np.int16)
    io.wavfile.write(tmp_path / "x.wav", 8000, samples)
    series = rf.read_series(tmp_path / "x.wav", "all")
    assert (series.names, series.step) == (("channel 1", "channel 2"), pytest.approx(1 / 8000))
    assert np.array_equal(series.values, samples)


def test_channels_across_and_a_time_vector(tmp_path):
    np.savez(tmp_path / "x.npz", eeg=np.array([V, -V]), t=np.arange(200) / 4)
    series = rf.read_series(tmp_path / "x.npz", "all")
    assert (series.names, series.shape, series.step) == (("eeg[1]", "eeg[2]"), (200, 2), 0.25)


def test_signals_of_different_rates(tmp_path):
    with pytest.raises(rf.ReadError, match="differ in length or sampling rate"):
        rf.read_series(edf(tmp_path), "all")


def test_a_missing_library_is_named(tmp_path, monkeypatch):
    path = hdf5(tmp_path)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(rf.ReadError, match="pip install h5py"):
        rf.read_series(path)
