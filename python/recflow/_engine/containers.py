"""From what users pass as one record, or as many, to a Side."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from typing import Any, TypeAlias

import numpy as np

from .._base import checks
from .._core import MAX_COORDINATES
from .._input import arrays, decoding, words
from .._input.series import (
    ColumnKeys,
    Data,
    Labelled,
    Source,
    as_data_array,
    axis_along,
    cells_of,
    heading,
    is_categorical,
    is_from,
    labelled,
    time_dimensions,
)
from .._input.time_axis import Axis
from . import long_tables
from .layout import ALONE, Layout, labels_of
from .sides import Block, Clocks, Listed, Side

#: By number or, in an xarray, by name.
AxisKey: TypeAlias = int | str
_MOST_NOTES = 10
#: The argument whose one series stands beside every record.
_SECOND = "y"


def listed(columns: ColumnKeys | None) -> ColumnKeys | None:
    """In a form that can be read twice."""
    return list(columns) if np.iterable(columns) and not isinstance(columns, str) else columns


def keys_in(columns: Any) -> list[Any]:
    """Those that are named, unchecked, whether one was given, several or none."""
    if np.iterable(columns) and not isinstance(columns, str):
        return list(columns)
    return [] if columns is None else [columns]


def one(name: str, data: Data, columns: ColumnKeys | None = None, any_shape: bool = False) -> Block:
    """A single record, with time down its rows. It is not read yet, and may be of any length.

    With `any_shape`, more columns than rows are no sign of a mistake.
    """
    cells, like, along_time = labelled(name, data)
    if not like.worded:
        arrays.require_numbers(name, cells)
    arrays.check_shape(name, cells.shape, along_time or any_shape, any_length=True)
    column = 1 if len(cells.shape) > 1 else None
    return Block(
        name=name,
        layout=ALONE,
        like=like,
        columns=columns,
        data=cells,
        time=0,
        column=column,
        along_time=any_shape,
    )


def _axis_number(
    name: str, key: AxisKey, shape: Sequence[int], dims: Sequence[Hashable] = ()
) -> int:
    if isinstance(key, str) and key in dims:
        return list(dims).index(key)
    if isinstance(key, bool) or not isinstance(key, (int, np.integer)):
        known = f" or one of {tuple(dims)}" if dims else ""
        raise TypeError(f"{name} must be an integer{known}, not {key!r}")
    if not -len(shape) <= key < len(shape):
        raise ValueError(f"{name}={key} is out of range for records of shape {tuple(shape)}")
    return int(key) % len(shape)


def _block(
    name: str,
    data: Any,
    time: int,
    column: int | None = None,
    layout: Layout | None = None,
    axis: Axis | None = None,
    names: Sequence[object] = (),
) -> Block:
    cells = arrays.as_cells(name, data)
    shape = tuple(cells.shape)
    if time == column:
        raise ValueError("axis and column_axis must differ")
    if 0 in shape:
        raise ValueError(f"{name} is empty: its shape is {shape}")
    like = heading(1 if column is None else shape[column], names, axis)
    if words.holds_words(cells):
        like = dataclasses.replace(like, worded=True)
    else:
        arrays.require_numbers(name, cells)
    outer = tuple(size for k, size in enumerate(shape) if k not in (time, column))
    layout = layout or Layout.plain(outer)
    return Block(
        name=name, layout=layout, like=like, along_time=True, data=cells, time=time, column=column
    )


def _of_array(name: str, data: Any, axis: AxisKey, column_axis: AxisKey | None) -> Block:
    cells = arrays.as_cells(name, data)
    column = None if column_axis is None else _axis_number("column_axis", column_axis, cells.shape)
    return _block(name, cells, _axis_number("axis", axis, cells.shape), column)


def _time_dimension(name: str, data: Any) -> AxisKey:
    """Warns where its name does not settle it, and another dimension is longer."""
    found = time_dimensions(data)
    if not found:
        return -1
    longest = max(data.dims, key=data.sizes.__getitem__)
    is_settled = str(found[0]).casefold() == "time"
    if not is_settled and data.sizes[longest] > data.sizes[found[0]]:
        checks.warn(
            f"time is taken to run along {found[0]!r}, although {name} is longer along "
            f"{longest!r}; name the dimension of time with axis="
        )
    return list(data.dims).index(found[0])


def _of_xarray(name: str, data: Any, axis: AxisKey, column_axis: AxisKey | None) -> Block:
    data = as_data_array(data)
    dims = list(data.dims)
    time = _axis_number(
        "axis", _time_dimension(name, data) if axis == -1 else axis, data.shape, dims
    )
    column = None
    names: list[object] = []
    if column_axis is not None:
        column = _axis_number("column_axis", column_axis, data.shape, dims)
        names = data[dims[column]].values.tolist() if dims[column] in data.coords else []
    outer = [dim for k, dim in enumerate(dims) if k not in (time, column)]
    coords = {
        str(key): (tuple(map(str, own.dims)), own.values.copy(), dict(own.attrs))
        for key, own in data.coords.items()
        if set(own.dims) <= set(outer)
    }
    stacked = [dim for dim in outer if dim in data.indexes and data.indexes[dim].nlevels > 1]
    layout = Layout(
        tuple(data.sizes[dim] for dim in outer),
        tuple(map(str, outer)),
        {str(dim): coords[str(dim)][1] for dim in outer if dim in data.coords},
        {str(dim): tuple(map(str, data.indexes[dim].names)) for dim in stacked},
        coords,
        is_named=True,
    )
    return _block(name, cells_of(data), time, column, layout, axis_along(data, dims[time]), names)


def _of_columns(name: str, record: Labelled, layout: Layout | None = None) -> Block:
    """Each column of one table is a record."""
    layout = layout or Layout.keyed(labels_of(record.like.names))
    block = _block(name, record.cells.reshape(len(record.cells), -1), 0, None, layout)
    block.like = dataclasses.replace(record.like, table=block.like.table, names=())
    return block


def _of_frame(name: str, frame: Any, axis: AxisKey) -> Block:
    """With time in its index, each column is a record. Otherwise it is like an array."""
    clocks = [decoding.axis_of_index(keys) if len(keys) else None for keys in frame.axes]
    time = 0 if clocks[0] is not None and axis == -1 else _axis_number("axis", axis, frame.shape)
    if axis == -1 and all(clocks):
        checks.warn(
            f"both the index and the columns of {name} look like time; each column is taken for a "
            "record, which axis=0 confirms, and axis=1 takes each row"
        )
    elif axis == -1 and not any(clocks) and any(isinstance(key, str) for key in frame.columns):
        checks.warn(
            f"{name} has no time in its index, so as in an array, time is taken to run along its "
            f"{frame.shape[1]:,} columns and each row is a record, which axis=1 confirms; if its "
            "columns are channels, pass axis=0"
        )
    others = frame.axes[1 - time]
    layout = Layout.keyed(labels_of(list(others)), others.names)
    block = _block(name, frame.to_numpy(), time, None, layout, clocks[time])
    block.like = dataclasses.replace(block.like, categorical=is_categorical(frame))
    return block


def _record_of(name: str, item: Any, across: bool) -> Labelled:
    record = labelled(name, item)
    shape = record.cells.shape
    if len(shape) > 2:
        raise ValueError(f"{name} has shape {shape}; it must be (samples,) or (samples, columns)")
    is_bare = record.like.axis is None and not record.like.names
    return labelled(name, record.cells.T) if across and is_bare and len(shape) > 1 else record


def _warn_of_mixed(name: str, records: Mapping[int, Labelled], layout: Layout, count: int) -> None:
    """Of records that differ from the first in their step, or in being categories."""
    timed = {k: r.like.labels.spell(1) for k, r in records.items() if r.like.labels.step}
    usual = next(iter(timed.values()), None)
    if odd := [k for k, step in timed.items() if step != usual]:
        checks.warn(
            f"the times of {len(odd):,} record(s) need a look, such as those of "
            f"{layout.name(odd[0])}: its step is {timed[odd[0]]}, not {usual}, and delays "
            "count rows"
        )
    coded = [k for k, record in records.items() if record.like.categorical]
    if 0 < len(coded) < count:
        checks.warn(
            f"{len(coded):,} record(s) hold categories, such as {name}[{layout.name(coded[0])}], "
            "but the others do not, so all are taken as numbers"
        )


def _notes(records: Mapping[int, Labelled], layout: Layout, count: int) -> tuple[str, ...]:
    """What was done to the records, such as resampling: said once if it is the same for all."""
    noted = {place: record.like.notes for place, record in records.items() if record.like.notes}
    if len(noted) == count and len(set(noted.values())) == 1:
        return next(iter(noted.values()))
    notes = [f"in {layout.name(place)}, {note}" for place, own in noted.items() for note in own]
    more = (
        [f"there are {len(notes) - _MOST_NOTES:,} more such notes"] if notes[_MOST_NOTES:] else []
    )
    return (*notes[:_MOST_NOTES], *more)


def of_items(
    name: str,
    items: Sequence[Any],
    layout: Layout,
    across: bool = False,
    unread: Mapping[int, str] | None = None,
) -> Listed:
    """Each item is read as a single call would read it; `across` if time runs along its rows."""
    tables, records = list(items), {}
    for place, item in enumerate(items):
        is_plain = type(item) is np.ndarray and item.ndim == 1 and item.dtype.kind in "biuf"
        if not is_plain:
            records[place] = _record_of(f"{name}[{layout.name(place)}]", item, across)
            tables[place] = records[place].cells
    filled = [place for place, table in enumerate(tables) if table.shape[0]] or [0]
    records = {place: records[place] for place in filled if place in records}
    widths = [(*tables[place].shape, 1)[1] for place in filled]
    first = next((r.like for r in records.values() if r.like.names or r.like.axis), heading(1))
    for place, width in zip(filled, widths, strict=True):
        if width != widths[0]:
            raise ValueError(
                f"{name}[{layout.name(place)}] has {width} column(s) and "
                f"{name}[{layout.name(filled[0])}] {widths[0]}; all records must have the same, "
                "with time down the rows"
            )
        own = records[place].like.names if place in records else ()
        if width > 1 and own and first.names and own != first.names:
            raise ValueError(
                f"{name}[{layout.name(place)}] has the columns {own}, unlike {first.names}"
            )
    _warn_of_mixed(name, records, layout, len(filled))
    axes = {place: r.like.axis for place, r in records.items() if r.like.axis is not None}
    agree = len({records[place].like.labels.spell(1) for place in axes}) == 1
    like = dataclasses.replace(
        heading(widths[0], first.names, first.axis if agree else None),
        notes=_notes(records, layout, len(filled)),
        worded=any(record.like.worded for record in records.values()),
        categorical=sum(record.like.categorical for record in records.values()) == len(filled),
    )
    kinds = np.full(len(tables), -1)
    kinds[list(axes)] = list(axes)
    return Listed(
        name=name,
        layout=layout,
        like=like,
        along_time=across,
        tables=[table if table.shape[0] else np.empty((0, widths[0])) for table in tables],
        clocks=Clocks(kinds, None, axes.get) if axes else None,
        unread=unread or {},
    )


def _is_ragged(data: Any) -> bool:
    holds_objects = getattr(getattr(data, "dtype", None), "kind", "") == "O"
    is_eager = isinstance(data, np.ndarray) or is_from("pandas", data, "Series")
    return holds_objects and is_eager and data.ndim == 1 and any(map(np.ndim, data))


def _of_iterable(name: str, data: Any, axis: AxisKey, column_axis: AxisKey | None) -> Side:
    if not isinstance(data, Iterable) or isinstance(data, (str, bytes, Set)):
        raise TypeError(
            f"{name} must be an array, a list, a dict or a DataFrame, not {type(data).__name__}"
        )
    items = list(data.values() if isinstance(data, Mapping) else data)
    if not items:
        raise ValueError(f"{name} is empty: there are no records")
    if not isinstance(data, Mapping) and not (
        hasattr(items[0], "__len__") and not isinstance(items[0], (str, bytes))
    ):
        return _alone(name, items)
    if axis not in (-1, 0, 1) or column_axis not in (None, 0, 1, -1):
        raise ValueError(
            f"each item of {name} is one record, with time down its rows; for items of (columns, "
            "time), pass column_axis=0"
        )
    layout = Layout.plain((len(items),))
    if isinstance(data, Mapping):
        layout = Layout.keyed(labels_of(list(data)))
    elif is_from("pandas", data, "Series"):
        index = data.index  # type: ignore[attr-defined]
        layout = Layout.keyed(labels_of(list(index)), index.names)
    side = of_items(name, items, layout, column_axis == 0)
    side.along_time = column_axis is not None
    if axis != -1 and column_axis is None and (axis == 1 or side.width == 1):
        checks.warn_of_no_effect("axis", f"here: each item of {name} is one record, down its rows")
    return side


def _alone(name: str, data: Any) -> Block:
    """One series, which as y stands beside every record of x."""
    block = one(name, data)
    if block.like.worded and name != _SECOND:
        checks.warn(
            f"{name} is taken as one record of {block.lengths[0]:,} words; if each of them is a "
            "record of letters, pass a list of lists, such as [list(text) for text in texts]"
        )
    return block


def _container(name: str, data: Any, axis: AxisKey, column_axis: AxisKey | None) -> Side:
    is_second = name == _SECOND
    if is_from("xarray", data, "DataArray", "Dataset"):
        is_line = getattr(data, "ndim", 2) == 1 and is_second
        return _alone(name, data) if is_line else _of_xarray(name, data, axis, column_axis)
    if isinstance(data, Source):
        record = labelled(name, data)  # type: ignore[arg-type]
        is_line = is_second and len(record.like.names) == 1
        return _alone(name, data) if is_line else _of_columns(name, record)
    if is_from("polars", data, "DataFrame"):
        record = labelled(name, data)
        if record.like.axis is not None and axis in (-1, 0) and column_axis is None:
            return _of_columns(name, record)
        data = long_tables.as_pandas(data)
    if is_from("pandas", data, "DataFrame"):
        if column_axis is None:
            return _of_frame(name, data, axis)
        if axis == 0 and column_axis in (1, -1):
            return one(name, data)
    if hasattr(data, "shape") and not _is_ragged(data):
        is_line = len(data.shape) == 1 and (is_second or (axis in (0, -1) and column_axis is None))
        return _alone(name, data) if is_line else _of_array(name, data, axis, column_axis)
    return _of_iterable(name, data, axis, column_axis)


def many(
    records: Any,
    axis: AxisKey = -1,
    column_axis: AxisKey | None = None,
    by: Any = None,
    columns: ColumnKeys | None = None,
    y: Any = None,
    named: Iterable[object] = (),
) -> list[Side]:
    """The records, and those of any y. Along a `column_axis`, every column gets every delay.

    In a long table, `columns` and any others that are `named` are data whatever their kind.
    """
    columns = listed(columns)
    given = {"records": records} if y is None else {"records": records, _SECOND: y}
    if isinstance(records, Side):
        sides: list[Side] = list(given.values())
    elif by is not None:
        if axis != -1 or column_axis is not None:
            checks.warn_of_no_effect("an axis", "with by=, where time runs down each group's rows")
        sides = long_tables.grouped(given, by, [*keys_in(columns), *named])
    else:
        sides = [_container(name, data, axis, column_axis) for name, data in given.items()]
    for side in sides:
        if side.width > MAX_COORDINATES:
            raise ValueError(
                f"a record has {side.width:,} columns, above the limit of {MAX_COORDINATES:,}; "
                "time runs down the rows of each, and column_axis=0 takes (columns, time)"
            )
        if side.columns is None:
            side.columns = "all" if columns is None and column_axis is not None else columns
    return sides
