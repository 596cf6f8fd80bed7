"""Tells a file's format from its first bytes."""

from __future__ import annotations

import contextlib
import dataclasses
import re
import warnings
from collections.abc import Callable, Iterator
from typing import IO

from .._base import checks
from . import opening
from .binary import edf, hdf5, matlab, netcdf, numpy_files, parquet, variables, wav
from .binary.catalogue import Catalogue
from .read_request import ReadRequest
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
_IN_PARTS = (".npy", "WAV", "HDF5", "NetCDF")


@contextlib.contextmanager
def failures_named(kind: str) -> Iterator[None]:
    try:
        yield
    except (ReadError, MemoryError):
        raise
    except Exception as error:  # a damaged file can make a library fail in any way
        raise ReadError(f"it is not a readable {kind} file: {error}") from error


@contextlib.contextmanager
def guarded(kind: str) -> Iterator[None]:
    """Also silences the libraries' warnings, but for those of a file that is cut short."""
    with checks.collected() as own, failures_named(kind), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.filterwarnings("error", ".*(truncated|prematurely|incomplete)")
        yield
    for warning in dict.fromkeys(own):
        checks.warn(warning)


@dataclasses.dataclass(frozen=True)
class BinaryFormat:
    kind: str
    describe: _Reader

    @classmethod
    def of(cls, file: IO[bytes]) -> BinaryFormat | None:
        start = opening.start_of(file, 520)
        for signature, kind, describe in _SIGNATURES:
            if re.match(signature, start, re.DOTALL):
                if kind == "HDF5" and str(getattr(file, "name", "")).endswith((".nc", ".nc4")):
                    return cls("NetCDF", hdf5.describe_netcdf)
                return cls(kind, describe)
        return None

    @property
    def in_parts(self) -> bool:
        """Whether a part of such a file can be read without the rest."""
        return self.kind in _IN_PARTS

    def catalogue(
        self, file: IO[bytes], request: ReadRequest, stack: contextlib.ExitStack
    ) -> Catalogue:
        """It can be read from until the stack is closed."""
        request.seen["format"] = self.kind
        if request.header is not None:
            raise ReadError(f"{self.kind} files name their own columns, so --header does not apply")
        return Catalogue.of(self.describe(file, stack))


def read_table(file: IO[bytes], request: ReadRequest) -> Table:
    return _read_any(file, request).with_distinct_names()


def _read_any(file: IO[bytes], request: ReadRequest) -> Table:
    start = opening.start_of(file, 4)
    if start == b"\xd0\xcf\x11\xe0":
        raise ReadError(
            "it is an old .xls or a password-protected workbook; save it as .xlsx or .csv"
        )
    if start == b"PK\x03\x04" and not all(n.endswith(".npy") for n in opening.members_of(file)):
        return workbook.read_xlsx(file, request)
    if (binary := BinaryFormat.of(file)) is None:
        return delimited.read_text(file, request)
    with guarded(binary.kind), contextlib.ExitStack() as stack:
        return binary.catalogue(file, request, stack).table(request)
