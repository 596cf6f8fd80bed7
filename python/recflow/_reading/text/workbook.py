"""Reads .xlsx workbooks."""

from __future__ import annotations

import warnings
from datetime import date, time, timedelta
from typing import IO

from ..._base.checks import warn
from .. import limits, opening
from ..read_request import ReadRequest
from ..table import ReadError, Table, flag
from . import text_layout, unfolding
from .cells import is_amount
from .rows import Row, trimmed

_MOST_ROWS = 2**20


def _cell_text(value: object, mark: str) -> str:
    if isinstance(value, (date, time)):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, float):  # it has no notation, so it takes that of the cells that are text
        return str(value).replace(".", mark)
    return "" if value is None else str(value).strip()


def _sheets(file: IO[bytes], mark: str) -> dict[str, list[Row]]:
    openpyxl = opening.library("openpyxl", ".xlsx", "xlsx")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets, cells = {}, 0
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some writers record them wrongly
                rows = sheets[sheet.title] = list[Row]()
                for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
                    cells += len(values)
                    if number > _MOST_ROWS:
                        raise ValueError(f"it has a row beyond the format's last, {_MOST_ROWS:,}")
                    if cells > limits.MAX_VALUES // 8:
                        raise ValueError(f"it has over {limits.MAX_VALUES // 8:,} cells")
                    rows.append(Row(number, trimmed([_cell_text(value, mark) for value in values])))
            return sheets
    except Exception as error:  # as can a damaged workbook
        raise ReadError(f"it is a zip archive, but no readable .xlsx workbook: {error}") from error


def sheet_of(file: IO[bytes], request: ReadRequest) -> list[Row]:
    request.seen["format"] = "workbook"
    sheets = _sheets(file, request.notation.decimal or ".")
    if request.sheet is None:
        sizes = {n: sum(any(map(is_amount, r.cells)) for r in rows) for n, rows in sheets.items()}
        names = [name for name, size in sizes.items() if size and 2 * size > max(sizes.values())]
    else:
        names = [name for name in sheets if name.casefold() == request.sheet.casefold()]
    if not names:
        wanted = "with numbers" if request.sheet is None else repr(request.sheet)
        raise ReadError(f"there is no sheet {wanted} among {list(sheets)}")
    if len(names) > 1:
        warn(f"reading the first of the sheets {names}; choose with {flag('sheet', 'NAME')}")
    request.seen["sheet"] = f"{names[0]!r}, of {list(sheets)}"
    return sheets[names[0]]


def read_xlsx(file: IO[bytes], request: ReadRequest) -> Table:
    sheet, (first, last) = sheet_of(file, request), request.kept
    if first > len(sheet):
        raise ReadError(f"it ends at row {len(sheet):,}, so no data begin at row {first:,}")
    heading = sheet[request.header - 1] if isinstance(request.header, int) else None
    rows = [r for r in sheet[first - 1 : last] if not (r.cells and r.cells[0].startswith("# "))]
    table = unfolding.unfolded(rows, [], heading, request, "row")
    return table or text_layout.table_of(rows, request, "row", heading)
