"""Finds the data among rows of cells: below titles and headings, and above footers."""

from __future__ import annotations

import dataclasses
import itertools
import re
from collections.abc import Sequence

import numpy as np

from ..._base.checks import warn
from ..._input.time_axis import kind_of_name
from .. import dates
from ..table import Column, ReadError, Table
from . import cells as _cells
from .cells import Notation
from .rows import Row, Shape, sample_of

_NAMES_ROW = re.compile(
    r"(channel|signal|variable|column)?[ _]?(name|label|title)?s?:?", re.IGNORECASE
)
_UNIT = re.compile(r"[\[(].*[\])]|")


def _merit(cells: Sequence[str]) -> tuple[int, bool]:
    """As a row of names. Rows of units or of formats repeat themselves, or lack letters."""
    words = {cell for cell in cells if re.match(r"\W?[^\W\d]", cell)}
    # Between equals, a lone word for time decides. In a phrase, it may well be part of a title.
    return len(words), any(kind_of_name(cell) for cell in cells if " " not in cell)


def headings(above: Sequence[Row], width: int, rivals: Sequence[Row] = ()) -> list[list[str]]:
    """Each column's names, from the last one or two rows above the data that are wide enough.

    One of the last three, or of the `rivals`, comes first if it is more like a row of names.
    """
    rows = [row.cells for row in above if any(re.search(r"\w", cell) for cell in row.cells)]
    wide = [row for row in rows[-2:] if len(row) >= width][::-1]
    if width == 1:
        wide = wide[: 1 + bool(wide and _UNIT.fullmatch(wide[0][0]))]
    if len(wide) == 2 and all(map(_UNIT.fullmatch, wide[0])):
        wide.reverse()
    count = len(wide[0]) if wide else width
    if wide and width > 1:
        others = [row for row in rows[-3:] + [row.cells for row in rivals] if len(row) == count]
        # An instrument's rows of settings each begin with what they hold.
        block = itertools.takewhile(lambda row: len(row) == count, reversed(rows))
        titled = [row for row in block if row[0] and _NAMES_ROW.fullmatch(row[0])]
        best = max([wide[0], *others[::-1]], key=_merit)
        if titled and not kind_of_name(best[0]):
            best = max(titled[::-1], key=_merit)
        wide = [best, *(row for row in wide if row is not best)]
    return [[row[c] for row in wide if c < len(row) and row[c]] for c in range(count)]


def _check_widths(data: Sequence[Row], shape: Shape, width: int, spaced: bool, word: str) -> None:
    """Refuses rows whose cells may have slipped into the wrong columns."""
    needed = max(c for c, kind in enumerate(shape.kinds) if kind == "number") + 1
    for line, cells, _ in data:
        extra = len(cells) > width and any(map(_cells.is_number, cells[width:]))
        if extra or (spaced and len(cells) < needed):
            raise ReadError(
                f"{word} {line} has {len(cells)} field(s) where the others have {width}: "
                f"{' '.join(cells)[:60]!r}; correct it, with NaN for any missing value"
            )


def warn_of_doubt(row: Row | None, word: str, role: str) -> None:
    if row is not None:
        warn(f"took {word} {row.line}, {' '.join(row.cells)[:60]!r}, for a {role} and not for data")


@dataclasses.dataclass
class Body:
    """Rows of data, and the empty rows among them as (data rows before it, line)."""

    rows: list[Row]
    empty_rows: list[tuple[int, int]]

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]


@dataclasses.dataclass(frozen=True)
class Layout:
    """What the start of a table says about the rest."""

    shape: Shape
    names: list[list[str]]
    #: Whether only spaces part the cells, so that an empty one leaves no trace.
    spaced: bool
    #: What a row's place is called.
    word: str

    @classmethod
    def of(
        cls,
        rows: Sequence[Row],
        comments: Sequence[Row],
        notation: Notation,
        spaced: bool,
        word: str,
    ) -> tuple[Layout, Sequence[Row]]:
        """Also returns the rows from the first of the data on."""
        shape = Shape.of(sample_of([row for row in rows if row.cells]), notation)
        rows = rows[shape.header_end(rows) :]
        first = shape.edge(rows)
        warn_of_doubt(shape.in_doubt(rows[:first][::-1], rows[first].line, False), word, "heading")
        names = names_above(rows[:first], comments, rows[first].line, len(shape.kinds), spaced)
        return cls(shape, names, spaced, word), rows[first:]

    def body(self, rows: Sequence[Row], ends_here: bool) -> Body:
        if ends_here:
            fits = any(row.cells and self.shape.fits(row.cells) for row in reversed(rows))
            last = len(rows) - self.shape.edge(rows[::-1]) if fits else len(rows)
            doubtful = self.shape.in_doubt(rows[last:], rows[last - 1].line, True) if last else None
            warn_of_doubt(doubtful, self.word, "footer")
            rows = rows[:last]
        body = Body([], [])
        for row in rows:
            if row.cells:
                body.rows.append(row)
            else:
                body.empty_rows.append((len(body.rows), row.line))
        _check_widths(body.rows, self.shape, len(self.names), self.spaced, self.word)
        return body

    def _column(self, place: int, cells: list[str]) -> Column:
        kinds, notation = self.shape.kinds, self.shape.notation
        kind = kinds[place] if place < len(kinds) else "text"
        if kind == "date" or (kind == "text" and cells[0].lower() in dates.MONTHS):
            return dates.read_dates(place + 1, dates.as_bytes(cells))
        if kind == "text":  # or too sparse for the sample of rows to have told
            filled = sample_of([cell for cell in cells if not notation.is_blank(cell)])
            if not any(cells) or 2 * sum(map(_cells.is_number, filled)) < len(filled):
                return Column(place + 1, "text" if any(cells) else "empty", np.empty(0))
        return notation.read(place + 1, cells)

    def table(self, body: Body) -> Table:
        columns = [
            dataclasses.replace(self._column(place, body.cells(place)), names=names)
            for place, names in enumerate(self.names)
        ]
        return Table(
            columns, [row.line for row in body.rows].__getitem__, self.word, body.empty_rows
        )


def table_of(
    rows: Sequence[Row], comments: Sequence[Row], notation: Notation, spaced: bool, word: str
) -> Table:
    layout, rest = Layout.of(rows, comments, notation, spaced, word)
    return layout.table(layout.body(rest, ends_here=True))


def _as_wide_as(row: Row, width: int) -> Row:
    if len(row.cells) != width and row.phrases is not None and len(row.phrases) == width:
        return Row(row.line, row.phrases)
    return row


def names_above(
    above: Sequence[Row], comments: Sequence[Row], line: int, width: int, spaced: bool
) -> list[list[str]]:
    """Headings from the rows above the data or, failing that, from a comment just above it."""
    comments = [_as_wide_as(row, width) for row in comments]
    if spaced:
        above = [_as_wide_as(row, width) for row in above]
        above = [row for row in above if len(row.cells) <= width]  # a wider row is a title
    names = headings(above, width)
    if not any(names):
        near = [row for row in comments if row.line < line][-3 if width > 1 else -1 :]
        wide = [row for row in near if len(row.cells) == width]
        timed = [row for row in wide if any(map(kind_of_name, row.cells))]
        last = (timed or wide)[-1:]
        names = headings(last, width, [r for r in wide if r.line == last[0].line - 1])
    return names
