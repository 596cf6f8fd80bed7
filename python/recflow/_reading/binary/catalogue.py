"""From the variables that a format describes to a table, of which only the wanted part is read."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._input.decoding import seconds_of
from ..._input.time_axis import kind_of_name
from .. import dates
from ..limits import MAX_COLUMNS, beyond, most_values
from ..read_request import ReadRequest, Span
from ..table import Column, Kind, ReadError, Table, worded
from ..time_columns import could_be_time
from .variables import Variable

#: Bytes in a cell of text that may be a date.
_LONGEST_STAMP = 256


def _kind_of(variable: Variable) -> Kind:
    if variable.is_label:
        return "text"
    if variable.dtype.kind in "SUO":
        is_stamp = kind_of_name(variable.name) and variable.dtype.itemsize <= _LONGEST_STAMP
        return "date" if is_stamp else "text"
    kinds: dict[str, Kind] = {"M": "date", "m": "clock"}
    return kinds.get(variable.dtype.kind, "number" if variable.dtype.kind in "biuf" else "text")


def _texts(cells: NDArray[Any]) -> list[str]:
    return [
        cell.decode("utf-8", "backslashreplace") if isinstance(cell, bytes) else str(cell)
        for cell in ("" if cell is None or cell != cell else cell for cell in cells.tolist())
    ]


def _as_words(column: Column, cells: NDArray[Any]) -> Column:
    """Numbers and dates are spelt with all their digits, so that no two fall together."""
    if cells.dtype.kind not in "biufMm":
        return worded(column, _texts(cells), {})
    stored = np.asarray(cells)
    known = ~np.ma.getmaskarray(cells) & (stored == stored)
    distinct, places = np.unique(stored[known], return_inverse=True)
    if stored.dtype.kind == "M":
        words = np.datetime_as_string(distinct, "auto").tolist()
    else:
        numbers = distinct.astype(int) if stored.dtype.kind == "b" else distinct
        words = [str(number).removesuffix(".0") for number in numbers]
    codes = np.full(len(stored), np.nan)
    codes[known] = places
    blank = None if known.all() else int(known.argmin())
    return dataclasses.replace(column, kind="text", values=codes, words=words, first_blank=blank)


@dataclasses.dataclass(frozen=True)
class Catalogue:
    """The columns of a binary file."""

    #: For each, its variable and its place there.
    places: list[tuple[Variable, int]]

    @classmethod
    def of(cls, variables: Iterable[Variable]) -> Catalogue:
        given = sorted(variables, key=lambda variable: variable.is_label)
        if any(variable.width and not variable.elsewhere for variable in given):
            given = [variable for variable in given if not variable.elsewhere]
        if sum(variable.width for variable in given) > MAX_COLUMNS:
            raise beyond("it passes", MAX_COLUMNS, "columns")
        if not any(variable.width and _kind_of(variable) == "number" for variable in given):
            held = ", ".join(f"{v.name!r} of shape {v.shape}" for v in given[:9])
            raise ReadError(
                f"it holds no series of real numbers{', only ' if held else ''}{held}; take one "
                "from it in Python, as with xarray's sel(), and pass that"
            )
        return cls([(variable, place) for variable in given for place in range(variable.width)])

    def unread(self, number: int) -> Column:
        variable, place = self.places[number - 1]
        return Column(
            number,
            _kind_of(variable),
            np.empty(0),
            variable.names_of(place),
            group=variable.group,
            stated=variable.stated,
            zone=variable.zone,
            units=variable.units,
            vouched=variable.vouched,
            extent=variable.length,
        )

    def filled(
        self, number: int, cells: NDArray[Any], rows: range, date_format: str | None = None
    ) -> Column:
        """A column of numbers or dates, from its cells in these rows."""
        column, variable = self.unread(number), self.places[number - 1][0]
        if variable.dtype.kind in "SUO":
            read = dates.read_dates(number, dates.as_bytes(_texts(cells)), date_format)
            return dataclasses.replace(
                read, names=column.names, group=column.group, extent=column.extent
            )
        stored, missing = np.asarray(cells), np.ma.getmaskarray(cells)
        is_time = variable.dtype.kind in "Mm"
        column.values = seconds_of(stored) if is_time else np.array(stored, np.float64)
        if (undeclared := np.isnan(column.values) & ~missing).any():
            column.first_blank = int(undeclared.argmax())
        column.values[missing] = np.nan
        column.axis = variable.axis(rows) if variable.axis else None
        column.stated = column.stated and column.stated.from_row(rows.start)
        return column

    def _require_room(self, numbers: set[int], lines: Span) -> None:
        read = (self.places[number - 1][0] for number in numbers)
        needed = {id(v): v for v in read if _kind_of(v) != "text"}.values()
        for variable in needed:
            variable.check(lines.rows_of(variable.length))
        if sum(v.size_of(lines.rows_of(v.length)) for v in needed) > most_values():
            raise beyond("together, the arrays to read pass", most_values(), "values")

    def table(self, request: ReadRequest) -> Table:
        lines, choice = request.lines, request.choice
        variables = {id(variable): variable for variable, _ in self.places}.values()
        if lines.first > (end := max(variable.length for variable in variables)):
            raise ReadError(f"it ends at row {end:,}, so no data begin at row {lines.first:,}")
        columns = [self.unread(number + 1) for number in range(len(self.places))]
        table = Table(columns, lines.first.__add__, "row")
        blocks: dict[int, NDArray[Any]] = {}

        def cells_of(number: int) -> tuple[NDArray[Any], range]:
            variable, place = self.places[number - 1]
            if not (rows := lines.rows_of(variable.length)):
                return np.empty(0), rows
            if id(variable) not in blocks:
                blocks[id(variable)] = variable.block(rows)
            return blocks[id(variable)][:, place], rows

        def fill(numbers: set[int]) -> None:
            for column in (columns[number - 1] for number in numbers):
                is_due = column.kind != "text" and not len(column.values)
                if is_due and lines.rows_of(column.extent):
                    cells, rows = cells_of(column.number)
                    filled = self.filled(column.number, cells, rows, request.date_format)
                    columns[column.number - 1] = filled

        # Columns that could be time are read first, so that the choice of the others can see them.
        first = {c.number for c in columns if c.kind != "number" or could_be_time(c) or not c.names}
        first.add(1)
        if sum(v.size_of(lines.rows_of(v.length)) for v in variables) > most_values():
            self._require_room(first | choice.wanted(table), lines)
        fill(first)
        fill(choice.wanted(table))
        for number in choice.worded(table):
            if self.places[number - 1][0].dtype.kind in "SUObiufMm":
                columns[number - 1] = _as_words(columns[number - 1], cells_of(number)[0])
        return table
