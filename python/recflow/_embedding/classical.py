"""Autocorrelation and mutual information."""

from __future__ import annotations

import dataclasses

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.aliases import Floats, Integers, Ints, NanPolicy
from .._base.provenance import recorded
from .._base.public import public
from .._base.result import Drawable
from .._base.tables import Columns
from .._flow import peaks
from .._flow.correlations import correlations
from .._input import arrays
from .._input.aligning import pair_labels, paired_by_row
from .._input.options import NAN_POLICIES
from .._input.series import in_row_order


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class CurveResult(Drawable):
    """A classical statistic for each delay.

    Attributes
    ----------
    delays, values : ndarray
        One entry a delay; NaN where it left too few samples.
    best : int or None
        The delay that the method's own rule chooses; None if there is no such optimum.
    name : str
        The statistic.
    """

    delays: Ints
    values: Floats
    best: int | None
    name: str
    _shown = ("name", "best", "delays")

    def _table(self) -> Columns:
        return self._curve("delay", self.delays, **{self.name: self.values})


def _usable(delays: Ints, length: int) -> Ints:
    """The places of the delays that leave two pairs of samples."""
    usable = np.flatnonzero(np.abs(delays) <= length - 2).astype(np.int64)
    reach = f"the longest usable delay is {length - 2}"
    if not usable.size:
        raise ValueError(f"x is too short for every delay given: {reach}")
    if usable.size < delays.size:
        checks.warn(f"{delays.size - usable.size:,} of {delays.size:,} delays give NaN: {reach}")
    return usable


@recorded
def autocorrelation(
    x: ArrayLike, delays: Integers, *, nan_policy: NanPolicy = "raise"
) -> CurveResult:
    """The autocorrelation. The best delay is the first at or below zero, if there is one.

    It is `sum(u[t] * u[t + delay]) / sum(u[t] ** 2)` with `u = x - mean(x)`, computed by FFT.

    Parameters
    ----------
    x : array_like, shape (N,)
    delays : sequence of int
    nan_policy : {'raise', 'omit'}
        With 'omit', each sum is scaled up for the pairs that are missing.

    Examples
    --------
    >>> import recflow as rf
    >>> y = rf.systems.rossler(2000)[:, 1]
    >>> rf.autocorrelation(y, range(60)).best
    19
    """
    series = in_row_order("x", x)
    column = arrays.as_column(
        "x", series.table, checks.choice("nan_policy", nan_policy, NAN_POLICIES)
    )
    offsets = checks.integers("delays", delays)
    usable = _usable(offsets, len(column))
    reach = np.abs(offsets[usable])
    values = np.full(len(offsets), np.nan)
    values[usable] = correlations(column, int(reach.max()))[reach]
    ordered, curve = peaks.in_order(offsets, values)
    crossings = ordered[curve <= 1e-14]  # zero, to the rounding of the FFT
    best = int(crossings[0]) if crossings.size else None
    return CurveResult(offsets, values, best, "autocorrelation")._carrying(labels=series.labels)


def _bins_of(values: Floats, low: float, high: float, bins: int) -> Ints:
    scaled = (values - low) * bins / (high - low if high > low else 1)
    return np.minimum(scaled.astype(np.int64), bins - 1)


def _entropy(counts: Ints) -> float:
    shares = counts[counts > 0] / counts.sum()
    return float(-(shares * np.log2(shares)).sum())


def _information(a: Floats, b: Floats, bins: int) -> float:
    ranges = [(values.min(), values.max()) for values in (a, b)]
    if np.isnan(ranges).any():
        both = ~(np.isnan(a) | np.isnan(b))
        return _information(a[both], b[both], bins) if both.sum() > 1 else np.nan
    joint = np.zeros(bins * bins, np.int64)
    for early, late in zip(arrays.blocks(a), arrays.blocks(b), strict=True):
        cells = _bins_of(early, *ranges[0], bins) * bins + _bins_of(late, *ranges[1], bins)
        joint += np.bincount(cells, minlength=bins * bins)
    grid = joint.reshape(bins, bins)
    return max(0.0, _entropy(grid.sum(axis=0)) + _entropy(grid.sum(axis=1)) - _entropy(joint))


def _still_correlated(column: Floats, delay: int) -> bool:
    """Whether the series has hardly moved by this delay, so that a minimum may be a ripple."""
    curve = correlations(column, delay)
    return bool(curve[delay] > 0.75 * curve[1] > 0.4)


@recorded
def mutual_information(
    x: ArrayLike,
    delays: Integers,
    *,
    y: ArrayLike | None = None,
    bins: int = 32,
    nan_policy: NanPolicy = "raise",
) -> CurveResult:
    """The mutual information of `x[t]` and `x[t + delay]`, or `y[t + delay]`, in bits.

    The best delay is the first local minimum that is more than a ripple of the binning, or the
    middle of its valley where ripples roughen the floor. With `y`,
    it is the highest local maximum, and a positive one means that y follows x. It is None if there
    is no such extremum.

    Parameters
    ----------
    x, y : array_like, shape (N,)
    delays : sequence of int
    bins : int
        Bins of equal width along each axis, over the range of the samples that each delay uses.
    nan_policy : {'raise', 'omit'}
        With 'omit', pairs that hold a missing value are left out.

    Examples
    --------
    >>> import recflow as rf
    >>> y = rf.systems.rossler(2000)[:, 1]
    >>> rf.mutual_information(y, range(60), bins=16).best
    16
    """
    checks.choice("nan_policy", nan_policy, NAN_POLICIES)
    pair = (in_row_order("x", x),) * 2 if y is None else paired_by_row(x, y, nan_policy)
    first = arrays.as_column("x", pair[0].table, nan_policy)
    second = first if y is None else arrays.as_column("y", pair[1].table, nan_policy)
    labels = pair[0].labels if y is None else pair_labels(*pair)
    offsets = checks.integers("delays", delays)
    bins = checks.integer("bins", bins, 2, 4096)
    a = arrays.rescaled(first)[:, 0]
    b = a if y is None else arrays.rescaled(second)[:, 0]
    values = np.full(len(offsets), np.nan)
    for place in _usable(offsets, len(a)):
        back, ahead = max(-offsets[place], 0), max(offsets[place], 0)
        values[place] = _information(a[back : len(a) - ahead], b[ahead : len(b) - back], bins)
    if y is None:
        best = peaks.first_maximum(offsets, -values)
        if best and _still_correlated(first, abs(best)):
            best = peaks.first_valley(offsets, values)
        best = best and peaks.valley_floor(offsets, values, best)
    else:
        best = peaks.best_delay(offsets, values, 0)
    return CurveResult(offsets, values, best, "mutual information")._carrying(labels=labels)
