"""Instruments' layouts, and files that declare more than they hold."""

import struct
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import io, sparse

import recflow as rf
from samples import noise

V = noise(200).round(3)


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(head, rows, *column, tail=""):
    Path("table").write_text(head + "".join(f"{row}\n" for row in rows) + tail)
    return rf.read_series("table", *column)


def pairs(values=V):
    return (f"{n / 8},{v}" for n, v in enumerate(values))


def test_names_come_from_the_row_of_names():
    head = "Name,load\nUnits,kN\nRange,high\nGain,auto\nMode,bridge\n"
    assert read(head, pairs()).names == ("load",)
    head = '@ xaxis  label "Time (ns)"\n@ s0 legend "RMSD"\n'
    series = read(head, (row.replace(",", " ") for row in pairs()))
    assert (series.names, series.time_unit) == (("RMSD",), "Time (ns)")


@pytest.mark.filterwarnings("ignore:read up to")
@pytest.mark.parametrize("count", [200, 40_000])
def test_a_table_in_one_section(count):
    values = noise(count).round(3)
    head = "[Setup]\ngain=3\n1,2\n[Data]\ntime,v\n"
    series = read(head, pairs(values), tail="[Events]\n0.5,1\n7.5,2\n")
    assert (series.names, series.values.tolist()) == (("v",), values.tolist())


@pytest.mark.parametrize("coded", [slice(6), slice(-6, None)])
def test_codes_at_either_end_are_not_dropped(coded):
    cells = V.astype(str)
    cells[coded] = "Dry"
    rows = (
        f"gauge,{day:%F},{cell}"
        for day, cell in zip(pd.date_range("2010", periods=200), cells, strict=True)
    )
    with pytest.raises(rf.ReadError, match=r"line \d+.*'Dry' is not a number"):
        read("site,date,level\n", rows)


def test_a_constant_column_is_no_candidate():
    assert read("time,v,station\n", (f"{row},4711" for row in pairs())).names == ("v",)


def test_a_missing_first_time_names_its_line():
    with pytest.warns(rf.RecflowWarning) as caught:
        read("time,v\n,0.5\n", pairs())
    assert "line 2, column 1 ('time'): the time is missing" in str(caught[0].message)


@pytest.mark.parametrize("name", ["a.nc", "a.h5"])
def test_data_in_another_file_are_never_read(name):
    V.tofile("secret")
    with pytest.importorskip("h5py").File(name, "w") as file:
        file.create_dataset("v", V.shape, "d", external=[("secret", 0, V.nbytes)])
    with pytest.raises(rf.ReadError, match="stored in another file"):
        rf.read_series(name)


def test_sizes_are_checked_before_loading():
    with pytest.importorskip("h5py").File("a.h5", "w") as file:
        file["v"] = V
        file.create_dataset("date", V.shape, "S50000000")
        file.create_dataset("w", (10**9,), "d", chunks=(100,))
    assert rf.read_series("a.h5", "v").values.tolist() == V.tolist()
    with pytest.raises(rf.ReadError, match="limit of 100,000,000 rows"):
        rf.read_series("a.h5", "w")
    io.savemat("a.mat", {"s": {"cells": np.full((1, 7), 2.0, object)}})
    path = Path("a.mat")
    path.write_bytes(
        path.read_bytes().replace(struct.pack("=2i", 1, 7), struct.pack("=2i", 1, 2**30))
    )
    with pytest.raises(rf.ReadError, match="claims"):
        rf.read_series(path)
    pd.DataFrame({"v": V}).to_excel("near.xlsx", index=False)
    with zipfile.ZipFile("near.xlsx") as near, zipfile.ZipFile("far.xlsx", "w") as far:
        for member in near.namelist():
            far.writestr(member, near.read(member).replace(b'<row r="201"', b'<row r="900000000"'))
    with pytest.raises(rf.ReadError, match="beyond the format's last"):
        rf.read_series("far.xlsx")


def test_a_classic_netcdf_file_that_lacks_its_last_value():
    with pytest.importorskip("netCDF4").Dataset("a.nc", "w", format="NETCDF3_CLASSIC") as file:
        file.createDimension("time", 200)
        file.createVariable("v", "d", "time")[:] = V
    Path("b.nc").write_bytes(Path("a.nc").read_bytes()[:-8])
    assert rf.read_series("a.nc").values.tolist() == V.tolist()
    with pytest.raises(rf.ReadError, match="cut short"):
        rf.read_series("b.nc")


@pytest.mark.parametrize("compressed", [False, True])
def test_a_sparse_array_is_passed_over(compressed):
    io.savemat(
        "a.mat", {"graph": sparse.eye(30_000, format="csc"), "v": V}, do_compression=compressed
    )
    assert rf.read_series("a.mat").values.tolist() == V.tolist()


def test_parquet_columns_of_one_name():
    arrow, parquet = map(pytest.importorskip, ("pyarrow", "pyarrow.parquet"))
    parquet.write_table(arrow.table([V, -V], names=["v", "v"]), "a")
    assert rf.read_series("a", 2).values.tolist() == (-V).tolist()


def test_masks_and_bounds_of_other_libraries():
    dask, xarray = map(pytest.importorskip, ("dask.array", "xarray"))
    assert (
        np.isnan(rf.embed(dask.from_array(np.ma.masked_less(V, 0), 50), [0])).sum() == (V < 0).sum()
    )
    days = pd.date_range("2000", periods=200)
    data = xarray.Dataset(
        {"v": ("time", V), "edges": (("time", "end"), np.c_[days, days])}, {"time": days}
    )
    assert rf.rqa(data).labels.names == ("v",)
