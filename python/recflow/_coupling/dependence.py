"""The redundance of two series over lags."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.aliases import Floats, Integers, Ints
from .._base.public import public
from .._base.result import Drawable
from .._base.tables import Columns
from .._flow.flow_measure import scan_flows, thresholds_of
from .._flow.peaks import peaks_by_prominence
from .._input import arrays
from .._input.aligning import pair_labels, paired_by_row
from .._input.coordinates import pairs_of
from .._input.options import Settings, UnscaledScanOptions, shares
from .._running.call import Call
from .question import strongest_lag

if TYPE_CHECKING:
    from typing_extensions import Unpack


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class DependenceResult(Drawable):
    """The redundance of two series for each lag. A positive lag means that y follows x.

    Attributes
    ----------
    lags, theta, threshold, rate : ndarray
        One entry a lag; NaN where it left too few states.
    exact : bool
        False if anything was sampled.
    error : ndarray or None
        With `precision`, the standard error of each value.
    best : int or None
        The lag of the strongest dependence, found as in `find_lag` and not from `theta`. It is not
        tested, so independent series have one too. None if the series are too short.
    peaks : ndarray
        The lags of all peaks of `theta`, the most prominent first. They do not locate a lag.
    """

    lags: Ints
    theta: Floats
    threshold: Floats
    rate: Floats
    exact: bool
    best: int | None
    peaks: Ints
    error: Floats | None = None
    _shown = ("best", "lags", "exact")

    def _table(self) -> Columns:
        return self._curve(
            "lag",
            self.lags,
            theta=self.theta,
            threshold=self.threshold,
            rate=self.rate,
            error=self.error,
        )


def lag_coordinates(x: Floats, y: Floats, lags: Ints) -> tuple[Ints, Ints]:
    """The base and the candidates of the states (x[t], y[t + lag]), with y to the right of x."""
    base = pairs_of(0, np.arange(x.shape[1]))
    return base, pairs_of(lags[:, None], x.shape[1] + np.arange(y.shape[1]))


@shares(UnscaledScanOptions)
def dependence(
    x: ArrayLike,
    y: ArrayLike,
    lags: Integers,
    *,
    standardize: bool = True,
    **options: Unpack[UnscaledScanOptions],
) -> DependenceResult:
    """The redundance `1 - flow` of the states `(x[t], y[t + lag])` for each lag.

    A positive lag means that y follows x. This is the paper's curve. Its peaks do not locate a lag,
    so `best` comes from joint recurrences; `find_lag` gives that lag with a test.

    Parameters
    ----------
    x, y : array_like, shape (N,) or (N, k)
        Of equal length. All their columns go into the states.
    lags : sequence of int
        Such as `range(-20, 21)`.
    standardize : bool
        Whether to scale each column once, over its whole length, to mean 0 and deviation 1.

    Examples
    --------
    >>> import recflow as rf
    >>> x, y = rf.systems.coupled_sines(1000, lag=20, rng=0).T
    >>> rf.dependence(x, y, range(10, 31)).best
    20
    """
    settings = Settings.of(options)
    pair = paired_by_row(x, y, settings.nan_policy)
    first, second = (series.table for series in pair)
    offsets = checks.integers("lags", lags)
    table = arrays.join(checks.boolean("standardize", standardize), first, second)
    with Call(settings) as call:
        base, candidates = lag_coordinates(first, second, offsets)
        found = scan_flows(table, base, candidates, "lag", call, call.part(0.8))
        theta = 1 - found["flow"]
        best = strongest_lag(first, second, offsets[~np.isnan(theta)], settings, call.part())
    return DependenceResult(
        lags=offsets,
        theta=theta,
        **thresholds_of(found, settings),
        best=best,
        peaks=peaks_by_prominence(offsets, theta),
    )._carrying(labels=pair_labels(*pair))
