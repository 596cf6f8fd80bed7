"""Puts a series in forward order on even steps, and pairs two series by their times."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from .._base import checks
from .._base.labels import Labels, printable
from . import arrays
from .pairing import on_one_scale, same_times
from .series import Data, Series, in_row_order, series_of
from .time_axis import RESAMPLE, TRADING, Axis, kind_of_name, weekdays_since_1970

_OMIT = "pass nan_policy='omit' (on the command line, --missing NaN) to leave them out"


def _filled(series: Series, axis: Axis) -> Series:
    """With a row of NaN for each step that is missing."""
    assert axis.grid is not None
    places = axis.grid.places
    if places is None:
        return series
    steps = np.arange(places[-1] + 1)
    table = np.full((len(steps), series.table.shape[1]), np.nan)
    table[places] = series.table
    times = np.interp(steps, places, axis.values)
    if axis.unit == TRADING:
        weekdays = steps + int(weekdays_since_1970(axis.values[:1])[0])
        times = np.busday_offset(np.zeros(1, "M8[D]"), weekdays).astype(np.float64)
    return dataclasses.replace(series, table=table, axis=dataclasses.replace(axis, values=times))


def _warn_of_depth(axis: Axis | None) -> None:
    if axis is not None and kind_of_name(axis.unit) == "depth" and not axis.backward:
        checks.warn(
            f"{printable(axis.name)} is taken for time; if deeper is older, as in a core, "
            "lags have the opposite sign in real time, so give an age instead"
        )


def on_even_steps(name: str, series: Series) -> Series:
    """The oldest row first, and NaN where the time axis skips a step."""
    axis = series.axis
    if axis is None or len(axis.values) < 2:
        return series
    if axis.grid is None:
        raise ValueError(f"in {name}, {axis.unevenness()}; {axis.remedy}")
    if axis.backward:
        series = series.at(slice(None, None, -1)).noting(
            f"the rows were put in forward order, since {printable(axis.name)} has the newest first"
        )
    else:
        _warn_of_depth(axis)
    assert series.axis is not None
    return _filled(series, series.axis)


def _refuse_skipped_steps(name: str, given: Series, used: Series, nan_policy: str) -> None:
    fault = given.axis and given.axis.unevenness()
    if fault and nan_policy != "omit" and np.isnan(used.table).any():
        are_few = np.isnan(used.table[:, 0]).mean() < 0.5
        remedy = f"{_OMIT}, or {RESAMPLE}" if are_few else RESAMPLE
        raise ValueError(f"in {name}, {fault}; {remedy}")


def in_time_order(name: str, data: Data, nan_policy: str, check: bool = True) -> Series:
    """A series on even steps and, if `check`, with every column checked."""
    given = series_of(name, data)
    series = on_even_steps(name, given)
    _refuse_skipped_steps(name, given, series, nan_policy)
    if check:
        arrays.as_checked(name, series.table, nan_policy, each_varies=True)
    return series


def _extent(axis: Axis) -> str:
    steps = Labels(step=axis.step, unit=axis.unit).spell(1)
    return f"from {axis.show(0)} to {axis.show(-1)} in steps of {steps}"


def _on_common_times(x: Series, y: Series) -> tuple[Series, Series]:
    assert x.axis is not None
    assert y.axis is not None
    (early, step, kind), (late, other_step, other_kind), doubt = on_one_scale(x.axis, y.axis)
    both = f"x runs {_extent(x.axis)}, and y {_extent(y.axis)}"
    by_position = "or pass plain arrays to pair them by position"
    if kind != other_kind or not math.isclose(step, other_step, rel_tol=0.01):
        raise ValueError(
            f"x and y have different steps: {both}; resample both to one step, {by_position}"
        )
    after = np.minimum(np.searchsorted(late, early - step / 4), len(late) - 1)
    rows = np.flatnonzero(np.abs(late[after] - early) <= step / 4)
    if min(early[-1], late[-1]) < max(early[0], late[0]) + step:
        raise ValueError(
            f"x and y do not overlap in time: {both}; use records of one period, {by_position}"
        )
    if len(rows) < 2 or (kind != TRADING and rows[-1] - rows[0] >= len(rows)):
        raise ValueError(
            f"the times of x fall between those of y: {both}; resample both to the same times"
        )
    if doubt:
        checks.warn(doubt)
    if len(rows) == len(early) == len(late):
        return x, y
    note = (
        f"x and y were paired on their {len(rows):,} common times, "
        f"from {x.axis.show(rows[0])} to {x.axis.show(rows[-1])}"
    )
    return x.at(rows).noting(note), y.at(after[rows])


def on_same_steps(x: Series, y: Series, nan_policy: str) -> tuple[Series, Series]:
    """Two series at the same, even times; by position, if one has no time axis."""
    given = x, y
    if given[0].axis is None or given[1].axis is None:
        arrays.require_same_length(given[0].table, given[1].table)
        axis = given[0].axis or given[1].axis
        given = dataclasses.replace(given[0], axis=axis), dataclasses.replace(given[1], axis=axis)
    pair = on_even_steps("x", given[0]), on_even_steps("y", given[1])
    if all(series.axis is not None and len(series.table) > 1 for series in pair):
        pair = _on_common_times(*pair)
    for name, before, after in zip("xy", given, pair, strict=True):
        _refuse_skipped_steps(name, before, after, nan_policy)
    return pair


def paired_in_time(x: Data, y: Data, nan_policy: str) -> tuple[Series, Series]:
    """As on_same_steps(), with every column checked."""
    pair = on_same_steps(series_of("x", x), series_of("y", y), nan_policy)
    for name, series in zip("xy", pair, strict=True):
        arrays.as_checked(name, series.table, nan_policy, each_varies=True)
    return pair


def _sources(parts: Sequence[Series]) -> str | None:
    return " and ".join(dict.fromkeys(s.time_source for s in parts if s.time_source)) or None


def side_by_side(parts: Sequence[tuple[str, Series]]) -> Series:
    """Named series as one table: on their common times, or by row if none has a time axis."""
    if len(parts) == 1:
        return parts[0][1]
    untimed = [name for name, series in parts if series.axis is None]
    if untimed and len({len(series.table) for _, series in parts}) > 1:
        lengths = ", ".join(f"{name} has {len(series.table):,}" for name, series in parts)
        raise ValueError(f"{untimed[0]} has no time axis, and the rows differ in number: {lengths}")
    axis = next((series.axis for _, series in parts if series.axis), None)
    even = [on_even_steps(n, dataclasses.replace(s, axis=s.axis or axis)) for n, s in parts]
    joined = even[0]
    for place, series in enumerate(even[1:], 1):
        if axis is not None:
            try:
                joined, series = _on_common_times(dataclasses.replace(joined, notes=()), series)
            except ValueError as error:
                before = " with ".join(name for name, _ in parts[:place])
                raise ValueError(
                    f"where x is {before} and y is {parts[place][0]}, {error}"
                ) from None
        table = np.column_stack([joined.table, series.table])
        joined = dataclasses.replace(joined, table=table, names=joined.names + series.names)
    notes = list(dict.fromkeys(note for series in even for note in series.notes))
    if joined.axis and any(len(series.table) > len(joined.table) for series in even):
        notes.append(
            f"the series were joined on their {len(joined.table):,} common times, "
            f"from {joined.axis.show(0)} to {joined.axis.show(-1)}"
        )
    return dataclasses.replace(joined, notes=tuple(notes), time_source=_sources(even))


def misalignment(x: Series, y: Series) -> str | None:
    """A warning, if both have time axes and rows with one number are not at one time."""
    if x.axis is None or y.axis is None:
        return None
    rows = slice(min(len(x.table), len(y.table)))
    if same_times(x.axis.at(rows), y.axis.at(rows)):
        return None
    return (
        f"the time axes differ: x runs from {x.axis.show(0)} to {x.axis.show(-1)}, and "
        f"y from {y.axis.show(0)} to {y.axis.show(-1)}. Their rows are paired by "
        "position, so lags do not count time; find_lag pairs them by time"
    )


def paired_by_row(x: Data, y: Data, nan_policy: str) -> tuple[Series, Series]:
    """As paired_in_time(), but series of one length are paired by position whatever their times."""
    first, second = series_of("x", x), series_of("y", y)
    if len(first.table) != len(second.table):
        return paired_in_time(first, second, nan_policy)
    in_row_order("x", x)
    if complaint := misalignment(first, second):
        checks.warn(complaint)
        first, second = (dataclasses.replace(series, axis=None) for series in (first, second))
    elif first.axis is None:
        first = dataclasses.replace(first, axis=in_row_order("y", y).axis)
    _warn_of_depth(first.axis)
    for name, series in zip("xy", (first, second), strict=True):
        arrays.as_checked(name, series.table, nan_policy, each_varies=True)
    return first, second


def pair_labels(x: Series, y: Series) -> Labels:
    names = (", ".join(x.names) or "x", ", ".join(y.names) or "y")
    if names[0] == names[1]:
        names = (f"x ({names[0]})", f"y ({names[1]})")
    notes = tuple(dict.fromkeys(x.notes + y.notes))
    return dataclasses.replace(
        x.labels,
        names=names if x.names or y.names else (),
        notes=notes,
        time_source=_sources([x, y]),
    )
