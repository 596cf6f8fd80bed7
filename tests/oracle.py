"""The definitions, on dense matrices. Nothing here calls recflow."""

import math
from types import SimpleNamespace

import numpy as np


def embed(x, delays, columns=None):
    x = np.asarray(x, float).reshape(len(x), -1)
    rows = np.arange(len(x) - np.ptp(delays))[:, None] + np.subtract(delays, min(delays))
    return x[rows, 0 if columns is None else np.asarray(columns)]


def distances(states, metric="euclidean"):
    """NaN for the cells of a missing state."""
    states = np.asarray(states, float).reshape(len(states), -1)
    total = np.zeros((len(states), len(states)))
    for coordinate in states.T:
        gap = np.abs(coordinate[:, None] - coordinate)
        if metric == "chebyshev":
            total = np.maximum(total, gap)
        else:
            total += gap * gap if metric == "euclidean" else gap
    return np.sqrt(total) if metric == "euclidean" else total


def plot(states, rate=0.05, threshold=None, metric="euclidean", theiler=0, bands=1):
    distance = distances(states, metric)
    n = len(distance)
    known = np.sort(distance[~np.isnan(distance)])
    if threshold is None:
        threshold = np.nextafter(known[math.ceil(rate * (known.size - 1))], 0)
    recurrent = distance <= threshold
    counted = np.triu(distance > threshold, theiler + 1)

    # The front moves down a row at a time; entry k says whether diagonal k is still open.
    flooded = np.zeros((n, n), bool)
    tops = {b * n // bands for b in range(bands)}
    for i in range(n):
        if i in tops:
            front = np.ones(n, bool)
        front[: n - i] &= ~recurrent[i, i:]
        flooded[i, i:] = front[: n - i] & counted[i, i:]
    return SimpleNamespace(
        threshold=float(threshold),
        rate=recurrent.sum() / known.size,
        recurrent=recurrent,
        matrix=flooded,
        flooded=int(flooded.sum()),
        nonrecurrent=int(counted.sum()),
        value=flooded.sum() / counted.sum() if counted.any() else np.nan,
    )


def neighbors(states, k, metric, theiler, skip_identical=False):
    """Indices and distances; -1 and infinity where there is no neighbour."""
    distance = distances(states, metric)
    time = np.arange(len(distance))
    barred = np.isnan(distance) | (np.abs(time[:, None] - time) <= theiler)
    distance[barred | (skip_identical & (distance == 0))] = np.inf
    order = np.argsort(distance, axis=1, kind="stable")[:, :k]
    nearest = np.take_along_axis(distance, order, axis=1)
    return np.where(np.isinf(nearest), -1, order), nearest
