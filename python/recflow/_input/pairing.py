"""Puts two time axes on one scale, or says why they cannot be compared."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import numpy as np

from .._base.aliases import Floats
from .._base.labels import printable
from .time_axis import DAY, Axis


class Scale(NamedTuple):
    """Times that rise, their step, and what they count: only like can be paired with like."""

    times: Floats
    step: float
    kind: str


def _onward(axis: Axis, by_date: bool, by_unit: bool) -> Scale:
    step = axis.step or math.nan
    if axis.dated and axis.unit != "seconds":
        times = axis.values + (axis.origin or 0) / DAY
        return Scale(np.floor(times + 1e-6) if step % 1 < 1e-3 else times, step, axis.unit)
    if axis.dated or (by_date and axis.origin is not None):
        return Scale((axis.values + (axis.origin or 0)) / DAY, step / DAY, "days")
    size = (axis.seconds or 1) if by_unit else 1
    return Scale(
        axis.values * (-size if axis.is_age else size), step * size, "age" if axis.is_age else ""
    )


def _counts_from(axis: Axis) -> str:
    """An origin that only its words give."""
    found = re.search(r"\bsince\s+([^)\]]+)|(b2k)", axis.unit, re.IGNORECASE)
    return "" if axis.dated or not found else (found[1] or found[2]).strip().lower()


def on_one_scale(x: Axis, y: Axis) -> tuple[Scale, Scale, str | None]:
    """Also a warning, if something had to be assumed. Raises if they cannot be compared."""
    if x.dated and y.dated and x.calendar != y.calendar:
        raise ValueError(
            f"x has the {x.calendar} calendar and y the {y.calendar} one, whose days differ; "
            "convert one, as with xarray's convert_calendar(), or take monthly means"
        )
    origins = _counts_from(x), _counts_from(y)
    if all(origins) and origins[0] != origins[1]:
        raise ValueError(
            f"x and y count from different origins, {printable(x.unit)} and {printable(y.unit)}; "
            "put both on one"
        )
    anchored = [axis.dated or axis.origin is not None for axis in (x, y)]
    doubt = None
    if origins[0] != origins[1] or (anchored[0] != anchored[1] and not (x.dated or y.dated)):
        doubt = "only one of x and y states its origin, so both are taken to start from that"
    elif (
        all(anchored)
        and (x.utc_offset is None) != (y.utc_offset is None)
        and (x.utc_offset or y.utc_offset)
    ):
        doubt = (
            f"{'x' if x.utc_offset is None else 'y'} has no time zone and is taken as UTC; if it "
            "is local time, lags are off by the difference, so give it its zone"
        )
    by_unit = x.seconds is not None and y.seconds is not None
    return _onward(x, all(anchored), by_unit), _onward(y, all(anchored), by_unit), doubt


def same_times(first: Axis, second: Axis) -> bool:
    """Whether two axes of one length agree in each row, to a quarter of a step."""
    if len(first.values) < 2 or first is second:
        return True
    try:
        (x, _, _), (y, _, _), _ = on_one_scale(first, second)
    except ValueError:
        return False
    if np.array_equal(x, y):
        return True
    return not (np.abs(x - y) > 0.25 * np.nanmedian(np.abs(np.diff(x)))).any()
