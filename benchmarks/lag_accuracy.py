"""How often find_lag names the true lag, beside the alternatives, and how often it cries wolf.

python benchmarks/lag_accuracy.py [--quick] [accuracy] [memory] [level]
"""

import argparse
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from ennemi import estimate_mi
from scipy.stats import rankdata, zscore

import recflow as rf
import responses
import signals
from harness import THREADS, heading, row
from signals import Floats, Signal

Random = np.random.Generator
N, REACH = 400, 12
LAGS = np.arange(-REACH, REACH + 1)
DRIVERS: list[Signal] = [
    signals.gaussian,
    signals.ar,
    signals.skewed_ar,
    signals.logistic,
    lambda rng, n: signals.rossler(rng, 4 * n)[::4],
]


def _white(rng: Random, signal: Floats, noise: float) -> Floats:
    return np.asarray(zscore(signal) + noise * rng.normal(size=len(signal)))


def _slow(rng: Random, signal: Floats, noise: float) -> Floats:
    return np.asarray(zscore(signal) + noise * zscore(signals.ar(rng, len(signal))))


#: How y answers to x.
RESPONSES: dict[str, Callable[[Random, Floats], Floats]] = {
    "linear, faint": lambda rng, x: _white(rng, x, 3),
    "linear, under slow noise": lambda rng, x: _slow(rng, x, 4),
    "absolute value": lambda rng, x: _white(rng, np.abs(x), 2),
    "square, under slow noise": lambda rng, x: _slow(rng, x**2, 3),
    "oscillating": lambda rng, x: _white(rng, np.cos(3 * x), 2),
    "spread only": lambda rng, x: np.exp(x / 2) * rng.normal(size=len(x)),
    "counts": lambda rng, x: rng.poisson(1 + (x > 0.5)).astype(float),
}
METHODS = ("`find_lag`", "correlation", "binned MI", "ennemi, k = 20", "highest peak of θ")


def accuracy_trial(response: str, trial: int) -> list[float]:
    """Whether each method names the lag; whether `plausible` holds it, and its size."""
    rng = np.random.default_rng([trial, list(RESPONSES).index(response)])
    lag = int(rng.choice(LAGS))
    driver = zscore(DRIVERS[trial % len(DRIVERS)](rng, N + 2 * REACH))
    x, y = driver[REACH:-REACH], RESPONSES[response](rng, driver)[REACH - lag :][:N]
    found = rf.find_lag(x, y, LAGS, threads=1)
    ranks = [rankdata(values + 1e-9 * rng.normal(size=N), "ordinal") for values in (x, y)]
    curves = [
        np.abs(np.correlate(zscore(y), zscore(x), "full")[N - 1 + LAGS]),
        rf.mutual_information(ranks[0], LAGS, y=ranks[1], bins=6).values,
        np.ravel(estimate_mi(y, x, lag=LAGS, k=20, max_threads=1)),
    ]
    peaks = rf.dependence(x, y, LAGS, bands=16, threads=1).peaks
    named = [found.best, *(LAGS[curve.argmax()] for curve in curves), *peaks[:1], None][:5]
    return [
        *(float(answer == lag) for answer in named),
        lag in found.plausible,
        len(found.plausible),
    ]


def accuracy(pool: ProcessPoolExecutor, trials: int) -> None:
    heading(f"The true lag named, of {trials} trials", "response", *METHODS)
    table = []
    for response in RESPONSES:
        table.append(np.mean(list(pool.map(partial(accuracy_trial, response), range(trials))), 0))
        row(response, *(f"{share:.0%}" for share in table[-1][:5]))
    mean = np.mean(table, axis=0)
    row("all", *(f"{share:.0%}" for share in mean[:5]))
    print(f"\n`plausible` held the lag in {mean[5]:.1%}, with {mean[6]:.1f} lags on average")
    assert mean[0] >= mean[1:5].max() - 0.15


def memory_trial(system: str, trial: int) -> list[bool]:
    rng = np.random.default_rng([trial, len(system)])
    make, spread = responses.SYSTEMS[system]
    onset = int(rng.integers(1, 11))
    x, y = (values[200:] for values in make(rng, 1200, onset))
    found, right = rf.find_lag(x, y, threads=1), range(onset, onset + spread + 1)
    named = found.lag, responses.by_correlation(x, y), responses.by_prewhitening(x, y)
    misled = found.lag is not None and not set(right) & set(found.plausible)
    onsets = found.onset == onset, found.onset not in (onset, None)
    return [*(lag in right for lag in named), misled, *onsets, bool(found.others)]


