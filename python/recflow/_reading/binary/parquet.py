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
from ..opening import library
from .variables import Variable

_TYPES = dict.fromkeys(["integer", "floating", "decimal", "boolean"], "f8")
_TYPES |= {"timestamp": "M8", "date": "M8", "duration": "m8"}


def _period(field: Any) -> str | None:
    """The frequency of pandas' periods, whether or not pandas has told Arrow of their type."""
    marks = field.metadata or {}
    if marks.get(b"ARROW:extension:name") == b"pandas.period":
        return str(json.loads(marks[b"ARROW:extension:metadata"])["freq"])
    return getattr(field.type, "freq", None)


def describe(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    arrow = library("pyarrow", "Parquet files")
    table = library("pyarrow.parquet", "Parquet files").ParquetFile(file)
    schema = table.schema_arrow

    def load(place: int, kind: str) -> NDArray[Any]:
        name = schema.names[place]
        column = table.read([name]).column(schema.names[:place].count(name))
        if period := _period(schema.field(place)):
            return decoding.period_starts(column.cast(arrow.int64()).to_numpy(), period)
        if kind != "f8":
            return np.asarray(column.to_numpy())
        values = column.cast(arrow.float64(), safe=False).to_numpy()
        return np.ma.masked_array(values, np.asarray(column.is_null()))

    for place, field in enumerate(schema):
        kinds = (
            kind for name, kind in _TYPES.items() if getattr(arrow.types, f"is_{name}")(field.type)
        )
        kind = "M8" if _period(field) else next(kinds, "O")
        if field.name != "__index_level_0__" or kind in ("M8", "m8"):
            shape, loader = (table.metadata.num_rows,), functools.partial(load, place, kind)
            zone = getattr(field.type, "tz", None)
            yield Variable(field.name, shape, np.dtype(kind), loader, zone=zone)
