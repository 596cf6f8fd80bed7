"""Reads the middle of a long text table a block at a time, and only the columns that are wanted."""

from __future__ import annotations

import bisect
import dataclasses
import re
import warnings
from collections.abc import Sequence
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._base.aliases import Floats
from .. import dates
from ..limits import MAX_ROWS, beyond, most_values
from ..table import Column, Table, worded
from . import delimiters
from .cells import is_amount
from .text_layout import Body, TextLayout

_LONGEST_DATE = 48
_COMMENT_LINE = re.compile(r"^[ \t]*(?:%|!|//|@)", re.MULTILINE)


class Collector:
    """Gathers the parts of a table, whose start is `head`."""

    def __init__(self, layout: TextLayout, delimiter: str, head: Table, wanted: set[int]) -> None:
        self.layout, self.delimiter, self.head = layout, delimiter, head
        chosen = [c for c in head.columns if c.number in wanted and c.kind != "text"]
        #: The code books of the columns of words, whose parts are kept with those of numbers.
        self.books: dict[int, dict[str, int]] = {place: {} for place in layout.worded}
        self.numbers: dict[int, list[Column]] = {
            c.number - 1: [] for c in chosen if c.kind in ("number", "empty")
        }
        self.numbers |= {place: [] for place in self.books}
        self.stamps: dict[int, list[NDArray[Any]]] = {
            c.number - 1: [] for c in chosen if c.number - 1 not in self.numbers
        }
        self.stamps |= {place: [] for place in layout.dated if layout.dated[0] in self.stamps}
        #: For each part, its first row and the lines of its rows.
        self.starts = [0]
        self.lines: list[Sequence[int]] = []
        self.empty_rows: list[tuple[int, int]] = []

    def _count(self, lines: Sequence[int]) -> None:
        self.lines.append(lines)
        self.starts.append(self.starts[-1] + len(lines))
        if self.starts[-1] > MAX_ROWS:
            raise beyond("it passes", MAX_ROWS, "rows")
        if self.starts[-1] * len(self.numbers) > (most := most_values()):
            raise beyond("the columns to read pass", most, "values")

    def _part(self, place: int, cells: list[str]) -> Column:
        if place in self.books:
            return worded(self.head.columns[place], cells, self.books[place])
        return self.layout.shape.notation.read(place + 1, cells)

    def add_body(self, body: Body) -> None:
        for place, parts in self.numbers.items():
            parts.append(self._part(place, body.cells(place)))
        for place, stamps in self.stamps.items():
            stamps.append(dates.as_bytes(body.cells(place)))
        self.empty_rows += [(self.starts[-1] + row, line) for row, line in body.empty_rows]
        if len(self.empty_rows) > MAX_ROWS // 50:
            raise beyond("it passes", MAX_ROWS // 50, "empty rows")
        self._count([row.line for row in body.rows])

    def _fields(self, lines: list[str], number_type: str) -> NDArray[np.void] | None:
        """None unless every line has the same fields, and nothing beyond the table's width."""
        spaced, width = self.layout.spaced, len(self.layout.names)
        count = width if spaced or '"' in lines[0] else lines[0].count(self.delimiter) + 1
        if count <= max([*self.numbers, *self.stamps], default=0):
            return None
        types = dict.fromkeys(self.numbers, number_type) | dict.fromkeys(
            self.stamps, f"S{_LONGEST_DATE}"
        )
        types |= dict.fromkeys(self.books, "O")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                fields = np.loadtxt(
                    lines,
                    [(str(place), types.get(place, "U1")) for place in range(count)],
                    comments=None,
                    delimiter=None if spaced else self.delimiter,
                    quotechar='"',
                    ndmin=1,
                )
        except ValueError:
            return None
        extra = any((fields[str(place)] != "").any() for place in range(width, count))
        return None if extra or len(fields) != len(lines) else fields

    def _may_hold_titles(self, fields: NDArray[np.void]) -> bool:
        """Whether a cell for a number holds a word, in which case its whole row must be seen."""
        cells = (fields[str(place)].tolist() for place in self.numbers if place not in self.books)
        words = {cell.strip() for column in cells for cell in column if not cell[-1:].isdigit()}
        return not all(self.layout.shape.notation.is_blank(w) or is_amount(w) for w in words)

    def _add_numbers(self, place: int, values: Floats) -> None:
        blank = int(np.isnan(values).argmax()) if np.isnan(values.min()) else None
        self.numbers[place].append(Column(place + 1, "number", values, first_blank=blank))

    def _add_plain(self, text: str, first_line: int) -> int:
        """By the core, which declines all but the plainest lines. Returns the number added."""
        kinds = "".join(
            "n" if place in self.numbers else "s" if place in self.stamps else "-"
            for place in range(len(self.layout.names))
        )
        if self.books or not (self.delimiter.isascii() and text.isascii()):
            return 0
        count, numbers, stamps = _core.plain_fields(text, self.delimiter, kinds) or (0, [], [])
        for place, values in zip(sorted(self.numbers), numbers, strict=False):
            self._add_numbers(place, values)
        for place, cells in zip(sorted(self.stamps), stamps, strict=False):
            self.stamps[place].append(np.frombuffer(cells, f"S{len(cells) // count}"))
        if count:
            self._count(range(first_line, first_line + count))
        return count

    def _add_regular(self, lines: list[str], first_line: int, plain: bool) -> bool:
        """By NumPy: as numbers if they are plain, and otherwise as text. False if neither works."""
        fields = self._fields(lines, "f8") if plain else None
        if fields is None:
            plain, fields = False, self._fields(lines, "O")
            if fields is None or not all(map(str.strip, lines, repeat(self.delimiter + ' "'))):
                return False
            if self._may_hold_titles(fields):
                return False
        for place, parts in self.numbers.items():
            values = fields[str(place)]
            if plain and place not in self.books:
                self._add_numbers(place, values.copy())
            else:
                parts.append(self._part(place, delimiters.all_unquoted(values.tolist())))
        for place, stamps in self.stamps.items():
            cells = np.ascontiguousarray(fields[str(place)])
            letters = cells.view(np.uint8).reshape(len(cells), -1)
            cells = cells.astype(f"S{max(1, np.count_nonzero(letters.max(axis=0)))}")
            padded = cells[0] != cells[0].strip(b" '") or (letters[:, 0] == ord(" ")).any()
            stamps.append(np.char.strip(cells, b" '") if padded else cells)
        self._count(range(first_line, first_line + len(lines)))
        return True

    def add_text(self, text: str, first_line: int, ends_here: bool) -> int:
        """Returns the number of lines."""
        notation = self.layout.shape.notation
        plain = (notation.decimal or notation.usual) != ","
        marked = any(mark in text for mark in "%!@") or ("/" in text and "//" in text)
        regular = not (ends_here or "#" in text or (marked and _COMMENT_LINE.search(text)))
        if regular and plain and (count := self._add_plain(text, first_line)):
            return count
        lines = text.split("\n")
        if not (regular and self._add_regular(lines, first_line, plain)):
            is_data = self.layout.key.begins if self.layout.key else None
            rows = delimiters.rows_of(lines, self.delimiter, first_line, is_data)[0]
            self.add_body(self.layout.body(rows, ends_here))
        return len(lines)

    def _joined(self, column: Column) -> Column:
        place = column.number - 1
        if place in self.stamps:
            return self.layout.read_dates(place, lambda at: np.concatenate(self.stamps[at]))
        if place not in self.numbers:
            return dataclasses.replace(column, values=np.empty(0))
        parts = self.numbers.pop(place)
        joined = Column(column.number, "number", np.concatenate([part.values for part in parts]))
        for start, part in reversed(list(zip(self.starts, parts, strict=False))):
            if part.problem is not None:
                joined.problem = part.problem._replace(row=start + part.problem.row)
            if part.first_blank is not None:
                joined.first_blank = start + part.first_blank
        if place in self.books:
            joined.kind, joined.words = "text", list(self.books[place])
        if column.kind == "empty" and np.isnan(joined.values).all():
            joined.kind = "empty" if joined.problem is None else "text"
        return joined

    def _line_of(self, row: int) -> int:
        part = bisect.bisect_right(self.starts, row) - 1
        return self.lines[part][row - self.starts[part]]

    def table(self) -> Table:
        columns = [
            dataclasses.replace(self._joined(c), names=c.names, stated=c.stated)
            for c in self.head.columns
        ]
        inside = [(row, line) for row, line in self.empty_rows if row < self.starts[-1]]
        return Table(columns, self._line_of, self.layout.word, inside, self.head.names_line)
