"""The methods that rest on nearest neighbours: the continuity statistic, and Cao's."""

from __future__ import annotations

import dataclasses
import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Integers, Ints, Report
from .._base.public import public
from .._base.result import Drawable
from .._base.tables import Columns
from .._flow import peaks
from .._input import arrays
from .._input.coordinates import coordinates, span_of
from .._input.options import NeighborOptions, Settings, shares
from .._input.removal import trend_share
from .._input.series import in_row_order
from .._running.call import Call
from .classical import CurveResult

if TYPE_CHECKING:
    from typing_extensions import Unpack

DEFAULT_NEIGHBORS = 13
DEFAULT_MAX_DIMENSION = 10
DEFAULT_CAO_TOLERANCE = 0.2
_FEWEST_NEIGHBORS = 8


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class CaoResult(Drawable):
    """Cao's statistics.

    Attributes
    ----------
    e1, e2 : ndarray
        Entry `m - 1` is for dimension m; NaN where the series is too short for it.
    dimension : int or None
        Where `e1` levels off; None if it does not.
    """

    e1: Floats
    e2: Floats
    dimension: int | None
    _shown = ("dimension",)

    def _table(self) -> Columns:
        return [("dimension", np.arange(1, len(self.e1) + 1)), ("e1", self.e1), ("e2", self.e2)]


def _binomial_quantile(k: int) -> int:
    """The 95% quantile of Binomial(k, 1/2), in exact arithmetic."""
    total = 0
    for successes in range(k):
        total += math.comb(k, successes)
        if 20 * total >= 19 * 2**k:
            return successes
    return k


def continuity_curve(
    column: Floats, delays: Ints, base: Ints, neighbors: int, settings: Settings, report: Report
) -> CurveResult:
    offsets = delays - base[:, 0].min()
    if offsets.min() < 0:
        raise ValueError(f"delays must not be below min(base), but one is {delays.min()}")
    needed = neighbors + 2 * settings.theiler + 1
    room = len(column) - span_of(base) - needed
    if offsets.max() > room:
        reach = f"the longest usable delay is {room + base[:, 0].min()}"
        raise ValueError(
            f"x is too short: {neighbors} neighbours with theiler={settings.theiler} need {needed} "
            f"states, so {reach if room >= 0 else 'no delay is usable'}"
        )
    ranks = [
        _binomial_quantile(k) if k >= _FEWEST_NEIGHBORS else 0 for k in range(1, neighbors + 1)
    ]
    # Standardising commutes with the statistic, and dividing afterwards leaves ties as ties.
    scaled = arrays.rescaled(column)
    values = _core.continuity(scaled, base, offsets.tolist(), ranks, settings, report)
    if np.isnan(values).all():
        raise ValueError("x has too many missing values: no state has all its neighbours")
    values /= np.nanstd(scaled, ddof=1)
    best = peaks.first_maximum(delays, values, taken=base[:, 0].tolist())
    return CurveResult(delays, values, best, "continuity")


@shares(NeighborOptions)
def continuity(
    x: ArrayLike,
    delays: Integers,
    *,
    base: Integers = (0,),
    neighbors: int = DEFAULT_NEIGHBORS,
    **options: Unpack[NeighborOptions],
) -> CurveResult:
    """The continuity statistic (Pecora, Moniz, Nichols and Carroll 2007).

    The series is embedded with `base`, less its last `max(delays)` states. For k from 8 to
    `neighbors`, take the differences, at the candidate delay, between a state and its k nearest
    neighbours, and of those the l-th smallest, where l is the 95% quantile of Binomial(k, 1/2).
    The statistic is the least of these over k, averaged over states, in sample standard
    deviations. The best delay is the first local maximum outside `base`, if there is one.

    Parameters
    ----------
    x : array_like, shape (N,)
    delays : sequence of int
        The candidates; none below `min(base)`.
    base : sequence of int
        The delays already chosen.
    neighbors : int
        At least 8.

    Examples
    --------
    >>> import recflow as rf
    >>> y = rf.systems.rossler(2000)[:, 1]
    >>> rf.continuity(y, range(60), theiler=12).best
    16
    """
    settings = Settings.of(options)
    series = in_row_order("x", x)
    column = arrays.as_column("x", series.table, settings.nan_policy)
    pairs = coordinates(series, checks.integers("base", base), None, ("base", ""))
    offsets = checks.integers("delays", delays)
    neighbors = checks.integer("neighbors", neighbors, _FEWEST_NEIGHBORS, 200)
    with Call(settings) as call:
        curve = continuity_curve(column, offsets, pairs, neighbors, settings, call.part())
    return curve._carrying(labels=series.labels)


