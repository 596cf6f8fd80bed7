"""One type for values, names and time, whether they came from a file, pandas, polars or xarray."""

from __future__ import annotations

import dataclasses
import sys
from collections.abc import Iterable
from typing import Any, NamedTuple, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks
from .._base.aliases import Floats, Ints
from .._base.labels import Labels
from .._base.names import distinct
from .._core import MAX_COORDINATES
from . import arrays, decoding, words
from .time_axis import Axis, kind_of_name

#: Columns, by number from 0 or by name.
ColumnKeys: TypeAlias = Iterable[SupportsIndex | str]


#: Up to so many columns, a table that is wider than long is no sign of a mistake.
USUAL_COLUMNS = 12


@dataclasses.dataclass(frozen=True)
class Series:
    table: Floats
    #: One a column, or none.
    names: tuple[str, ...] = ()
    axis: Axis | None = None
    notes: tuple[str, ...] = ()
    #: Where in a file the axis stands, which answers then say.
    time_source: str | None = None
    #: Whether its cells are words; and whether they are numbers that stand for categories.
    worded: bool = False
    categorical: bool = False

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


class Labelled(NamedTuple):
    """A record whose cells are still as they were stored."""

    cells: Any
    #: Its names and its time, with no rows.
    like: Series
    #: Whether its first axis is known to be time.
    along_time: bool = False


def heading(width: int, names: Iterable[object] = (), axis: Axis | None = None) -> Series:
    """A series without rows, which stands for records that are not loaded."""
    texts = list(map(str, names))
    return Series(np.empty((0, width)), distinct(texts, range(len(texts))) if texts else (), axis)


def _labelled(
    name: str,
    data: object,
    names: Iterable[object] = (),
    axis: Axis | None = None,
    categorical: bool = False,
) -> Labelled:
    cells = arrays.as_cells(name, data)
    like = heading(cells.shape[1] if len(cells.shape) > 1 else 1, names, axis)
    if (worded := words.holds_words(cells)) or categorical:
        like = dataclasses.replace(like, worded=worded, categorical=categorical)
    return Labelled(cells, like)


def is_categorical(data: Any) -> bool:
    """Of pandas' objects."""
    kinds = list(data.dtypes) if hasattr(data, "columns") else [getattr(data, "dtype", None)]
    return all(getattr(kind, "name", None) == "category" for kind in kinds)


def _from_pandas(name: str, data: Any) -> Labelled:
    names = data.columns if data.ndim == 2 else [] if data.name is None else [data.name]
    axis = decoding.axis_of_index(data.index) if len(data) else None
    return _labelled(name, np.asarray(data), names, axis, is_categorical(data))


def _from_polars(name: str, data: Any) -> Labelled:
    """A frame has no index, so its time is its first column of dates, or one named like time."""
    if not hasattr(data, "columns"):
        return _labelled(name, np.asarray(data), [data.name] if data.name else [])
    dated = [column for column in data.iter_columns() if column.dtype.is_temporal()]
    named = [c for c in data.iter_columns() if kind_of_name(c.name) and c.dtype.is_numeric()]
    axis = None
    for time in (dated or [c for c in named if data.width > 1 and c.is_sorted()])[:1]:
        zone = getattr(time.dtype, "time_zone", None)
        axis = decoding.axis_of(time.to_numpy(), time.name, zone=zone) if len(time) else None
        data = data.drop(time.name)
    return _labelled(name, np.asarray(data), data.columns, axis)


def _axis_of_coordinate(coordinate: Any) -> Axis | None:
    if getattr(coordinate.dtype, "tz", None) is not None:
        return decoding.axis_of_index(coordinate.to_index())
    units, calendar = (str(coordinate.attrs.get(key, "")) for key in ("units", "calendar"))
    return decoding.axis_of(coordinate.values, str(coordinate.name), units, calendar)


def axis_along(data: Any, dim: object) -> Axis | None:
    """Of an xarray: from the dimension's own coordinate, or else from one named like time."""
    along = [c for c in data.coords.values() if c.dims == (dim,) and c.size]
    along = [c for c in along if c.name == dim or kind_of_name(str(c.name)) == "time"]
    axes = (_axis_of_coordinate(c) for c in sorted(along, key=lambda c: c.name != dim))
    return next(filter(None, axes), None)


