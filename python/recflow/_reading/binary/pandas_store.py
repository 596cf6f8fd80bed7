"""The HDF5 stores of pandas, in its fixed and its table format. Nothing is ever unpickled."""

from __future__ import annotations

import dataclasses
import functools
import pickletools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._input import decoding
from ..._input.time_axis import Axis
from .datasets import text, variable
from .variables import Variable

KINDS = ("frame", "series", "frame_table", "series_table")


def _literals(attribute: object) -> list[str]:
    """The strings and whole numbers in a pickle, read off its opcodes; or else the plain text."""
    if not isinstance(attribute, bytes) or not attribute.endswith(b"."):
        return [text(attribute)]
    kinds = ("UNICODE", "STRING", "INT", "LONG")
    return [str(value) for code, value, _ in pickletools.genops(attribute) if code.name in kinds]


def _zone(attribute: object) -> str | None:
    words = _literals(attribute)
    named = (word for word in words if re.fullmatch(r"[A-Z]\w+/[-+/\w]+", word))
    pickled = isinstance(attribute, bytes) and re.search(rb"timezone|pytz|dateutil", attribute)
    return next(named, "UTC" if pickled or "UTC" in words else None)


def _timed(stored: Variable, kind: str) -> Variable:
    """Whole numbers that the store marks as dates or durations."""
    if stored.dtype.kind != "i" or not kind.startswith(("datetime64", "timedelta64")):
        return stored
    dtype = np.dtype(re.sub(",.*", "]", kind) if "[" in kind else f"{kind}[ns]")
    return dataclasses.replace(stored, dtype=dtype, load=lambda: stored.load().astype(dtype))


def _axis(index: Variable, kind: object, zone: object) -> Axis | None:
    values = _timed(index, text(kind)).table[:, 0]
    return decoding.axis_of(values, "index", zone=_zone(zone))


def _block(group: Any, block: Variable, names: list[str], axis: Any) -> Variable:
    whole = f"{group.name[1:]}/{names[0]}" if len(names) == 1 else group.name[1:]
    return dataclasses.replace(block, name=whole, group="", axis=axis, along=0, columns=names)


def _fixed(group: Any, held: dict[str, Any]) -> Iterator[Variable]:
    index, axis = held.get("axis1", held.get("index")), None
    if index is not None:
        marks = index.attrs.get("kind", ""), index.attrs.get("tz", "")
        axis = functools.cache(functools.partial(_axis, variable(index), *marks))
    for name, dataset in held.items():
        if name.endswith("values") and dataset.dtype.kind in "biuf":
            items = held.get(name.replace("values", "items"))
            names = [] if items is None else list(map(text, variable(items).table[:, 0]))
            block = _timed(variable(dataset), text(dataset.attrs.get("value_type", "")))
            yield _block(group, block, names, axis)


def _table(group: Any, table: Any) -> Iterator[Variable]:
    marks = table.attrs.get("index_kind", ""), group.attrs.get("info", "")
    axis = functools.cache(functools.partial(_axis, variable(table, "index"), *marks))
    for field in table.dtype.names:
        if field != "index" and text(table.attrs.get(f"{field}_meta")) != "category":
            block = variable(table, field)
            shape = (*block.shape, *block.dtype.shape)  # a field holds a block of columns
            block = dataclasses.replace(block, shape=shape, dtype=block.dtype.base)
            block = _timed(block, text(table.attrs.get(f"{field}_dtype", "")))
            yield _block(group, block, _literals(table.attrs.get(f"{field}_kind", field)), axis)


def describe(group: Any, datasets: dict[str, Any]) -> Iterator[Variable]:
    held = {path.rpartition("/")[2]: d for path, d in datasets.items() if d.parent == group}
    is_table = text(group.attrs["pandas_type"]).endswith("table")
    return _table(group, held["table"]) if is_table else _fixed(group, held)
