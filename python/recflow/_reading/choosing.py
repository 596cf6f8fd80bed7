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


def _is_constant(column: Column) -> bool:
    return len(column.values) > 1 and bool((column.values == column.values[0]).all())


def _only_data_column(table: Table, times: Sequence[Time]) -> Column:
    data = _data(table, times)
    # A station's number is no series.
    data = [column for column in data if not _is_constant(column)] or data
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


def _holds(group: str, inner: str) -> bool:
    return not group or re.match(re.escape(group) + "($|[./])", inner) is not None


def _times(table: Table) -> list[Time]:
    """A binary file can hold several groups and lengths of column, each with a time of its own."""
    times: list[Time] = []
    kinds = dict.fromkeys((c.group, len(c.values)) for c in table.columns if len(c.values))
    for group, length in sorted(kinds, key=lambda kind: (-len(kind[0]), -kind[1])):
        within = [
            c for c in table.columns if len(c.values) in (0, length) and _holds(group, c.group)
        ]
        times += [time for time in times_in(within) if time.columns[0].group == group]
    # Beside the format's own axis, a column that merely rises is data.
    return [
        t
        for t in times
        if not _has_own_time(t.columns[0]) or name_kind(t.columns[0]) or t.axis.dated
    ]


def _has_own_time(column: Column) -> bool:
    return column.axis is not None or (column.stated is not None and not column.stated.in_header)


def _counts_rows(time: Time) -> bool:
    first = time.columns[0]
    is_count = time.axis.step == 1 and time.axis.values[0] in (0, 1) and not time.axis.dated
    return is_count and not name_kind(first)


def _own_time(column: Column, times: Sequence[Time]) -> Time | None:
    """By its dimension; else by the nearer of a time in a group round it and a stated step."""
    if column.axis is not None:
        return Time(column.axis, [])
    time = next((t for t in times if _holds(t.columns[0].group, column.group)), None)
    if (stated := column.stated) is None:
        return time
    if time and not _counts_rows(time):
        depths = len(time.columns[0].group), len(stated.scope)
        # A step alone would lose the time at which the record starts, and its gaps.
        from_zero = time.axis.step is not None and time.axis.values[0] == 0 and not time.axis.dated
        if stated.in_header or depths[0] > depths[1] or not from_zero:
            return time
    return Time(stated.axis(len(column.values)), [])


@dataclasses.dataclass(frozen=True)
class Choice:
    """The columns that the user has asked for."""

    keys: Sequence[int | str]
    time: int | str | None

    def _sets_time_aside(self, table: Table) -> bool:
        return self.time in ("none", "None", "NONE") and not _matching(table, "none")

    def _candidates(self, table: Table) -> list[Time]:
        if self.time is None or self._sets_time_aside(table):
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
        if self.time is not None and not self._sets_time_aside(start):
            columns.append(find(start, self.time))
        if not self.keys:
            data = _data(start, times)
            columns += (
                data
                if sum(not _is_constant(c) for c in data) <= 16
                else [_only_data_column(start, times)]
            )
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
        if self._sets_time_aside(table):
            return chosen, None
        times = [time for time in times if len(time.axis.values) == len(chosen[0].values)]
        if self.time is not None and not times:
            raise ReadError(f"the time axis and {chosen[0].label} differ in length")
        if self.time is None:
            used = {column.number for column in chosen}
            times = [t for t in times if used.isdisjoint(column.number for column in t.columns)]
            return chosen, _own_time(chosen[0], times)
        return chosen, times[0]
