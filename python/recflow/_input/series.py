"""One type for values, names and time, whether they came from a file, pandas or xarray."""

from __future__ import annotations

import dataclasses
import sys
from collections.abc import Iterable
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.aliases import Floats, Ints
from .._base.labels import Labels
from .._core import MAX_COORDINATES
from . import arrays
from .time_axis import DAY, Axis, kind_of_name

#: Columns, by number from 0 or by name.
ColumnKeys: TypeAlias = Iterable[SupportsIndex | str]


@dataclasses.dataclass(frozen=True)
class Series:
    table: Floats
    #: One a column, or none.
    names: tuple[str, ...] = ()
    axis: Axis | None = None
    notes: tuple[str, ...] = ()

    @property
    def labels(self) -> Labels:
        if self.axis is None:
            return Labels(self.names, notes=self.notes)
        return Labels(self.names, self.axis.step, self.axis.unit, self.axis.backward, self.notes)

    def at(self, rows: slice | Ints) -> Series:
        return Series(self.table[rows], self.names, self.axis and self.axis.at(rows), self.notes)

    def noting(self, note: str) -> Series:
        return dataclasses.replace(self, notes=(*self.notes, note))

    def _named(self, name: str, key: str) -> int:
        found = [c for c, own in enumerate(self.names) if own == key]
        found = found or [c for c, own in enumerate(self.names) if own.casefold() == key.casefold()]
        if len(found) == 1:
            return found[0]
        if not self.names:
            raise TypeError(f"{name} must be integers, since x has no column names, not {key!r}")
        known = ", ".join(map(repr, self.names[:20]))
        raise ValueError(f"{name} names {key!r}, which is not exactly one of x's columns: {known}")

    def columns(self, name: str, keys: ColumnKeys) -> Ints:
        """The checked numbers of some columns."""
        given: object = keys
        if isinstance(keys, str) and self.names:
            given = [self._named(name, keys)]
        elif self.names and np.iterable(keys):
            given = (self._named(name, key) if isinstance(key, str) else key for key in keys)
        chosen, width = checks.integers(name, given, MAX_COORDINATES), self.table.shape[1]
        if (wrong := (chosen < 0) | (chosen >= width)).any():
            raise ValueError(
                f"{name} names column {chosen[wrong][0]}, but x has {width} column(s), "
                "numbered from 0"
            )
        return chosen

    def column(self, name: str, key: int | str) -> int:
        number = self._named(name, key) if isinstance(key, str) else checks.integer(name, key, 0)
        return int(self.columns(name, [number])[0])


class Source:
    """An array-like of our own, which can hand over its names and time."""

    def _as_series(self) -> Series:
        raise NotImplementedError


Data: TypeAlias = ArrayLike | Series


def seconds_of(times: np.typing.NDArray[Any]) -> Floats:
    """Of NumPy dates since 1970, or of durations; NaN for NaT."""
    since = times - np.datetime64(0, "s") if times.dtype.kind == "M" else times
    return np.asarray(since / np.timedelta64(1, "s"), np.float64)


def axis_of_times(times: np.typing.NDArray[Any], name: str) -> Axis | None:
    """The axis of an index or a coordinate, if it holds dates or is named like time."""
    if times.dtype.kind == "O" and hasattr(times[0], "timetuple"):  # date or cftime objects
        days = np.array([(time - times[0]).total_seconds() for time in times]) / DAY
        months = np.array([12 * (time.year - 1970) + time.month - 1 for time in times], float)
        if len(times) > 1 and np.abs(np.diff(days)).min() >= 28:
            return Axis(months, "months", name, True)
        # A model's calendar may lack leap days, so only the first date is taken at its word.
        first = times[0].timetuple()
        start = np.datetime64(int(months[0]), "M").astype("M8[D]").astype(np.int64) + first[2] - 1
        clock = 3600 * first[3] + 60 * first[4] + first[5]
        return Axis.of_dates((start + days) * DAY + clock, name)
    if times.dtype.kind == "M":
        return Axis.of_dates(seconds_of(times), name)
    if times.dtype.kind == "m":
        return Axis(seconds_of(times), "seconds", name)
    if times.dtype.kind in "iuf" and kind_of_name(name):
        return Axis(np.asarray(times, np.float64), name, name)
    return None


def _axis_of_index(index: Any) -> Axis | None:
    name = "index" if index.name is None else str(index.name)
    if hasattr(index, "to_timestamp"):  # periods, which can lie beyond the years of a timestamp
        return axis_of_times(index.asfreq("ms", "start").asi8.astype("M8[ms]"), name)
    if getattr(index, "tz", None) is not None:
        # Daily values follow the local calendar; faster ones must not jump when the clocks change.
        utc = np.asarray(index.tz_convert(None))
        daily = len(index) > 1 and np.median(np.abs(np.diff(seconds_of(utc)))) > DAY / 2
        index = index.tz_localize(None) if daily else utc
    return axis_of_times(np.asarray(index), name)


def _from_pandas(name: str, data: Any) -> Series:
    table = arrays.as_table(name, data)
    names = data.columns if data.ndim == 2 else [] if data.name is None else [data.name]
    return Series(table, tuple(map(str, names)), _axis_of_index(data.index))


def _from_xarray(name: str, data: Any) -> Series:
    if hasattr(data, "data_vars"):
        data = data.to_array().transpose(..., "variable")
    dated = [d for d in data.dims if d in data.coords and data[d].dtype.kind in "Mm"]
    named = [d for d in data.dims if kind_of_name(str(d)) in ("time", "age")]
    if along := dated + named:
        data = data.transpose(along[0], ...)
    if data.ndim > 2:
        data = data.squeeze([d for d in data.dims[1:] if data.sizes[d] == 1])
    table = arrays.as_table(name, data, along_time=bool(along))
    time, *others = data.dims
    names = [] if data.name is None or table.shape[1] > 1 else [data.name]
    if others and others[0] in data.coords:
        names = names or data[others[0]].values.tolist()
    axis = axis_of_times(data[time].values, str(time)) if time in data.coords else None
    if axis and not axis.dated and axis.unit != "seconds" and "units" in data[time].attrs:
        axis = dataclasses.replace(axis, unit=f"{time} ({data[time].attrs['units']})")
    return Series(table, tuple(map(str, names)), axis)


def _is_from(module: str, data: object, *kinds: str) -> bool:
    """Never imports the module: whoever has one of its objects has done that."""
    return any(isinstance(data, getattr(sys.modules.get(module), kind, ())) for kind in kinds)


def series_of(name: str, data: Data) -> Series:
    if isinstance(data, Series):
        return data
    if isinstance(data, Source):
        return data._as_series()
    if _is_from("pandas", data, "Series", "DataFrame"):
        return _from_pandas(name, data)
    if _is_from("xarray", data, "DataArray", "Dataset"):
        return _from_xarray(name, data)
    return Series(arrays.as_table(name, data))


def in_row_order(name: str, data: Data) -> Series:
    """For calls that take the rows as they come, and so warn if time does not run evenly on."""
    series = series_of(name, data)
    if series.axis is not None and series is not data:
        for complaint in series.axis.complaints():
            checks.warn(complaint)
    return series