def trend_or(cause: str, column: Floats) -> str:
    """A trend hides recurrences, and so looks like other troubles."""
    trend = trend_share(column[:, 0])
    if not trend.dominates:
        return cause
    return (
        f"because a trend explains {trend.value:.0%} of the series; take it out first, "
        "as reconstruct(remove='trend') does"
    )


def cao_curves(
    column: Floats,
    delay: int,
    max_dimension: int,
    tolerance: float,
    settings: Settings,
    report: Report,
) -> CaoResult:
    stretch, gap = np.array(_core.cao(column, delay, max_dimension + 1, settings, report)).T
    if np.isnan(stretch[:3]).any():
        raise ValueError(
            f"x is too short for Cao's method with delay {delay} and theiler={settings.theiler}: "
            f"its {len(column):,} samples leave no neighbours in three dimensions"
        )
    with np.errstate(divide="ignore", invalid="ignore"):
        e1, e2 = stretch[1:] / stretch[:-1], gap[1:] / gap[:-1]
    e2[np.isinf(e2)] = np.nan
    level = np.flatnonzero((np.abs(np.diff(e1)) < tolerance) & (e1[:-1] > 0.5))
    # The scatter of a ratio of means sets how near 1 a short series of noise comes.
    near = max(0.1, 4 / math.sqrt(len(column)))
    if not (np.abs(e2 - 1) > near).any():
        noise = "as it does for noise; the series may have no deterministic structure to embed"
        checks.warn(f"Cao's E2 stays near 1 in every dimension, {trend_or(noise, column)}")
    return CaoResult(e1, e2, int(level[0]) + 1 if level.size else None)


@shares(NeighborOptions, metric="chebyshev")
def cao(
    x: ArrayLike,
    delay: int,
    *,
    max_dimension: int = DEFAULT_MAX_DIMENSION,
    tolerance: float = DEFAULT_CAO_TOLERANCE,
    **options: Unpack[NeighborOptions],
) -> CaoResult:
    """The embedding dimension by Cao's method (Cao 1997).

    E(m) is the mean factor by which coordinate m + 1 stretches the distance to the nearest
    neighbour in m dimensions, and E*(m) the mean difference in that coordinate. Neighbours at
    distance zero are skipped. `E1(m) = E(m + 1) / E(m)` and `E2(m) = E*(m + 1) / E*(m)`.

    The dimension is the first m with `abs(E1(m + 1) - E1(m)) < tolerance` and `E1(m) > 0.5`, or
    None. A warning says when E2 stays near 1, which means noise.

    Parameters
    ----------
    x : array_like, shape (N,)
    delay : int
        The spacing of the coordinates.
    max_dimension : int
        The last m for which E1 and E2 are computed.
    tolerance : float
        The change in E1 that counts as level.

    Examples
    --------
    >>> import recflow as rf
    >>> y = rf.systems.rossler(2000)[:, 1]
    >>> rf.cao(y, 12, theiler=12).dimension
    3
    """
    settings = Settings.of(options)
    series = in_row_order("x", x)
    column = arrays.as_column("x", series.table, settings.nan_policy)
    delay = checks.integer("delay", delay, 1)
    max_dimension = checks.integer("max_dimension", max_dimension, 2, _core.MAX_COORDINATES - 2)
    tolerance = checks.positive("tolerance", tolerance)
    with Call(settings) as call:
        curves = cao_curves(column, delay, max_dimension, tolerance, settings, call.part())
    return curves._carrying(labels=series.labels)
