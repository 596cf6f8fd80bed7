"""Finds the data among rows of cells: below titles and headings, and above footers."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.checks import warn
from ..._input.time_axis import kind_of_name
from .. import dates
from ..read_request import ReadRequest
from ..table import Column, LayoutError, Table, flag, worded
from . import cells as _cells
from . import headings
from .rows import Row, Shape, sample_of


def _check_widths(data: Sequence[Row], shape: Shape, width: int, spaced: bool, word: str) -> None:
    """Refuses rows whose cells may have slipped into the wrong columns."""
    needed = max(c for c, kind in enumerate(shape.kinds) if kind == "number") + 1
    for line, cells, _ in data:
        extra = len(cells) > width and any(map(_cells.is_number, cells[width:]))
        if extra or (spaced and len(cells) < needed):
            raise LayoutError(
                f"{word} {line} has {len(cells)} field(s) where the others have {width}: "
                f"{' '.join(cells)[:60]!r}; correct it, with NaN for any missing value. If another "
                f"table begins there, keep one with {flag('lines', 'A:B')}"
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
class TextLayout:
    """What the start of a table says about the rest."""

    shape: Shape
    names: list[list[str]]
    #: Whether only spaces part the cells, so that an empty one leaves no trace.
    spaced: bool
    #: What a row's place is called.
    word: str
    names_line: int | None
    #: The places of the columns that are read as words, and of those that `date_format` covers.
    worded: frozenset[int] = frozenset()
    dated: range = range(0)
    date_format: str | None = None

    @classmethod
    def of(
        cls,
        rows: Sequence[Row],
        comments: Sequence[Row],
        request: ReadRequest,
        spaced: bool,
        word: str,
        heading: Row | None,
    ) -> tuple[TextLayout, Sequence[Row]]:
        """Also returns the rows from the first of the data on."""
        shape = Shape.of(sample_of([row for row in rows if row.cells]), request.notation)
        if request.header is None:
            rows = rows[shape.header_end(rows) :]
        first, width = shape.edge(rows), len(shape.kinds)
        above, data = rows[:first], rows[first:]
        warn_of_doubt(shape.in_doubt(above[::-1], data[0].line, False), word, "heading")
        names: list[list[str]]
        if request.header == "none":
            names, line = [[] for _ in range(width)], None
        elif heading is not None:
            names, line = headings.stated(heading, above, data, width)
        else:
            names, line = headings.found(above, comments, data, width, spaced)
        return cls(shape, names, spaced, word, line), data

    def _refuse_titles(self, rows: Sequence[Row]) -> None:
        names = [name for own in self.names for name in own]
        first = next(c for c, kind in enumerate(self.shape.kinds) if kind == "number")
        for line, cells, _ in rows:
            is_plain = first < len(cells) and cells[first][-1:].isdigit()
            if not is_plain and self.shape.is_title(cells, names):
                raise LayoutError(
                    f"{self.word} {line}, {' '.join(cells)[:60]!r}, is a title or a heading amid "
                    f"the data; keep the table above it with --lines :{line - 1}, or that below "
                    f"with {flag('lines', f'{line}:')}"
                )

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
        self._refuse_titles(body.rows)
        _check_widths(body.rows, self.shape, len(self.names), self.spaced, self.word)
        return body

    def read_dates(self, place: int, stamps: Callable[[int], NDArray[Any]]) -> Column:
        """`stamps` gives the cells of a column as bytes."""
        if place not in self.dated:
            return dates.read_dates(place + 1, stamps(place))
        if place > self.dated[0]:
            return Column(place + 1, "text", np.empty(0))
        return dates.read_dates(
            place + 1, dates.joined([*map(stamps, self.dated)]), self.date_format
        )

    def _column(self, place: int, body: Body) -> Column:
        kinds, notation, cells = self.shape.kinds, self.shape.notation, body.cells(place)
        kind = kinds[place] if place < len(kinds) else "text"
        if place in self.worded:
            return worded(Column(place + 1, "text", np.empty(0)), cells, {})
        if (
            place in self.dated
            or kind == "date"
            or (kind == "text" and cells[0].lower() in dates.MONTHS)
        ):
            return self.read_dates(place, lambda at: dates.as_bytes(body.cells(at)))
        if kind == "text":  # or too sparse for the sample of rows to have told
            filled = sample_of([cell for cell in cells if not notation.is_blank(cell)])
            if dates.look_like_dates(cells, any(map(kind_of_name, self.names[place]))):
                return dates.unread(place + 1, 0, cells[0][:64])
            if not any(cells) or 2 * sum(map(_cells.is_amount, filled)) < len(filled):
                return Column(place + 1, "text" if any(cells) else "empty", np.empty(0))
        return notation.read(place + 1, cells)

    def _table(self, body: Body) -> Table:
        columns = [
            dataclasses.replace(self._column(place, body), names=names)
            for place, names in enumerate(self.names)
        ]
        lines = [row.line for row in body.rows]
        return Table(columns, lines.__getitem__, self.word, body.empty_rows, self.names_line)

    def _dated(self, body: Body, layout: str, place: int | None) -> range:
        """The first run of columns, named like time if any is, that mostly fits the layout."""
        rows, width = [row.cells for row in sample_of(body.rows)][::10][:20], len(self.names)
        starts = sorted(range(width), key=lambda c: not any(map(kind_of_name, self.names[c])))
        starts = starts[:50] if place is None else [place]
        for start, count in itertools.product(starts, range(1, layout.count(" ") + 2)):
            fitting = sum(dates.fits(" ".join(row[start : start + count]), layout) for row in rows)
            if 2 * fitting > len(rows):
                return range(start, min(start + count, width))
        raise LayoutError(
            f"no column holds dates of the format {layout!r}; {self.word} {body.rows[0].line} has "
            + ", ".join(repr(cell[:64]) for cell in body.rows[0].cells[:10])
        )

    def as_asked(self, body: Body, request: ReadRequest) -> tuple[TextLayout, Table]:
        """With the columns of words and of dates that the request names; and the body's table."""
        layout, blank = self, np.empty(0)
        if request.date_format is not None:
            names = Table([Column(c + 1, "text", blank, own) for c, own in enumerate(self.names)])
            dated = self._dated(body, request.date_format, request.choice.time_place(names))
            layout = dataclasses.replace(self, dated=dated, date_format=request.date_format)
        table = layout._table(body)
        places = frozenset(number - 1 for number in request.choice.worded(table))
        layout = dataclasses.replace(layout, worded=places - set(layout.dated))
        for place in layout.worded:
            table.columns[place] = dataclasses.replace(
                layout._column(place, body), names=self.names[place]
            )
        return layout, table


def table_of(
    rows: Sequence[Row], request: ReadRequest, word: str, heading: Row | None = None
) -> Table:
    layout, rest = TextLayout.of(rows, [], request, False, word, heading)
    layout, table = layout.as_asked(layout.body(rest, ends_here=True), request)
    return table
