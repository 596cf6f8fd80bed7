"""The records of x, or those of y: the lines of one array, or a list of tables."""

from __future__ import annotations

import dataclasses
import functools
import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Floats, Ints, Stacks
from .._input import arrays, words
from .._input.series import ColumnKeys, Series, transposition
from .._input.time_axis import Axis
from .._running.dask import block_ranges, is_dask
from .._running.tasks import Slice
from .layout import Layout
from .records import EVERY_ROW, Chunk, Loading, Records


class Conversion(NamedTuple):
    """From cells as they were stored, with their columns last, to the numbers that are measured."""

    name: str
    worded: bool
    columns: slice | list[int]

    def __call__(self, cells: NDArray[Any], book: words.Book) -> Floats:
        if cells.shape[-2] == 0:  # the core takes no empty series, and calls this one too short
            return np.zeros((*cells.shape[:-2], 1, cells.shape[-1]))[..., self.columns]
        if self.columns != EVERY_ROW:
            cells = cells[..., self.columns]
        if self.worded:
            return words.codes_of(self.name, cells, book)
        return arrays.as_floats(self.name, cells)


@dataclasses.dataclass(kw_only=True)
class Side(Records):
    #: What messages call it.
    name: str
    layout: Layout
    #: Without rows. It has the names of a record's columns, and a time axis that stands for all.
    like: Series
    #: Those that were asked for, and once they are known, the numbers of those in use.
    columns: ColumnKeys | None = None
    used: list[int] | None = None
    #: Whether the rows are known to run along time, so that a wide record is no sign of a mistake.
    along_time: bool = False

    @property
    def width(self) -> int:  # type: ignore[override]
        return int(self.like.table.shape[1])

    @property
    def is_dask(self) -> bool:
        return False

    def keep_columns(self, used: list[int]) -> None:
        """Makes its chunks hold only these columns."""
        self.used = used

    def axes_of(self, number: int) -> Sequence[Axis | None]:
        return (self.like.axis,)

    def clock_starts(self) -> Floats | None:
        """What tells apart the time axes of one of the `clock_kinds`."""
        return None

    def complaints(self, number: int) -> list[str]:
        """The warnings for a record whose rows are taken as they come."""
        (axis,), rows = self.axes_of(number), int(self.lengths[number])
        if axis is not None:
            return axis.complaints()
        complaint = None if self.along_time or not rows else transposition(rows, self.width)
        return [complaint] if complaint else []

    def too_short(self) -> tuple[str, str]:
        """For the error that all are: which record is the longest, and what to try."""
        return "the longest record has", ""

    @functools.cached_property
    def conversion(self) -> Conversion:
        used, columns = self.used, EVERY_ROW
        if used is not None and len(used) < self.width:
            if used[-1] - used[0] >= len(used):
                return Conversion(self.name, self.like.worded, used)
            columns = slice(used[0], used[-1] + 1)
        return Conversion(self.name, self.like.worded, columns)


def _from_boxes(
    order: Sequence[int],
    has_columns: bool,
    picks: Sequence[Ints | None],
    convert: Conversion,
    boxes: Sequence[Any],
    loading: Loading,
) -> list[Stacks]:
    stacks = []
    for box, picked in zip(boxes, picks, strict=True):
        cells = box.transpose(order) if has_columns else box.transpose(order)[..., None]
        stack = convert(cells, loading.book)
        stacks.append(stack if picked is None else stack.reshape(-1, *stack.shape[-2:])[picked])
    return [stacks]


