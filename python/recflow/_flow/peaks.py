"""Chooses a delay or a lag from a curve."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from .. import _core
from .._base.aliases import Floats, Ints


def in_order(positions: Ints, values: Floats) -> tuple[Ints, Floats]:
    """The curve without its NaN, and sorted unless its positions already run one way."""
    known = ~np.isnan(values)
    if known.all() and (positions[1:] > positions[:-1]).all():
        return positions, values
    positions, values = positions[known], values[known]
    if (np.diff(positions) < 0).all():
        return positions, values
    positions, first = np.unique(positions, return_index=True)
    return positions, values[first]


def local_maxima(values: Floats) -> Ints:
    """Indices. A flat top counts once, at its middle; the two ends never count."""
    steps = np.diff(values)
    moves = np.flatnonzero(steps)
    tops = (steps[moves[:-1]] > 0) & (steps[moves[1:]] < 0)
    return ((moves[:-1][tops] + 1 + moves[1:][tops]) // 2).astype(np.int64)


def best_delay(
    delays: Ints, values: Floats, tolerance: float, taken: Collection[int] = ()
) -> int | None:
    """The top of the earliest hill within `tolerance` of the range below the highest peak."""
    best = best_delays(delays, values[None], tolerance, taken)[0]
    return None if np.isnan(best) else int(best)


def best_delays(
    delays: Ints, curves: Floats, tolerance: float, taken: Collection[int] = ()
) -> Floats:
    """The same for each row of curves, with NaN for none."""
    delays, places = in_order(delays, np.arange(len(delays), dtype=np.float64))
    barred = [delay in taken for delay in delays.tolist()]
    best = _core.best_places(curves[:, places.astype(np.intp)], tolerance, barred)
    return np.where(best < 0, np.nan, delays[best])


def first_maximum(delays: Ints, values: Floats, taken: Collection[int] = ()) -> int | None:
    delays, values = in_order(delays, values)
    return next((int(d) for d in delays[local_maxima(values)] if d not in taken), None)


def _valleys_before(values: list[float]) -> Floats:
    """For each value, the lowest point between it and the last higher one, or the start."""
    valleys = []
    higher: list[tuple[float, float]] = []
    for value in values:
        valley = value
        while higher and higher[-1][0] <= value:
            valley = min(valley, higher.pop()[1])
        higher.append((value, valley))
        valleys.append(valley)
    return np.array(valleys)


def peaks_by_prominence(lags: Ints, values: Floats) -> Ints:
    """The lags of all peaks; first the one that stands highest above its higher valley."""
    lags, values = in_order(lags, values)
    peaks = local_maxima(values)
    before, after = _valleys_before(values.tolist()), _valleys_before(values[::-1].tolist())[::-1]
    prominence = (values - np.maximum(before, after))[peaks]
    return lags[peaks[np.argsort(-prominence, kind="stable")]]


def first_valley(delays: Ints, values: Floats) -> int | None:
    """The first local minimum that is no ripple on the way down.

    After a ripple the curve rises by under a quarter of its range, and is soon lower again: within
    half the ripple's delay, or half the delay by which the curve has made most of its fall. If
    there are only ripples, the lowest will do.
    """
    delays, values = in_order(delays, values)
    minima = local_maxima(-values)
    if not minima.size:
        return None
    reach, apart = np.abs(delays), delays != 0  # at delay 0, noise informs on itself
    low, height = values[apart].min(), np.ptp(values[apart])
    fallen = reach[apart & (values <= low + height / 5)].min()
    for place in minima:
        soon = np.abs(delays[place:] - delays[place]) <= max(reach[place], fallen) / 2
        later = values[place:][soon]
        lower = int((later < later[0]).argmax())
        is_ripple = lower > 0 and later[:lower].max() - later[0] < height / 4
        if not is_ripple and values[place] <= values[:place].min():
            return int(delays[place])
    return int(delays[minima[values[minima].argmin()]])


def valley_floor(delays: Ints, values: Floats, first: int) -> int:
    """The middle of the valley that a minimum lies in, if its floor is rough with other minima.

    The roughness is the scatter that the curve's third differences show. The floor is what lies
    within four times that of the lowest point, before the curve has risen by six times that. If
    it never does, or if the series is too coarse to tell ripples from its own cycles, the minimum
    stands.
    """
    delays, values = in_order(delays, values)
    start = int(np.flatnonzero(delays == first)[0])
    if abs(first) < 4 or len(values) < 8:
        return first
    rough = np.median(np.abs(np.diff(values[delays != 0], 3))) / (0.6745 * 20**0.5)
    later = values[start:]
    risen = np.flatnonzero(later > np.minimum.accumulate(later) + 6 * rough)
    if not risen.size:
        return first
    valley = values[: start + risen[0]]
    floor = np.flatnonzero(valley <= valley[start:].min() + 4 * rough)
    minima = local_maxima(-values[: len(valley) + 1])
    if np.count_nonzero(minima >= floor[0]) < 2:
        return int(delays[start + valley[start:].argmin()])
    return int(delays[(floor[0] + floor[-1]) // 2])
