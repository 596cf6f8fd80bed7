"""Recognises a time axis, measures its step, and resamples along it."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Sequence

import numpy as np

from .._base.aliases import Floats
from .._core import MAX_SAMPLES
from .._input.arrays import is_monotonic
from .table import Column, ReadError

_TIME_WORD = re.compile(r"(t|time\w*|date\w*|age|years?|yr|days?|depth)([\W_].*)?", re.IGNORECASE)


def even_step(time: Floats) -> float | None:
    """The signed step, if the times are evenly spaced to within rounding and months' lengths."""
    if len(time) < 2 or not is_monotonic(time):
        return None
    with np.errstate(over="ignore", invalid="ignore"):
        step = float(time[-1] - time[0]) / (len(time) - 1)
        steps = np.diff(time)
        jitter = max(steps.max() - step, step - steps.min())
        thinned = time[:: len(time) // 1000 + 1]
        drift = np.abs(thinned - np.linspace(thinned[0], thinned[-1], len(thinned))).max()
    return step if jitter <= 0.15 * abs(step) and drift <= 0.25 * abs(step) else None


def is_named(column: Column) -> bool:
    return any(_TIME_WORD.fullmatch(name) for name in column.names)


def _looks_like_time(column: Column, leftmost: bool) -> bool:
    if column.kind == "date":
        return True
    if (leftmost or is_named(column)) and len(column.values) > 2 and is_monotonic(column.values):
        return True
    if is_named(column):  # even with a repeated or a missing stamp
        known = column.values[np.isfinite(column.values)]
        rises, falls = (known[1:] > known[:-1]).sum(), (known[1:] < known[:-1]).sum()
        return bool(max(rises, falls) > 0.9 * (len(known) - 1))
    return len(column.values) > 2 and even_step(column.values) is not None


def time_columns(columns: Sequence[Column]) -> list[Column]:
    """The columns that count time or rows, the most telling first."""
    usable = [column for column in columns if column.kind != "text"]
    if len(usable) < 2:
        return []
    found = [column for column in usable if _looks_like_time(column, column is usable[0])]

    def rank(column: Column) -> tuple[bool, bool, bool]:
        counts_rows = list(column.values[:2]) in ([0, 1], [1, 2])
        named = column.kind == "date" or is_named(column)
        return not is_monotonic(column.values), not named, counts_rows

    return sorted(found, key=rank) if len(found) > 1 else found


@dataclasses.dataclass(frozen=True)
class Axis:
    values: Floats
    unit: str

    @classmethod
    def of(cls, column: Column) -> Axis:
        """Dates become months, days or seconds since 1970, whichever suits their spacing."""
        seconds = column.values
        if column.kind != "date":
            return cls(seconds, column.name)
        if len(seconds) < 2 or not np.isfinite(seconds).all():
            return cls(seconds, "seconds")
        typical = np.median(np.abs(np.diff(seconds))) / 86400
        months = seconds.astype(np.int64).astype("M8[s]").astype("M8[M]").astype(np.float64)
        if typical >= 28 and is_monotonic(months) and np.ptp(np.diff(months)) == 0:
            return cls(months, "months")
        return cls(seconds / 86400, "days") if typical >= 1 else cls(seconds, "seconds")


def resampled(time: Floats, values: Floats, step: float) -> tuple[Floats, Floats]:
    """Linear interpolation, in the file's own direction. Next to a missing value it gives NaN."""
    sign = 1 if time[-1] > time[0] else -1
    steps = abs(float(time[-1]) - float(time[0])) / step * (1 + 1e-12)
    if not 1 <= steps < MAX_SAMPLES:
        raise ReadError(
            f"resampling at {step:g} would give {steps + 1:,.0f} samples; the time axis runs from "
            f"{time[0]:g} to {time[-1]:g}"
        )
    grid = sign * time[0] + step * np.arange(int(steps) + 1)
    return sign * grid, np.column_stack([np.interp(grid, sign * time, v) for v in values.T])
