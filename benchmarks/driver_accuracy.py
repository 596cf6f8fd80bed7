"""How often find_drivers names the direct links, beside PCMCI, and how often false ones.

python benchmarks/driver_accuracy.py [--quick] [links] [ranking] [nonlinear] [level]
"""

import argparse
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import networks
import recflow as rf
import signals
from harness import THREADS, figure, heading, row
from networks import MAX_LAG, NETWORKS, Edge, Random, by_pcmci
from signals import Floats, Signal


def by_recflow(table: Floats, max_lag: int = MAX_LAG) -> list[Edge]:
    return [(k.source, k.target, k.lag) for k in rf.find_drivers(table, max_lag, threads=1).links]


def f1(found: list[Edge], true: set[Edge]) -> float:
    return 2 * len(true.intersection(found)) / (len(found) + len(true))


def links_trial(name: str, trial: int) -> list[float]:
    table, true = NETWORKS[name](np.random.default_rng([trial, len(name)]), 500)
    return [f1(search(table), true) for search in (by_recflow, by_pcmci)]


def links(pool: ProcessPoolExecutor, quick: bool) -> None:
    heading("F1 of the links with their lags", "links", "`find_drivers`", "linear PCMCI")
    table = []
    for name in NETWORKS:
        table.append(
            np.mean(list(pool.map(partial(links_trial, name), range(1 if quick else 10))), 0)
        )
        row(name, *(f"{score:.2f}" for score in table[-1]))
    mean = np.mean(table, axis=0)
    row("all", *(f"{score:.2f}" for score in mean))
    assert mean[0] > mean[1]


def ranking_trial(network: networks.Network, trial: int) -> list[float]:
    """Of as many of the strongest directed pairs as there are true ones, the share that is true."""
    table, true = network(np.random.default_rng(trial), 2000)
    pairs = {edge[:2] for edge in true}
    ranked = (
        dict.fromkeys(edge[:2] for edge in search(table)) for search in (by_recflow, by_pcmci)
    )
    return [len(pairs.intersection(list(found)[: len(pairs)])) / len(pairs) for found in ranked]


def ranking(pool: ProcessPoolExecutor, quick: bool) -> None:
    heading("True pairs among the strongest", "network", "`find_drivers`", "linear PCMCI")
    for network in (networks.rivers, networks.servers):
        trials = pool.map(partial(ranking_trial, network), range(1 if quick else 10))
        row(network.__name__, *(f"{share:.0%}" for share in np.mean(list(trials), axis=0)))


def nonlinear_trial(name: str, trial: int, n: int) -> list[float]:
    table, true = networks.simulated(networks.RULES[name], np.random.default_rng(trial), n, 3)
    figures = []
    for search in (by_recflow, partial(by_pcmci, nonlinear=True)):
        start = time.perf_counter()
        figures += [f1(search(table), true), time.perf_counter() - start]
    return figures


def nonlinear(pool: ProcessPoolExecutor, quick: bool) -> None:
    heading("Three series", "links", "`find_drivers`, F1", "s", "PCMCI with GPDC, F1", "s")
    for name in ["humps", "thresholds"][: 1 if quick else None]:
        trials = pool.map(
            partial(nonlinear_trial, name, n=80 if quick else 250), range(1 if quick else 4)
        )
        row(name, *map(figure, np.mean(list(trials), axis=0)))


def _apart(signal: Signal, rng: Random) -> Floats:
    return np.column_stack([signal(rng, 500) for _ in range(6)])


def _rhythm(rng: Random, n: int) -> Floats:
    phase = np.cumsum(0.5 + 0.02 * rng.normal(size=n)) + rng.uniform(0, 7)
    return np.asarray(np.exp(np.sin(phase)) + 0.1 * rng.normal(size=n))


def _daily(rng: Random, n: int) -> Floats:
    return np.asarray(
        3 * np.sin(np.arange(n) * np.pi / 12 + rng.uniform(0, 7)) + rng.normal(size=n)
    )


def _sunshine(rng: Random, n: int) -> Floats:
    clouds = np.repeat(1 + 0.3 * rng.normal(size=n // 24 + 1), 24)[:n]
    sun = np.maximum(np.sin(np.arange(n) * np.pi / 12 + rng.uniform(0, 7)), 0) ** 2
    return np.asarray(3 * clouds * sun + 0.2 * rng.normal(size=n))


UNRELATED: dict[str, Callable[[Random], Floats]] = {
    name: partial(_apart, signal)
    for name, signal in dict[str, Signal](
        {
            "white noise": signals.gaussian,
            "AR(0.9)": signals.ar,
            "AR(0.9), 5% missing": signals.gappy_ar,
            "random walks": signals.random_walk,
            "spiky": lambda rng, n: np.exp(signals.ar(rng, n)),
            "counts": lambda rng, n: rng.poisson(np.exp(signals.ar(rng, n) / 3)).astype(float),
            "rare events": lambda rng, n: 1.0 * (rng.permutation(n) < 10),
            "two-valued and slow": lambda rng, n: 1.0 * (signals.ar(rng, n) > 0),
            "a drifting rhythm": _rhythm,
            "one steady cycle in noise": _daily,
            "a daily cycle whose size varies": _sunshine,
            "Rössler with 5% noise": lambda rng, n: (
                signals.rossler(rng, 3 * n)[::3] + 0.25 * rng.normal(size=n)
            ),
            "Rössler, which draws a warning": lambda rng, n: signals.rossler(rng, 3 * n)[::3],
        }
    ).items()
}


def level_trial(name: str, trial: int) -> bool:
    table = UNRELATED[name](np.random.default_rng([trial, len(name)]))
    return bool(rf.find_drivers(table, MAX_LAG, nan_policy="omit", threads=1).links)


def level(pool: ProcessPoolExecutor, quick: bool) -> None:
    heading("Any link among six unrelated series, at a nominal 5%", "series", "found")
    for name in UNRELATED:
        found = pool.map(partial(level_trial, name), range(2 if quick else 200))
        row(name, f"{np.mean(list(found)):.1%}")


def main() -> None:
    tables = {table.__name__: table for table in (links, ranking, nonlinear, level)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=list(tables))
    parser.add_argument("--quick", action="store_true", help="a few trials, to check that it runs")
    arguments = parser.parse_args()
    with ProcessPoolExecutor(THREADS, initializer=partial(warnings.simplefilter, "ignore")) as pool:
        for name in arguments.tables:
            tables[name](pool, arguments.quick)


if __name__ == "__main__":
    main()
