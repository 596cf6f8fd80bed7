"""The first rows of a binary file, by which its columns and its time are chosen for all of it."""

from __future__ import annotations

import dataclasses

from .binary.catalogue import Catalogue
from .binary.variables import Variable
from .limits import MAX_ROWS
from .read_request import ReadRequest, Span
from .table import Column, LayoutError, Table, UnlikeTimesError, flag
from .time_columns import Time

#: The start has about so many values in all its columns, and at least so many rows.
_VALUES, _FEWEST_ROWS = 2**20, 2**10


@dataclasses.dataclass(frozen=True)
class FileStart:
    catalogue: Catalogue
    table: Table
    chosen: list[Column]
    time: Time | None
    #: All the rows that are to be read, as the file counts them, from 0.
    rows: range

    @classmethod
    def of(cls, catalogue: Catalogue, request: ReadRequest) -> FileStart | None:
        """None if the start cannot tell what is meant, or if that is words or has several times."""
        lines, choice = request.lines, request.choice
        count = max(_VALUES // len(catalogue.places), _FEWEST_ROWS)
        first = Span(lines.first, min(lines.last, lines.first + count - 1))
        table = catalogue.table(dataclasses.replace(request, lines=first)).with_distinct_names()
        try:
            chosen, time = choice.of(table)
        except UnlikeTimesError:
            return None
        start = cls(catalogue, table, chosen, time, lines.rows_of(chosen[0].extent))
        if any(column.words for column in chosen):
            return None
        # The others were passed over as constant, which they may not stay.
        if not (start.is_whole or choice.keys) and len(data := choice.data_of(table)) > 1:
            if len(start.rows) <= MAX_ROWS:
                return None
            raise LayoutError(f"{len(data)} columns hold data; choose with {flag('column', 'C')}")
        return start

    @property
    def is_whole(self) -> bool:
        return len(self.chosen[0].values) == len(self.rows)

    def stored(self, column: Column) -> tuple[Variable, int]:
        """Its variable, and its place there."""
        return self.catalogue.places[column.number - 1]
