"""What every file format is read into."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from typing import Literal, TypeAlias

from .._base.aliases import Floats
from .._input.time_axis import Axis
from .stated import Stated


class ReadError(ValueError):
    """A file cannot be read as a series. The message names the place and the remedy."""


def flag(name: str, value: str) -> str:
    """A remedy, for both kinds of user."""
    return f"--{name} {value} (in Python, {name.replace('-', '_')}=)"


#: Dates are seconds since 1970, a clock is a time of day or a duration, and a month is 1 to 12.
Kind: TypeAlias = Literal["number", "date", "clock", "month", "text", "empty"]


@dataclasses.dataclass
class Column:
    number: int
    kind: Kind
    #: NaN where a cell holds no number; empty if the column was not needed, and so not read.
    values: Floats
    #: Its heading first, then what stands in any other heading row.
    names: Sequence[str] = ()
    #: The row and the reason, if a cell is neither a number nor a missing value.
    problem: tuple[int, str] | None = None
    #: The first row that is empty, NaN or NA.
    first_blank: int | None = None
    #: The time axis that a binary format gives it, and the step that the file states for it.
    axis: Axis | None = None
    stated: Stated | None = None
    #: The path of the group that holds it. A time in another group is not its own.
    group: str = ""
    #: If it is a time: its zone or its rows' offsets from UTC, and the CF conventions' units.
    zone: str | Floats | None = None
    units: str = ""
    #: If its dates were text: their layout, and then any other that would do as well.
    layouts: Sequence[str] = ()
    #: Whether the format says itself which values are missing, so that no other is a code.
    vouched: bool = False

    @property
    def name(self) -> str:
        return self.names[0] if self.names else f"column {self.number}"

    @property
    def label(self) -> str:
        return f"column {self.number}" + (f" ({self.names[0][:40]!r})" if self.names else "")


@dataclasses.dataclass
class Table:
    columns: list[Column]
    #: Where each row stands in the file, counted from 1, and what such a place is called.
    line_of: Callable[[int], int] = (1).__add__
    line_word: str = "line"
    #: The empty rows between the data rows, as (data rows before it, line).
    empty_rows: Sequence[tuple[int, int]] = ()

    def place(self, row: int, column: Column) -> str:
        return f"{self.line_word} {self.line_of(row)}, {column.label}"


#: From the start of a table, the numbers of the columns that are worth reading in full.
Wanted: TypeAlias = Callable[[Table], set[int]]
