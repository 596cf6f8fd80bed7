"""The Gaussian series that a record would have been measured from, if it is linear noise.

Ranks fix it wherever the values differ. Ties and gaps leave it open, and there it is drawn from an
autoregression that is fitted meanwhile (stochastic EM, with Gibbs sweeps for the ties).
"""

from __future__ import annotations

import functools
import statistics

import numpy as np

from .._base.aliases import Floats

_MOST_ORDER = 8
_FITS, _SWEEPS_A_FIT = 40, 2
_MOST_STEPS = 200


@functools.lru_cache(16)
def normal_levels(count: int) -> Floats:
    """The expected values of so many normal draws in order, nearly."""
    quantile = statistics.NormalDist().inv_cdf
    return np.array([quantile((rank + 0.5) / count) for rank in range(count)])


def normal_scores(values: Floats, between: Floats) -> Floats:
    """Ties are ordered as `between` is. NaN stays."""
    count = np.count_nonzero(values == values)
    scores = np.full(len(values), np.nan)
    scores[np.lexsort((between, values))[:count]] = normal_levels(count)
    return scores


def _whitening(z: Floats, order: int) -> Floats:
    """The filter that leaves innovations of variance 1, by least squares."""
    rows = np.lib.stride_tricks.sliding_window_view(z, order + 1)[:, ::-1]
    products = rows.T @ rows / len(rows)
    weights = np.linalg.solve(products + 1e-10 * np.eye(order + 1), np.eye(order + 1)[0])
    return np.asarray(weights / np.sqrt(weights[0]))


def _pull(z: Floats, taps: Floats) -> Floats:
    """Q z, where Q is the inverse of the covariance, with a weak pull towards the mean."""
    return np.convolve(np.convolve(z, taps, "valid"), taps[::-1]) + 1e-2 * z


def _fill(z: Floats, gaps: Floats, taps: Floats, rng: np.random.Generator) -> None:
    """Draws the gaps given the rest: by conjugate gradients, on noise of covariance Q."""
    noise = np.convolve(rng.normal(size=len(z) - len(taps) + 1), taps[::-1]) + 0.1 * rng.normal(
        size=len(z)
    )
    left = way = gaps * (noise - _pull(z, taps))
    for _ in range(_MOST_STEPS):
        if (size := left @ left) < 1e-4:
            break
        bent = gaps * _pull(way, taps)
        z += size / (way @ bent) * way
        left = left - size / (way @ bent) * bent
        way = left + (left @ left) / size * way


def latent_series(values: Floats, rng: np.random.Generator) -> Floats:
    """Without gaps, and in the order of the values wherever those differ."""
    count, known = len(values), ~np.isnan(values)
    z = normal_scores(values, rng.random(count))
    is_tied = len(np.unique(values[known])) < np.count_nonzero(known)
    if known.all() and not is_tied:
        return z
    z = np.interp(np.arange(count), np.flatnonzero(known), z[known])
    order = int(np.clip(count // 50, 2, _MOST_ORDER))
    turns = np.arange(count) % (order + 1)
    for _ in range(_FITS if is_tied else _FITS // 4):
        taps = _whitening(z, order)
        if not known.all():
            _fill(z, ~known * 1.0, taps, rng)
        # Samples an order apart do not depend on each other, given those between them.
        weight = np.convolve(np.ones(count - order), taps[::-1] ** 2) + 1e-2
        for turn in np.tile(np.arange(order + 1), _SWEEPS_A_FIT if is_tied else 0):
            drawn = z - _pull(z, taps) / weight + rng.normal(size=count) / np.sqrt(weight)
            z = np.where(known, normal_scores(values, np.where(turns == turn, drawn, z)), z)
    return z
