"""Many records, however they were given, to be taken a chunk at a time."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Floats, Payload
from .._core import MAX_STATES_EXACT_BY_DEFAULT
from .._input import arrays, words
from .._input.series import Series
from .layout import Layout

#: Records as they were stored: a (records, rows, columns) array, or a list of tables.
Chunk: TypeAlias = NDArray[Any] | list[NDArray[Any]]
#: What a record costs beside its values, as a number of values.
_OVERHEAD = 48


@dataclasses.dataclass(frozen=True)
class Records:
    layout: Layout
    #: With the names of a record's columns and its step in time, and one row.
    like: Series

    @property
    def longest(self) -> int:
        raise NotImplementedError

    def ranges(self, values: int, most: int) -> Iterator[tuple[int, int]]:
        """Runs of up to `most` records that hold about so many values."""
        raise NotImplementedError

    def chunk(self, start: int, stop: int, columns: list[int]) -> Chunk:
        """Of one of the `ranges`."""
        raise NotImplementedError


@dataclasses.dataclass(frozen=True)
class Block(Records):
    """Lines along an axis of anything that can be sliced, which is never read whole."""

    data: Any
    time: int
    column: int | None

    @property
    def longest(self) -> int:
        return int(self.data.shape[self.time])

    @property
    def order(self) -> list[int]:
        """The axes: those of the records, that of time, and any of the columns."""
        inner = [self.time] if self.column is None else [self.time, self.column]
        return [axis for axis in range(len(self.data.shape)) if axis not in inner] + inner

    def ranges(self, values: int, most: int) -> Iterator[tuple[int, int]]:
        """Each is a box: whole inner axes, and a part of the next."""
        count = max(1, min(most, values // (self.longest * self.like.table.shape[1] + _OVERHEAD)))
        inner, outer = 1, self.layout.size
        for size in reversed(self.layout.shape):
            if inner * size > count:
                outer = inner * size
                break
            inner *= size
        step = count // inner * inner
        for first in range(0, self.layout.size, outer):
            for start in range(first, first + outer, step):
                yield start, min(start + step, first + outer)

    def box(self, start: int, stop: int) -> tuple[slice, ...] | None:
        shape, index = self.layout.shape, [slice(None)] * len(self.data.shape)
        ends = np.unravel_index([start, stop - 1], shape) if shape else ()
        for axis, (first, last) in zip(self.order, ends, strict=False):
            index[axis] = slice(int(first), int(last) + 1)
        count = math.prod(int(last - first) + 1 for first, last in ends)
        return tuple(index) if count == stop - start else None

    def chunk(self, start: int, stop: int, columns: list[int]) -> Chunk:
        if (box := self.box(start, stop)) is None:  # a run that was cut to suit other records
            return [self.chunk(k, k + 1, columns)[0] for k in range(start, stop)]
        part: NDArray[Any] = np.asanyarray(self.data[box]).transpose(self.order)
        part = part.reshape(stop - start, self.longest, -1)
        return part if len(columns) == part.shape[2] else part[:, :, columns]


@dataclasses.dataclass(frozen=True)
class Listed(Records):
    """Tables of any lengths."""

    tables: Sequence[NDArray[Any]]

    @property
    def longest(self) -> int:
        return max(map(len, self.tables))

    def ranges(self, values: int, most: int) -> Iterator[tuple[int, int]]:
        """A record near the length at which thresholds are sampled stands alone, since its scan
        may need settings of its own."""
        start = held = 0
        for place, table in enumerate(self.tables):
            alone = MAX_STATES_EXACT_BY_DEFAULT < len(table) <= 3 * MAX_STATES_EXACT_BY_DEFAULT
            if place > start and (alone or held + table.size > values or place - start >= most):
                yield start, place
                start, held = place, 0
            held += values + 1 if alone else table.size + _OVERHEAD
        yield start, len(self.tables)

    def chunk(self, start: int, stop: int, columns: list[int]) -> Chunk:
        tables = self.tables[start:stop]
        return [t if len(columns) == t.shape[1] else t[:, columns] for t in tables]


def _numbers(name: str, cells: NDArray[Any], book: words.Book | None) -> Floats:
    if book is not None:
        return words.codes_of(name, cells, book)
    if type(cells) is np.ndarray and cells.dtype == np.float64:
        return cells
    return arrays.as_floats(name, cells)


def payload_of(name: str, chunk: Chunk, book: words.Book | None) -> Payload:
    """For the core. With a `book` the cells are words. An empty record becomes one too short."""
    if not isinstance(chunk, list):
        return _numbers(name, chunk, book)
    return [_numbers(name, t, book) if len(t) else np.zeros((1, t.shape[1])) for t in chunk]


def require_alike(x: Records, y: Records) -> None:
    if x.layout.shape != y.layout.shape:
        raise ValueError(
            f"y must have a record for each of x's, but their shapes are {x.layout.shape} and "
            f"{y.layout.shape}"
        )
    labels: list[Mapping[str, NDArray[Any]]] = [x.layout.labels, y.layout.labels]
    for dim in x.layout.dims:
        own, other = (each.get(dim) for each in labels)
        if own is not None and other is not None and own.tolist() != other.tolist():
            raise ValueError(
                f"the records of x and y differ in their labels along {dim!r}, or in their order; "
                "give both in one order"
            )
    if set(x.layout.dims) == set(y.layout.dims) and x.layout.dims != y.layout.dims:
        raise ValueError(f"y has the dimensions {y.layout.dims}; transpose it to {x.layout.dims}")
