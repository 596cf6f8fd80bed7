"""Windows of time: where they start, and their place on the series' own axis."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Ints
from .._base.labels import SECONDS
from .._base.result import Columns, Drawable
from .._input.coordinates import span_of
from .._input.options import Settings
from .._input.series import Series
from .._input.time_axis import TRADING, Axis
from .._running.bands import Bounds
from .measure import needs

_UNITS = SECONDS | {"y": SECONDS["year"], "mo": SECONDS["month"], "w": SECONDS["week"]}
_TIME = re.compile(r"\s*(\d+\.?\d*(?:[eE][-+]?\d+)?|\.\d+)\s*([^\W\d]+)\s*")


def _samples(name: str, given: int | str, axis: Axis | None, least: int) -> int:
    """From a number of samples, or from a time such as '10s', which is rounded to whole ones."""
    if not isinstance(given, str):
        return checks.integer(name, given, least)
    if not (match := _TIME.fullmatch(given)) or match[2].lower() not in _UNITS:
        raise ValueError(
            f"{name} must be a number of samples, or a time in ms, s, min, h, d, w, mo, y or kyr "
            f"such as '10s', not {given!r}"
        )
    if axis is None or axis.step is None:
        raise ValueError(f"{name}={given!r} is a time, but the series has no even time axis")
    unit = SECONDS["day"] if axis.unit == TRADING else axis.seconds
    if unit is None and axis.is_age and match[2].lower() in ("y", "yr", "year", "years"):
        unit = SECONDS["year"]
        checks.warn(f"{axis.name} states no unit, and is taken to count years")
    if unit is None:
        raise ValueError(
            f"{name}={given!r} is a time, but the time axis, {axis.name}, states no unit; give a "
            f"number of samples, each of which is {axis.step:g} on that axis"
        )
    count = round(float(match[1]) * _UNITS[match[2].lower()] / (axis.step * unit))
    return checks.integer(f"{name}={given!r}, in samples,", count, least)


def windows_of(
    series: Series, pairs: Ints, window: int | str, step: int | str | None, settings: Settings
) -> tuple[int, Ints]:
    """The checked window, and the row at which each starts."""
    length, window = len(series.table), _samples("window", window, series.axis, 2)
    step = window // 2 if step is None else _samples("step", step, series.axis, 1)
    if window > length:
        raise ValueError(f"x is too short for window={window}: it has {length:,} samples")
    if window - span_of(pairs) < settings.fewest_states:
        raise ValueError(
            f"window={window} is too short: {needs(settings)}, so with these delays use at "
            f"least {settings.fewest_states + span_of(pairs):,}"
        )
    count = (length - window) // step + 1
    if count > _core.MAX_CANDIDATES:
        raise ValueError(
            f"{count:,} windows are above the limit of {_core.MAX_CANDIDATES:,}; use a larger step"
        )
    return window, step * np.arange(count, dtype=np.int64)


def in_windows(table: Floats, window: int, starts: Ints) -> Floats:
    """A (windows, rows, columns) view, for evenly spaced starts."""
    step = int(starts[1] - starts[0]) if len(starts) > 1 else 1
    every = np.lib.stride_tricks.sliding_window_view(table, window, axis=0)
    return every[starts[0] : starts[-1] + 1 : step].transpose(0, 2, 1)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Rolling(Drawable):
    """What the results of windows share."""

    times = cast("NDArray[Any] | None", None)
    #: The times of each window's first and last sample.
    _ends = cast("tuple[NDArray[Any], NDArray[Any]] | None", None)

    def _placed(self, axis: Axis | None, starts: Ints, window: int) -> None:
        if axis is not None:
            first, middle, last = (axis.at(starts + k).shown for k in (0, window // 2, window - 1))
            self._carrying(times=middle, _ends=(first, last))

    def _over_windows(
        self, starts: Ints, first: dict[str, Any], later: dict[str, Any], bounds: Bounds | None
    ) -> Columns:
        """The `later` columns, and the windows' ends, stand to the right of the released ones."""
        table = self._curve("start", starts, **first, time=self.times)
        if self._ends is not None and self.labels.step and self._ends[0].dtype.kind != "M":
            table[-1] = table[-1][0], self._ends[0] * self.labels.in_time(1) / self.labels.step
        table += [(name, column) for name, column in later.items() if column is not None]
        table += zip(("first_time", "last_time"), self._ends or (), strict=False)
        for name, ends in (bounds or {}).items():
            table += [
                (f"{name}_{side}", np.full(len(starts), end))
                for side, end in zip(("low", "high"), ends, strict=True)
            ]
        return table

    def _verdicts(self, bounds: Bounds | None, names: Sequence[str]) -> list[str]:
        said = []
        for name in names if bounds else ():
            (low, high), values = cast("Bounds", bounds)[name], getattr(self, name)
            count = np.count_nonzero((values < low) | (values > high))
            where = f"leaves its band in {count:,} window(s)" if count else "stays within its band"
            said.append(f"The {name.replace('_', ' ')} {where}, {low:.4g} to {high:.4g}.")
        return said
