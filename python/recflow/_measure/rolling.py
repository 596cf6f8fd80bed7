"""The flow in windows of time."""

from __future__ import annotations

import dataclasses
import functools
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Integers, Ints, Records, Report
from .._base.result import Columns, Drawable
from .._input.coordinates import coordinates, narrow, span_of
from .._input.options import ScanOptions, Settings, shares
from .._input.series import ColumnKeys, in_row_order
from .._running.call import Call
from .._running.distribute import distribute
from .records import (
    account_for,
    needs,
    thresholds_of,
    values_of,
    why_lost,
)

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class RollingResult(Drawable):
    """The flow in each window of time.

    Attributes
    ----------
    starts, flow, threshold, rate : ndarray
        One entry a window; NaN where it could not be computed.
    exact : bool
        False if anything was sampled.
    error : ndarray or None
        With `precision`, the standard error of each value.
    window : int
        The samples in a window.
    times : ndarray or None
        The time or the date of each window's middle, if the series has a time axis.
    """

    starts: Ints
    flow: Floats
    threshold: Floats
    rate: Floats
    exact: bool
    window: int
    error: Floats | None = None
    times = cast("NDArray[Any] | None", None)
    _shown = ("window", "starts", "exact")

    def _table(self) -> Columns:
        return self._curve(
            "start",
            self.starts,
            flow=self.flow,
            threshold=self.threshold,
            rate=self.rate,
            error=self.error,
            time=self.times,
        )


def windows_of(
    length: int, pairs: Ints, window: int, step: int | None, settings: Settings
) -> tuple[int, Ints]:
    """The checked window, and the row at which each starts."""
    window = checks.integer("window", window, 2)
    step = window // 2 if step is None else checks.integer("step", step, 1)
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


def _windows(
    pairs: Ints, window: int, table: Floats, starts: Ints, settings: Settings, report: Report | None
) -> Records:
    return _core.rolling_flow(table, pairs, starts.tolist(), window, settings, report)


@shares(ScanOptions)
def rolling_flow(
    x: ArrayLike,
    delays: Integers | None,
    *,
    window: int,
    step: int | None = None,
    columns: ColumnKeys | None = None,
    **options: Unpack[ScanOptions],
) -> RollingResult:
    """`flow(x[s : s + window], delays)` for each start s, to follow dynamics that change.

    A window that is constant, or too full of gaps, gives NaN; one warning covers them all.

    Parameters
    ----------
    x, delays, columns
        As in `flow`.
    window : int
        The samples in a window. Only whole windows are used.
    step : int, optional
        The samples between starts; half a window by default.

    Examples
    --------
    >>> import recflow as rf
    >>> y = rf.systems.rossler(2000)[:, 1]
    >>> rf.rolling_flow(y, [0, 12], window=1000).flow.round(2).tolist()
    [0.48, 0.37, 0.54]
    """
    settings = Settings.of(options)
    series = in_row_order("x", x)
    pairs = coordinates(series, delays, columns)
    table = narrow("x", series.table, settings.nan_policy, pairs)
    window, starts = windows_of(len(table), pairs, window, step, settings)
    with Call(settings) as call:
        work = functools.partial(_windows, pairs, window)
        records = distribute(work, table, starts, settings, call.part())
        reason = why_lost(records, settings)
        account_for(records, "window", reason, call, strict=False)
        call.check_rates(records["rate"][records["nonrecurrent"] > 0])
    return RollingResult(
        starts=starts,
        flow=values_of(records),
        **thresholds_of(records, settings),
        window=window,
    )._carrying(
        labels=series.labels,
        times=None if series.axis is None else series.axis.at(starts + window // 2).shown,
    )
