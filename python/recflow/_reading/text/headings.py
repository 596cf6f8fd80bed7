"""The names of a table's columns, from the rows and comments above its data."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from ..._base.checks import warn
from ..._input.time_axis import kind_of_name
from .cells import is_date, is_number
from .rows import Row

#: For each column, its heading and then what stands in any other heading row; and the line.
Names: TypeAlias = tuple[list[list[str]], int | None]
_NAMES_ROW = re.compile(
    r"(channel|signal|variable|column)?[ _]?(name|label|title)?s?:?", re.IGNORECASE
)
_UNIT = re.compile(r"[\[(].*[\])]|")
_COUNTER = re.compile(r"\W*(index|idx|id|i|k|n|no|nr|row|sample|frame|step|obs|record)?\W*", re.I)


def _merit(row: Row) -> tuple[int, bool]:
    """As a row of names. Rows of units or of formats repeat themselves, or lack letters."""
    words = {cell for cell in row.cells if re.match(r"\W?[^\W\d]", cell)}
    # Between equals, a lone word for time decides. In a phrase, it may well be part of a title.
    return len(words), any(kind_of_name(cell) for cell in row.cells if " " not in cell)


def _by_column(rows: Sequence[Row], width: int) -> Names:
    count = max(len(rows[0].cells), width) if rows else width
    names = [[r.cells[c] for r in rows if c < len(r.cells) and r.cells[c]] for c in range(count)]
    return names, rows[0].line if rows else None


def _heading_rows(above: Sequence[Row], width: int, rivals: Sequence[Row] = ()) -> list[Row]:
    """The last one or two rows above the data that are wide enough.

    One of the last three, or of the `rivals`, comes first if it is more like a row of names.
    """
    rows = [row for row in above if any(re.search(r"\w", cell) for cell in row.cells)]
    wide = [row for row in rows[-2:] if len(row.cells) >= width][::-1]
    if width == 1:
        wide = wide[: 1 + bool(wide and _UNIT.fullmatch(wide[0].cells[0]))]
    if len(wide) == 2 and all(map(_UNIT.fullmatch, wide[0].cells)):
        wide.reverse()
    if not wide or width == 1:
        return wide
    count = len(wide[0].cells)
    others = [row for row in [*rows[-3:], *rivals] if len(row.cells) == count]
    # An instrument's rows of settings each begin with what they hold.
    block = itertools.takewhile(lambda row: len(row.cells) == count, reversed(rows))
    titled = [row for row in block if row.cells[0] and _NAMES_ROW.fullmatch(row.cells[0])]
    best = max([wide[0], *others[::-1]], key=_merit)
    if titled and not kind_of_name(best.cells[0]):
        best = max(titled[::-1], key=_merit)
    return [best, *(row for row in wide if row is not best)]


def _as_wide_as(row: Row, width: int) -> Row:
    if len(row.cells) != width and row.phrases is not None and len(row.phrases) == width:
        return Row(row.line, row.phrases)
    return row


def _without_row_names(row: Row, data: Sequence[Row], width: int) -> Row | None:
    """R and others give no heading to a first column that only names or counts the rows."""
    firsts = [other.cells[0] for other in data[:50] if other.cells]
    if len(row.cells) != width - 1 or any(map(is_number, row.cells)) or len(firsts) < 3:
        return None
    counts = all(first.isdecimal() and len(first) < 12 for first in firsts) and all(
        int(b) == int(a) + 1 for a, b in itertools.pairwise(firsts)
    )
    named = len(set(firsts)) == len(firsts) and not any(map(is_number, firsts))
    is_its_own = kind_of_name(row.cells[0]) or _COUNTER.fullmatch(row.cells[0])
    if is_its_own or not (counts or (named and any(map(is_date, firsts)))):
        return None
    return Row(row.line, ["", *row.cells])


def _grouped(names: Names, above: Sequence[Row]) -> Names:
    """Repeated names are told apart by a row above them, where a cell stands over several."""
    columns, line = names
    own = [column[0] for column in columns if column]
    if len(set(own)) == len(own):
        return names
    for row in [row for row in above if line and row.line < line][:-3:-1]:
        cells = [*row.cells, *[""] * len(columns)][: len(columns)]
        groups: Iterable[str] = itertools.accumulate(cells, lambda before, cell: cell or before)
        joined = [
            [f"{group} {column[0]}", *column]
            if group and column and own.count(column[0]) > 1
            else column
            for group, column in zip(groups, columns, strict=True)
        ]
        if len({column[0] for column in joined if column}) == len(own):
            return joined, line
    return names


def stated(heading: Row, below: Sequence[Row], data: Sequence[Row], width: int) -> Names:
    """From the row that the user named, and any between it and the data, such as units."""
    heading = _as_wide_as(heading, width)
    heading = _without_row_names(heading, data, width) or heading
    return _by_column([heading, *(row for row in below[:3] if len(row.cells) >= width)], width)


def found(
    above: Sequence[Row], comments: Sequence[Row], data: Sequence[Row], width: int, spaced: bool
) -> Names:
    """From the rows above the data or, failing that, from a comment just above it."""
    if spaced:
        above = [_as_wide_as(row, width) for row in above]
        above = [row for row in above if len(row.cells) <= width]  # a wider row is a title
    if rows := _heading_rows(above, width):
        return _grouped(_by_column(rows, width), above)
    # Rows of data that have been commented out stand between the names and the rest.
    near = [row for row in comments if row.line < data[0].line]
    while near and near[-1].cells and all(map(is_number, near[-1].cells)):
        near.pop()
    near = [_as_wide_as(row, width) for row in near[-3 if width > 1 else -1 :]]
    wide = [row for row in near if len(row.cells) == width]
    last = ([row for row in wide if any(map(kind_of_name, row.cells))] or wide)[-1:]
    rows = _heading_rows(last, width, [row for row in wide if row.line == last[0].line - 1])
    is_adjacent = above and above[-1].line == data[0].line - 1 and width > 2
    if not rows and is_adjacent and (shifted := _without_row_names(above[-1], data, width)):
        warn(
            f"the heading, {' '.join(above[-1].cells)[:60]!r}, is one name short, and is taken to "
            f"leave out the first column; confirm that with --header {shifted.line}"
        )
        rows = [shifted]
    return _by_column(rows, width)
