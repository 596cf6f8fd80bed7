"""Finds a table's time axis, which may be spread over several columns."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Sequence

import numpy as np

from .._base.aliases import Floats
from .._base.labels import stated_unit
from .._input.arrays import is_monotonic
from .._input.decoding import axis_of, axis_of_dates, dates_in_numbers, seconds_of
from .._input.time_axis import DAY, Axis, even_step, kind_of_name
from .table import Column

#: The parts of a date: their usual headings, and their least and greatest values.
_PARTS = [
    (r"years?|yr|yyyy|yy", 1, 2400),
    (r"months?|mon|mo|mm|mn", 1, 12),
    (r"days?|dd|dy|da", 1, 31),
    (r"hours?|hr|hh", 0, 24),
    (r"minutes?|min|mm|mn", 0, 59),
    (r"seconds?|sec|ss", 0, 60),
]
_DAY_OF_YEAR = r"doy|day.?of.?year|jday|yday"
_QUARTER = r"quarter|qtr"


@dataclasses.dataclass(frozen=True)
class Time:
    axis: Axis
    #: Those that it is read from, and that are therefore not data.
    columns: Sequence[Column]
    #: A warning, if another column could as well be the time.
    doubt: str | None = None

    @property
    def counts_rows(self) -> bool:
        """Whether it goes up by one, under no name of time, and could not be years."""
        axis, first = self.axis, self.axis.values[0]
        if axis.dated or not self.columns or self.columns[0].kind != "number":
            return False
        are_years = first >= 1000 and axis.values[-1] < 2400
        by_one = first % 1 == 0 and bool((np.diff(axis.values) == 1).all())
        return by_one and not are_years and not name_kind(self.columns[0])

    @property
    def is_named(self) -> bool:
        """Whether it says itself that it is a time, by its heading or by how it is written."""
        values, column = self.axis.values, self.columns[0]
        decimal_years = 1500 < values[0] < 2400 and 0 < (self.axis.step or 0) < 1
        return self.axis.dated or name_kind(column) is not None or decimal_years


def name_kind(column: Column) -> str | None:
    return next(filter(None, map(kind_of_name, column.names)), None)


def _is_headed(column: Column, pattern: str) -> bool:
    return any(re.fullmatch(rf"\W*(?:{pattern})", name, re.IGNORECASE) for name in column.names)


def could_be_time(column: Column) -> bool:
    """Going by its name alone."""
    patterns = [_DAY_OF_YEAR, _QUARTER, "week", *(pattern for pattern, _, _ in _PARTS)]
    return name_kind(column) is not None or _is_headed(column, "|".join(patterns))


def _is_whole(values: Floats, least: int, most: int) -> bool:
    inside = len(values) > 2 and least <= values.min() and values.max() <= most
    return bool(inside and (values % 1 == 0).all())


def _from_parts(year: Floats, month: Floats, *smaller: Floats) -> Floats:
    months = (12 * (year - 1970) + month - 1).astype(np.int64).astype("M8[M]")
    seconds = seconds_of(months.astype("M8[s]")) - (DAY if smaller else 0)
    for part, size in zip(smaller, (DAY, 3600, 60, 1), strict=False):
        seconds += part * size
    return seconds


def _packed_dates(values: Floats) -> Floats | None:
    """Of numbers such as 195001, 1950.01, 20200101 or 202001011230."""
    if len(values) > 12 and 1500 <= values[0] < 2400 and abs(values[-1] // 1 - values[0] // 1) >= 1:
        hundredths = np.round(values * 100, 6)
        values = hundredths if len(np.unique(hundredths[:100] % 100)) > 3 else values
    for count in range(1, 6):
        if len(values) and 1500 <= values[0] / 100**count < 2400 and _is_whole(values, 0, 10**14):
            parts = [values // 100**count, *(values // 100**n % 100 for n in range(count)[::-1])]
            valid = all(_is_whole(p, *limits[1:]) for p, limits in zip(parts, _PARTS, strict=False))
            return _from_parts(*parts) if valid else None
    return None


def time_of(column: Column) -> Time:
    values, unit = column.values, "seconds" if column.kind == "clock" else column.name
    if " since " in column.units and (axis := axis_of(values, column.name, column.units)):
        return Time(axis, [column])
    dates = values if column.kind == "date" else _packed_dates(values)
    if dates is None and column.kind == "number":
        dates = dates_in_numbers(values, column.name)
    if dates is not None:
        return Time(axis_of_dates(dates, column.label, column.zone), [column])
    if column.kind == "clock" and len(values) > 1 and values.max() <= DAY:  # across midnights
        values = values + DAY * np.append(0, np.diff(values) < -0.75 * DAY).cumsum()
    for below in [*column.names[1:], column.units]:  # as in a row of units
        if not stated_unit(unit) and stated_unit(whole := f"{unit} ({below.strip('[]()')})"):
            unit = whole
    return Time(Axis(values, unit, column.label), [column])


def _by_day_of_year(columns: Sequence[Column]) -> Time | None:
    """Without headings: a year, a day of the year, and hour and minute if those are needed."""
    limits = [(1500, 2400), (1, 366), (0, 24), (0, 59)]
    for count, (column, limit) in enumerate(zip(columns[:-1], limits, strict=False), 1):
        if column.names or not _is_whole(column.values, *limit):
            break
        year, *smaller = (c.values for c in columns[:count])
        if (
            smaller
            and smaller[0].max() > 12
            and is_monotonic(seconds := _from_parts(year, np.ones(1), *smaller))
        ):
            return Time(Axis.of_dates(seconds, f"columns 1 to {count}"), columns[:count])
    return None


def _date_parts(columns: Sequence[Column]) -> list[Column]:
    """Year, month and so on: by their headings or, where there are none, from the left."""
    parts: list[Column] = []
    headed = any(column.names for column in columns)
    for place, (pattern, least, most) in enumerate(_PARTS):
        named = (
            [c for c in columns if _is_headed(c, pattern)] if headed else columns[place : place + 1]
        )
        free = [c for c in named if all(c is not part for part in parts)]
        found = next(
            (c for c in free if _is_whole(c.values, least if place or headed else 1500, most)), None
        )
        if found is None:
            break
        parts.append(found)
        if not headed and place and is_monotonic(_from_parts(*(part.values for part in parts))):
            return parts
    return parts if headed else []


def _assembled(columns: Sequence[Column]) -> Time | None:
    """Dates from several columns: their parts, or a day with a time of day or a day of the year."""
    used = _date_parts(columns)
    of_year = [c for c in columns if _is_headed(c, _DAY_OF_YEAR) and _is_whole(c.values, 1, 366)]
    clocks = [(c, 1) for c in columns if c.kind == "clock"]
    clocks += [(c, 3600) for c in columns if _is_headed(c, _PARTS[3][0]) and len(used) < 4]
    if len(used) > 1:
        seconds = _from_parts(*(part.values for part in used))
    elif used and (
        quarters := [c for c in columns if _is_headed(c, _QUARTER) and _is_whole(c.values, 1, 4)]
    ):
        used = [used[0], quarters[0]]
        seconds = _from_parts(used[0].values, 3 * used[1].values - 2)
    elif used and of_year:
        used = [used[0], of_year[0]]
        seconds = _from_parts(used[0].values, np.ones(1), used[1].values)
    elif clocks and (days := [t for t in map(time_of, columns) if t.axis.dated]):
        used = list(days[0].columns)
        seconds = seconds_of(days[0].axis.shown)
    else:
        return None
    if clocks and not is_monotonic(seconds) and not (seconds % DAY).any():
        used, seconds = [*used, clocks[0][0]], seconds + clocks[0][1] * clocks[0][0].values
    if len(used) < 2 or not np.isfinite(seconds).all():
        return None
    return Time(Axis.of_dates(seconds, " with ".join(column.label for column in used)), used)


def _nearly_steady(values: Floats) -> bool:
    """Whether it moves one way, but for some repeats and a few short turns, as ages do."""
    if len(values) < 25 or not np.isfinite(span := values[-1] - values[0]):
        return False
    # Most columns are ruled out by their first values.
    for part in values[:1000], values:
        steps = np.diff(part) * np.sign(span)
        turns = steps[steps < 0]
        if np.mean(steps > 0) < 0.75 or len(turns) > len(steps) / 100:
            return False
    return bool(-turns.sum() < abs(span) / 100)


def _looks_like_time(column: Column, leftmost: bool) -> bool:
    values, named = column.values, name_kind(column) is not None
    if column.kind != "number":
        return column.kind == "date" or (column.kind == "clock" and (named or leftmost))
    steady = len(values) > 2 and is_monotonic(values)
    if steady and (leftmost or named or (len(values) > 24 and _packed_dates(values) is not None)):
        return True
    if named:  # even with stamps that are repeated, missing or out of order
        known = values[np.isfinite(values)]
        rises, falls = (known[1:] > known[:-1]).sum(), (known[1:] < known[:-1]).sum()
        is_date = _packed_dates(values) is not None
        return is_date or bool(max(rises, falls) > 0.9 * (rises + falls) > 0.09 * (len(known) - 1))
    if leftmost and _nearly_steady(values):
        return True
    return len(values) > 2 and even_step(values) is not None


def _outranks_a_depth(time: Time) -> bool:
    """An age or a time does, even if a few of its values repeat or are missing."""
    values = time.axis.values
    is_named = name_kind(time.columns[0]) in ("age", "time")
    return is_named and _nearly_steady(values[np.isfinite(values)])


def times_in(columns: Sequence[Column]) -> list[Time]:
    """Whatever counts time or rows, the most telling first. The columns are of one length."""
    usable = [column for column in columns if column.kind not in ("text", "empty")]
    if len(usable) < 2:
        return []
    read = [column for column in usable if len(column.values)]
    found = [time_of(c) for c in read if _looks_like_time(c, c is usable[0])]
    if assembled := _assembled(read) or _by_day_of_year(read):
        found.append(assembled)

    def rank(time: Time) -> tuple[bool, ...]:
        values = time.axis.values
        in_order = is_monotonic(values) or time is assembled
        is_depth = name_kind(time.columns[0]) == "depth"
        rough = time.columns[0].kind == "clock" or is_depth
        from_one = list(values[:2]) in ([0, 1], [1, 2]) and not time.axis.dated
        yields = is_depth and any(map(_outranks_a_depth, found))
        return time.counts_rows, yields, not in_order, not time.is_named, rough, from_one

    return sorted(found, key=rank) if len(found) > 1 else found
