"""The names of a table's columns, from the rows and comments above its data."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from ..._base.checks import warn
from ..._input.time_axis import kind_of_name
from . import name_rows
from .cells import is_date, is_number
from .delimiters import unmarked
from .name_rows import NAMES_LABEL, as_wide_as, is_prose, is_single_spaced, merit
from .rows import Row

#: For each column, its heading and then what stands in any other heading row; and the line.
Names: TypeAlias = tuple[list[list[str]], int | None]
_UNIT = re.compile(r"[\[(].*[\])]|")
_COUNTER = re.compile(r"\W*(index|idx|id|i|k|n|no|nr|row|sample|frame|step|obs|record)?\W*", re.I)


#: The names stand within so many rows of the data, empty ones aside.
_MOST_HEADINGS = 6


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
    if merit(wide[0])[0] == count:  # then nothing beyond an empty line is a part of the heading
        gap = max((r.line for r in above if not r.cells and r.line < wide[0].line), default=-1)
        rows, wide = ([row for row in some if row.line > gap] for some in (rows, wide))
    others = [row for row in [*rows[-3:], *rivals] if len(row.cells) == count]
    # An instrument's rows of settings each begin with what they hold.
    block = itertools.takewhile(lambda row: len(row.cells) == count, reversed(rows))
    titled = [row for row in block if row.cells[0] and NAMES_LABEL.fullmatch(row.cells[0])]
    best = max([wide[0], *others[::-1]], key=merit)
    for row in others:
        if row.line == best.line - 1 and name_rows.gives_units_of(best, row):
            best = row
    if titled and not kind_of_name(best.cells[0]):
        best = max(titled[::-1], key=merit)
    return [best, *(row for row in wide if row is not best)]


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


def _under_spans(names: Names, upper: Row, lower: Row) -> Names:
    """A name that stands over several columns is a part of the name of each, and none's alone."""
    columns, line = names
    firsts = [column[0] for column in columns if column]
    for span in name_rows.spans_of(upper, lower):
        group = upper.cells[span.start]
        if len(span) == 1 and span.start < len(columns):
            columns[span.start] = columns[span.start] or [group]
            continue
        for place in span[: max(len(columns) - span.start, 0)]:
            own = [name for name in columns[place] if name != group] or [lower.cells[place]]
            whole = f"{group} {lower.cells[place]}"
            stands_alone = line == lower.line and firsts.count(own[0]) == 1
            columns[place] = [*own, whole] if stands_alone else [whole, *own]
    return columns, line


def _over_equal_runs(names: Names) -> Names:
    """With no row below it, as in `time,hip,,,toe,,`, the columns under a name are numbered."""
    columns, line = names
    starts = [place for place, own in enumerate(columns) if own]
    runs = [range(*ends) for ends in itertools.pairwise([*starts, len(columns)])]
    runs = list(itertools.dropwhile(lambda run: len(run) == 1, runs))
    if len(runs) > 1 and len(set(map(len, runs))) == 1:
        for run in runs:
            group = columns[run.start][0]
            columns[run.start : run.stop] = [[f"{group}[{k + 1}]"] for k in range(len(run))]
    return columns, line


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


def stated(
    heading: Row, below: Sequence[Row], data: Sequence[Row], width: int, spaced: bool
) -> Names:
    """From the row that the user named, and any between it and the data, such as units."""
    heading = as_wide_as(heading, width, spaced)
    heading = _without_row_names(heading, data, width) or heading
    units = [row for row in below[:3] if len(row.cells) >= width]
    heading = name_rows.left_aligned(heading, units[0]) if units else heading
    names = _by_column([heading, *units], width)
    return _under_spans(names, heading, units[0]) if units else _over_equal_runs(names)


def _left_aligned(above: Sequence[Row]) -> list[Row]:
    """Each of the last rows that has gaps, against those below it that it may group."""
    rows = list(above)
    near = [place for place, row in enumerate(rows) if row.cells][-3:]
    for upper, lower in itertools.combinations(near, 2):
        if "" in rows[upper].cells:
            rows[upper] = name_rows.left_aligned(rows[upper], rows[lower])
    return rows


def _from_rows(above: Sequence[Row], width: int, spaced: bool) -> Names | None:
    filled = [row.line for row in above if row.cells]
    if spaced:
        above = [row for row in above if row.line >= min(filled[-_MOST_HEADINGS:], default=0)]
        above = [as_wide_as(row, width, spaced) for row in above]
        above = [row for row in above if len(row.cells) <= width]  # a wider row is a title
        above = [row for row in above if width == 1 or not is_prose(row)]
    above = _left_aligned(above)
    rows = _heading_rows(above, width)
    near = [row for row in above if row.cells][-3:]
    if not rows and near and len(near[-1].cells) < width:
        # The names may be parted otherwise than the data are, or end before the last columns.
        last = as_wide_as(near[-1], width, spaced)
        if len(last.cells) == width and kind_of_name(last.cells[0]) and not is_prose(last):
            return _by_column([last], width)
        names = _over_equal_runs(_by_column([last], width))
        return names if "" in last.cells and all(names[0]) else None
    if not rows:
        return None
    names = _by_column(rows, width)
    for upper, lower in itertools.pairwise(near):
        if names[1] in (upper.line, lower.line) and name_rows.spans_of(upper, lower):
            return _grouped(_under_spans(names, upper, lower), above)
    return _grouped(_over_equal_runs(names), above)


def _comment_rows(near: Sequence[Row], width: int, spaced: bool) -> list[Row]:
    """The comments above the data that hold the names, the likeliest first."""
    near = list(near)
    # Rows of data that have been commented out stand between the names and the rest.
    while near and near[-1].cells and all(map(is_number, near[-1].cells)):
        near.pop()
    near = [row for row in near[-3 if width > 1 else -1 :] if re.search(r"\w", "".join(row.cells))]
    near = [as_wide_as(name_rows.without_label(row), width, spaced) for row in near]
    wide = [row for row in near if len(row.cells) == width and not is_prose(row)]
    if not spaced and wide and wide[-1] is not near[-1]:
        # Further up, words that are not parted as the data are make a title.
        wide = [r for r in wide if not is_single_spaced(r) or any(map(kind_of_name, r.cells))]
    last = ([row for row in wide if any(map(kind_of_name, row.cells))] or wide)[-1:]
    return _heading_rows(last, width, [row for row in wide if row.line == last[0].line - 1])


def found(
    above: Sequence[Row], comments: Sequence[Row], data: Sequence[Row], width: int, spaced: bool
) -> Names:
    """From the rows above the data or, failing that, from a comment just above it."""
    if names := _from_rows(above, width, spaced):
        return names
    rows = _comment_rows([row for row in comments if row.line < data[0].line], width, spaced)
    is_adjacent = above and above[-1].line == data[0].line - 1 and width > 2
    if not rows and is_adjacent and (shifted := _without_row_names(above[-1], data, width)):
        warn(
            f"the heading, {' '.join(above[-1].cells)[:60]!r}, is one name short, and is taken to "
            f"leave out the first column; confirm that with --header {shifted.line}"
        )
        rows = [shifted]
    return _by_column(rows, width)


def of_an_age(above: Sequence[str]) -> str | None:
    """One of the last lines above the data, if it begins like the heading of an age."""
    texts = [unmarked(line).strip() for line in above if re.search(r"\w", line)][-2:]
    return next((text for text in texts if re.match(r"(?i)\W*ages?(\b|_)[^:=]*$", text)), None)