def memory(pool: ProcessPoolExecutor, trials: int) -> None:
    columns = "`find_lag`", "correlation", "prewhitened", "sure and wrong"
    response = "onset right", "onset wrong", "others"
    heading(f"A lag within the response, of {trials} trials", "system", *columns, *response)
    table = []
    for system in responses.SYSTEMS:
        table.append(np.mean(list(pool.map(partial(memory_trial, system), range(trials))), 0))
        row(system, *(f"{share:.0%}" for share in table[-1]))
    mean = np.mean(table, axis=0)
    row("all", *(f"{share:.0%}" for share in mean))
    assert mean[0] >= mean[1:3].max()


def _pair(signal: Signal, n: int, rng: Random, **options: Any) -> float:
    return rf.find_lag(signal(rng, n), signal(rng, n), threads=1, **options).pvalue


def _gaps(length: int, shared: bool, rng: Random) -> float:
    holes = np.repeat(rng.random((2, 1000 // length)) < 0.1, length, axis=1)
    x, y = (np.where(holes[0 if shared else i], np.nan, signals.ar(rng, 1000)) for i in (0, 1))
    return rf.find_lag(x, y, nan_policy="omit", threads=1).pvalue


def _seasonal(rainy: bool, rng: Random) -> float:
    months = pd.date_range("1980", periods=480, freq="MS")
    season = 4 * np.cos(np.pi * np.arange(480) / 12) ** 4
    pair = (signals.ar(rng, 480) / 2 + season for _ in range(2))
    x, y = (pd.Series(np.maximum(v - 1, 0) ** 2 if rainy else v, months) for v in pair)
    return rf.find_lag(x, y, remove="season", threads=1).pvalue


def _trending(rng: Random, n: int) -> Floats:
    return np.asarray(signals.ar(rng, n) + 10 * np.exp(np.linspace(0, 2, n)))


def _events(rng: Random, n: int) -> Floats:
    return (rng.permutation(n) < n // 70).astype(float)


def _table(rng: Random) -> float:
    table = np.column_stack([signals.ar(rng, 500) for _ in range(20)])
    return float(np.nanmin(rf.find_lags(table, threads=1).pvalue))


INDEPENDENT: dict[str, Callable[[Random], float]] = {
    "white noise, N = 100": partial(_pair, signals.gaussian, 100),
    "AR(0.9)": partial(_pair, signals.ar, 1000),
    "exp(AR(0.9) / 2)": partial(_pair, signals.skewed_ar, 1000),
    "Rössler": partial(_pair, signals.rossler, 1000),
    "random walks": partial(_pair, signals.random_walk, 1000),
    "14 events each": partial(_pair, _events, 1000),
    "AR(0.9), 10% missing singly": partial(_gaps, 1, False),
    "AR(0.9), the same 10% missing singly": partial(_gaps, 1, True),
    "AR(0.9), the same 10% missing in runs of 20": partial(_gaps, 20, True),
    "a shared trend, removed": partial(_pair, _trending, 1000, remove="trend"),
    "a shared season, removed, N = 480": partial(_seasonal, False),
    "the same, skewed and often zero": partial(_seasonal, True),
    "`find_lags`, any link among 20 AR(0.9), N = 500": _table,
}


def level_trial(case: str, trial: int) -> bool:
    return INDEPENDENT[case](np.random.default_rng([trial, len(case)])) <= 0.05


def level(pool: ProcessPoolExecutor, trials: int) -> None:
    heading("False positives at a nominal 5%", "independent series", "trials", "rejected")
    for case in INDEPENDENT:
        count = max(1, trials // 6) if "find_lags" in case else trials
        rejected = np.mean(list(pool.map(partial(level_trial, case), range(count))))
        row(case, str(count), f"{rejected:.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=["accuracy", "memory", "level"])
    parser.add_argument("--quick", action="store_true", help="a few trials, to check that it runs")
    arguments = parser.parse_args()
    with ProcessPoolExecutor(THREADS, initializer=partial(warnings.simplefilter, "ignore")) as pool:
        if "accuracy" in arguments.tables:
            accuracy(pool, 5 if arguments.quick else 100)
        if "memory" in arguments.tables:
            memory(pool, 3 if arguments.quick else 100)
        if "level" in arguments.tables:
            level(pool, 2 if arguments.quick else 600)


if __name__ == "__main__":
    main()
