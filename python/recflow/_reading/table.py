"""What every file format is read into."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .._base.aliases import Floats, Ints
from .._base.names import distinct
from .._base.public import public
from .._input.time_axis import Axis
from .stated import Stated


@public
class ReadError(ValueError):
    """A file cannot be read as a series. The message names the place and the remedy."""


class LayoutError(ReadError):
    """One that a look at how the file was understood may clear up."""


class UnlikeTimesError(LayoutError):
    """The chosen columns each have a time, but not the same, so they make no one table."""


def flag(name: str, value: str) -> str:
    """A remedy, for both kinds of user."""
    return f"--{name} {value} (in Python, {name.replace('-', '_')}=)"


class CellProblem(NamedTuple):
    """A cell that is neither a number nor a missing value."""

    row: int
    fault: str
    remedy: str = ""

    def __str__(self) -> str:
        return f"{self.fault}; {self.remedy}" if self.remedy else self.fault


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
    problem: CellProblem | None = None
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
    #: If it is text that was read: the words, whose places in this list are its values.
    words: Sequence[str] = ()
    #: Whether the format says itself which values are missing, so that no other is a code.
    vouched: bool = False
    #: In a binary file, all its rows, however few are kept. Others' times are not its own.
    extent: int = 0

    @property
    def name(self) -> str:
        return self.names[0] if self.names else f"column {self.number}"

    @property
    def label(self) -> str:
        return f"column {self.number}" + (f" ({self.names[0][:500]!r})" if self.names else "")

    @property
    def rows(self) -> tuple[int, int]:
        """The same for columns whose rows belong together."""
        return len(self.values), self.extent

    def at(self, rows: Ints) -> Column:
        """Of rising rows, of which it takes those that it has."""
        rows = rows[rows < len(self.values)]
        if not len(rows):
            problem = self.problem and self.problem._replace(row=0)
            return dataclasses.replace(self, values=np.empty(0), problem=problem)
        part = dataclasses.replace(self, values=self.values[rows], problem=None, first_blank=None)
        part.axis = self.axis and self.axis.at(rows)
        part.stated = self.stated and self.stated.from_row(int(rows[0]))
        part.zone = self.zone[rows] if isinstance(self.zone, np.ndarray) else self.zone
        if self.problem and self.problem.row in rows:
            part.problem = self.problem._replace(row=int(np.searchsorted(rows, self.problem.row)))
        elif (unknown := np.isnan(part.values)).any():
            # Only the first fault of each kind is on record, and this may be another like it.
            first = int(unknown.argmax())
            if self.problem:
                fault = f"it holds no number, as where {self.problem.fault}"
                part.problem = CellProblem(first, fault, self.problem.remedy)
            part.first_blank = None if self.first_blank is None else first
        return part


def worded(column: Column, cells: Sequence[str], book: dict[str, int]) -> Column:
    """The column as codes from the book, to which new words are added. An empty cell is NaN."""
    codes = {
        word: book.setdefault(word, len(book)) if word else np.nan for word in dict.fromkeys(cells)
    }
    values = np.fromiter(map(codes.__getitem__, cells), np.float64, len(cells))
    blank = int(np.isnan(values).argmax()) if np.isnan(values).any() else None
    return dataclasses.replace(
        column, kind="text", values=values, words=list(book), first_blank=blank
    )


@dataclasses.dataclass
class Table:
    columns: list[Column]
    #: Where each row stands in the file, counted from 1, and what such a place is called.
    line_of: Callable[[int], int] = (1).__add__
    line_word: str = "line"
    #: The empty rows between the data rows, as (data rows before it, line).
    empty_rows: Sequence[tuple[int, int]] = ()
    #: Where the names stand, if anywhere.
    names_line: int | None = None
    #: A heading that speaks of an age, but could not be split into a name for each column.
    unsplit_heading: str | None = None

    def at(self, rows: Ints) -> Table:
        columns = [column.at(rows) for column in self.columns]
        return dataclasses.replace(
            self, columns=columns, line_of=lambda row: self.line_of(int(rows[row])), empty_rows=()
        )

    def flags_from(self, row: int) -> str:
        """The remedy that keeps the rows from this one on, and their names."""
        header = f" --header {self.names_line}" if self.names_line else ""
        return flag("lines", f"{self.line_of(row)}:{header}")

    def with_distinct_names(self) -> Table:
        named = [column for column in self.columns if column.names]
        names = distinct([column.name for column in named], [column.number for column in named])
        for column, name in zip(named, names, strict=True):
            column.names = column.names if name == column.name else [name, *column.names]
        return self

    def place(self, row: int, column: Column) -> str:
        return f"{self.line_word} {self.line_of(row)}, {column.label}"
