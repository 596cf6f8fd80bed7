"""Finds the key of a long table before its data, so that no key passes for anything else."""

from __future__ import annotations

import dataclasses
import heapq
from collections.abc import Sequence

import numpy as np

from ..._base.checks import warn
from ..choosing import named
from ..table import Column
from . import delimiters
from .rows import Row

_MOST_HEADINGS = 500


@dataclasses.dataclass(frozen=True)
class KeyPlace:
    #: Of its column, from 0.
    place: int
    #: The line of the row that names it, or else the first row, and that row's number of cells.
    line: int
    width: int

    @classmethod
    def of(
        cls, by: int | str | None, rows: Sequence[Row], comments: Sequence[Row]
    ) -> KeyPlace | None:
        if by is None:
            return None
        if str(by).isdecimal():
            first = next((row for row in rows if len(row.cells) > 1), Row(0, ["", ""]))
            return cls(int(by) - 1, first.line, len(first.cells))
        found = None
        for row in heapq.merge(rows[:_MOST_HEADINGS], comments[:_MOST_HEADINGS]):
            if len(row.cells) < 2 or not any(str(by).casefold() in c.casefold() for c in row.cells):
                continue
            columns = [Column(c, "text", np.empty(0), [cell]) for c, cell in enumerate(row.cells)]
            # A title may mention the key too, but the names come after it.
            if (matches := named(columns, str(by))) and not (
                found and any(map(delimiters.is_value, row.cells))
            ):
                found = cls(matches[0].number, row.line, len(row.cells))
        return found

    def begins(self, row: Row) -> bool:
        """Whether a row that looks like a comment is one of data, with a key such as '#3'."""
        return (
            self.place == 0
            and row.line > self.line
            and delimiters.unmarked(row.text)[:1].strip() != ""
            and len(row.cells) >= self.width
            and any(map(delimiters.is_value, row.cells[1:]))
        )


def warn_of_marked_keys(key: Column) -> None:
    """A row that was commented out has the key of other rows after its mark."""
    words = set(key.words)
    for word in key.words:
        if delimiters.is_comment(word) and delimiters.unmarked(word) in words:
            warn(
                f"took {word!r} in {key.label} for a key of its own; if those rows are comments, "
                "put a space after their mark"
            )
            return
