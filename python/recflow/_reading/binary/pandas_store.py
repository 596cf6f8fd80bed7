"""The HDF5 stores of pandas, in its fixed and its table format. Nothing is ever unpickled."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._input import decoding
from ..._input.time_axis import Axis, kind_of_name
from ..table import ReadError
from .datasets import member, text, variable
from .pandas_times import timed
from .pickled import attribute
from .variables import Index, Timer, Variable, shared

KINDS = ("frame", "series", "frame_table", "series_table")


def _marks(stored: Any) -> dict[str, Any]:
    keys = ("kind", "name", "tz", "freq", "value_type")
    return {key: attribute(stored.attrs.get(key)) for key in keys}


def _timer(index: Variable, name: object) -> Timer:
    def axis(rows: range) -> Axis | None:
        if index.dtype.kind not in "iufMm" or (index.dtype.kind in "iuf" and not kind_of_name(own)):
            return None
        return decoding.axis_of(index.vector(rows), own, zone=index.zone)

    own = name if isinstance(name, str) else "index"
    return shared(axis)


def _names(label: object) -> list[str]:
    """Of a column, whose label may have several levels. None if it is no plain text or number."""
    levels = label if isinstance(label, tuple) else (label,)
    if not all(isinstance(level, (str, bytes, int, float)) for level in levels):
        return []
    words = [word for word in map(text, levels) if word]
    return list(dict.fromkeys([" ".join(words), *words[1:]])) if words else []


def _block(group: Any, block: Variable, labels: Sequence[object], axis: Timer | None) -> Variable:
    """Unless the labels are one for each column, the columns are numbered."""
    key, columns = group.name[1:], []
    block = dataclasses.replace(block, group=key, axis=axis, along=0)
    if len(labels) != block.width:
        return block
    for own in map(_names, labels):
        whole = [f"{key}/{name}" for name in own[:1]]
        columns.append([*whole, *own] if block.width == 1 else [*own, *whole])
    name = columns[0][0] if block.width == 1 and columns[0] else key
    return dataclasses.replace(block, name=name, columns=columns)


def _looked_up(codes: Variable, values: Variable) -> Variable:
    """For categories and the levels of an index, which are stored as places in a list."""

    def load(index: Index) -> NDArray[Any]:
        places = codes.load(index)
        found = values.vector()[places]
        if found.dtype.kind in "Mm":
            found[places < 0] = found.dtype.type("NaT")
        return np.ma.masked_array(found, places < 0)

    return dataclasses.replace(codes, dtype=values.dtype, load=load, zone=values.zone)


def _refuse_pickle(index: Index) -> NDArray[Any]:
    raise ReadError(
        "its columns of text are pickled, and so never opened; save it with format='table'"
    )


def _index(dataset: Any) -> Variable:
    marks = _marks(dataset)
    if dataset.dtype.kind == "O":
        return dataclasses.replace(variable(dataset), load=_refuse_pickle)
    return timed(variable(dataset), marks["kind"], marks)


def _levels(held: dict[str, Any], stem: str) -> Iterator[tuple[Any, Variable]]:
    """The name and the values of each level of an index in the fixed format."""
    if stem in held:
        yield _marks(held[stem])["name"], _index(held[stem])
    for number in range(len(held)):
        if (level := held.get(f"{stem}_level{number}")) is not None:
            codes = variable(held[f"{stem}_label{number}"])
            yield _marks(level)["name"], _looked_up(codes, _index(level))


def _labels(held: dict[str, Any], stem: str) -> list[object]:
    levels = [level for _, level in _levels(held, stem)]
    if any(level.dtype.kind not in "iufS" for level in levels):
        return []
    return list(zip(*(level.vector().tolist() for level in levels), strict=True))


def _index_columns(group: Any, levels: Sequence[tuple[Any, Variable]]) -> Iterator[Variable]:
    """A level that is no time axis can still be the key of a long table, or hold its times."""
    for name, level in levels:
        is_time = level.dtype.kind in "Mm" or (isinstance(name, str) and kind_of_name(name))
        if is_time and (len(levels) > 1 or level.dtype.kind == "S"):
            yield _block(group, level, [name or "index"], None)
        elif isinstance(name, str) and not is_time:
            yield dataclasses.replace(_block(group, level, [name], None), is_label=True)


def _fixed(group: Any, held: dict[str, Any]) -> Iterator[Variable]:
    is_series = "values" in held
    levels = list(_levels(held, "index" if is_series else "axis1"))
    axis = _timer(levels[0][1], levels[0][0]) if len(levels) == 1 else None
    for name, dataset in held.items():
        if not name.endswith("values"):
            continue
        labels, marks = _labels(held, name.replace("values", "items")), _marks(dataset)
        if dataset.dtype.kind in "biuf":
            block = _block(
                group, timed(variable(dataset), marks["value_type"], marks), labels, axis
            )
            if is_series:
                names = [
                    block.group,
                    block.group.rpartition("/")[2],
                    *_names(_marks(group)["name"]),
                ]
                block = dataclasses.replace(block, name=block.group, columns=[names])
            yield block
        elif levels and labels:
            shape = levels[0][1].shape[0], len(labels)
            pickled = Variable(name, shape, np.dtype(object), _refuse_pickle, is_label=True)
            yield _block(group, pickled, labels, None)
    yield from _index_columns(group, levels)


def _field(table: Any, field: str, kind: str) -> Variable:
    """A field of a table's rows, which holds a block of columns."""
    stored, info = variable(table, field), attribute(table.parent.attrs.get("info"))
    shape = (*stored.shape, *stored.dtype.shape)
    stored = dataclasses.replace(stored, shape=shape, dtype=stored.dtype.base)
    marks = info.get(field, {}) if isinstance(info, dict) else {}
    return timed(stored, attribute(table.attrs.get(f"{field}_{kind}")), marks)


def _table(group: Any, table: Any) -> Iterator[Variable]:
    info, index = attribute(group.attrs.get("info")), _field(table, "index", "kind")
    name = info.get("index", {}).get("index_name") if isinstance(info, dict) else None
    axis = _timer(index, name)
    for field in table.dtype.names[1:]:
        block, labels = _field(table, field, "dtype"), attribute(table.attrs.get(f"{field}_kind"))
        labels = labels if isinstance(labels, list) else [field]
        if text(table.attrs.get(f"{field}_meta")) == "category":
            if (categories := member(group, f"meta/{field}/meta/table")) is None:
                continue
            block = _looked_up(block, _field(categories, "values", "dtype"))
            block = dataclasses.replace(block, is_label=True)
        yield _block(group, block, labels, axis)
    yield from _index_columns(group, [(name, index)])


def describe(group: Any, datasets: dict[str, Any]) -> Iterator[Variable]:
    held = {path.rpartition("/")[2]: d for path, d in datasets.items() if d.parent == group}
    is_table = text(group.attrs["pandas_type"]).endswith("table")
    return _table(group, held["table"]) if is_table else _fixed(group, held)
