"""Plots with few recurrences beside SciPy's neighbour search, and networks beside pyunicorn."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.spatial import cKDTree

import recflow as rf
from harness import THREADS, figure, heading, row, series, timed
from signals import Floats

DELAYS = [0, 15, 30]


def _cells(result: rf.RqaResult) -> int:
    return int(result.diagonals @ np.arange(len(result.diagonals)))


def _pairs_within(states: Floats, radius: float) -> int:
    counts = cKDTree(states).query_ball_point(states, radius, return_length=True, workers=THREADS)
    return int(counts.sum()) - len(states)


def _mean_radius(states: Floats, k: int) -> float:
    return float(cKDTree(states).query(states, k + 1, workers=THREADS)[0][:, -1].mean())


def _transitivity(states: Floats, radius: float) -> float:
    from pyunicorn.timeseries import RecurrenceNetwork

    network = RecurrenceNetwork(states, metric="euclidean", threshold=radius, silence_level=2)
    return float(network.transitivity())


def _compare(
    name: str, seconds: float, ours: float, peer: str, work: Callable[[], float], within: float
) -> None:
    theirs, found = timed(work, 1)
    assert math.isclose(found, ours, rel_tol=within), (name, found, ours)
    row(name, figure(seconds), peer, figure(theirs))


def sparse_plots(quick: bool) -> None:
    heading("Sparse plots and networks", "work", "seconds", "compared with", "its seconds")
    for n, radius in [(20_000, 0.1)] if quick else [(400_000, 0.1), (10**7, 0.02)]:
        x = series("Rössler", n)
        seconds, lines = timed(partial(rf.rqa, x, DELAYS, threshold=radius, threads=THREADS), 1)
        assert lines.exact
        name = f"`rqa`, N = {n:,}, {figure(_cells(lines) / n)} recurrences a state"
        count = partial(_pairs_within, rf.embed(x, DELAYS), radius)
        _compare(name, seconds, _cells(lines), "`cKDTree`, counting them", count, 0)

    x = series("Rössler", 20_000 if quick else 10**6)
    seconds, lines = timed(partial(rf.rqa, x, DELAYS, neighbors=20, threads=THREADS), 1)
    search = partial(_mean_radius, rf.embed(x, DELAYS), 20)
    name = f"`rqa`, N = {len(x):,}, 20 neighbours"
    _compare(name, seconds, lines.threshold, "`cKDTree`, finding them", search, 1e-9)

    x = series("Rössler", 1000 if quick else 10**4)
    seconds, network = timed(partial(rf.recurrence_network, x, DELAYS, threads=THREADS))
    theirs = partial(_transitivity, rf.embed(x, DELAYS), network.threshold)
    name = f"`recurrence_network`, N = {len(x):,}"
    _compare(name, seconds, network.transitivity, "pyunicorn", theirs, 1e-4)
