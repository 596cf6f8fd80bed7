"""Tells a file's format from its first bytes."""

from __future__ import annotations

import contextlib
import re
import warnings
from collections.abc import Callable, Iterator
from typing import IO

from . import binary, source, text, variables, workbook
from .request import Request
from .table import ReadError, Table

_Reader = Callable[[IO[bytes], contextlib.ExitStack], Iterator[variables.Variable]]
_SIGNATURES: list[tuple[bytes, str, _Reader]] = [
    (rb"\x93NUMPY", ".npy", binary.npy),
    (rb"PK\x03\x04", ".npz", binary.npz),
    (rb"(?:.{512})?\x89HDF\r\n", "HDF5", binary.hdf5),
    (rb"MATLAB 5\.0 MAT-file", "MATLAB", binary.matlab),
    (rb"CDF[\x01\x02\x05]", "NetCDF", binary.netcdf),
    (rb"(?:0 {7}|\xffBIOSEMI)[^\n]{160}[\d ]\d\D[^\n]{200}", "EDF or BDF", binary.edf),
    (rb"(?:RIFF|RIFX|RF64)....WAVE", "WAV", binary.wav),
    (rb"PAR1\x15", "Parquet", binary.parquet),
]


def _read_binary(file: IO[bytes], kind: str, reader: _Reader, request: Request) -> Table:
    try:
        with contextlib.ExitStack() as stack, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.filterwarnings("error", ".*(truncated|prematurely|incomplete)")
            return variables.table_of(reader(file, stack), request.wanted)
    except (ReadError, MemoryError):
        raise
    except Exception as error:  # a damaged file can make a library fail in any way
        raise ReadError(f"it is not a readable {kind} file: {error}") from error


def read_table(file: IO[bytes], request: Request) -> Table:
    start = source.start_of(file, 520)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise ReadError(
            "it is an old .xls or a password-protected workbook; save it as .xlsx or .csv"
        )
    if start.startswith(b"PK\x03\x04") and not all(
        name.endswith(".npy") for name in source.members_of(file)
    ):
        return workbook.read_xlsx(file, request)
    for signature, kind, reader in _SIGNATURES:
        if re.match(signature, start, re.DOTALL):
            if kind == "HDF5" and str(getattr(file, "name", "")).endswith((".nc", ".nc4")):
                kind, reader = "NetCDF", binary.netcdf
            return _read_binary(file, kind, reader, request)
    return text.read_text(file, request)
