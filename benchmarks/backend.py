"""The recipes of docs/backend.md beside their peers, and the two searches beside SciPy's."""

import doctest
import re
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import antropy
import neurokit2
import nolds
import numpy as np
from scipy.spatial import cKDTree
from threadpoolctl import threadpool_limits

import recflow as rf
from harness import figure, heading, row, series
from signals import Floats

PAGE = Path(__file__).parents[1] / "docs" / "backend.md"
PEERS = ("antropy", "nolds", "NeuroKit2")
#: Above so many samples, a peer that visits every pair in NumPy is left out.
MOST_FOR_ALL_PAIRS = 10_000
DELAY, DIMENSION, THEILER = 3, 3, 10


class Task(NamedTuple):
    name: str
    ours: Callable[[], Any]
    #: For each peer that has it, the call, or why it is not made.
    theirs: Mapping[str, Callable[[], Any] | str]


def _recipes() -> dict[str, Any]:
    """The functions that the page defines, so that what is timed is what is printed."""
    names: dict[str, Any] = {"np": np, "rf": rf}
    for block in re.findall(r"^```pycon\n(.*?)^```", PAGE.read_text("utf-8"), re.M | re.S):
        for example in doctest.DocTestParser().get_examples(block):
            if example.source.startswith("def "):
                exec(example.source, names)
    return names


def _lorenz(n: int) -> Floats:
    return rf.systems.lorenz(n, dt=0.05)[:, 0].copy()


def _nolds_dimension(x: Floats, radii: Floats) -> float:
    """nolds counts each state as its own neighbour, so that is taken off its sums."""
    _, (_, sums, _) = nolds.corr_dim(x, DIMENSION, DELAY, radii, fit="poly", debug_data=True)
    states = len(x) - (DIMENSION - 1) * DELAY
    pairs = np.rint(np.exp(sums) * states * (states - 1)) - states
    return float(np.polyfit(np.log(radii[pairs > 0]), np.log(pairs[pairs > 0]), 1)[0])


def _tasks(recipes: Mapping[str, Any], n: int) -> Iterator[Task]:
    def if_short(call: Callable[[], Any], obstacle: str) -> Callable[[], Any] | str:
        return call if n <= MOST_FOR_ALL_PAIRS else obstacle

    noise, x = series("white noise", n), _lorenz(n)
    delays = range(0, DIMENSION * DELAY, DELAY)
    radii = np.array(nolds.logarithmic_r(0.1 * x.std(ddof=1), 0.5 * x.std(ddof=1), 1.03))
    matrix = f"needs {8 * n * n / 1e9:.0f} GB"
    yield Task(
        "sample entropy",
        lambda: recipes["sample_entropy"](noise),
        {
            "antropy": lambda: antropy.sample_entropy(noise),
            "nolds": if_short(lambda: nolds.sampen(noise, 2, 0.2 * noise.std()), "not run"),
            "NeuroKit2": lambda: neurokit2.entropy_sample(noise, 1, 2, 0.2 * noise.std())[0],
        },
    )
    yield Task(
        "approximate entropy",
        lambda: recipes["approximate_entropy"](noise),
        {
            "antropy": lambda: antropy.app_entropy(noise),
            "NeuroKit2": lambda: neurokit2.entropy_approximate(noise, 1, 2, 0.2 * noise.std())[0],
        },
    )
    yield Task(
        "correlation dimension",
        lambda: recipes["correlation_dimension"](x, radii, delays),
        {
            "nolds": if_short(lambda: _nolds_dimension(x, radii), matrix),
            "NeuroKit2": if_short(
                lambda: neurokit2.fractal_correlation(x, DELAY, DIMENSION, "nolds")[0], matrix
            ),
        },
    )
    yield Task(
        "false neighbours",
        lambda: [recipes["false_neighbors"](x, m, DELAY, THEILER) for m in (1, 2, 3)],
        {
            "NeuroKit2": lambda: neurokit2.complexity_dimension(x, DELAY, 3, "fnn", window=THEILER)[
                1
            ]["f1"]
        },
    )
    yield Task(
        "Rosenstein's exponent",
        lambda: recipes["rosenstein"](x, delays, THEILER),
        {
            "nolds": if_short(
                lambda: nolds.lyap_r(x, DIMENSION, DELAY, THEILER, fit="poly"), matrix
            ),
            "NeuroKit2": if_short(
                lambda: neurokit2.complexity_lyapunov(x, DELAY, DIMENSION, separation=THEILER)[0],
                matrix,
            ),
        },
    )


def _best(work: Callable[[], Any], seconds: float) -> tuple[float, Any]:
    """The least processor time of the calls that fit in about so long, and their answer."""
    best, end = float("inf"), time.process_time() + seconds
    while True:
        start = time.process_time()
        answer = work()
        now = time.process_time()
        best = min(best, now - start)
        if now >= end:
            return best, answer


def _recipe_table(quick: bool) -> None:
    heading("The recipes, in ms", "recipe", "samples", "recflow", *PEERS)
    recipes, seconds = _recipes(), 0 if quick else 2
    for tasks in zip(*(_tasks(recipes, n) for n in _sizes(quick)), strict=True):
        for n, task in zip(_sizes(quick), tasks, strict=True):
            ours, answer = _best(task.ours, seconds)
            cells = []
            for peer in PEERS:
                call = task.theirs.get(peer, "")
                if isinstance(call, str):
                    cells.append(call)
                    continue
                theirs, expected = _best(call, seconds)
                np.testing.assert_allclose(answer, expected, 1e-7, err_msg=f"{task.name}, {peer}")
                cells.append(figure(1000 * theirs))
            row(task.name, f"{n:,}", figure(1000 * ours), *cells)


def _sizes(quick: bool) -> tuple[int, ...]:
    return (256,) if quick else (256, 3000, 100_000)


def _searches(states: Floats) -> Iterator[tuple[str, Callable[[], Any], Callable[[], Any]]]:
    """SciPy counts each state as its own neighbour. The radii shrink as the states crowd."""
    n = len(states)
    radii = np.geomspace(0.05, 1, 20) * 300 / np.sqrt(n)

    def pairs() -> Any:
        tree = cKDTree(states)
        return tree.count_neighbors(tree, radii) - n

    def by_state() -> Any:
        return cKDTree(states).query_ball_point(states, radii[-1], return_length=True) - 1

    yield "pairs within 20 radii", lambda: rf.count_neighbors(states, radii), pairs
    yield (
        "neighbours of each state",
        lambda: rf.count_neighbors(states, radii[-1], per_state=True),
        by_state,
    )
    yield (
        "the 5 nearest",
        lambda: rf.nearest_neighbors(states, 5)[1],
        lambda: cKDTree(states).query(states, 6)[1][:, 1:],
    )


def _search_table(quick: bool) -> None:
    heading("The searches, in ms", "search", "states", "recflow", "SciPy")
    sizes, seconds = ((64, 1000), 0) if quick else ((64, 10**4, 10**6), 2)
    every = [rf.embed(_lorenz(n + 2 * DELAY), [0, DELAY, 2 * DELAY]) for n in sizes]
    for searches in zip(*map(_searches, every), strict=True):
        for n, (name, *calls) in zip(sizes, searches, strict=True):
            (ours, answer), (theirs, expected) = (_best(call, seconds) for call in calls)
            np.testing.assert_array_equal(answer, expected, name)
            row(name, f"{n:,}", figure(1000 * ours), figure(1000 * theirs))


def backend(quick: bool) -> None:
    with threadpool_limits(1):  # as the peers have one thread
        _recipe_table(quick)
        _search_table(quick)
