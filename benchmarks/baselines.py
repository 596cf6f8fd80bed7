"""Other ways to a flow, or to a part of one. All are Euclidean, at a rate of 0.05."""

import functools
import math
from collections.abc import Callable

import numba
import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from harness import THREADS, figure, series, timed
from signals import Floats

RATE = 0.05
numba.set_num_threads(min(THREADS, numba.get_num_threads()))


def dense_flow(states: Floats) -> tuple[float, float]:
    """The flow and its threshold, from the whole matrix."""
    distances = cdist(states, states)
    rank = math.ceil(RATE * (distances.size - 1))
    threshold = float(np.nextafter(np.partition(distances, rank, axis=None)[rank], 0))
    recurrent = distances <= threshold
    flooded = free = 0
    for k in range(1, len(states)):
        blocks = np.flatnonzero(recurrent.diagonal(k))
        flooded += blocks[0] if blocks.size else len(states) - k
        free += len(states) - k - blocks.size
    return flooded / free, threshold


@functools.cache
def unit_seconds() -> float:
    """One dense flow of 5,000 states in two dimensions."""
    x = series("noisy sine", 5025)
    return timed(lambda: dense_flow(np.column_stack([x[:-25], x[25:]])))[0]


def in_units(seconds: float, quick: bool) -> tuple[str, str]:
    return figure(seconds), "" if quick else figure(seconds / unit_seconds())


def _flood(states: Floats, threshold: float) -> int:
    n, dimension = states.shape
    limit = threshold * threshold
    flooded = 0
    for turn in numba.prange(1, n):
        # Long and short diagonals alternate, so that the threads get equal shares.
        k = (np.int64(turn) + 1) // 2 if turn % 2 else n - np.int64(turn) // 2
        i = 0
        while i + k < n:
            squares = 0.0
            for c in range(dimension):
                squares += (states[i, c] - states[i + k, c]) ** 2
            if squares <= limit * 1.000001 and math.sqrt(squares) <= threshold:
                break
            i += 1
        flooded += i
    return flooded


numba_flood: Callable[[Floats, float], int] = numba.njit(parallel=True)(_flood)


def sampled_threshold(states: Floats, pairs: int) -> float:
    i, j = np.random.default_rng(0).integers(len(states), size=(2, pairs))
    return float(np.quantile(np.linalg.norm(states[i] - states[j], axis=1), RATE))


def cells_within(states: Floats, radii: list[float]) -> Floats:
    tree = cKDTree(states)
    return np.asarray(tree.count_neighbors(tree, radii), float)


def scipy_numba_flow(states: Floats, count: bool) -> float:
    """With `count`, one counting pass refines a sampled threshold; it is close, but not exact."""
    n = len(states)
    threshold = sampled_threshold(states, 20_000 if count else 760_000)
    if count:
        radii = [0.9 * threshold, threshold, 1.1 * threshold]
        threshold = float(np.interp(RATE * n * n, cells_within(states, radii), radii))
    return numba_flood(states, threshold) / ((1 - RATE) * n * n / 2)


def pyunicorn_rate(states: Floats) -> float:
    from pyunicorn.timeseries import RecurrencePlot

    plot = RecurrencePlot(states, metric="euclidean", recurrence_rate=RATE, silence_level=2)
    return float(plot.recurrence_rate())


def accrqa_rate(x: Floats, delay: int, dimension: int, threshold: float) -> float:
    import accrqa

    rates = accrqa.RR(
        x,
        np.array([delay], np.intc),
        np.array([dimension], np.intc),
        np.array([threshold]),
        distance_type=accrqa.accrqaDistance("euclidean"),
        comp_platform=accrqa.accrqaCompPlatform("cpu"),
        tidy_data=False,
    )
    return float(rates.item())
