"""The neighbour methods against the same on SciPy's k-d tree."""

import itertools
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

import recflow as rf
from harness import THREADS, figure, heading, row, series, timed
from signals import Floats

DELAY = 15


def _neighbors(
    states: Floats, k: int, norm: float, theiler: int
) -> tuple[Floats, NDArray[np.intp]]:
    """Asks again, for more, only where the Theiler window has swallowed some."""
    tree = cKDTree(states, balanced_tree=False)
    distances, indices = np.empty((len(states), k)), np.empty((len(states), k), np.intp)
    todo = tree.indices  # in the tree's own order, which is kinder to the cache
    for asked in (k + 1, k + 2 * theiler + 1):
        found, where = tree.query(states[todo], asked, p=norm, workers=THREADS)
        allowed = np.abs(where - todo[:, None]) > theiler
        done = allowed.sum(axis=1) >= k
        first = allowed & (allowed.cumsum(axis=1) <= k) & done[:, None]
        distances[todo[done]], indices[todo[done]] = (
            a[first].reshape(-1, k) for a in (found, where)
        )
        todo = todo[~done]
    return distances, indices


def scipy_cao(x: Floats) -> Floats:
    means = []
    for m in range(1, 12):
        longer = rf.embed(x, range(0, m * DELAY + 1, DELAY))
        distances, indices = _neighbors(longer[:, :m], 1, np.inf, DELAY)
        distance, nearest = distances[:, 0], indices[:, 0]
        means.append(
            (np.maximum(distance, np.abs(longer[:, m] - longer[nearest, m])) / distance).mean()
        )
    return np.array([after / before for before, after in itertools.pairwise(means)])


def scipy_continuity(x: Floats) -> Floats:
    x = x / x.std(ddof=1)
    states = rf.embed(x, [0, DELAY])[:-100]
    nearest = _neighbors(states, 13, 2, DELAY)[1]
    values = []
    for delay in range(1, 101):
        gaps = np.abs(x[delay:][nearest] - x[delay : delay + len(states), None])
        ranks = zip(range(8, 14), [6, 7, 8, 8, 9, 9], strict=True)
        values.append(np.min([np.sort(gaps[:, :k])[:, r - 1] for k, r in ranks], axis=0).mean())
    return np.array(values)


def toolbox(quick: bool) -> None:
    n = 2000 if quick else 10**5
    x = series("Rössler", n)
    heading("Neighbour methods", "work", "seconds", "compared with", "its seconds", "times faster")
    for name, ours, theirs in [
        ("`cao`", lambda: rf.cao(x, DELAY, theiler=DELAY, threads=THREADS).e1, scipy_cao),
        (
            "`continuity`, 100 delays",
            lambda: (
                rf.continuity(
                    x, range(1, 101), base=[0, DELAY], theiler=DELAY, threads=THREADS
                ).values
            ),
            scipy_continuity,
        ),
    ]:
        (seconds, values), (other, expected) = timed(ours), timed(partial(theirs, x), 2)
        assert np.allclose(values, expected, rtol=1e-9), name
        row(
            f"{name}, N = {n:,}",
            figure(seconds),
            "`cKDTree`",
            figure(other),
            figure(other / seconds),
        )
