"""The statistic of the dependence test: how far each lag stands out among surrogate curves."""

from __future__ import annotations

import numpy as np

from .._base.aliases import Floats, Ints


def standardize_rows(curves: Floats) -> Floats:
    """Each row in standard deviations of the other rows, lag by lag.

    Every row is treated alike, so under the null the data's row is exchangeable with the rest.
    """
    count = len(curves)
    centred = curves - curves.mean(axis=0)
    squares = (centred**2).sum(axis=0)
    others = np.maximum(squares - centred**2 * count / (count - 1), 1e-12 * squares)
    spread = np.sqrt(others / max(count - 2, 1))
    # Differences at the level of rounding are no evidence.
    z = np.zeros_like(curves)
    np.divide(centred * count / (count - 1), spread, out=z, where=squares > 1e-28)
    return z


def _mirrored(places: Ints, count: int) -> Ints:
    mirrored: Ints = count - 1 - np.abs(count - 1 - np.abs(places))
    return mirrored


def spike_scores(curves: Floats) -> Floats:
    """The greatest standardised height of each lag above its neighbours 1, 2, 4, ... away."""
    count = curves.shape[1]
    places = np.arange(count, dtype=np.int64)
    scores = np.full(curves.shape, -np.inf)
    width = 1
    while width <= max(count // 4, min(count - 1, 1)):
        before, after = _mirrored(places - width, count), _mirrored(places + width, count)
        heights = curves - (curves[:, before] + curves[:, after]) / 2
        np.maximum(scores, standardize_rows(heights), out=scores)
        width *= 2
    return scores


def lag_scores(curves: Floats) -> Floats:
    """For (curves, lags) values, the greater of |z| and the spike score."""
    scores: Floats = np.maximum(np.abs(standardize_rows(curves)), spike_scores(curves))
    return scores
