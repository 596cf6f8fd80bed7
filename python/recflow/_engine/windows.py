"""Windows of time in each record: where they start, and their place on its own axis."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.aliases import Floats, Ints, Stacks
from .._base.labels import SECONDS
from .._core import MAX_SAMPLES
from .._input.options import Settings
from .._input.time_axis import TRADING, Axis
from .records import EVERY_ROW, OVERHEAD, Build, Chunk, Loading, Records, joined, runs_within

_UNITS = SECONDS | {"y": SECONDS["year"], "mo": SECONDS["month"], "w": SECONDS["week"]}
_TIME = re.compile(r"\s*(\d+\.?\d*(?:[eE][-+]?\d+)?|\.\d+)\s*([^\W\d]+)\s*")
#: Windows so many of their lengths apart are read one by one, without what lies between.
_FAR_APART = 4


def _seconds_a_row(name: str, given: str, unit: str, axis: Axis | None) -> float:
    if axis is None or axis.step is None:
        raise ValueError(f"{name}={given!r} is a time, but the series has no even time axis")
    if axis.unit == TRADING and _UNITS[unit] > SECONDS["day"]:  # weekends and holidays count too
        return float(np.ptp(axis.values)) / (len(axis.values) - 1) * SECONDS["day"]
    if axis.unit == TRADING:
        checks.warn(f"{name}={given!r} counts trading days; for calendar time, give w, mo or y")
        return axis.step * SECONDS["day"]
    if axis.seconds is None and axis.is_age and _UNITS[unit] == SECONDS["year"]:
        checks.warn(f"{axis.name} states no unit, and is taken to count years")
        return axis.step * SECONDS["year"]
    if axis.seconds is None:
        raise ValueError(
            f"{name}={given!r} is a time, but the time axis, {axis.name}, states no unit; give a "
            f"number of samples, each of which is {axis.step:g} on that axis"
        )
    return axis.step * axis.seconds


def _samples(name: str, given: int | str, records: Records, least: int) -> int:
    """From a number of samples, or from a time such as '10s', which is rounded to whole ones."""
    if not isinstance(given, str):
        return checks.integer(name, given, least, 2**62 if name == "step" else MAX_SAMPLES)
    if not (match := _TIME.fullmatch(given)) or (unit := match[2].lower()) not in _UNITS:
        raise ValueError(
            f"{name} must be a number of samples, or a time in ms, s, min, h, d, w, mo, y or kyr "
            f"such as '10s', not {given!r}"
        )
    kinds, filled = records.clock_kinds(), np.flatnonzero(records.lengths > 1)
    firsts = filled[:1] if kinds is None else filled[np.unique(kinds[filled], return_index=True)[1]]
    counts: dict[int, int] = {}
    with checks.collected() as warnings:
        for number in np.sort(firsts).tolist() or [0]:
            try:
                size = _seconds_a_row(name, given, unit, records.axes_of(number)[0])
            except ValueError as error:
                where = f"in record {records.layout.name(number)}, " if kinds is not None else ""
                raise ValueError(f"{where}{error}") from None
            counts.setdefault(round(float(match[1]) * _UNITS[unit] / size), number)
    for warning in warnings[:1]:
        checks.warn(warning)
    if len(counts) > 1:
        (a, first), (b, second), *_ = counts.items()
        raise ValueError(
            f"{name}={given!r} is {a:,} samples of record {records.layout.name(first)} and {b:,} "
            f"of {records.layout.name(second)}; measures compare only at one length, so resample "
            "the records to one step, or give a number of samples"
        )
    return checks.integer(f"{name}={given!r}, in samples,", next(iter(counts)), least)


def in_windows(stack: Floats, window: int, step: int) -> Floats:
    """A view with one more axis, that of the windows, before the rows."""
    *outer, rows, columns = stack.shape
    shape = (*outer, (rows - window) // step + 1, window, columns)
    *strides, down, across = stack.strides
    apart = down * min(step, rows)
    return np.lib.stride_tricks.as_strided(
        stack, shape, (*strides, apart, down, across), writeable=False
    )


def _cut(
    build: Build, window: int, step: int, inputs: Sequence[Any], loading: Loading
) -> list[Stacks]:
    sides = build(inputs, loading)
    return [[in_windows(stack, window, step) for stack in stacks] for stacks in sides]


class Windows(Records):
    """All records have as many places for windows as the longest. The others leave some empty."""

    noun = "window"

    def __init__(
        self, records: Records, window: int | str, step: int | str | None, are_copied: bool
    ) -> None:
        """`are_copied` if each window is to be given values of its own, as by standardising."""
        self.records = records
        self.window = _samples("window", window, records, 2)
        self.step = self.window // 2 if step is None else _samples("step", step, records, 1)
        #: Of each record.
        self.counts = np.maximum((records.lengths - self.window) // self.step + 1, 0)
        self.places = int(self.counts.max())
        self.layout, self.width = records.layout.with_windows(self.places), records.width
        self.lengths = np.broadcast_to(np.int64(self.window), self.layout.size)
        self._are_far_apart = self.step >= _FAR_APART * self.window
        self._rows_each = self.window if are_copied or self._are_far_apart else self.step

    def check(self, span: int, settings: Settings) -> None:
        """`span` is that of the delays."""
        if not self.places:
            longest = f"{self.records.longest:,} samples"
            if self.records.layout.shape:
                raise ValueError(
                    f"the records are too short for window={self.window}: the longest has {longest}"
                )
            raise ValueError(f"x is too short for window={self.window}: it has {longest}")
        if self.window - span < settings.fewest_states:
            raise ValueError(
                f"window={self.window} is too short: {settings.needs}, so with these delays use at "
                f"least {settings.fewest_states + span:,}"
            )

    @property
    def longest(self) -> int:
        return self.window

    @property
    def starts(self) -> Ints:
        return self.step * np.arange(self.places, dtype=np.int64)

    @functools.cached_property
    def refused(self) -> Mapping[int, str]:
        """A record without any window keeps its first place, to say so."""
        short = f"it is shorter than a window of {self.window:,} samples"
        lost = np.flatnonzero(self.counts == 0).tolist()
        return {k * self.places: self.records.refused.get(k, short) for k in lost}

    @property
    def count(self) -> int:
        return int(np.maximum(self.counts, 1).sum())

    def empty_places(self) -> NDArray[np.bool_] | None:
        if self.counts.min() == self.places:
            return None
        return np.ravel(np.arange(self.places) >= np.maximum(self.counts, 1)[:, None])

    def _numbers(self, records: Ints, first: int, stop: int) -> Ints:
        windows = np.arange(first, stop)
        numbers: Ints = (self.places * records[:, None] + windows)[
            windows < self.counts[records, None]
        ]
        return numbers

    def parts(self, values: int, most: int) -> Iterator[Ints]:
        """Short records go whole, several at a time, and a long one in pieces."""
        rows = values // self.width
        each = self._rows_each + OVERHEAD
        at_once = max(1, min(most, rows // each))
        is_long = (self.counts > at_once) | (self.records.lengths > rows)
        costs = np.maximum(self.records.lengths, self.counts * max(each, rows // most))
        for group in map(np.asarray, self.records.groups()):
            group = group[self.counts[group] > 0]
            for records in runs_within(group[~is_long[group]], costs, rows, most):
                yield self._numbers(records, 0, int(self.counts[records].max()))
            for record in group[is_long[group], None]:
                count = int(self.counts[record[0]])
                for first in range(0, count, at_once):
                    yield self._numbers(record, first, min(first + at_once, count))

    def take(self, numbers: Ints, rows: slice = EVERY_ROW) -> Chunk:
        """Of one of the `parts`."""
        records, windows = np.unique(numbers // self.places), numbers % self.places
        spans = [(int(windows.min()), int(windows.max()))]
        if self._are_far_apart and len(records) == 1:
            spans = [(window, window) for window in windows.tolist()]
        read = (slice(first * self.step, last * self.step + self.window) for first, last in spans)
        inputs, build = joined([self.records.take(records, own) for own in read])
        return Chunk(inputs, functools.partial(_cut, build, self.window, self.step))

    def owners(self, numbers: Ints) -> Ints:
        return numbers // self.places

    def times(self) -> list[NDArray[Any]] | None:
        """Those of the first, the middle and the last sample of each window, if there are any. They
        are in the shape of the layout if the records' own time axes differ."""
        offsets, starts = (0, self.window // 2, self.window - 1), self.starts
        if self.records.clock_kinds() is None and self.counts.min() == self.places:
            axis = self.records.axes_of(0)[0]
            return [axis.at(starts + offset).shown for offset in offsets] if axis else None
        axes = {k: self.records.axes_of(k)[0] for k in np.flatnonzero(self.counts).tolist()}
        known = {k: axis for k, axis in axes.items() if axis is not None}
        if len({axis.dated for axis in known.values()}) != 1:
            return None
        is_dated = next(iter(known.values())).dated
        nothing = np.datetime64("NaT", "us") if is_dated else np.nan
        times = np.full((len(offsets), len(self.counts), self.places), nothing)
        for record, axis in known.items():
            count = self.counts[record]
            for own, offset in zip(times, offsets, strict=True):
                own[record, :count] = axis.at(starts[:count] + offset).shown
        return list(times.reshape(-1, *self.layout.shape))
