"""The redundance of two series over lags."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.aliases import Floats, Integers, Ints
from .._base.result import Drawable
from .._input import arrays
from .._input.coordinates import pairs_of
from .._input.options import ScanOptions, Settings, shares
from .._measure.peaks import peaks_by_prominence
from .._measure.records import scan_records, thresholds_of, values_of
from .._running.call import Call

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class DependenceResult(Drawable):
    """The redundance of two series for each lag. A positive lag means that y follows x.

    Attributes
    ----------
    lags, theta, threshold, rate : ndarray
        One entry a lag; NaN where it left too few states.
    exact : bool
        False if any threshold was sampled.
    best : int or None
        The most prominent peak of `theta`; None if it has no peak.
    peaks : ndarray
        The lags of all peaks, the most prominent first.
    """

    lags: Ints
    theta: Floats
    threshold: Floats
    rate: Floats
    exact: bool
    best: int | None
    peaks: Ints
    _shown = ("best", "lags", "exact")


def checked_pair(x: ArrayLike, y: ArrayLike, nan_policy: str) -> tuple[Floats, Floats]:
    first, second = arrays.as_table("x", x), arrays.as_table("y", y)
    arrays.require_same_length(first, second)
    return (
        arrays.as_checked("x", first, nan_policy, each_varies=True),
        arrays.as_checked("y", second, nan_policy, each_varies=True),
    )


def lag_coordinates(x: Floats, y: Floats, lags: Ints) -> tuple[Ints, Ints]:
    """The base and the candidates of the states (x[t], y[t + lag]), with y to the right of x."""
    base = pairs_of(0, np.arange(x.shape[1]))
    return base, pairs_of(lags[:, None], x.shape[1] + np.arange(y.shape[1]))


@shares(ScanOptions)
def dependence(
    x: ArrayLike,
    y: ArrayLike,
    lags: Integers,
    *,
    standardize: bool = True,
    **options: Unpack[ScanOptions],
) -> DependenceResult:
    """The redundance `1 - flow` of the states `(x[t], y[t + lag])` for each lag.

    A positive lag means that y follows x. The best lag is the most prominent peak, not the highest
    value, because coupling often shows as a spike inside a trough. `bands=16` finds lags more
    reliably than the published single band; `dependence_test` says whether one is real.

    Parameters
    ----------
    x, y : array_like, shape (N,) or (N, k)
        Of equal length. All their columns go into the states.
    lags : sequence of int
        Such as `range(-20, 21)`.
    standardize : bool
        Whether to scale each column once, over its whole length, to mean 0 and deviation 1.
    """
    settings = Settings.of(options)
    first, second = checked_pair(x, y, settings.nan_policy)
    offsets = checks.integers("lags", lags)
    table = arrays.join(checks.boolean("standardize", standardize), first, second)
    with Call(settings) as call:
        base, candidates = lag_coordinates(first, second, offsets)
        records = scan_records(table, base, candidates, "lag", call, call.part())
    theta = 1 - values_of(records)
    peaks = peaks_by_prominence(offsets, theta)
    return DependenceResult(
        lags=offsets,
        theta=theta,
        **thresholds_of(records),
        best=int(peaks[0]) if peaks.size else None,
        peaks=peaks,
    )
