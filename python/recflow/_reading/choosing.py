"""Picks the columns that the user means."""

from __future__ import annotations

import dataclasses
import re
import unicodedata
from collections.abc import Hashable, Iterator, Mapping, Sequence

import numpy as np

from .._base.checks import warn
from .._input.arrays import is_monotonic
from .._input.pairing import same_times
from .limits import MAX_COLUMNS, beyond
from .rival_times import owners_among
from .table import CellProblem, Column, LayoutError, Table, UnlikeTimesError, flag
from .time_columns import Time, could_be_time, name_kind, time_of, times_in

#: The most columns that are read only to see whether one is a key, or could be the time.
_MOST_SUSPECTS = 20


class _Every(str):
    """Told from what a user types by its identity."""


#: The key for all the columns of data, even if one of them is named 'all'.
EVERY = _Every("all")


def _listing(columns: Sequence[Column]) -> str:
    more = f" and {len(columns) - 20} more" if len(columns) > 20 else ""
    return ", ".join(column.label for column in columns[:20]) + more


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def named(columns: Sequence[Column], wanted: str) -> list[Column]:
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
    if found or not isinstance(key, str):
        return found
    return named(table.columns, key) or [c for c in table.columns if key == f"column {c.number}"]


def find(table: Table, key: int | str) -> Column:
    found = _matching(table, key)
    if len(found) > 1:
        first, last = found[0].number, found[-1].number
        together = f", or take them all as {first}:{last}" if last - first < len(found) else ""
        raise LayoutError(f"{key!r} could be any of {_listing(found)}; choose by number{together}")
    if not found:
        raise LayoutError(f"there is no column {key!r}; it has {_listing(table.columns)}")
    return found[0]


def _warn_of_numbers_as_names(table: Table, keys: Sequence[int | str]) -> None:
    for key in keys:
        if (
            isinstance(key, str)
            and key.isdecimal()
            and int(key) in range(1, len(table.columns) + 1)
        ):
            taken = table.columns[int(key) - 1]
            if others := [c for c in table.columns if key in c.names[:1] and c is not taken]:
                warn(
                    f"took {key!r} for the number of {taken.label}, not for the name of "
                    f"{others[0].label}; a range, as in {key}:{key}, is always one of numbers"
                )


def _data(table: Table, times: Sequence[Time]) -> list[Column]:
    axes = {column.number for time in times for column in time.columns}
    return [c for c in table.columns if c.kind == "number" and c.number not in axes]


def _meant(table: Table, key: int | str, times: Sequence[Time]) -> list[Column]:
    """A column, a range of them, or all that hold data."""
    exact = key is not EVERY and any(key in column.names for column in table.columns)
    if key == "all" and not exact:
        return _data(table, times) or [_only_data_column(table, times)]
    if isinstance(key, str) and not exact and (ends := re.fullmatch(r"(\d+):(\d+)", key)):
        first, last = (find(table, int(end)).number for end in ends.groups())
        if last < first:
            raise LayoutError(f"the range of columns {key} is empty; write FIRST:LAST")
        return table.columns[first - 1 : last]
    return [find(table, key)]


def is_constant(column: Column) -> bool:
    return len(column.values) > 1 and bool((column.values == column.values[0]).all())


def _only_data_column(table: Table, times: Sequence[Time]) -> Column:
    data = _data(table, times)
    # A station's number is no series.
    data = [column for column in data if not is_constant(column)] or data
    if len(data) > 1:
        raise LayoutError(
            f"several columns hold data: {_listing(data)}; choose with {flag('column', 'C')}"
        )
    if data and not (name_kind(data[0]) and is_monotonic(data[0].values)):
        return data[0]
    if empty := [column for column in table.columns if column.kind == "empty"]:
        raise LayoutError(f"{_listing(empty)} is empty, so no column holds data")
    numeric = [column for column in table.columns if column.kind == "number"]
    raise LayoutError(
        f"its only numbers look like a time axis: {_listing(numeric)}; "
        f"if they are data, choose with {flag('column', 'C')}"
    )


