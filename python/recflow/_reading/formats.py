"""Tells a file's format from its first bytes."""

from __future__ import annotations

import contextlib
import re
import warnings
from collections.abc import Callable, Iterator
from typing import IO

import numpy as np

from . import opening
from .binary import edf, hdf5, matlab, netcdf, numpy_files, parquet, variables, wav
from .read_request import ReadRequest, Span
from .table import ReadError, Table
from .text import delimited, workbook

_Reader = Callable[[IO[bytes], contextlib.ExitStack], Iterator[variables.Variable]]
_SIGNATURES: list[tuple[bytes, str, _Reader]] = [
    (rb"\x93NUMPY", ".npy", numpy_files.describe_npy),
    (rb"PK\x03\x04", ".npz", numpy_files.describe_npz),
    (rb"(?:.{512})?\x89HDF\r\n", "HDF5", hdf5.describe),
    (rb"MATLAB 5\.0 MAT-file", "MATLAB", matlab.describe),
    (
        rb"(?:[\0-\x34]\0{3}.{8}[\0\1]\0{3}.\0{3}|\0\0[\3\4].{9}\0{3}[\0\1]\0{3}.)[A-Za-z]",
        "MATLAB 4",
        matlab.describe_version_4,
    ),
    (rb"CDF[\x01\x02\x05]", "NetCDF", netcdf.describe),
    (rb"(?:0 {7}|\xffBIOSEMI)[^\n]{160}[\d ]\d\D[^\n]{200}", "EDF or BDF", edf.describe),
    (rb"(?:RIFF|RIFX|RF64)....WAVE", "WAV", wav.describe),
    (rb"PAR1\x15", "Parquet", parquet.describe),
]


def _read_binary(file: IO[bytes], kind: str, reader: _Reader, request: ReadRequest) -> Table:
    request.seen["format"] = kind
    if request.header is not None:
        raise ReadError(f"{kind} files name their own columns, so --header does not apply")
    try:
        with contextlib.ExitStack() as stack, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.filterwarnings("error", ".*(truncated|prematurely|incomplete)")
            table = variables.table_of(reader(file, stack), request)
    except (ReadError, MemoryError):
        raise
    except Exception as error:  # a damaged file can make a library fail in any way
        raise ReadError(f"it is not a readable {kind} file: {error}") from error
    if request.lines == Span():
        return table
    rows = max(len(column.values) for column in table.columns)
    if request.lines.first > rows:
        raise ReadError(f"it ends at row {rows:,}, so no data begin at row {request.lines.first:,}")
    return table.at(np.arange(request.lines.first - 1, min(request.lines.last, rows)))


def read_table(file: IO[bytes], request: ReadRequest) -> Table:
    return _read_any(file, request).with_distinct_names()


def _read_any(file: IO[bytes], request: ReadRequest) -> Table:
    start = opening.start_of(file, 520)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise ReadError(
            "it is an old .xls or a password-protected workbook; save it as .xlsx or .csv"
        )
    if start.startswith(b"PK\x03\x04") and not all(
        name.endswith(".npy") for name in opening.members_of(file)
    ):
        return workbook.read_xlsx(file, request)
    for signature, kind, reader in _SIGNATURES:
        if re.match(signature, start, re.DOTALL):
            if kind == "HDF5" and str(getattr(file, "name", "")).endswith((".nc", ".nc4")):
                kind, reader = "NetCDF", hdf5.describe_netcdf
            return _read_binary(file, kind, reader, request)
    return delimited.read_text(file, request)
