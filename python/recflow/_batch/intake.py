"""From what users pass as `records` to Records."""

from __future__ import annotations

import dataclasses
import importlib
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._core import MAX_COORDINATES, MAX_SAMPLES
from .._input import decoding, words
from .._input.series import Series, Source, is_from, series_of, time_dimension
from .._input.time_axis import Axis, kind_of_name
from .layout import Layout, labels_of
from .records import Block, Listed, Records

#: By number or, in an xarray, by name.
AxisKey: TypeAlias = int | str
_TIMES = "Mm"


def _like(
    width: int, worded: bool, names: Sequence[object] = (), axis: Axis | None = None
) -> Series:
    if width > MAX_COORDINATES:
        raise ValueError(f"a record has {width:,} columns, above the limit of {MAX_COORDINATES:,}")
    return Series(np.zeros((1, width)), tuple(map(str, names)), axis, worded=worded)


def _axis_number(
    name: str, key: AxisKey, shape: Sequence[int], dims: Sequence[Hashable] = ()
) -> int:
    if isinstance(key, str) and key in dims:
        return list(dims).index(key)
    if isinstance(key, bool) or not isinstance(key, (int, np.integer)):
        known = f" or one of {tuple(dims)}" * bool(dims)
        raise TypeError(f"{name} must be an integer{known}, not {key!r}")
    if not -len(shape) <= key < len(shape):
        raise ValueError(f"{name}={key} is out of range for records of shape {tuple(shape)}")
    return int(key) % len(shape)


def _block(name: str, data: Any, time: int, column: int | None) -> Block:
    shape = tuple(data.shape)
    if any(size != size for size in shape):
        raise ValueError(f"the shape of {name} is unknown; call its compute_chunk_sizes() first")
    if time == column:
        raise ValueError("axis and column_axis must differ")
    if 0 in shape:
        raise ValueError(f"{name} is empty: its shape is {shape}")
    if shape[time] > MAX_SAMPLES:
        raise ValueError(
            f"a record has {shape[time]:,} samples, above the limit of {MAX_SAMPLES:,}"
        )
    first = tuple(slice(None) if axis == time else 0 for axis in range(len(shape)))
    worded = data.dtype.kind in "OUST" and words.holds_words(np.asarray(data[first]))
    outer = tuple(size for axis, size in enumerate(shape) if axis not in (time, column))
    like = _like(1 if column is None else shape[column], worded)
    return Block(Layout.plain(outer), like, data, time, column)


def _of_array(name: str, data: Any, axis: AxisKey, column_axis: AxisKey | None) -> Block:
    column = None if column_axis is None else _axis_number("column_axis", column_axis, data.shape)
    return _block(name, data, _axis_number("axis", axis, data.shape), column)


def _of_xarray(name: str, data: Any, axis: AxisKey, column_axis: AxisKey | None) -> Block:
    if hasattr(data, "data_vars"):
        data = data.to_array()
    dims = list(data.dims)
    along = time_dimension(data) if axis == -1 else None
    time = _axis_number("axis", axis if along is None else along, data.shape, dims)
    column = (
        None if column_axis is None else _axis_number("column_axis", column_axis, data.shape, dims)
    )
    block = _block(name, data.data if data.chunks else data.variable, time, column)
    outer = tuple(dims[axis] for axis in block.order[: len(block.layout.shape)])
    coords = {
        str(key): (own.dims, own.values, dict(own.attrs))
        for key, own in data.coords.items()
        if set(own.dims) <= set(outer)
    }
    labels = {dim: coords[dim][1] for dim in outer if dim in coords}
    # One line, of zeros, brings the time axis without loading anything.
    line = data.isel({dim: 0 for dim in dims if dim != dims[time]}, drop=True)
    clock = series_of(name, line.copy(deep=False, data=np.zeros(line.shape))).axis
    names = [] if column is None or dims[column] not in data.coords else data[dims[column]].values
    like = _like(block.like.table.shape[1], block.like.worded, list(names), clock)
    layout = Layout(block.layout.shape, tuple(map(str, outer)), labels, coords=coords)
    return dataclasses.replace(block, layout=layout, like=like)


def _of_columns(name: str, series: Series) -> Block:
    block, keys = _block(name, series.table, 0, None), labels_of(series.names)
    return dataclasses.replace(
        block, layout=Layout.keyed(keys), like=_like(1, False, (), series.axis)
    )