def _holds(group: str, inner: str) -> bool:
    return not group or re.match(re.escape(group) + "($|[./])", inner) is not None


def _times(table: Table) -> list[Time]:
    """A binary file can hold several groups and lengths of column, each with a time of its own."""
    times: list[Time] = []
    kinds = dict.fromkeys((c.group, *c.rows) for c in table.columns if len(c.values))
    for group, length, extent in sorted(kinds, key=lambda kind: (-len(kind[0]), -kind[1])):
        within = [
            c
            for c in table.columns
            if (c.rows == (length, extent) or not len(c.values)) and _holds(group, c.group)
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


def _own_time(column: Column, times: Sequence[Time], owners: Mapping[int, Time]) -> Time | None:
    """By its dimension; else by the nearer of a time in a group round it and a stated step."""
    if column.axis is not None:
        return Time(column.axis, [])
    around = (t for t in times if _holds(t.columns[0].group, column.group))
    time = owners.get(column.number) or next(around, None)
    if (stated := column.stated) is None:
        return time
    if time and not time.counts_rows:
        depths = len(time.columns[0].group), len(stated.scope)
        # A step alone would lose the time at which the record starts, and its gaps.
        from_zero = time.axis.step is not None and time.axis.values[0] == 0 and not time.axis.dated
        if stated.in_header or depths[0] > depths[1] or not from_zero:
            return time
    return Time(stated.axis(len(column.values)), [], stated.doubt)


def _clock_key(column: Column, owners: Mapping[int, Time]) -> Hashable:
    """Columns that share this have one time."""
    return column.rows, column.group, id(column.axis), column.stated, id(owners.get(column.number))


def _extent(column: Column, time: Time) -> str:
    axis = time.axis
    return f"{column.label} has {len(axis.values):,} rows from {axis.show(0)} to {axis.show(-1)}"


def _shared_time(timed: Sequence[tuple[Column, Time | None]]) -> Time | None:
    """The first column's time, with any doubt about another's. Refuses times that differ."""
    first = timed[0][1]
    if len(timed) == 1:
        return first
    known = [(column, time) for column, time in timed if time and not time.counts_rows]
    for column, time in known[1:]:
        is_as_long = column.rows == known[0][0].rows
        if is_as_long and same_times(known[0][1].axis, time.axis):
            continue
        remedy = "read each by itself, or give them as -x and -y, which keep their own times"
        if is_as_long:
            remedy += f"; or, to take them row by row all the same, give {flag('time', 'none')}"
        raise UnlikeTimesError(
            f"the columns differ in {'their times' if is_as_long else 'length or sampling rate'}: "
            f"{_extent(*known[0])}, and {_extent(column, time)}; {remedy}"
        )
    doubts = (time.doubt for _, time in timed if time)
    return first and dataclasses.replace(first, doubt=next(filter(None, doubts), None))


def _rises_or_falls(column: Column) -> bool:
    return column.kind == "number" and len(column.values) > 24 and is_monotonic(column.values)


def _with_doubt(time: Time, others: Sequence[Column]) -> Time | None:
    """A time that nothing but its shape marks as one, beside other columns that could be."""
    if not time.columns or time.is_named or time.columns[0].kind != "number":
        return time
    own = time.columns[0]
    rivals = [
        c
        for c in others
        if c is not own and c.rows == own.rows and _rises_or_falls(c)
        if not time_of(c).counts_rows
    ]
    if not rivals:
        return time
    remedy = (
        f"{_listing(rivals)} could be the time; choose with {flag('time', 'C')}, or --time none"
    )
    if time.counts_rows:
        warn(f"{own.label} only counts the rows, so there is no time axis, but {remedy}")
        return None
    return dataclasses.replace(time, doubt=f"took {own.label} for the time axis, but {remedy}")


@dataclasses.dataclass(frozen=True)
class Choice:
    """The columns that the user has asked for."""

    keys: Sequence[int | str]
    time: int | str | None
    by: int | str | None = None
    #: Whether a column of words may be chosen.
    words: bool = False
    #: Whether to read, as well, the columns that could be the key of a long table.
    with_keys: bool = False
    #: Whether to read every column, whichever are chosen.
    with_all: bool = False

    def _sets_time_aside(self, table: Table) -> bool:
        return self.time in ("none", "None", "NONE") and not _matching(table, "none")

    def _candidates(self, table: Table) -> list[Time]:
        if self.time is None or self._sets_time_aside(table):
            return _times(table)
        column = find(table, self.time)
        if column.kind in ("text", "empty"):
            advice = f"give their format with {flag('date-format', 'FORMAT')}"
            why = column.problem or CellProblem(0, advice)
            raise LayoutError(
                f"{table.place(why.row, column)} holds neither numbers nor known dates: {why}"
            )
        return [time_of(column)]

    def time_place(self, names: Table) -> int | None:
        return (
            None
            if self.time is None or self._sets_time_aside(names)
            else find(names, self.time).number - 1
        )

    def worded(self, start: Table) -> set[int]:
        """The columns to read as words."""
        texts = [column for column in start.columns if column.kind == "text"]
        found = [] if self.by is None else [find(start, self.by)]
        if self.with_keys:
            found += [column for column in texts if not column.problem][:_MOST_SUSPECTS]
        if self.words:
            found += [c for key in self.keys for c in _matching(start, key) if c.kind == "text"]
        return {column.number for column in found}

    def wanted(self, start: Table) -> set[int]:
        """Enough to choose from, going by the start of the table or by its names alone."""
        if self.by is not None or self.with_all:
            return {column.number for column in start.columns}
        times = _times(start)
        columns = [column for time in times for column in time.columns]
        columns += [c for c in start.columns if c.kind != "number" or could_be_time(c)]
        columns += [c for key in self.keys for c in _meant(start, key, times)]
        if not any(time.is_named for time in times):
            columns += list(filter(_rises_or_falls, start.columns))[:_MOST_SUSPECTS]
        if self.with_keys:
            columns += [c for c in start.columns if not np.any(c.values % 1)][:_MOST_SUSPECTS]
        if self.time is not None and not self._sets_time_aside(start):
            columns.append(find(start, self.time))
        if not self.keys:
            data = _data(start, times)
            columns += (
                data
                if sum(not is_constant(c) for c in data) <= 16
                else [_only_data_column(start, times)]
            )
        return {column.number for column in columns}

    def columns_of(self, table: Table, times: Sequence[Time] | None = None) -> list[Column]:
        times = self._candidates(table) if times is None else times
        return [column for key in self.keys for column in _meant(table, key, times)]

    def check(self, column: Column) -> None:
        """That it can be a series."""
        if column.kind == "empty":
            raise LayoutError(f"{column.label} is empty")
        if column.kind != "number" and not (self.words and column.words):
            held = "text" if column.kind == "text" else "dates or times"
            raise LayoutError(f"{column.label} holds {held}, not numbers")
        if not len(column.values):
            raise LayoutError(f"{column.label} ends at row {column.extent:,}, before --lines")

    def each(self, table: Table) -> Iterator[tuple[Column, Hashable]]:
        """Each chosen column by itself, with a key that it shares with those of the same time."""
        times = self._candidates(table)
        special = {column.number for time in times for column in time.columns}
        owners = owners_among(times, table.columns)
        for column in self.columns_of(table, times):
            own = column.number in special or _rises_or_falls(column)
            yield column, column.number if own else _clock_key(column, owners)

    def of(self, table: Table) -> tuple[list[Column], Time | None]:
        times = self._candidates(table)
        chosen = self.columns_of(table, times)
        chosen = chosen or [_only_data_column(table, times)]
        for column in chosen:
            self.check(column)
        _warn_of_numbers_as_names(table, self.keys)
        time = self.time_of(table, chosen, times)
        if len({column.rows for column in chosen}) > 1:
            lengths = ", ".join(f"{max(c.rows):,} in {c.label}" for c in chosen[:9])
            raise LayoutError(f"the columns differ in length or sampling rate: {lengths}")
        return chosen, time

    def time_of(
        self, table: Table, chosen: Sequence[Column], times: Sequence[Time] | None = None
    ) -> Time | None:
        if self._sets_time_aside(table):
            return None
        times = self._candidates(table) if times is None else times
        if self.time is not None:
            if times[0].columns[0].rows != chosen[0].rows:
                raise LayoutError(f"the time axis and {chosen[0].label} differ in length")
            return times[0]
        used = {column.number for column in chosen}
        times = [t for t in times if used.isdisjoint(column.number for column in t.columns)]
        owners, timed = owners_among(times, table.columns), {}
        for column in chosen:
            key = _clock_key(column, owners)
            if not times and column.stated is not None:  # then it matters not where that stands
                key = column.rows, id(column.axis), dataclasses.replace(column.stated, scope="")
            if key not in timed:
                as_long = [time for time in times if time.columns[0].rows == column.rows]
                timed[key] = column, _own_time(column, as_long, owners)
        time = _shared_time(list(timed.values()))
        return time and _with_doubt(time, [c for c in table.columns if c.number not in used])

    def share_a_time(self, table: Table, first: Column, second: Column) -> bool:
        try:
            self.time_of(table, [first, second])
        except UnlikeTimesError:
            return False
        return first.rows == second.rows

    def data_of(self, table: Table) -> list[Column]:
        return _data(table, self._candidates(table))


def check_numbers_as_keys(choice: Choice, groups: Mapping[str, Table]) -> None:
    """Where the key's values are numbers, one that it lacks would pass for a column's."""
    numbers = [key for key in map(str, choice.keys) if key.isdecimal() and key not in groups]
    if not numbers or not all(label.isdecimal() for label in groups):
        return
    largest = _largest(groups)
    data = {column.number for column in choice.data_of(largest)}
    for key in numbers:
        absent = f"{key!r} is no value of the key ({', '.join(list(groups)[:20])})"
        for column in _matching(largest, key):
            remedy = f"to mean that column, write {column.number}:{column.number}"
            if column.number not in data and not (choice.words and column.words):
                raise LayoutError(f"{absent}, and {column.label} holds no data; {remedy}")
            if column.name != key:
                warn(f"{absent}, so it is taken for {column.label} of each series; {remedy}")


def _largest(groups: Mapping[str, Table]) -> Table:
    return max(groups.values(), key=lambda group: max(len(c.values) for c in group.columns))


def in_groups(
    choice: Choice, groups: Mapping[str, Table]
) -> Iterator[tuple[str, Column, Time | None]]:
    """The series that are meant in a long table, each with its group's label and its time.

    A key names a group, a column of every group, or both, as in 'cpu/load'.
    """
    largest = _largest(groups)
    data = choice.data_of(largest)
    data = [column for column in data if not is_constant(column)] or data
    if not data:
        raise LayoutError("beside the key and the time, no column holds numbers")
    pairs = [(label, column) for label in groups for column in data]
    meant: list[tuple[str, Column]] = []
    for key in choice.keys or [EVERY]:
        if key is EVERY:
            meant += pairs
            continue
        whole = [pair for pair in pairs if str(key) in (f"{pair[0]}/{pair[1].name}", pair[0])]
        whole = whole or [pair for pair in pairs if _folded(str(key)) == _folded(pair[0])]
        if not whole and not (_matching(largest, key) or re.fullmatch(r"all|\d+:\d+", str(key))):
            raise LayoutError(
                f"{key!r} is neither a value of the key ({', '.join(list(groups)[:20])}) "
                f"nor a column ({_listing(data)})"
            )
        columns = [] if whole else data if key == "all" else _meant(largest, key, [])
        meant += whole or [(label, column) for label in groups for column in columns]
    if len(meant) > MAX_COLUMNS:
        raise beyond("split by its key, it passes", MAX_COLUMNS, "series")
    several = len({column.number for _, column in meant}) > 1
    for label, column in meant:
        (own,), time = dataclasses.replace(choice, keys=[column.number]).of(groups[label])
        name = f"{label}/{column.name}" if several else label
        yield label, dataclasses.replace(own, names=[name]), time
