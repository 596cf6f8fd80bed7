"""Parquet files."""

from __future__ import annotations

import functools
import json
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..._input import decoding
from ..._input.time_axis import Axis, kind_of_name
from ..opening import library
from .variables import Timer, Variable, from_whole, shared

_TYPES = dict.fromkeys(["integer", "floating", "decimal", "boolean"], "f8")
_TYPES |= {"timestamp": "M8", "date": "M8", "duration": "m8"}


def _period(field: Any) -> str | None:
    """The frequency of pandas' periods, whether or not pandas has told Arrow of their type."""
    marks = field.metadata or {}
    if marks.get(b"ARROW:extension:name") == b"pandas.period":
        return str(json.loads(marks[b"ARROW:extension:metadata"])["freq"])
    return getattr(field.type, "freq", None)


def _range_index(schema: Any, length: int) -> Timer | None:
    """Of an index in even steps, pandas stores only the name and the ends."""
    for index in (schema.pandas_metadata or {}).get("index_columns", ()):
        if isinstance(index, dict) and kind_of_name(name := str(index.get("name"))):
            times = range(index["start"], index["stop"], index["step"])
            if len(times) == length:
                return shared(functools.partial(_axis, times, name))
    return None


def _axis(times: range, name: str, rows: range) -> Axis | None:
    return decoding.axis_of(times.start + times.step * np.arange(rows.start, rows.stop), name)


def describe(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    arrow = library("pyarrow", "Parquet files")
    table = library("pyarrow.parquet", "Parquet files").ParquetFile(file)
    schema, length = table.schema_arrow, table.metadata.num_rows
    axis = _range_index(schema, length)

    def load(place: int, kind: str) -> NDArray[Any]:
        name = schema.names[place]
        column = table.read([name]).column(schema.names[:place].count(name))
        if period := _period(schema.field(place)):
            return decoding.period_starts(column.cast(arrow.int64()).to_numpy(), period)
        if arrow.types.is_dictionary(column.type):
            column = column.cast(column.type.value_type)
        if kind != "f8":
            return np.asarray(column.to_numpy())
        # Whole numbers stay exact, since they may be keys.
        if arrow.types.is_decimal(column.type) and column.type.scale == 0:
            values = column.to_numpy()
        elif arrow.types.is_integer(column.type):
            values = column.fill_null(0).to_numpy()
        else:
            values = column.cast(arrow.float64(), safe=False).to_numpy()
        return np.ma.masked_array(values, np.asarray(column.is_null()))

    for place, field in enumerate(schema):
        kinds = (
            kind for name, kind in _TYPES.items() if getattr(arrow.types, f"is_{name}")(field.type)
        )
        kind = "M8" if _period(field) else next(kinds, "O")
        if field.name != "__index_level_0__" or kind in ("M8", "m8"):
            loader = from_whole(functools.partial(load, place, kind))
            zone = getattr(field.type, "tz", None)
            yield Variable(field.name, (length,), np.dtype(kind), loader, axis=axis, zone=zone)
