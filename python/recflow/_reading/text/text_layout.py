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
from .alignment import with_blank_cells
from .keys import KeyPlace
from .rows import Row, Shape, sample_of

#: An instrument's settings stand within so many rows of the top.
_MOST_SETTINGS = 50


def _misfits(rows: Sequence[Row], shape: Shape, width: int, spaced: bool) -> list[int]:
    """The places of the rows whose cells may have slipped into the wrong columns."""
    needed = max(c for c, kind in enumerate(shape.kinds) if kind == "number") + 1 if spaced else 0
    if all(needed <= count <= width for count in {len(row.cells) for row in rows} - {0}):
        return []
    return [
        place
        for place, (_, cells, _) in enumerate(rows)
        if 0 < len(cells) < needed
        or (len(cells) > width and any(map(_cells.is_number, cells[width:])))
    ]


def _lined_up(data: Sequence[Row], shape: Shape) -> Sequence[Row]:
    """With the blank cells of aligned columns, if there are any, down to the data's last row."""
    end = len(data) - shape.edge(data[::-1])
    if _misfits(data[:end], shape, len(shape.kinds), True) and (
        placed := with_blank_cells(data[:end])
    ):
        return [*placed, *data[end:]]
    return data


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
    #: Some rows of data, which show where aligned columns stand.
    examples: Sequence[Row]
    key: KeyPlace | None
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
        key: KeyPlace | None,
    ) -> tuple[TextLayout, Sequence[Row]]:
        """Also returns the rows from the first of the data on."""

        def shape_of(rows: Sequence[Row]) -> Shape:
            sample = sample_of([row for row in rows if row.cells])
            return Shape.of(sample, request.notation, key.place if key else None).with_keys_of(rows)

        shape = shape_of(rows)
        if request.header is None:
            rows = rows[shape.header_end(rows) :]
        first = shape.edge(rows)
        above, data = rows[:first], rows[first:]
        examples = sample_of(data[: len(data) - shape.edge(data[::-1])])
        if spaced and (placed := _lined_up(data, shape)) is not data:
            data, shape = placed, shape_of(placed)
        width = len(shape.kinds)
        warn_of_doubt(shape.in_doubt(above[::-1], data[0].line, False), word, "heading")
        names: list[list[str]]
        if request.header == "none":
            names, line = [[] for _ in range(width)], None
        elif heading is not None:
            names, line = headings.stated(heading, above, data, width, spaced)
        else:
            names, line = headings.found(above, comments, data, width, spaced)
        return cls(shape, names, spaced, word, line, examples, key), data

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

    def _fitted(self, rows: list[Row]) -> list[Row]:
        """Refuses rows whose cells may have slipped, unless their places in the line tell."""
        width = len(self.names)
        if not (misfits := _misfits(rows, self.shape, width, self.spaced)):
            return rows
        if self.spaced:
            examples = [Row(line, text.split(), text) for line, _, text in self.examples]
            placed = with_blank_cells([*(rows[place] for place in misfits), *examples])
            if placed and len(placed[0].cells) == width:
                for place, row in zip(misfits, placed, strict=False):
                    rows[place] = row
                return rows
        line, cells, _ = rows[misfits[0]]
        fault = (
            f"{self.word} {line} has {len(cells)} field(s) where the others have {width}: "
            f"{' '.join(cells)[:60]!r}"
        )
        if line == self.examples[0].line:
            below = next((r for p, r in enumerate(rows) if p not in misfits[: p + 1]), rows[-1])
            header = f" --header {self.names_line}" if self.names_line else ""
            remedy = flag("lines", f"{below.line}:{header}")
            if len(cells) >= width and not self.names_line:
                remedy += f"; or, if it holds the names, --header {line}"
            raise LayoutError(f"{fault}; to begin with the first full row, give {remedy}")
        if "\t\t" in rows[misfits[0]].text and not self.spaced:
            fault += f"; if tabs only pad the columns, give {flag('delimiter', 'space')}; if not"
        raise LayoutError(
            f"{fault}; correct it, with NaN for any missing value. If another table begins there, "
            f"keep this one with {flag('lines', f':{line - 1}')}"
        )

    def body(self, rows: Sequence[Row], ends_here: bool) -> Body:
        if ends_here:
            shape = self.shape.with_keys_of(rows)
            fits = any(row.cells and shape.fits(row.cells) for row in reversed(rows))
            last = len(rows) - shape.edge(rows[::-1]) if fits else len(rows)
            doubtful = shape.in_doubt(rows[last:], rows[last - 1].line, True) if last else None
            warn_of_doubt(doubtful, self.word, "footer")
            rows = rows[:last]
        body = Body([], [])
        for row in rows:
            if row.cells:
                body.rows.append(row)
            else:
                body.empty_rows.append((len(body.rows), row.line))
        self._refuse_titles(body.rows)
        body.rows = self._fitted(body.rows)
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

    def _holds_settings(self, place: int, body: Body) -> bool:
        """Whether only its top cells are filled, each beside a word that says what it is."""
        top, below = body.rows[:_MOST_SETTINGS], body.rows[_MOST_SETTINGS:]
        if not place or self.names[place] or not below:
            return False
        labels = [cells[place - 1] for _, cells, _ in top if any(cells[place : place + 1])]
        return (
            len(set(labels)) == len(labels) > 0
            and all(label[:1].isalpha() for label in labels)
            and not any(any(cells[place - 1 : place + 1]) for _, cells, _ in below)
        )

    def _column(self, place: int, body: Body) -> Column:
        kinds, notation, cells = self.shape.kinds, self.shape.notation, body.cells(place)
        kind = kinds[place] if place < len(kinds) else "text"
        if place in self.worded:
            return worded(Column(place + 1, "text", np.empty(0)), cells, {})
        if self._holds_settings(place, body):
            return Column(place + 1, "text", np.empty(0))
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
    key = KeyPlace.of(request.choice.by, [heading] if heading else rows, [])
    layout, rest = TextLayout.of(rows, [], request, False, word, heading, key)
    layout, table = layout.as_asked(layout.body(rest, ends_here=True), request)
    return table
