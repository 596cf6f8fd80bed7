"""Rows of cells, and which of them look like the data."""

from __future__ import annotations

import dataclasses
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from ..._input.time_axis import kind_of_name
from ..limits import MAX_COLUMNS, beyond
from ..table import LayoutError, flag
from . import cells as _cells
from .cells import Notation

T = TypeVar("T")
_SUMMARY = re.compile(r"(grand )?(total|sum|mean|average)s?:?", re.IGNORECASE)
_DAMAGED = re.compile(r"(\w+ )?[^\w\s=]*\d+\W\d+\S*|#[A-Z/0]+[!?]")  # ~0.5, 1.5x, #DIV/0!


class Row(NamedTuple):
    line: int
    #: Stripped, and without empty cells at the end. An empty row has none.
    cells: list[str]
    #: The line as it is written, less any mark of a comment. A workbook's rows have none.
    text: str = ""


def trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def sample_of(items: Sequence[T]) -> Sequence[T]:
    return items[:: max(1, len(items) // 200) | 1]


def _why_no_data(rows: Sequence[Row], otherwise: str) -> str:
    for line, cells, _ in rows[:1000]:
        if problem := next(filter(None, map(_cells.sign_problem, cells)), None):
            return f"line {line}: {problem}"
    dated = [row.cells for row in rows if any(map(_cells.is_date, row.cells))]
    if dated and all(_cells.is_date(cell) or not cell for cells in dated for cell in cells):
        return "it holds only dates: any column beside them is empty"
    return otherwise


@dataclasses.dataclass(frozen=True)
class Shape:
    """What most data rows look like."""

    kinds: list[str]
    notation: Notation
    #: The columns of percentages. Above any other, such a cell is a heading.
    percent: frozenset[int]
    #: The columns of numbers in brackets or with a sign last. They are refused only if chosen.
    accounted: frozenset[int]
    #: The place of a long table's key, and those of its values that several rows of data have.
    key_place: int | None = None
    keys: frozenset[str] = frozenset()

    @classmethod
    def of(cls, rows: Sequence[Row], notation: Notation, key_place: int | None = None) -> Shape:
        """Whatever stands in the key's column is text."""
        numeric = [row.cells for row in rows if any(map(_cells.is_amount, row.cells))]
        if not numeric:
            raise LayoutError(_why_no_data(rows, "there are no numbers in it"))
        widths = Counter(map(len, numeric))
        if max(widths) > MAX_COLUMNS:
            raise beyond("it passes", MAX_COLUMNS, "columns")
        common = max(widths.values())
        width = max(width for width, count in widths.items() if 4 * count >= common)
        kinds, percent, accounted = [], set(), set()
        for c in range(width):
            filled = [row[c] for row in numeric if c < len(row) and not notation.is_blank(row[c])]
            numbers = sum(map(_cells.is_meant_as_number, filled))
            dates = sum(map(_cells.is_date, filled))
            if 2 * sum(map(_cells.is_percentage, filled)) > len(filled):
                percent.add(c)
            if 2 * sum(map(_cells.is_amount, filled)) < numbers:
                accounted.add(c)
            kind = "number" if numbers >= dates else "date"
            is_typed = filled and 2 * max(numbers, dates) >= len(filled) and c != key_place
            kinds.append(kind if is_typed else "text")
        if "number" not in kinds:
            raise LayoutError("no column holds mostly numbers")
        return cls(kinds, notation, frozenset(percent), frozenset(accounted), key_place)

    def with_keys_of(self, rows: Sequence[Row]) -> Shape:
        """A heading or a summary has one row, and a series has many, whatever its key says."""
        if (place := self.key_place) is None:
            return self
        series = defaultdict[str, list[list[str]]](list)
        for row in rows:
            if place < len(row.cells):
                series[row.cells[place]].append(row.cells)
        keys = (
            key
            for key, own in series.items()
            if key and len(own) > 1
            if any(_cells.is_amount(cell) for cells in own for cell in cells if cell != key)
        )
        return dataclasses.replace(self, keys=self.keys.union(keys))

    def _has_known_key(self, cells: Sequence[str]) -> bool:
        place = self.key_place
        return place is not None and place < len(cells) and cells[place] in self.keys

    def _matches(self, cells: Sequence[str]) -> list[bool]:
        """For each column of numbers or dates that the row reaches, whether its cell belongs."""
        return [
            self.notation.is_blank(cell)
            or _cells.is_number(cell)
            or _cells.is_date(cell)
            or (place in self.percent and _cells.is_percentage(cell))
            or (place in self.accounted and _cells.is_meant_as_number(cell))
            for place, (cell, kind) in enumerate(zip(cells, self.kinds, strict=False))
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
        if self._has_known_key(cells):
            return True
        whole = len(cells) == len(self.kinds)
        if (
            whole
            and _DAMAGED.fullmatch(cells[0])
            and (any(matches) or all(_DAMAGED.fullmatch(c) and " " not in c for c in cells))
        ):
            return True
        if not any(_cells.is_number(cell) or _cells.is_date(cell) for cell in cells):
            return False
        leads = self.kinds[0] != "text" and matches[0] and bool(cells[0])
        dated = any(
            k == "date" and _cells.is_date(c) for c, k in zip(cells, self.kinds, strict=False)
        )
        return leads or (whole and dated) or (whole and 2 * sum(matches) > len(matches))

    def is_title(self, cells: Sequence[str], names: Sequence[str]) -> bool:
        """Whether a row amid the data is a title or a heading, and not a sample that is missing."""
        matches = self._matches(cells)
        words = {cell for cell, kind in zip(cells, self.kinds, strict=False) if kind != "text"}
        words = {cell for cell in words if not self.notation.is_blank(cell)}
        if (
            not words
            or any(map(_cells.is_meant_as_number, words))
            or any(map(_cells.is_date, words))
        ):
            return False
        is_short = len(matches) < len(self.kinds) - self.kinds.count("text")
        return is_short or len(words) > 1 or words <= set(names)

    def _is_label(self, cells: Sequence[str]) -> bool:
        numbered = list(cells) == ["", *map(str, range(len(cells) - 1))]  # as pandas writes
        ruled = len(cells) > 1 and all(set(cell) == {"-"} for cell in cells)
        titled = len(cells) > 1 and self.kinds[0] != "text" and kind_of_name(cells[0]) is not None
        sums_up = _SUMMARY.fullmatch(cells[0]) is not None and not self._has_known_key(cells)
        return (numbered and len(cells) > 1) or ruled or titled or sums_up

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

    def header_end(self, rows: Sequence[Row]) -> int:
        """The place of the heading below an instrument's settings, some of which look like data."""
        fitting = others = 0
        for place, (_, cells, _) in enumerate(rows[:200]):
            if cells and self.fits(cells):
                fitting += 1
            elif cells and fitting:
                is_heading = len(cells) >= len(self.kinds) > 1 and not any(self._matches(cells))
                if is_heading and others:
                    return place
                others += 1
            if fitting > 10:
                break
        return 0

    def edge(self, rows: Sequence[Row]) -> int:
        """The place of the first data row."""
        first = next((r for r, row in enumerate(rows) if row.cells and self.fits(row.cells)), None)
        if first is None:
            fault = (
                "no row has a number in every column of numbers; if it holds several tables, or "
                f"much prose, keep one table with {flag('lines', 'A:B')}"
            )
            raise LayoutError(_why_no_data(rows, fault))
        while first > 0 and self.half_fits(rows[first - 1].cells):
            first -= 1
        return first