@dataclasses.dataclass(kw_only=True)
class Block(Side):
    """Lines along an axis of anything that can be sliced, which is never read whole."""

    data: Any
    time: int
    column: int | None

    def __post_init__(self) -> None:
        inner = [self.time] if self.column is None else [self.time, self.column]
        self._outer = [axis for axis in range(len(self.data.shape)) if axis not in inner]
        self._order = self._outer + inner

    @functools.cached_property
    def lengths(self) -> Ints:  # type: ignore[override]
        return np.broadcast_to(np.int64(self.data.shape[self.time]), self.layout.size)

    @property
    def longest(self) -> int:
        return int(self.data.shape[self.time])

    @property
    def is_dask(self) -> bool:
        return is_dask(self.data)

    def groups(self) -> Iterator[Ints | range]:
        if not (self.is_dask and self._outer):
            yield from super().groups()
            return
        for places in itertools.product(*(block_ranges(self.data, a) for a in self._outer)):
            yield np.ravel(np.ravel_multi_index(np.ix_(*places), self.layout.shape))

    def _boxes(self, numbers: Ints) -> Iterator[tuple[list[slice], Ints | None]]:
        """Boxes that hold these records and few others, each with their places in it."""
        if not self._outer:
            yield [], None if len(numbers) == 1 else numbers
            return
        places = np.array(np.unravel_index(numbers, self.layout.shape))
        low, high = places.min(axis=1), places.max(axis=1) + 1
        size = math.prod((high - low).tolist())
        if size > 2 * len(numbers):
            for half in np.array_split(numbers, 2):
                yield from self._boxes(half)
            return
        picks = np.ravel_multi_index(tuple(places - low[:, None]), tuple(high - low))
        is_whole = size == len(numbers) and bool((np.diff(picks) == 1).all())
        yield list(map(slice, low.tolist(), high.tolist())), None if is_whole else np.asarray(picks)

    def take(self, numbers: Ints, rows: slice = EVERY_ROW) -> Chunk:
        inputs, picks = [], []
        for outer, picked in self._boxes(numbers):
            box = [EVERY_ROW] * len(self._order)
            for axis, part in zip(self._order, [*outer, rows], strict=False):
                box[axis] = part
            inputs.append(Slice(self.data, tuple(box)))
            picks.append(picked)
        has_columns = self.column is not None
        build = functools.partial(_from_boxes, self._order, has_columns, picks, self.conversion)
        return Chunk(inputs, build)

    def too_short(self) -> tuple[str, str]:
        return (
            f"along axis {self.time} of the shape {tuple(self.data.shape)}, a record has",
            "; if time runs along another axis, put it last, or in a batch name it with axis=",
        )


def _from_tables(convert: Conversion, tables: Sequence[Any], loading: Loading) -> list[Stacks]:
    return [[convert(t if t.ndim > 1 else t[:, None], loading.book) for t in tables]]


class Clocks(NamedTuple):
    """The time axes of records that each have their own."""

    #: As `Records.clock_kinds` and `Side.clock_starts` give them.
    kinds: Ints
    starts: Floats | None
    axis_of: Callable[[int], Axis | None]


@dataclasses.dataclass(kw_only=True)
class Listed(Side):
    """Tables of any lengths. Those of one column may have one axis."""

    tables: Sequence[Any]
    clocks: Clocks | None = None
    #: For the records that could not be read, why.
    unread: Mapping[int, str] = dataclasses.field(default_factory=dict)

    @functools.cached_property
    def lengths(self) -> Ints:  # type: ignore[override]
        return np.array([table.shape[0] for table in self.tables], np.int64)

    @property
    def refused(self) -> Mapping[int, str]:
        return self.unread

    def take(self, numbers: Ints, rows: slice = EVERY_ROW) -> Chunk:
        inputs = [self.tables[number] for number in numbers.tolist()]
        for place, table in enumerate(inputs):
            if not isinstance(table, np.ndarray):
                inputs[place] = Slice(table, (rows,))
            elif rows is not EVERY_ROW:
                inputs[place] = table[rows]
        return Chunk(inputs, functools.partial(_from_tables, self.conversion))

    def axes_of(self, number: int) -> Sequence[Axis | None]:
        return (self.clocks.axis_of(number) if self.clocks else None,)

    def clock_kinds(self) -> Ints | None:
        return self.clocks.kinds if self.clocks else None

    def clock_starts(self) -> Floats | None:
        return self.clocks.starts if self.clocks else None
