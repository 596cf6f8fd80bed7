"""Opens a file, tells its format from its first bytes, and reads the binary ones."""

from __future__ import annotations

import dataclasses
import gzip
import io
import os
import sys
import warnings
import zlib
from datetime import date, time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.checks import warn
from . import grid, text
from .cells import Notation, is_number
from .table import Column, ReadError, Table, flag

_NPY = b"\x93NUMPY"


@dataclasses.dataclass(frozen=True)
class Dialect:
    notation: Notation
    delimiter: str | None
    encoding: str | None
    sheet: str | None


def _array_column(number: int, values: NDArray[Any], names: list[str]) -> Column:
    if values.dtype.kind == "M":
        return Column(
            number, "date", (values - np.datetime64(0, "s")) / np.timedelta64(1, "s"), names
        )
    if values.dtype.kind not in "biuf" or values.ndim > 1:
        return Column(number, "text", np.empty(0), names)
    column = Column(number, "number", np.array(values, np.float64), names)
    if np.isnan(column.values.min()):
        column.first_blank = int(np.isnan(column.values).argmax())
    return column


def _read_npy(source: str | io.BytesIO) -> Table:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            array = np.load(source, allow_pickle=False)
    except Exception as error:  # a damaged header can fail in any way
        raise ReadError(f"it is not a readable .npy file: {error}") from error
    if array.ndim not in (1, 2) or array.size == 0:
        raise ReadError(f"its shape is {array.shape}, not (samples,) or (samples, columns)")
    if array.dtype.names:
        fields = [(array[name], [name]) for name in array.dtype.names]
    elif array.dtype.kind not in "biuf":
        raise ReadError(f"it holds {array.dtype} values, not real numbers")
    elif array.ndim == 2 and array.shape[1] > max(12, 4 * len(array)):
        raise ReadError(f"its shape {array.shape} looks transposed; time must run down the rows")
    else:
        fields = [(values, []) for values in array.reshape(len(array), -1).T]
    columns = [_array_column(c + 1, *field) for c, field in enumerate(fields)]
    return Table(columns, range(1, len(array) + 1), "row")


def _cell_text(value: object) -> str:
    if isinstance(value, (date, time)):
        return value.isoformat()
    return "" if value is None else str(value).strip()


def _sheets(data: bytes) -> dict[str, list[grid.Row]]:
    try:
        import openpyxl
    except ImportError:
        raise ReadError(
            "reading .xlsx needs openpyxl, the 'xlsx' extra: pip install openpyxl"
        ) from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some writers record them wrongly
                sheets[sheet.title] = [
                    grid.Row(number, grid.trimmed([_cell_text(value) for value in values]))
                    for number, values in enumerate(sheet.iter_rows(values_only=True), 1)
                ]
            return sheets
    except Exception as error:  # as can a damaged workbook
        raise ReadError(f"it is a zip archive, but no readable .xlsx workbook: {error}") from error


def _read_xlsx(data: bytes, dialect: Dialect) -> Table:
    sheets = _sheets(data)
    if dialect.sheet is None:
        sizes = {n: sum(any(map(is_number, r.cells)) for r in rows) for n, rows in sheets.items()}
        names = [name for name, size in sizes.items() if size and 2 * size > max(sizes.values())]
    else:
        names = [name for name in sheets if name.casefold() == dialect.sheet.casefold()]
    if not names:
        wanted = "with numbers" if dialect.sheet is None else repr(dialect.sheet)
        raise ReadError(f"there is no sheet {wanted} among {list(sheets)}")
    if len(names) > 1:
        warn(f"reading the first of the sheets {names}; choose with {flag('sheet', 'NAME')}")
    rows = [row for row in sheets[names[0]] if not (row.cells and row.cells[0].startswith("# "))]
    return grid.table_of(rows, [], dialect.notation, False, "row")


def _read_in_place(path: str, dialect: Dialect) -> Table | None:
    """Reads a regular file without loading it whole, if it is of a kind that allows that."""
    with open(path, "rb") as file:
        if file.read(len(_NPY)) == _NPY:
            return _read_npy(path)
    if path.endswith((".gz", ".bz2", ".xz", ".lzma")):  # NumPy would take these at their word
        return None
    return text.read_plain_file(path, dialect.encoding, dialect.delimiter, dialect.notation)


def read_table(path: str | os.PathLike[str], dialect: Dialect) -> Table:
    if path == "-":
        data = sys.stdin.buffer.read()
    elif os.path.isfile(path) and (table := _read_in_place(os.path.abspath(path), dialect)):
        return table
    else:
        data = Path(path).read_bytes()
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.decompress(data)
        except (OSError, EOFError, zlib.error) as error:
            raise ReadError(f"its gzip data are damaged: {error}") from error
    if data.startswith(_NPY):
        return _read_npy(io.BytesIO(data))
    if data.startswith(b"PK\x03\x04"):
        return _read_xlsx(data, dialect)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ReadError(
            "it is an old .xls or a password-protected workbook; save it as .xlsx or .csv"
        )
    return text.read_text(data, dialect.encoding, dialect.delimiter, dialect.notation)
