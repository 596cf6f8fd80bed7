"""Puts a series on even steps of its time axis."""

from __future__ import annotations

import dataclasses
import math
import re

import numpy as np

from .._base import checks
from .._base.aliases import Floats
from .._base.labels import SECONDS, as_dates
from .._core import MAX_SAMPLES
from .._input.arrays import is_monotonic
from .._input.decoding import seconds_of
from .._input.time_axis import DAY, TRADING, Axis
from .table import ReadError

_SECONDS = {"ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": DAY, "w": 7 * DAY}
_MONTHS = {"mo": 1, "y": 12}
_NAMES = {"w": "week", "mo": "month", "y": "year"}
_UNITS = [*_SECONDS, *_MONTHS]
_STEP = re.compile(rf"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) ?({'|'.join(_UNITS)}|[HDWY])?")


@dataclasses.dataclass(frozen=True)
class Step:
    size: float
    #: Empty for the axis's own unit.
    unit: str = ""

    @classmethod
    def of(cls, given: float | str) -> Step:
        if not isinstance(given, str):
            return cls(checks.positive("resample", given))
        if not (match := _STEP.fullmatch(given.strip())):
            raise ValueError(
                f"resample must be a number, or one with a unit ({', '.join(_UNITS)}) such as 2h, "
                f"not {given!r}"
            )
        return cls(checks.positive("resample", float(match[1])), (match[2] or "").lower())

    def on(self, axis: Axis) -> tuple[Axis, float]:
        """The axis in a unit that suits this step, and the step in that unit."""
        if axis.unit == TRADING:
            axis = dataclasses.replace(axis, unit="days")
        if not self.unit:
            return axis, self.size
        if not axis.dated and axis.seconds:
            return axis, self.size * SECONDS[_NAMES.get(self.unit, self.unit)] / axis.seconds
        if not axis.dated:
            raise ReadError(
                f"the time axis, {axis.name}, holds no dates and states no unit, so give the step "
                "to resample at as a plain number in its own unit"
            )
        dates = as_dates(axis.values, axis.unit)
        if self.unit in _SECONDS:
            seconds = self.size * _SECONDS[self.unit]
            unit, size = ("days", DAY) if seconds >= DAY else ("seconds", 1)
            times, offset = seconds_of(dates), axis.utc_offset
            if unit == "days":  # which are the local ones
                times, offset = times + (offset or 0), None
            return dataclasses.replace(
                axis, values=times / size, unit=unit, utc_offset=offset
            ), seconds / size
        if axis.calendar != "standard":
            raise ReadError(f"months of the {axis.calendar} calendar are not resampled; use xarray")
        months = dates.astype("M8[M]")
        into = (dates - months) / ((months + 1).astype(dates.dtype) - months)
        return Axis(
            months.astype(np.float64) + into, "months", axis.name, True
        ), self.size * _MONTHS[self.unit]


def _in_order(axis: Axis, values: Floats) -> tuple[Floats, Floats]:
    """Sorted the way that most of the file runs, with the mean of the values at each time."""
    time, places = np.unique(axis.values, return_inverse=True)
    steps = np.diff(axis.values)
    done = ["sorted the rows"] * bool((steps > 0).any() and (steps < 0).any())
    if repeats := len(values) - len(time):
        done.append(f"averaged {repeats:,} repeated row(s) with the others of their time")
    checks.warn(f"to resample along {axis.name}, {' and '.join(done)}")
    means = np.full((len(time), values.shape[1]), np.nan)
    for column, mean in zip(values.T, means.T, strict=True):
        counts = np.bincount(places, ~np.isnan(column))
        np.divide(np.bincount(places, np.nan_to_num(column)), counts, out=mean, where=counts > 0)
    way = -1 if (steps < 0).sum() > 3 * (steps > 0).sum() else 1
    return time[::way], means[::way]


def _averaged(places: Floats, column: Floats, between: Floats) -> Floats:
    """The mean within half a step of each whole place, or `between` where no row is.

    A row that lies on a border counts half on either side.
    """
    known, count = ~np.isnan(column), len(between)
    bins = (
        np.clip(np.round(np.concatenate([places - 1e-6, places + 1e-6])), -1, count).astype(
            np.int64
        )
        + 1
    )
    rows, present, sums = (
        np.bincount(bins, np.tile(w, 2), count + 2)[1:-1]
        for w in (np.ones(len(column)), known, np.where(known, column, 0))
    )
    return np.where(rows > 0, sums / np.where(present > 0, present, np.nan), between)


def resampled(axis: Axis, values: Floats, step: Step, anchored: bool) -> tuple[Floats, Axis]:
    """In the file's own direction: means if the step is coarser, and otherwise linear
    interpolation, which gives NaN next to a missing value.

    The steps count from the first row or, if `anchored`, from time 0, so that two files share them.
    """
    axis, size = step.on(axis)
    time = axis.values
    if not is_monotonic(time):
        time, values = _in_order(axis, values)
    sign = 1 if time[-1] > time[0] else -1
    start, end = sign * float(time[0]), sign * float(time[-1])
    if (anchored or step.unit in _MONTHS) and abs(start / size) < 1e15:
        start = math.ceil(start / size - 1e-9) * size if anchored else math.ceil(start)
    steps = (end - start) / size * (1 + 1e-12)
    if not 1 <= steps < MAX_SAMPLES:
        raise ReadError(
            f"resampling at {size:g} would give {steps + 1:,.0f} samples; the time axis, "
            f"{axis.name}, runs from {axis.show(0)} to {axis.show(-1)}"
        )
    grid = start + size * np.arange(int(steps) + 1)
    even = np.column_stack([np.interp(grid, sign * time, column) for column in values.T])
    if size > 1.5 * np.median(np.abs(np.diff(time))):
        # A day or a month is named by its start, and any other step by its middle.
        starts = axis.dated and axis.unit != "seconds"
        places = (sign * time - start) / size - starts * sign * (0.5 - 1e-5)
        even = np.column_stack(
            [_averaged(places, *pair) for pair in zip(values.T, even.T, strict=True)]
        )
    return even, dataclasses.replace(axis, values=sign * grid, chosen_step=size)
