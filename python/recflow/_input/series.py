"""One type for values, names and time, whether they came from a file, pandas, polars or xarray."""

from __future__ import annotations

import dataclasses
import sys
from collections.abc import Iterable
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks
from .._base.aliases import Floats, Ints
from .._base.labels import Labels
from .._base.names import distinct
from .._core import MAX_COORDINATES
from . import arrays, decoding
from .time_axis import Axis, kind_of_name

#: Columns, by number from 0 or by name.
ColumnKeys: TypeAlias = Iterable[SupportsIndex | str]


@dataclasses.dataclass(frozen=True)
class Series:
    table: Floats
    #: One a column, or none.
    names: tuple[str, ...] = ()
    axis: Axis | None = None
    notes: tuple[str, ...] = ()
    #: Where in a file the axis stands, which answers then say.
    time_source: str | None = None
    #: Whether the values are the codes of words.
    worded: bool = False

    @property
    def labels(self) -> Labels:
        if self.axis is None:
            return Labels(self.names, notes=self.notes)
        timing = self.axis.step, self.axis.unit, self.axis.backward
        return Labels(self.names, *timing, self.notes, time_source=self.time_source)

    def at(self, rows: slice | Ints) -> Series:
        axis = self.axis and self.axis.at(rows)
        return dataclasses.replace(self, table=self.table[rows], axis=axis)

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

    def _as_series(self, coded: bool = False) -> Series:
        """Words are refused, unless their codes are asked for."""
        raise NotImplementedError

    def _as_words(self) -> NDArray[Any] | None:
        """Its cells as a table of objects, if any column holds words."""
        raise NotImplementedError


Data: TypeAlias = ArrayLike | Series


def _from_pandas(name: str, data: Any) -> Series:
    table = arrays.as_table(name, data)
    names = data.columns if data.ndim == 2 else [] if data.name is None else [data.name]
    unique = distinct(list(map(str, names)), range(len(names)))
    return Series(table, unique, decoding.axis_of_index(data.index))


def _from_polars(name: str, data: Any) -> Series:
    """A frame has no index, so its time is its first column of dates, or one named like time."""
    if not hasattr(data, "columns"):
        return Series(arrays.as_table(name, data), (data.name,) * bool(data.name))
    dated = [column for column in data.iter_columns() if column.dtype.is_temporal()]
    named = [c for c in data.iter_columns() if kind_of_name(c.name) and c.dtype.is_numeric()]
    axis = None
    for time in (dated or [c for c in named if data.width > 1 and c.is_sorted()])[:1]:
        axis = decoding.axis_of(
            time.to_numpy(), time.name, zone=getattr(time.dtype, "time_zone", None)
        )
        data = data.drop(time.name)
    return Series(arrays.as_table(name, data), tuple(data.columns), axis)


def _axis_of_coordinate(coordinate: Any) -> Axis | None:
    if getattr(coordinate.dtype, "tz", None) is not None:
        return decoding.axis_of_index(coordinate.to_index())
    units, calendar = (str(coordinate.attrs.get(key, "")) for key in ("units", "calendar"))
    return decoding.axis_of(coordinate.values, str(coordinate.name), units, calendar)


def time_dimension(data: Any) -> str | None:
    """Of an xarray: the first that holds dates, or else is named like time."""
    dated = [d for d in data.dims if d in data.coords and data[d].dtype.kind in "Mm"]
    named = [d for d in data.dims if kind_of_name(str(d)) in ("time", "age")]
    return next(iter(dated + named), None)


def _from_xarray(name: str, data: Any) -> Series:
    if hasattr(data, "data_vars"):
        bounds = {coordinate.attrs.get("bounds") for coordinate in data.coords.values()}
        beside = [
            key for key, v in data.items() if key in bounds or not v.ndim or v.dtype.kind in "MmO"
        ]
        data = (
            data.drop_vars(beside if len(beside) < len(data) else [])
            .to_array()
            .transpose(..., "variable")
        )
    if (along := time_dimension(data)) is not None:
        data = data.transpose(along, ...)
    if data.ndim > 2:
        data = data.squeeze([d for d in data.dims[1:] if data.sizes[d] == 1])
    table = arrays.as_table(name, data, along_time=along is not None)
    time, *others = data.dims
    names = [] if data.name is None or table.shape[1] > 1 else [data.name]
    if others and others[0] in data.coords:
        names = names or data[others[0]].values.tolist()
    along_it = [c for c in data.coords.values() if c.dims == (time,)]
    along_it = [c for c in along_it if c.name == time or kind_of_name(str(c.name)) == "time"]
    axes = (_axis_of_coordinate(c) for c in sorted(along_it, key=lambda c: c.name != time))
    axis = next(filter(None, axes), None)
    return Series(table, tuple(map(str, names)), axis)


def is_from(module: str, data: object, *kinds: str) -> bool:
    """Never imports the module: whoever has one of its objects has done that."""
    return any(isinstance(data, getattr(sys.modules.get(module), kind, ())) for kind in kinds)


def series_of(name: str, data: Data) -> Series:
    if isinstance(data, Series):
        return data
    if type(data) is np.ndarray:
        return Series(arrays.as_table(name, data))
    if isinstance(data, Source):
        return data._as_series()
    if is_from("pandas", data, "Series", "DataFrame"):
        return _from_pandas(name, data)
    if is_from("polars", data, "Series", "DataFrame"):
        return _from_polars(name, data)
    if is_from("xarray", data, "DataArray", "Dataset"):
        return _from_xarray(name, data)
    return Series(arrays.as_table(name, data))


def warn_of_order(series: Series, data: Data) -> None:
    """For calls that take the rows as they come: if time does not run evenly on, or down at all."""
    if series is data:
        return
    rows, columns = series.table.shape
    if series.axis is not None:
        for complaint in series.axis.complaints():
            checks.warn(complaint)
    elif columns > max(rows, 12):
        checks.warn(
            f"an array of {rows:,} rows and {columns:,} columns is taken as {rows:,} samples, "
            "since time runs down the rows; if it is channels by time, transpose it, or measure "
            "each channel with batch_rqa or batch_flow"
        )


def in_row_order(name: str, data: Data) -> Series:
    series = series_of(name, data)
    warn_of_order(series, data)
    return series
