"""Puts a series on even steps of its time axis."""

from __future__ import annotations

import dataclasses
import math
import re

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.aliases import Floats, Ints
from .._base.labels import SECONDS, as_dates
from .._core import MAX_SAMPLES
from .._input.arrays import is_monotonic
from .._input.decoding import seconds_of
from .._input.time_axis import DAY, TRADING, Axis
from .filling import Coverage, Filling
from .table import ReadError

_SECONDS = {"us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": DAY, "w": 7 * DAY}
_MONTHS = {"mo": 1, "y": 12, "yr": 12, "kyr": 12e3, "ka": 12e3, "myr": 12e6, "ma": 12e6}
_NAMES = {"w": "week", "mo": "month", "y": "year"}
_UNITS = [*_SECONDS, "mo", "y", "yr", "kyr", "ka", "Myr", "Ma"]
_STEP = re.compile(rf"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) ?({'|'.join(_UNITS)}|[HDWY])?")
#: A sample within this share of the finer of two spacings from a row stands for that row.
_AT_A_ROW = 0.25
#: Within this share, only the rounding of the times parts them.
_ON_A_ROW = 1e-3


@dataclasses.dataclass(frozen=True)
class Duration:
    """The value of `resample` or of `max_gap`."""

    name: str
    size: float
    #: Empty for the axis's own unit.
    unit: str = ""

    @classmethod
    def of(cls, name: str, given: float | str) -> Duration:
        if not isinstance(given, str):
            return cls(name, checks.positive(name, given))
        if not (match := _STEP.fullmatch(given.strip())):
            raise ValueError(
                f"{name} must be a number, or one with a unit ({', '.join(_UNITS)}) such as 2h, "
                f"not {given!r}"
            )
        return cls(name, checks.positive(name, float(match[1])), (match[2] or "").lower())

    def on(self, axis: Axis) -> tuple[Axis, float]:
        """The axis in a unit that suits this duration, and the duration in that unit."""
        if axis.unit == TRADING:
            axis = dataclasses.replace(axis, unit="days")
        if not self.unit:
            return axis, self.size
        if not axis.dated and axis.seconds:
            return axis, self.size * SECONDS[_NAMES.get(self.unit, self.unit)] / axis.seconds
        if not axis.dated:
            raise ReadError(
                f"the time axis, {axis.name}, holds no dates and states no unit, so give "
                f"{self.name} as a plain number in its own unit"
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


def _in_order(axis: Axis, values: Floats) -> tuple[Ints, Floats]:
    """A row of each time, sorted the way that most of the file runs, and the mean of its values."""
    time, rows, places = np.unique(axis.values, return_index=True, return_inverse=True)
    steps = np.diff(axis.values)
    done = ["sorted the rows"] if (steps > 0).any() and (steps < 0).any() else []
    if repeats := len(values) - len(time):
        done.append(f"averaged {repeats:,} repeated row(s) with the others of their time")
    checks.warn(f"to resample along {axis.name}, {' and '.join(done)}")
    means = np.full((len(time), values.shape[1]), np.nan)
    for column, mean in zip(values.T, means.T, strict=True):
        counts = np.bincount(places, ~np.isnan(column))
        np.divide(np.bincount(places, np.nan_to_num(column)), counts, out=mean, where=counts > 0)
    way = -1 if (steps < 0).sum() > 3 * (steps > 0).sum() else 1
    return rows[::way], means[::way]


def _bins(places: Floats, count: int) -> Ints:
    """The sample, from 1, that each row belongs to; twice, as one on a border belongs to two."""
    nearest = np.round(np.concatenate([places - 1e-6, places + 1e-6]))
    return np.asarray(np.clip(nearest, -1, count), np.int64) + 1


def _means(bins: Ints, column: Floats, count: int) -> Floats:
    known = ~np.isnan(column)
    present, sums = (
        np.bincount(bins, np.tile(weights, 2), count + 2)[1:-1]
        for weights in (known, np.where(known, column, 0))
    )
    return np.asarray(sums / np.where(present > 0, present, np.nan))


def _beyond(max_gap: Duration, axis: Axis, rows: Ints | slice) -> NDArray[np.bool_]:
    """For each of these rows but the last, whether the time to the next one is too long."""
    axis, size = max_gap.on(axis)
    times = axis.values[rows]
    rounding = 1e-9 * size + 4 * np.spacing(np.abs(times).max())
    return np.asarray(np.abs(np.diff(times)) > size + rounding)


def _grid(axis: Axis, onward: Floats, step: Duration, size: float, anchored: bool) -> Floats:
    start, end = float(onward[0]), float(onward[-1])
    if (anchored or step.unit in ("mo", "y")) and abs(start / size) < 1e15:
        start = math.ceil(start / size - 1e-9) * size if anchored else math.ceil(start)
    steps = (end - start) / size * (1 + 1e-12)
    if not 1 <= steps < MAX_SAMPLES:
        raise ReadError(
            f"resampling at {size:g} would give {steps + 1:,.0f} samples; the time axis, "
            f"{axis.name}, runs from {axis.show(0)} to {axis.show(-1)}"
        )
    return start + size * np.arange(int(steps) + 1)


def resampled(
    given: Axis, values: Floats, step: Duration, max_gap: Duration | None, anchored: bool
) -> tuple[Floats, Axis, Filling]:
    """In the file's own direction: means if the step is coarser, and otherwise linear
    interpolation, which gives NaN next to a missing value and within a gap beyond `max_gap`.

    The steps count from the first row or, if `anchored`, from time 0, so that two files share them.
    """
    axis, size = step.on(given)
    rows: Ints | slice = slice(None)
    if not is_monotonic(axis.values):
        rows, values = _in_order(axis, values)
    sign = 1 if axis.values[rows][-1] > axis.values[rows][0] else -1
    onward = sign * axis.values[rows]
    grid = _grid(axis, onward, step, size, anchored)
    even = np.column_stack([np.interp(grid, onward, column) for column in values.T])
    spacings = np.diff(onward)
    usual = float(np.median(spacings))
    takes_means, places = size > 1.5 * usual, (onward - grid[0]) / size
    if takes_means and axis.dated and axis.unit != "seconds":
        # A day or a month is named by its start, and any other step by its middle.
        places -= sign * (0.5 - 1e-5)
    # For each sample, the last row that is not after it.
    before = np.interp(grid, onward, np.arange(len(onward), dtype=float)).astype(np.int64)
    np.minimum(before, len(spacings) - 1, out=before)
    spans, since = spacings[before], grid - onward[before]
    distances = np.minimum(since, spans - since)
    if np.isnan(even).any():  # rounding must not hand a row's own sample the gap beside it
        samples, columns = np.nonzero(np.isnan(even))
        is_lost = distances[samples] <= _ON_A_ROW * min(size, usual)
        samples, columns = samples[is_lost], columns[is_lost]
        nearest = before[samples] + (since[samples] > spans[samples] / 2)
        even[samples, columns] = values[nearest, columns]
    has_row = distances <= size * (0.5 + 1e-6)
    if takes_means:
        bins = _bins(places, len(grid))
        has_row = np.bincount(bins, minlength=len(grid) + 2)[1:-1] > 0
        for column, between in zip(values.T, even.T, strict=True):
            np.copyto(between, _means(bins, column, len(grid)), where=has_row)
    left_missing = np.zeros(len(grid), bool)
    if max_gap is not None:
        is_own = has_row if takes_means else distances <= _AT_A_ROW * min(size, usual)
        left_missing = _beyond(max_gap, given, rows)[before] & ~is_own
        even[left_missing] = np.nan
    axis = dataclasses.replace(axis, values=sign * grid, chosen_step=size)
    present = ~np.isnan(even).all(axis=1)
    blends = np.where(has_row & present & (not takes_means), distances / spans, 0)
    filled = ~has_row & present
    coverage = Coverage(axis, places, usual / size, spans / size, filled, left_missing, blends)
    for warning in coverage.warnings():
        checks.warn(warning)
    return even, axis, coverage.filling
