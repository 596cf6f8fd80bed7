"""Records, however they were given, to be taken a chunk at a time.

The kinds compose: `Pairs` are made of two `Side`s, and `Windows` of either.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._base import checks
from .._base.aliases import Floats, Ints, Report, Stacks
from .._input.options import Settings
from .._input.time_axis import Axis
from .._input.words import Book
from .layout import ALONE, Layout

#: What a record costs beside its values, as a number of values.
OVERHEAD = 48
EVERY_ROW: slice = slice(None)


class Loading(NamedTuple):
    """What the chunks of one task share as they are built."""

    settings: Settings
    report: Report | None
    book: Book


#: From a chunk's inputs, once they are in memory, the series of x and of any y.
Build: TypeAlias = Callable[[Sequence[Any], Loading], list[Stacks]]


class Chunk(NamedTuple):
    """Some records, in a form that can be sent to another process before they are converted."""

    #: Arrays, or a `Slice` or a `Shared` that stands for one.
    inputs: list[Any]
    build: Build


def _each_built(
    parts: Sequence[tuple[int, Build]], inputs: Sequence[Any], loading: Loading
) -> Iterator[list[Stacks]]:
    start = 0
    for count, build in parts:
        yield build(inputs[start : start + count], loading)
        start += count


def _end_to_end(
    parts: Sequence[tuple[int, Build]], inputs: Sequence[Any], loading: Loading
) -> list[Stacks]:
    sides = zip(*_each_built(parts, inputs, loading), strict=True)
    return [[stack for stacks in side for stack in stacks] for side in sides]


def _side_by_side(
    parts: Sequence[tuple[int, Build]], inputs: Sequence[Any], loading: Loading
) -> list[Stacks]:
    return [side for sides in _each_built(parts, inputs, loading) for side in sides]


def joined(chunks: Sequence[Chunk], as_sides: bool = False) -> Chunk:
    """The records of one chunk after those of another; or those of x beside those of y."""
    if len(chunks) == 1:
        return chunks[0]
    parts = [(len(chunk.inputs), chunk.build) for chunk in chunks]
    inputs = [given for chunk in chunks for given in chunk.inputs]
    return Chunk(inputs, functools.partial(_side_by_side if as_sides else _end_to_end, parts))


def runs_within(numbers: Ints | range, costs: Ints, budget: int, most: int) -> Iterator[Ints]:
    """Cuts the numbers into runs of up to `most`, whose costs add up to no more than the budget."""
    start = 0
    while start < len(numbers):
        own = numbers[start : start + most]
        ahead = np.arange(own.start, own.stop) if isinstance(own, range) else own
        count = max(1, int((costs[ahead] + OVERHEAD).cumsum().searchsorted(budget, "right")))
        yield ahead[:count].copy()
        start += count


def _topic(warning: str) -> str:
    """The same for warnings of one kind: the first words, or for a time axis what is wrong."""
    found = re.search(r"is uneven|backwards", warning)
    return found[0] if found else re.sub(r"[\d,.]+", "", warning)[:20]


class Records:
    """The records are numbered by their layout."""

    layout: Layout = ALONE
    #: What messages call one of them.
    noun = "record"
    #: Whether there is just the one that the user gave, which messages need not name.
    is_single = False
    #: The rows of each record, and the values in a row.
    lengths: Ints
    width: int
    #: Whether the user gave these values, so that they are worth a look for what is doubtful.
    are_data = True
    #: The share of a chunk's work that goes into building it.
    building = 0.0

    @property
    def longest(self) -> int:
        return int(self.lengths.max())

    @property
    def refused(self) -> Mapping[int, str]:
        """Why some records cannot be measured, where that is known beforehand."""
        return {}

    def groups(self) -> Iterator[Ints | range]:
        """The numbers of all records, in groups that are stored together."""
        yield range(self.layout.size)

    def parts(self, values: int, most: int) -> Iterator[Ints]:
        """The numbers of up to `most` records at a time, which hold about so many values."""
        for group in self.groups():
            yield from runs_within(group, self.lengths, values // self.width, most)

    def take(self, numbers: Ints, rows: slice = EVERY_ROW) -> Chunk:
        raise NotImplementedError

    def owners(self, numbers: Ints) -> Ints:
        """The given records from which these are made."""
        return numbers

    def work(self, numbers: Ints) -> float:
        """In proportion to the cells of their plots."""
        return float(np.square(self.lengths[numbers] + OVERHEAD, dtype=float).sum())

    @property
    def count(self) -> int:
        return self.layout.size

    def axes_of(self, number: int) -> Sequence[Axis | None]:
        """The time axes of a record's x and any y."""
        return (None,)

    def clock_kinds(self) -> Ints | None:
        """For each record a number, which it shares with those whose time axes differ from its own
        by a shift at most. None if all have the very same."""
        return None

    def about(self, numbers: Ints, message: str) -> str:
        """A message that holds for the first of some records, with their count."""
        if self.is_single:
            return message
        return (
            f"for {len(numbers):,} of {self.count:,} {self.noun}s, the first of which is "
            f"{self.layout.name(int(numbers[0]))}: {message}"
        )

    def warn(self, kinds: Ints, warnings: Iterable[Iterable[str]]) -> None:
        """`warnings` are those of each of the `kinds` of record. Each topic is said once."""
        topics: dict[str, tuple[str, list[int]]] = {}
        for kind, own in enumerate(warnings):
            for warning in own:
                topics.setdefault(_topic(warning), (warning, []))[1].append(kind)
        for warning, drawn_by in topics.values():
            message = self.about(np.flatnonzero(np.isin(kinds, drawn_by)), warning)
            checks.warn(message, checks.category_of(warning))


class One(Records):
    """The record of a single call, which has been loaded."""

    is_single = True

    def __init__(self, tables: list[Floats], axes: Sequence[Axis | None] = (None,)) -> None:
        self.tables, self._axes = tables, axes

    @property
    def longest(self) -> int:
        return len(self.tables[0])

    def axes_of(self, number: int) -> Sequence[Axis | None]:
        return self._axes
