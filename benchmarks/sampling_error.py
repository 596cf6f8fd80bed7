"""Whether sampled floods are as precise as they say, in every regime.

python benchmarks/sampling_error.py [--quick] [--entry top|anywhere]
"""

import argparse
import warnings
from typing import Any

import numpy as np

import recflow as rf
import signals
from harness import heading, row
from signals import Floats, Signal

Random = np.random.Generator


def sine(noise: float) -> Signal:
    return lambda rng, n: rf.systems.noisy_sine(
        n, period=rng.uniform(50, 150), noise=noise, rng=rng
    )


def slipping(rng: Random, n: int) -> Floats:
    """A cycle whose phase jumps a few times, so that the start of a diagonal misleads."""
    phase = np.cumsum(rng.uniform(0, 2 * np.pi, n) * (rng.random(n) < 3 / n))
    return np.add(np.sin(np.arange(n) / rng.uniform(8, 24) + phase), rng.normal(0, 0.1, n))


def trending(rng: Random, n: int) -> Floats:
    return np.add(signals.ar(rng, n), np.linspace(0, 60, n))


def rounded(rng: Random, n: int) -> Floats:
    return np.round(signals.rossler(rng, n))


def broken(rng: Random, n: int) -> Floats:
    return np.where(
        np.repeat(rng.random(n // 50 + 1) < 0.1, 50)[:n], np.nan, signals.rossler(rng, n)
    )


def episodes(rng: Random, n: int) -> Floats:
    """Noise with two short stretches of a cycle, whose few long channels weigh much."""
    x, length = rng.normal(size=n), n // 25
    for start in rng.integers(n - length, size=2):
        x[start : start + length] = 1.4 * np.sin(np.arange(length) / 9)
    return x


REGIMES: dict[str, tuple[Signal, dict[str, Any]]] = {
    "noisy sine": (sine(0.1), {}),
    "very noisy sine": (sine(0.4), {}),
    "pure sine": (sine(0), {}),
    "sine with phase slips": (slipping, {}),
    "noise with episodes of a cycle": (episodes, {}),
    "logistic map": (signals.logistic, {}),
    "trend": (trending, {}),
    "random walk": (signals.random_walk, {}),
    "white noise": (signals.gaussian, {}),
    "AR(0.9)": (signals.ar, {}),
    "Rössler": (signals.rossler, {}),
    "Rössler, 16 bands": (signals.rossler, {"bands": 16}),
    "Rössler, Theiler window 500": (signals.rossler, {"theiler": 500}),
    "Rössler, gaps": (broken, {"nan_policy": "omit"}),
    "Rössler, rounded": (rounded, {}),
    "Rössler, fixed threshold": (signals.rossler, {"threshold": 2.0}),
    "Lorenz, rate 0.01": (lambda rng, n: signals.lorenz_states(rng, n)[:, 0], {"rate": 0.01}),
}


#: The options of each table's series in turn.
SAMPLINGS: dict[str, list[dict[str, Any]]] = {
    "top": [{"precision": 0.02}, {"precision": 0.05}],
    "anywhere": [{"exact": False}, {"precision": 0.05}, {"exact": False}, {"precision": 0.02}],
}


def trial(signal: Signal, options: dict[str, Any], seed: int) -> list[float]:
    """The share within two errors, the median relative error, and whether the choice was good."""
    rng = np.random.default_rng(seed)
    x, delays = signal(rng, int(rng.integers(20_000, 60_000))), range(3, 60, 4)
    samplings = SAMPLINGS[options["entry"]]
    if options["entry"] == "top":
        options = options | {"tolerance": 0}
    sampled = rf.scan(x, delays, **samplings[seed % len(samplings)], **options)
    exact = rf.scan(x, delays, exact=True, **options)
    assert sampled.error is not None
    miss = np.abs(sampled.flow - exact.flow)
    good = True
    if sampled.best is not None and exact.best is not None:
        chosen, best = delays.index(sampled.best), delays.index(exact.best)
        good = exact.flow[chosen] >= exact.flow[best] - 3 * sampled.error[chosen]
    within = np.mean(miss <= 2 * sampled.error)
    return [float(within), float(np.median(sampled.error / sampled.flow)), good]


def errors(entry: str, count: int) -> None:
    heading(
        f"entry={entry!r}: {count} series of each kind, 15 delays each",
        *("regime", "exact flow within two errors", "stated error", "choice within three errors"),
    )
    table = []
    for name, (signal, options) in REGIMES.items():
        if entry == "anywhere" and "bands" in options:
            continue
        trials = [trial(signal, options | {"entry": entry}, seed) for seed in range(count)]
        table.append(np.mean(trials, axis=0))
        row(name, *(f"{share:.1%}" for share in table[-1]))
    mean = np.mean(table, axis=0)
    row("all", *(f"{share:.1%}" for share in mean))
    assert mean[0] >= 0.9
    assert mean[2] >= 0.9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one series of each kind")
    parser.add_argument("--entry", choices=SAMPLINGS, help="only this one")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", rf.RecflowWarning)
    for entry in [arguments.entry] if arguments.entry else SAMPLINGS:
        errors(entry, 1 if arguments.quick else 20)


if __name__ == "__main__":
    main()
