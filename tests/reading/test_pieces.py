"""A part of a binary file costs only that part, and means what it does within the whole."""

import gzip
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from scipy.io import wavfile

import recflow as rf
from recflow._reading import file_start, piece_times, pieces
from recflow._reading.reading import Reading
from samples import noise

h5py = pytest.importorskip("h5py")
pytestmark = [
    pytest.mark.usefixtures("in_scratch"),
    # netCDF4's wheels were compiled against another NumPy, which its import remarks on.
]
N = 5000
TABLE = noise((N, 3)).astype(np.float32)
ROWS = np.arange(N)


@pytest.fixture(params=["held", "long"])
def length(request, monkeypatch):
    """Runs a test on a file that is short enough to hold, and as if it were not."""
    if request.param == "long":
        monkeypatch.setattr(file_start, "_VALUES", 1)
        monkeypatch.setattr(piece_times, "_CHECKED", 900)
        monkeypatch.setattr(piece_times, "_LOOKED_UP", 256)
        monkeypatch.setattr(pieces, "_MOST_LOADED", 1000)
    return request.param


def npy(array):
    np.save("v.npy", array)
    return "v.npy"


def hdf5(**datasets):
    with h5py.File("v.h5", "w") as file:
        file.update(datasets)
    return "v.h5"


def packed():
    stored = np.where(ROWS % 700 == 9, -5000, 1000 * TABLE[:, 0]).astype("i2")
    with h5py.File("v.h5", "w") as file:
        made = file.create_dataset("v", data=stored, compression="gzip")
        made.attrs.update(scale_factor=0.001, _FillValue=-5000, fs=360)
    return "v.h5"


def netcdf(units):
    with pytest.importorskip("netCDF4").Dataset("v.nc", "w") as file:
        file.createDimension("time", N), file.createDimension("site", 3)
        time = file.createVariable("time", "d", "time")
        time[:], time.units = ROWS / 8, units
        values = file.createVariable("v", "f", ("site", "time"), fill_value=-5)
        values[:] = np.ma.masked_greater(TABLE.T, 3)
    return "v.nc"


def wav():
    wavfile.write("v.wav", 44_100, (5000 * TABLE).astype("i2"))
    return "v.wav"


FILES = {
    "one column": lambda: (npy(TABLE[:, 0]), None),
    "rows": lambda: (npy(TABLE.astype(">f8")), [3, 1]),
    "columns": lambda: (npy(np.asfortranarray(TABLE)), "2:3"),
    "records": lambda: (npy(np.rec.fromarrays([ROWS / 7, *TABLE.T], names="t,a,b,c")), ["c", "a"]),
    "row numbers": lambda: (npy(np.c_[ROWS, TABLE]), 2),
    "packed": lambda: (packed(), None),
    "channels across": lambda: (hdf5(v=TABLE.T, age=3.0 * ROWS), "v[2]"),
    "rounded times": lambda: (hdf5(v=TABLE, time=(ROWS / 360).round(3)), "all"),
    "Unix times": lambda: (hdf5(v=TABLE[:, 0], unix_time=1.6e9 + ROWS / 4), None),
    "dates": lambda: (netcdf("seconds since 2021-05-01"), "all"),
    "sound": lambda: (wav(), "channel 2"),
}


@pytest.mark.filterwarnings("ignore::recflow.RecflowWarning")
@pytest.mark.usefixtures("length")
@pytest.mark.parametrize(
    "options",
    [{}, {"lines": "301:4800"}, {"sampling_rate": 360}, {"missing": float(TABLE[7, 0])}],
    ids=str,
)
@pytest.mark.parametrize("kind", FILES)
def test_pieces_are_the_whole(kind, options):
    path, column = FILES[kind]()
    whole = rf.read_series(path, column, **options)._as_series()
    if "lines" in options:
        every = rf.read_series(path, column)._as_series()
        assert np.array_equal(whole.table, every.table[300:4800], equal_nan=True)
        assert every.axis is None or whole.axis.values == pytest.approx(every.axis.values[300:4800])
    with Reading(**options).in_pieces(path, column) as found:
        assert (found.length, found.names) == (len(whole.table), whole.names)
        assert (found.labels.step or 0) == pytest.approx(whole.labels.step or 0, rel=1e-12)
        assert vars(found.labels) | {"step": 0} == vars(whole.labels) | {"step": 0}
        assert found.complaints() == (whole.axis.complaints() if whole.axis else [])
        with ThreadPoolExecutor(2) as pool:
            parts = pool.map(lambda row: found.read(row, row + 1300), range(0, N, 1300))
            assert np.array_equal(np.concatenate(list(parts)), whole.table, equal_nan=True)
        for rows in np.array([4000, 3, 257, -1]), slice(10, 3000, 7):
            axis = found.axis_at(rows)
            assert (axis is None) == (whole.axis is None)
            if axis is not None:
                assert np.array_equal(axis.shown, whole.axis.at(rows).shown)


