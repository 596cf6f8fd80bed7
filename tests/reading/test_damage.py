"""No file crashes the process or exhausts its memory. Each case runs in a child process."""

import io
import struct
import sys
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest

import recflow as rf
from samples import noise

ONE_DAMAGED_CELL = """
import random, tempfile, warnings, pandas as pd, recflow as rf
warnings.simplefilter("ignore", rf.RecflowWarning)
JUNK = ["", "NaN", "24:00", "2021-01-01 24:00", "2021-02-30 01:00", "2021-01-01 23:59:60", "1e999",
        "0000-00-00 00:00", "9999-99-99", "2021-01-01 12:00+25:00", "-", "x" * 300, "\\0", "é", '"',
        "1.2.3", "12%", "2021-01-01T", "#", "Total of 1970"]
pick, path, read = random.Random(0), tempfile.mkdtemp() + "/v.csv", 0
for layout in ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S.%fZ", "%d/%m/%Y %H:%M", "%Y%m%d%H", "%H:%M:%S"]:
    for count in 600, 9000:  # a longer file is read in blocks
        times = pd.date_range("2021", periods=count, freq="h" if "Y" in layout else "s")
        values = np.random.default_rng(0).normal(size=count).round(3)
        rows = [[time, str(value)] for time, value in zip(times.strftime(layout), values)]
        for junk in JUNK:
            row, column = pick.randrange(1, count - 1), pick.randrange(2)
            damaged = [*rows[:row], list(rows[row]), *rows[row + 1 :]]
            damaged[row][column] = junk
            with open(path, "w", encoding="utf-8") as file:
                file.writelines(",".join(cells) + "\\n" for cells in [["time", "v"], *damaged])
            try:
                found = rf.read_series(path, "v").values
            except rf.ReadError:
                continue
            read += 1
            kept = np.delete(values, row) if junk == "#" and not column else values
            assert np.array_equal(found, kept), (layout, count, junk, row, column)
print(read)
"""
CAPPED = """
import resource, recflow as rf
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
try:
    rf.read_series({path!r}, "all")
except rf.ReadError as error:
    print(error)
"""


def test_one_damaged_cell_in_thousands_of_rows(python):
    assert int(python(ONE_DAMAGED_CELL)) > 20


@pytest.mark.parametrize("count", [600, 20_000])
def test_midnight_is_read_and_an_impossible_day_is_named(tmp_path, count):
    times = pd.date_range("2021", periods=count, freq="h").strftime("%Y-%m-%d %H:%M").tolist()
    path = tmp_path / "v.csv"
    times[24] = "2021-01-01 24:00"
    pd.DataFrame({"time": times, "v": noise(count)}).to_csv(path, index=False)
    assert rf.read_series(path).step == 3600
    times[-100] = "2021-02-30 01:00"
    pd.DataFrame({"time": times, "v": noise(count)}).to_csv(path, index=False)
    with pytest.warns(rf.RecflowWarning, match=f"line {count - 98}.*2021-02-30"):
        assert rf.read_series(path).time is None


def huge_npy():
    head = io.BytesIO()
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**10,)}
    np.lib.format.write_array_header_1_0(head, header)
    return head.getvalue() + noise(50).tobytes()


def write_npz(path):
    with zipfile.ZipFile(path, "w") as file:
        file.writestr("v.npy", huge_npy())


def write_hdf5(path):
    with pytest.importorskip("h5py").File(path, "w") as file:
        for k in range(5):
            file.create_dataset(f"x{k}", (6 * 10**7,), "d", chunks=(2**16,))


def write_matlab_4(path):
    path.write_bytes(np.array([0, 10**5, 10**5, 0, 2], "<i4").tobytes() + b"v\0" + bytes(800))


@pytest.mark.skipif(sys.platform != "linux", reason="caps the memory as Linux does")
@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (lambda path: path.write_bytes(huge_npy()), "cut short"),
        (write_npz, "cut short"),
        (write_matlab_4, "cut short"),
        (write_hdf5, "limit"),
        (lambda path: path.write_text("a\n" + "1" * (2**25 + 10) + "\n"), "limit"),
    ],
)
def test_sizes_are_checked_before_anything_is_loaded(tmp_path, python, write, cause):
    write(tmp_path / "data")
    assert cause in python(CAPPED.format(path=str(tmp_path / "data")), OPENBLAS_NUM_THREADS="1")


@pytest.mark.parametrize(
    "content",
    [
        b"\x93NUMPY\2\0\0\0\0\xf0{}",
        b"RIFF\0\0\0\xf1WAVEfmt "
        + struct.pack("<IHHIIHH", 16, 1, 1, 8000, 16000, 2, 16)
        + b"data\0\0\0\xf0"
        + bytes(range(200)),
    ],
    ids=["npy", "wav"],
)
def test_no_room_is_made_for_a_length_that_a_header_only_claims(content, tmp_path):
    (tmp_path / "short").write_bytes(content)
    tracemalloc.start()
    try:
        with pytest.raises(rf.ReadError):
            rf.read_series(tmp_path / "short")
        assert tracemalloc.get_traced_memory()[1] < 2**28
    finally:
        tracemalloc.stop()