def time_dimensions(data: Any) -> list[Any]:
    """Those of an xarray that could be time, the likeliest first: one that is called so, then one
    whose name starts so, one that holds dates, and one that is named like a time or an age."""

    def rank(dim: Any) -> int | None:
        name = str(dim).casefold()
        signs = (
            name == "time",
            name == "t" or name.startswith("time"),
            dim in data.coords and data[dim].dtype.kind in "Mm",
            kind_of_name(str(dim)) in ("time", "age"),
        )
        return signs.index(True) if any(signs) else None

    ranks = {dim: own for dim in data.dims if (own := rank(dim)) is not None}
    return sorted(ranks, key=ranks.__getitem__)


def as_data_array(data: Any) -> Any:
    """The variables of a Dataset become a first dimension, but for bounds, scalars and dates."""
    if not hasattr(data, "data_vars"):
        return data
    bounds = {coordinate.attrs.get("bounds") for coordinate in data.coords.values()}
    has_numbers = any(v.dtype.kind in "biuf" and v.ndim for v in data.values())
    others = "MmOUS" if has_numbers else "Mm"
    beside = [k for k, v in data.items() if k in bounds or not v.ndim or v.dtype.kind in others]
    return data.drop_vars(beside if len(beside) < len(data) else []).to_array()


def cells_of(data: Any) -> Any:
    """Those of an xarray, without loading any."""
    return data.data if data.chunks else data.variable


def _from_xarray(name: str, data: Any) -> Labelled:
    if hasattr(data, "data_vars"):
        data = as_data_array(data).transpose(..., "variable")
    if along := time_dimensions(data)[:1]:
        data = data.transpose(*along, ...)
    if data.ndim > 2:
        data = data.squeeze([d for d in data.dims[1:] if data.sizes[d] == 1])
    names = [] if data.name is None or data.shape[1:] > (1,) else [data.name]
    if data.ndim > 1 and data.dims[1] in data.coords:
        names = names or data[data.dims[1]].values.tolist()
    axis = axis_along(data, data.dims[0]) if data.ndim else None
    return _labelled(name, cells_of(data), names, axis)._replace(along_time=bool(along))


def is_from(module: str, data: object, *kinds: str) -> bool:
    """Never imports the module: whoever has one of its objects has done that."""
    return any(isinstance(data, getattr(sys.modules.get(module), kind, ())) for kind in kinds)


def _from_own(series: Series, cells: NDArray[Any] | None = None) -> Labelled:
    like = dataclasses.replace(series, table=series.table[:0], worded=cells is not None)
    return Labelled(series.table if cells is None else cells, like, along_time=True)


def labelled(name: str, data: Data) -> Labelled:
    """The one place that reads a record's names, its time and the kind of its cells."""
    if type(data) is np.ndarray:
        return _labelled(name, data)
    if isinstance(data, Labelled):
        return data
    if isinstance(data, Series):
        return _from_own(data)
    if isinstance(data, Source):
        return _from_own(data._as_series(coded=True), data._as_words())
    if is_from("pandas", data, "Series", "DataFrame"):
        return _from_pandas(name, data)
    if is_from("polars", data, "Series", "DataFrame"):
        return _from_polars(name, data)
    if is_from("xarray", data, "DataArray", "Dataset"):
        return _from_xarray(name, data)
    return _labelled(name, data, categorical=is_from("pandas", data, "Categorical"))


def refuse_words(name: str, like: Series) -> None:
    if like.worded:
        raise TypeError(
            f"{name} must hold real numbers, but holds words or other text, which only line "
            "measures take; convert it to numbers, or load the file with read_series()"
        )


def series_of(name: str, data: Data) -> Series:
    if isinstance(data, Series):
        return data
    cells, like, along_time = labelled(name, data)
    refuse_words(name, like)
    return dataclasses.replace(like, table=arrays.as_table(name, cells, along_time))


def transposition(rows: int, columns: int) -> str | None:
    """A warning, if a table without a time axis looks like channels by time."""
    if columns <= max(rows, USUAL_COLUMNS):
        return None
    return (
        f"an array of {rows:,} rows and {columns:,} columns is taken as {rows:,} samples, since "
        "time runs down the rows; if it is channels by time, transpose it, or measure each channel "
        "with batch_rqa or batch_flow"
    )


def in_row_order(name: str, data: Data) -> Series:
    """For calls that take the rows as they come. Warns if time does not run evenly down them."""
    series = series_of(name, data)
    if series is not data:
        axis = series.axis
        for complaint in axis.complaints() if axis else [transposition(*series.table.shape)]:
            if complaint:
                checks.warn(complaint)
    return series
