"""The flow in windows of time."""

from __future__ import annotations

import dataclasses
import functools
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.aliases import Floats, Integers, Ints, Records, Report, Seed
from .._base.result import Columns
from .._input.coordinates import coordinates, narrow, pairs_of, span_of, states_of, warn_of_unused
from .._input.options import ScanOptions, Settings, shares
from .._input.series import ColumnKeys, in_row_order
from .._running.bands import Banding
from .._running.call import Call
from .._running.executors import distribute
from .measure import (
    account_for,
    thresholds_of,
    values_of,
    why_lost,
)
from .windows import Rolling, windows_of

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class RollingResult(Rolling):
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
    bounds : dict or None
        With `n_resamples`: under 'flow', the (low, high) that all the windows of a steady
        record stay within.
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
    bounds: dict[str, tuple[float, float]] | None = None
    _shown = ("window", "starts", "exact")

    def _table(self) -> Columns:
        figures = {name: getattr(self, name) for name in ("flow", "threshold", "rate", "error")}
        return self._over_windows(self.starts, figures, {}, self.bounds)


def _windows(
    pairs: Ints, window: int, table: Floats, starts: Ints, settings: Settings, report: Report | None
) -> Records:
    return _core.rolling_flow(table, pairs, starts.tolist(), window, settings, report)


def _shuffled(size: int, starts: Ints, states: Floats, settings: Settings) -> Floats:
    pairs = pairs_of(0, np.arange(states.shape[1]))
    return values_of(_windows(pairs, size, states, starts, settings, None))[None]


@shares(ScanOptions)
def rolling_flow(
    x: ArrayLike,
    delays: Integers | None,
    *,
    window: int | str,
    step: int | str | None = None,
    columns: ColumnKeys | None = None,
    n_resamples: int | None = None,
    alpha: float = 0.05,
    rng: Seed = None,
    **options: Unpack[ScanOptions],
) -> RollingResult:
    """`flow(x[s : s + window], delays)` for each start s, to follow dynamics that change.

    A window that is constant, or too full of gaps, gives NaN; one warning covers them all.

    Parameters
    ----------
    x, delays, columns
        As in `flow`.
    window : int or str
        The samples in a window; or, with a time axis, a time such as '10s' or '750y'. Only whole
        windows are used.
    step : int or str, optional
        Between starts; half a window by default.
    n_resamples : int, optional
        Gives `bounds`, from so many shuffles of blocks of the states, such as 199. If the record
        does not change, the chance that any window leaves them is `alpha`.
    alpha : float
    rng : int or numpy.random.Generator, optional
        The source of randomness.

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
    warn_of_unused("x", series, delays, columns)
    table = narrow("x", series.table, settings.nan_policy, pairs)
    window, starts = windows_of(series, pairs, window, step, settings)
    banding, bounds = Banding.of(n_resamples, alpha, rng, starts), None
    with Call(settings) as call:
        work = functools.partial(_windows, pairs, window)
        records = distribute(work, table, starts, settings, call.part(0.01 if banding else 1))
        reason = why_lost(records, settings)
        account_for(records, "window", reason, call, strict=False)
        call.check_rates(records["rate"][records["nonrecurrent"] > 0])
        if banding:
            size, curves = window - span_of(pairs), {"flow": values_of(records)}
            measure = functools.partial(_shuffled, size, starts)
            bounds = banding.bounds(curves, measure, states_of(table, pairs), size, call)
    result = RollingResult(
        starts, values_of(records), **thresholds_of(records, settings), window=window, bounds=bounds
    )
    result._placed(series.axis, starts, window)
    return result._carrying(labels=series.labels)