def _of_frame(name: str, frame: Any, axis: AxisKey) -> Block:
    """With time in its index, each column is a record. Otherwise it is like an array."""
    clock = decoding.axis_of_index(frame.index) if len(frame) else None
    time = 0 if clock is not None and axis == -1 else _axis_number("axis", axis, frame.shape)
    others = frame.index if time else frame.columns
    block = _block(name, frame.to_numpy(), time, None)
    like = dataclasses.replace(block.like, axis=None if time else clock)
    return dataclasses.replace(
        block, layout=Layout.keyed(labels_of(list(others)), others.names), like=like
    )


def _table_of(name: str, item: Any, across: bool) -> tuple[NDArray[Any], Series | None]:
    """A record's cells, with time down the rows; and as a series, if it has names or time."""
    if isinstance(item, Source) and (cells := item._as_words()) is not None:
        return cells, item._as_series(coded=True)
    if isinstance(item, (list, tuple)) and any(isinstance(cell, str) for cell in item):
        item = np.asarray(item, object)
    if isinstance(item, (np.ndarray, list, tuple)):
        table, series = np.asanyarray(item), None
    elif isinstance(item, Source) or (np.size(item) and not words.holds_words(np.asarray(item))):
        series = series_of(name, item)
        return series.table, series
    else:
        table, series = np.asarray(item), None
    if table.ndim not in (1, 2):
        raise ValueError(
            f"{name} has shape {table.shape}; it must be (samples,) or (samples, columns)"
        )
    return table[:, None] if table.ndim == 1 else table.T if across else table, series


def _listed(name: str, items: Sequence[Any], layout: Layout, across: bool) -> Listed:
    def called(place: int) -> str:
        return f"{name}[{layout.names(np.array([place]))[0]!r}]"

    tables, first, uneven = [], None, []
    for place, item in enumerate(items):
        if type(item) is np.ndarray and item.ndim == 1:
            tables.append(item[:, None])
            continue
        table, series = _table_of(called(place), item, across)
        tables.append(table)
        first = first or series
        if series is None or first is None:
            continue
        if table.shape[1] > 1 and series.names and first.names and series.names != first.names:
            raise ValueError(
                f"{called(place)} has the columns {series.names}, unlike {first.names} before it"
            )
        if series.axis is not None and len(series.table) > 1:
            complaints = series.axis.complaints()
            if (
                first.axis
                and first.axis.step
                and not complaints
                and series.labels.spell(1) != first.labels.spell(1)
            ):
                complaints = [
                    f"its step is {series.labels.spell(1)}, not {first.labels.spell(1)}, and "
                    "delays count rows"
                ]
            uneven += [f"{called(place)}: {complaint}" for complaint in complaints[:1]]
    if uneven:
        checks.warn(f"the times of {len(uneven):,} record(s) need a look, such as {uneven[0]}")
    filled = [place for place, table in enumerate(tables) if len(table)] or [0]
    width = tables[filled[0]].shape[1]
    if (odd := next((k for k in filled if tables[k].shape[1] != width), None)) is not None:
        raise ValueError(
            f"{called(odd)} has {tables[odd].shape[1]} column(s) and {called(filled[0])} {width}; "
            "all records must have the same, with time down the rows"
        )
    tables = [table if len(table) else np.empty((0, width)) for table in tables]
    names, axis = (first.names, first.axis) if first else ((), None)
    like = _like(width, words.holds_words(tables[filled[0]]), names, None if uneven else axis)
    return Listed(layout, like, tables)


def _warn_of_times(times: NDArray[Any], name: str, ends: NDArray[np.intp]) -> None:
    """Of groups that lie end to end."""
    steps = np.delete(
        np.diff(times.astype(np.int64) if times.dtype.kind in _TIMES else times), ends[:-1] - 1
    )
    if steps.size and not 0 < steps.max() < 1.5 * steps.min():
        checks.warn(
            f"within the groups, {name!r} does not rise in even steps, and delays count rows; sort "
            "the table by it, and fill or resample any gaps"
        )


