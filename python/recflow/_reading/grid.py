"""Finds the data among rows of cells: below titles and headings, and above footers."""

from __future__ import annotations

import dataclasses
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from .._base.checks import warn
from . import cells as _cells
from .cells import Notation
from .table import Column, ReadError, Table

T = TypeVar("T")
_SUMMARY = re.compile(r"(grand )?(total|sum|mean|average)s?:?", re.IGNORECASE)
_DAMAGED = re.compile(r"(\w+ )?[^\w\s]*\d+\W\d+\S*|#[A-Z/0]+[!?]")  # ~0.5, 1.5x, #DIV/0!
_UNIT = re.compile(r"[\[(].*[\])]|")


class Row(NamedTuple):
    line: int
    #: Stripped, and without empty cells at the end. An empty row has none.
    cells: list[str]
    #: Another way to split a spaced heading, whose names may hold spaces themselves.
    phrases: list[str] | None = None


def trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def sample_of(items: Sequence[T]) -> Sequence[T]:
    return items[:: max(1, len(items) // 200) | 1]


@dataclasses.dataclass(frozen=True)
class Shape:
    """What most data rows look like."""

    kinds: list[str]
    notation: Notation

    @classmethod
    def of(cls, rows: Sequence[Row], notation: Notation) -> Shape:
        numeric = [row.cells for row in rows if any(map(_cells.is_number, row.cells))]
        if not numeric:
            raise ReadError("there are no numbers in it")
        widths = Counter(map(len, numeric))
        common = max(widths.values())
        width = max(width for width, count in widths.items() if 4 * count >= common)
        kinds = []
        for c in range(width):
            filled = [row[c] for row in numeric if c < len(row) and not notation.is_blank(row[c])]
            numbers, dates = sum(map(_cells.is_number, filled)), sum(map(_cells.is_date, filled))
            kind = "number" if numbers >= dates else "date"
            kinds.append(kind if filled and 2 * max(numbers, dates) >= len(filled) else "text")
        if "number" not in kinds:
            raise ReadError("no column holds mostly numbers")
        return cls(kinds, notation)

    def _matches(self, cells: Sequence[str]) -> list[bool]:
        """For each column of numbers or dates that the row reaches, whether its cell belongs."""
        return [
            self.notation.is_blank(cell) or _cells.is_number(cell) or _cells.is_date(cell)
            for cell, kind in zip(cells, self.kinds, strict=False)
            if kind != "text"
        ]

    def fits(self, cells: Sequence[str]) -> bool:
        matches = self._matches(cells)
        whole = len(matches) == len(self.kinds) - self.kinds.count("text")
        return whole and all(matches) and self._has_value(cells) and not self._is_label(cells)

    def _has_value(self, cells: Sequence[str]) -> bool:
        """Tells a row of missing values from a row of units, whose dashes also mean 'none'."""
        typed = [cell for cell, kind in zip(cells, self.kinds, strict=False) if kind != "text"]
        return len(self.kinds) == 1 or any(re.search(r"\w", cell) for cell in typed)

    def half_fits(self, cells: Sequence[str]) -> bool:
        """Whether a row next to the data is a damaged part of it, rather than a title or footer."""
        matches = self._matches(cells)
        if not matches or self._is_label(cells):
            return False
        whole = len(cells) == len(self.kinds)
        if whole and _DAMAGED.fullmatch(cells[0]) and (any(matches) or " " not in cells[0]):
            return True
        if not any(_cells.is_number(cell) or _cells.is_date(cell) for cell in cells):
            return False
        leads = self.kinds[0] != "text" and matches[0] and bool(cells[0])
        return leads or (whole and 2 * sum(matches) > len(matches))

    def _is_label(self, cells: Sequence[str]) -> bool:
        numbered = list(cells) == ["", *map(str, range(len(cells) - 1))]  # as pandas writes
        ruled = len(cells) > 1 and all(set(cell) == {"-"} for cell in cells)
        return (numbered and len(cells) > 1) or ruled or bool(_SUMMARY.fullmatch(cells[0]))

    def in_doubt(self, beside: Sequence[Row], line: int, is_footer: bool) -> Row | None:
        """Of the rows beyond the data's edge at `line`, nearest first, one that could be data."""
        if not beside or abs(beside[0].line - line) != 1:
            return None
        cells = beside[0].cells
        if len(cells) != len(self.kinds) or self._is_label(cells):
            return None
        if len(cells) > 1:
            return beside[0] if any(map(_cells.is_number, cells)) else None
        words = [row for row in beside[:2] if len(row.cells) == 1 and row.cells[0].isalnum()]
        return beside[0] if len(words) > (not is_footer) and words[0] is beside[0] else None

    def edge(self, rows: Sequence[Row]) -> int:
        """The place of the first data row."""
        first = next((r for r, row in enumerate(rows) if row.cells and self.fits(row.cells)), None)
        if first is None:
            raise ReadError("no row has a number in every column of numbers")
        while first > 0 and self.half_fits(rows[first - 1].cells):
            first -= 1
        return first


def headings(above: Sequence[Row], width: int) -> list[list[str]]:
    """Each column's names, from the last one or two rows above the data that are wide enough."""
    rows = [row.cells for row in above if any(re.search(r"\w", cell) for cell in row.cells)]
    wide = [row for row in rows[-2:] if len(row) >= width][::-1]
    if width == 1:
        wide = wide[: 1 + bool(wide and _UNIT.fullmatch(wide[0][0]))]
    if len(wide) == 2 and all(map(_UNIT.fullmatch, wide[0])):
        wide.reverse()
    count = len(wide[0]) if wide else width
    return [[row[c] for row in wide if c < len(row) and row[c]] for c in range(count)]


def _read_column(number: int, kind: str, cells: list[str], notation: Notation) -> Column:
    if kind == "date" and (seconds := _cells.read_dates(cells)) is not None:
        return Column(number, "date", seconds)
    if kind == "text":  # or too sparse for the sample of rows to have told
        filled = sample_of([cell for cell in cells if not notation.is_blank(cell)])
        if any(cells) and 2 * sum(map(_cells.is_number, filled)) >= len(filled):
            kind = "number"
    if kind == "number":
        return notation.read(number, cells)
    return Column(number, "text", np.empty(0))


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


def table_of(
    rows: Sequence[Row], comments: Sequence[Row], notation: Notation, spaced: bool, word: str
) -> Table:
    """`spaced` says that only spaces part the cells, so that an empty one leaves no trace."""
    shape = Shape.of(sample_of([row for row in rows if row.cells]), notation)
    first, last = shape.edge(rows), len(rows) - shape.edge(rows[::-1])
    data: list[Row] = []
    empty_rows = []
    for row in rows[first:last]:
        if row.cells:
            data.append(row)
        else:
            empty_rows.append((len(data), row.line))
    warn_of_doubt(shape.in_doubt(rows[:first][::-1], data[0].line, False), word, "heading")
    warn_of_doubt(shape.in_doubt(rows[last:], data[-1].line, True), word, "footer")
    names = names_above(rows[:first], comments, data[0].line, len(shape.kinds), spaced)
    _check_widths(data, shape, len(names), spaced, word)
    columns = []
    for c, column_names in enumerate(names):
        texts = [row.cells[c] if c < len(row.cells) else "" for row in data]
        kind = shape.kinds[c] if c < len(shape.kinds) else "text"
        columns.append(_read_column(c + 1, kind, texts, notation))
        columns[-1].names = column_names
    return Table(columns, [row.line for row in data], word, empty_rows)


def _as_wide_as(row: Row, width: int) -> Row:
    if len(row.cells) != width and row.phrases is not None and len(row.phrases) == width:
        return Row(row.line, row.phrases)
    return row


def names_above(
    above: Sequence[Row], comments: Sequence[Row], line: int, width: int, spaced: bool
) -> list[list[str]]:
    """Headings from the rows above the data or, failing that, from the comment just above it."""
    if spaced:
        above, comments = ([_as_wide_as(row, width) for row in rows] for rows in (above, comments))
        above = [row for row in above if len(row.cells) <= width]  # a wider row is a title
    names = headings(above, width)
    if not any(names):
        last = [row for row in comments if row.line < line][-1:]
        names = headings([row for row in last if len(row.cells) == width], width)
    return names
