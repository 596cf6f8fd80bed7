"""Picks the columns that the user means."""

from __future__ import annotations

import dataclasses
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from .._input.arrays import is_monotonic
from .table import Column, ReadError, Table, flag
from .time_columns import Time, could_be_time, name_kind, time_of, times_in


def _listing(columns: Sequence[Column]) -> str:
    more = f" and {len(columns) - 20} more" if len(columns) > 20 else ""
    return ", ".join(column.label for column in columns[:20]) + more


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _named(columns: Sequence[Column], wanted: str) -> list[Column]:
    """By the whole name, then in any case, then by its first words: 'time' for 'Time (ka)'."""
    start = re.compile(re.escape(_folded(wanted)) + r"[\W_]")
    return (
        [c for c in columns if wanted in c.names]
        or [c for c in columns if _folded(wanted) in map(_folded, c.names)]
        or [c for c in columns if any(start.match(_folded(name)) for name in c.names)]
    )


def _matching(table: Table, key: int | str) -> list[Column]:
    if isinstance(key, bool) or not isinstance(key, (int, np.integer, str)):
        raise TypeError(f"a column is a name or a number from 1, not {key!r}")
    found = [column for column in table.columns if str(column.number) == str(key)]
    return found if found or not isinstance(key, str) else _named(table.columns, key)


def find(table: Table, key: int | str) -> Column:
    found = _matching(table, key)
    if len(found) > 1:
        raise ReadError(f"{key!r} could be any of {_listing(found)}; choose by number")
    if not found:
        raise ReadError(f"there is no column {key!r}; it has {_listing(table.columns)}")
    return found[0]


def _data(table: Table, times: Sequence[Time]) -> list[Column]:
    axes = {column.number for time in times for column in time.columns}
    return [c for c in table.columns if c.kind == "number" and c.number not in axes]


def _meant(table: Table, key: int | str, times: Sequence[Time]) -> list[Column]:
    """A column, a range of them, or all that hold data."""
    exact = any(key in column.names for column in table.columns)
    if key == "all" and not exact:
        return _data(table, times) or [_only_data_column(table, times)]
    if isinstance(key, str) and not exact and (ends := re.fullmatch(r"(\d+):(\d+)", key)):
        first, last = (find(table, int(end)).number for end in ends.groups())
        if last < first:
            raise ReadError(f"the range of columns {key} is empty; write FIRST:LAST")
        return table.columns[first - 1 : last]
    return [find(table, key)]


def _only_data_column(table: Table, times: Sequence[Time]) -> Column:
    data = _data(table, times)
    if len(data) > 1:
        raise ReadError(
            f"several columns hold data: {_listing(data)}; choose with {flag('column', 'C')}"
        )
    if data and not (name_kind(data[0]) and is_monotonic(data[0].values)):
        return data[0]
    if empty := [column for column in table.columns if column.kind == "empty"]:
        raise ReadError(f"{_listing(empty)} is empty, so no column holds data")
    numeric = [column for column in table.columns if column.kind == "number"]
    raise ReadError(
        f"its only numbers look like a time axis: {_listing(numeric)}; "
        f"if they are data, choose with {flag('column', 'C')}"
    )


def _times(table: Table) -> list[Time]:
    """A binary file can hold columns of several lengths, each with a time of its own."""
    lengths = sorted({len(column.values) for column in table.columns} - {0}, reverse=True)
    groups = ([c for c in table.columns if len(c.values) in (0, length)] for length in lengths)
    times = [time for group in groups for time in times_in(group)]
    # Beside the format's own axis, a column that merely rises is data.
    return [time for time in times if time.columns[0].axis is None or name_kind(time.columns[0])]


@dataclasses.dataclass(frozen=True)
class Choice:
    """The columns that the user has asked for."""

    keys: Sequence[int | str]
    time: int | str | None

    def _candidates(self, table: Table) -> list[Time]:
        if self.time is None:
            return _times(table)
        column = find(table, self.time)
        if column.kind in ("text", "empty"):
            raise ReadError(f"{column.label} holds neither numbers nor dates in one known format")
        return [time_of(column)]

    def wanted(self, start: Table) -> set[int]:
        """Enough to choose from, going by the start of the table or by its names alone."""
        times = _times(start)
        columns = [column for time in times for column in time.columns]
        columns += [c for c in start.columns if c.kind != "number" or could_be_time(c)]
        columns += [c for key in self.keys for c in _meant(start, key, times)]
        if self.time is not None:
            columns.append(find(start, self.time))
        if not self.keys:
            data = _data(start, times)
            columns += data if len(data) <= 16 else [_only_data_column(start, times)]
        return {column.number for column in columns}

    def of(self, table: Table) -> tuple[list[Column], Time | None]:
        times = self._candidates(table)
        chosen = [column for key in self.keys for column in _meant(table, key, times)]
        chosen = chosen or [_only_data_column(table, times)]
        for column in chosen:
            if column.kind == "empty":
                raise ReadError(f"{column.label} is empty")
            if column.kind != "number":
                held = "text" if column.kind == "text" else "dates or times"
                raise ReadError(f"{column.label} holds {held}, not numbers")
        if len({len(column.values) for column in chosen}) > 1:
            lengths = ", ".join(f"{len(c.values):,} in {c.label}" for c in chosen[:9])
            raise ReadError(f"the columns differ in length or sampling rate: {lengths}")
        times = [time for time in times if len(time.axis.values) == len(chosen[0].values)]
        if self.time is not None and not times:
            raise ReadError(f"the time axis and {chosen[0].label} differ in length")
        if self.time is None:
            used = {column.number for column in chosen}
            times = [t for t in times if used.isdisjoint(column.number for column in t.columns)]
            if chosen[0].axis is not None:
                return chosen, Time(chosen[0].axis, [])
        return chosen, times[0] if times else None