def _of_groups(name: str, frame: Any, by: Any, keep: object, drop: Sequence[object]) -> Listed:
    keys = list(by) if isinstance(by, (list, tuple)) else [by]
    if missing := [k for k in keys if k not in frame.columns and k not in frame.index.names]:
        raise ValueError(
            f"by names {missing[0]!r}, which is none of the columns {list(frame.columns)}"
        )
    if not len(frame):
        raise ValueError(f"{name} is empty")
    groups = frame.groupby(keys, sort=False, observed=True, dropna=False).ngroup().to_numpy()
    order = np.argsort(groups, kind="stable")
    ends = np.bincount(groups).cumsum()
    firsts = frame.iloc[order[np.append(0, ends[:-1])]]
    found = [
        (firsts[k] if k in frame.columns else firsts.index.get_level_values(k)).tolist()
        for k in keys
    ]
    layout = Layout.keyed(
        labels_of(found[0] if len(keys) == 1 else list(zip(*found, strict=True))), keys
    )

    rest = frame.drop(columns=[key for key in (*keys, *drop) if key in frame.columns])
    named = {
        str(key) for key in np.atleast_1d(np.asarray(keep, object)).tolist() if isinstance(key, str)
    }
    kinds = {key: getattr(rest[key].dtype, "kind", "O") for key in rest.columns}
    times = [
        k
        for k in rest.columns
        if str(k) not in named
        and (kinds[k] in _TIMES or (kinds[k] in "iuf" and kind_of_name(str(k))))
    ]
    times = times[: len(kinds) - 1]
    for key in times[:1]:
        _warn_of_times(np.asarray(rest[key].values)[order], str(key), ends)
    data = [key for key in rest.columns if key not in times]
    # Text beside numbers describes the records, as a condition or a site does.
    data = [k for k in data if str(k) in named] or [k for k in data if kinds[k] in "biuf"] or data
    if not data:
        raise ValueError(f"{name} has no column of data beside {keys}")
    cells = rest[data].to_numpy()[order]
    like = _like(len(data), words.holds_words(cells[: ends[0]]), data)
    return Listed(layout, like, np.split(cells, ends[:-1]))


def records_of(
    name: str,
    data: Any,
    axis: AxisKey = -1,
    column_axis: AxisKey | None = None,
    by: Any = None,
    keep: object = None,
    drop: Sequence[object] = (),
    layout: Layout | None = None,
) -> Records:
    """Of a long table, the columns named in `keep` are the data, and those in `drop` not."""
    if isinstance(data, Records):
        return data
    if layout is not None:
        return _listed(name, data, layout, False)
    if is_from("polars", data, "DataFrame"):
        data = importlib.import_module("pandas").DataFrame(
            {c.name: c.to_numpy() for c in data.iter_columns()}
        )
    if by is not None:
        if not is_from("pandas", data, "DataFrame"):
            raise TypeError(f"by= splits a DataFrame, but {name} is a {type(data).__name__}")
        return _of_groups(name, data, by, keep, drop)
    if is_from("xarray", data, "DataArray", "Dataset"):
        return _of_xarray(name, data, axis, column_axis)
    if is_from("pandas", data, "DataFrame") and column_axis is None:
        return _of_frame(name, data, axis)
    if isinstance(data, Source):
        return _of_columns(name, data._as_series())
    holds_objects = getattr(getattr(data, "dtype", None), "kind", "") == "O"
    is_ragged = holds_objects and np.ndim(data) == 1 and any(map(np.ndim, data))
    if is_ragged and is_from("pandas", data, "Series"):
        return _listed(
            name,
            list(data),
            Layout.keyed(labels_of(list(data.index)), data.index.names),
            column_axis == 0,
        )
    if hasattr(data, "shape") and not is_ragged:
        sliceable = isinstance(getattr(data, "dtype", None), np.dtype) and not hasattr(data, "iloc")
        return _of_array(name, data if sliceable else np.asarray(data), axis, column_axis)
    if not isinstance(data, Iterable) or isinstance(data, (str, bytes, Set)):
        raise TypeError(
            f"{name} must be an array, a list, a dict or a DataFrame, not {type(data).__name__}"
        )
    items = list(data.values() if isinstance(data, Mapping) else data)
    if not items:
        raise ValueError(f"{name} is empty: there are no records")
    if not isinstance(data, Mapping) and np.ndim(items[0]) == 0:
        return _of_array(
            name,
            np.asarray(items, object if isinstance(items[0], str) else None),
            axis,
            column_axis,
        )
    if axis not in (-1, 0, 1) or column_axis not in (None, 0, 1, -1):
        raise ValueError(
            f"each item of {name} is one record, with time down its rows; for items of (columns, "
            "time), pass column_axis=0"
        )
    layout = (
        Layout.keyed(labels_of(list(data)))
        if isinstance(data, Mapping)
        else Layout.plain((len(items),))
    )
    return _listed(name, items, layout, column_axis == 0)
