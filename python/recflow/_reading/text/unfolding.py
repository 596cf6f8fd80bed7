"""Tables in which time runs along the rows: a year a row, or a whole series on one line."""

from __future__ import annotations

import dataclasses
import itertools
import re
from collections.abc import Sequence

from ..dates import MONTHS
from ..read_request import ReadRequest
from ..table import LayoutError, Table
from . import text_layout
from .cells import is_number
from .rows import Row

_FEWEST_ON_A_LINE = 20


def _is_year(row: Row) -> bool:
    return len(row.cells) > 1 and bool(re.fullmatch(r"[12]\d{3}", row.cells[0], re.ASCII))


def _has_months_across(heading: Sequence[str], width: int) -> bool:
    """By their names or numbers. Without a heading, there may also be one annual value."""
    months = [MONTHS.get(cell.lower(), int(cell) if cell.isdecimal() else 0) for cell in heading]
    named = list(range(1, 13)) in (months[:12], months[1:13])
    return named or (len(heading) not in (width, width - 1) and width in (13, 14))


def _by_month(
    rows: Sequence[Row], comments: Sequence[Row], request: ReadRequest
) -> list[Row] | None:
    full = [place for place, row in enumerate(rows) if len(row.cells) > 12 and _is_year(row)]
    if len(full) < 2:
        return None
    start = full[0] - (
        full[0] > 0 and _is_year(rows[full[0] - 1]) and len(rows[full[0] - 1].cells) > 2
    )
    years = [row for row in rows[start : full[-1] + 2] if _is_year(row)]
    steps = {int(b.cells[0]) - int(a.cells[0]) for a, b in itertools.pairwise(years)}
    above = sorted(row for row in [*comments, *rows[:start]] if row.line < years[0].line)
    heading = max(above[-3:], key=lambda row: len(row.cells), default=Row(0, [])).cells
    onward, width = 1 in steps and min(steps) > 0, len(rows[full[0]].cells)
    if not (onward or steps == {-1}) or not _has_months_across(heading, width):
        return None
    years = years if onward else years[::-1]
    unfolded = [Row(0, ["month", request.name])]
    for line, (year, *cells), _ in years:
        if len(cells) < 12 and line != years[-1].line:
            raise LayoutError(
                f"line {line} has {len(cells)} month(s) of {year}; give it all 12, with NaN for "
                "any that is missing"
            )
        unfolded += [
            Row(line, [f"{year}-{month:02}", "NaN" if set(cell) <= {"*"} else cell])
            for month, cell in enumerate(cells[:12], 1)
        ]
    while len(unfolded) > 1 and request.notation.is_blank(
        unfolded[-1].cells[1]
    ):  # months yet to come
        unfolded.pop()
    return unfolded


def _down_the_line(rows: Sequence[Row]) -> list[Row] | None:
    numeric = list(itertools.islice((row for row in rows if any(map(is_number, row.cells))), 2))
    if len(numeric) != 1 or len(numeric[0].cells) < _FEWEST_ON_A_LINE:
        return None
    line, cells, _ = numeric[0]
    if any(len(row.cells) >= len(cells) for row in rows if row.line < line):
        return None  # each has a heading, so they are columns
    return [Row(line, [cell or "NaN"]) for cell in cells]


def unfolded(
    rows: Sequence[Row],
    comments: Sequence[Row],
    heading: Row | None,
    request: ReadRequest,
    word: str,
) -> Table | None:
    """The series with a sample a row, or None if the table is of neither kind."""
    if request.by_column:
        return None
    rows = [heading, *rows] if heading else rows
    if samples := _by_month(rows, comments, request):
        request.seen["layout"] = "a year a row, with the months across"
    elif samples := _down_the_line(rows):
        request.seen["layout"] = "one series on one line"
    else:
        return None
    return text_layout.table_of(samples, dataclasses.replace(request, header=None), word)