@pytest.mark.usefixtures("length")
@pytest.mark.parametrize(
    ("times", "fault"),
    [
        (ROWS + 5.0 * (ROWS > 4000), "5 step(s) are missing, the first after 4000"),
        (np.where(ROWS == 3000, 7, ROWS), "turns back"),
        (ROWS + ROWS**2 / 1e6, "its steps"),
    ],
)
def test_uneven_times_are_found_anywhere(times, fault):
    with Reading().in_pieces(hdf5(time=times, v=TABLE[:, 0]), "v") as found:
        assert (found.labels.step, fault in found.complaints()[0]) == (None, True)


def test_only_an_undeclared_code_is_objected_to(length):
    values = TABLE[:, 0].copy()
    values[[5, 2000, 4000]] = np.nan, np.inf, -9999
    with Reading(missing=-9999).in_pieces(npy(values), None) as found:
        assert np.flatnonzero(~np.isfinite(found.read(0, N))).tolist() == [5, 2000, 4000]
    told = pytest.raises(rf.ReadError) if length == "held" else pytest.warns(rf.RecflowWarning)
    with told as said, Reading().in_pieces("v.npy", None) as found:
        found.read(3000, N)
    assert "row 4001, column 1: -9999" in str(said.value if length == "held" else said[0].message)


def test_what_must_be_read_whole():
    Path("v.gz").write_bytes(gzip.compress(Path(npy(TABLE[:, 0])).read_bytes()))
    np.savetxt("v.txt", TABLE[:, 0])
    np.savez("v.npz", v=TABLE[:, 0])
    cases = [(path, {}) for path in ("v.gz", "v.txt", "v.npz", "-")]
    for path, options in [*cases, ("v.npy", {"resample": 2}), ("v.npy", {"by": 1})]:
        with Reading(**options).in_pieces(path, None) as found:
            assert found is None


@pytest.mark.parametrize("length", ["long"], indirect=True)
@pytest.mark.parametrize("start", [0, ROWS])
def test_a_start_that_misleads_is_not_trusted(length, start):
    """The first column is constant there, or rises like a time."""
    table = np.c_[np.where(ROWS < 2000, start, TABLE[:, 0]), TABLE[:, 1]]
    with Reading().in_pieces(npy(table + 0.5), None) as found:
        assert found is None


def test_a_part_keeps_signals_of_two_rates_apart():
    path = hdf5(time=ROWS[:500] * 2.0, slow=TABLE[:500, 0], fast=TABLE[:, 1])
    assert rf.read_series(path, "fast", lines=":100").time is None
    with pytest.raises(rf.ReadError, match="differ in length"):
        rf.read_series(path, ["slow", "fast"], lines=":100")
    with pytest.raises(rf.ReadError, match="ends at row 500"):
        rf.read_series(path, "slow", lines="600:")


@pytest.mark.parametrize("kind", ["npy", "h5", "nc"])
def test_a_file_past_the_limit(kind):
    path, count, part = f"v.{kind}", 150_000_000, slice(120_000_000, 120_000_000 + N)
    if kind == "npy":  # all three are sparse on disk
        np.lib.format.open_memmap(path, "w+", "f4", (count,))[part] = TABLE[:, 0]
    elif kind == "h5":
        with h5py.File(path, "w") as file:
            file.create_dataset("v", (count,), "f4", chunks=(4096,))[part] = TABLE[:, 0]
    else:
        with pytest.importorskip("netCDF4").Dataset(path, "w") as file:
            file.createDimension("n", count)
            file.createVariable("v", "f", "n", chunksizes=[4096])[part] = TABLE[:, 0]
    with pytest.raises(rf.ReadError, match=r"limit of 100,000,000 rows.*--lines"):
        rf.read_series(path)
    tracemalloc.start()
    try:
        series = rf.read_series(path, lines=f"{part.start + 1}:{part.stop}")
        assert tracemalloc.get_traced_memory()[1] < 2e6
        with Reading().in_pieces(path, None) as found:
            assert (found.length, found.dtype) == (count, np.float32)
            assert np.array_equal(found.read(part.start, part.stop)[:, 0], series.values)
        assert tracemalloc.get_traced_memory()[1] < 5e7
    finally:
        tracemalloc.stop()
    assert np.array_equal(series.values, TABLE[:, 0])
