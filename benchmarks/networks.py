"""Tables of series with known direct links, and PCMCI as the peer that looks for them."""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.signal import lfilter

from signals import Floats

Random = np.random.Generator
#: A source, a target and a lag.
Edge = tuple[int, int, int]
Network = Callable[[Random, int], tuple[Floats, set[Edge]]]
#: From a series' last value and its drivers' values, its next.
Rule = Callable[[Random, float, Floats], float]
MAX_LAG = 8
_SETTLING = 200


def simulated(rule: Rule, rng: Random, n: int, count: int = 6) -> tuple[Floats, set[Edge]]:
    """Each series has up to two drivers among those before it, in a hidden order."""
    order, table = rng.permutation(count), rng.uniform(0.3, 0.7, (n + _SETTLING, count))
    into = [
        (rng.choice(order[:place], size, replace=False), rng.integers(1, MAX_LAG, size))
        for place in np.argsort(order)
        for size in [min(int(place), int(rng.integers(1, 3)))]
    ]
    for t in range(MAX_LAG, len(table)):
        for j, (sources, lags) in enumerate(into):
            table[t, j] = rule(rng, table[t - 1, j], table[t - lags, sources])
    edges = {(int(i), j, int(k)) for j, both in enumerate(into) for i, k in zip(*both, strict=True)}
    return table[_SETTLING:], edges


RULES: dict[str, Rule] = {
    "linear": lambda rng, own, d: 0.6 * own + 0.25 * d.sum() + rng.normal(),
    "slow": lambda rng, own, d: 0.95 * own + 0.1 * d.sum() + rng.normal(),
    "spiky": lambda rng, own, d: 0.4 * own + 0.35 * d.sum() + rng.lognormal(0, 1.2),
    "thresholds": lambda rng, own, d: 0.5 * own + 0.4 * np.sign(d - 0.5).sum() + rng.normal(),
    "humps": lambda rng, own, d: 0.3 * own + 2 * (np.exp(-d * d) - 0.5).sum() + rng.normal(),
    "only as a product": lambda rng, own, d: 0.2 * own + np.sign(d).prod() + rng.normal(),
    "spread": lambda rng, own, d: 0.2 * own + rng.normal() * (0.5 + 0.9 * (d > 0).sum()),
    "counts": lambda rng, own, d: rng.poisson(1 + 0.3 * own + 0.3 * d.sum()),
    "two-valued": lambda rng, own, d: rng.random() < 0.1 + 0.3 * own + 0.25 * d.sum(),
    "chaotic maps": lambda rng, own, d: (
        0.88 * np.sin(np.pi * own) + 0.04 * d.sum() + 0.02 * rng.random()
    ),
}
NETWORKS: dict[str, Network] = {name: partial(simulated, rule) for name, rule in RULES.items()}


def _store(x: Floats, memory: float) -> Floats:
    return np.asarray(lfilter([1 - memory], [1, -memory], x))


def _tree(rng: Random, count: int) -> list[tuple[int, int]]:
    """Each node but the last, with a later one that it feeds."""
    return [(i, int(rng.integers(i + 1, min(i + 4, count)))) for i in range(count - 1)]


def rivers(rng: Random, n: int, count: int = 8) -> tuple[Floats, set[Edge]]:
    """Gauges under one hidden rain, with seasons, drifting ratings and noise."""
    n += _SETTLING
    season = 1 + 0.6 * np.sin(np.arange(n) / 58)
    storms = rng.lognormal(0, 1, n) * (rng.random(n) < 0.12 * season)
    flows, edges = np.zeros((n, count)), set()
    for j in range(count):
        rain = np.roll(storms, rng.integers(3)) * rng.lognormal(0, 0.7, n)
        rain += rng.lognormal(0, 1, n) * (rng.random(n) < 0.04)
        flows[:, j] = rng.uniform(0.5, 2) * (
            _store(rain, rng.uniform(0.4, 0.8)) + _store(rain, 0.98)
        )
    for i, j in _tree(rng, count):
        lag = int(rng.integers(1, 4))
        flows[lag:, j] += _store(flows[:, i], rng.uniform(0.1, 0.5))[:-lag]
        edges.add((i, j, lag))
    errors = 0.004 * rng.normal(size=flows.shape).cumsum(axis=0) + 0.03 * rng.normal(
        size=flows.shape
    )
    return (flows * np.exp(errors))[_SETTLING:], edges


def servers(rng: Random, n: int, count: int = 8) -> tuple[Floats, set[Edge]]:
    """Queues under one hidden daily load, with bursts, ceilings, shifts of level and rounding."""
    n += _SETTLING
    load = 2 + np.sin(np.arange(n) / 23) + 3 * _store(rng.normal(size=n), 0.9)
    bursts = rng.pareto(2, (n, count)) * (rng.random((n, count)) < 0.05)
    work = load[:, None] * rng.uniform(0.2, 1, count) + rng.gamma(2, 0.3, (n, count)) + 3 * bursts
    edges = set()
    for i, j in _tree(rng, count):
        lag = int(rng.integers(1, 5))
        work[:, i] = _store(work[:, i], rng.uniform(0, 0.6))
        work[lag:, j] += rng.uniform(0.3, 0.7) * np.minimum(
            work[:-lag, i], np.quantile(work[:, i], 0.98)
        )
        edges.add((i, j, lag))
    shifts = (rng.normal(size=(n, count)) * (rng.random((n, count)) < 0.002)).cumsum(axis=0)
    return (work + shifts + 0.2 * rng.normal(size=(n, count))).round(1)[_SETTLING:], edges


def by_pcmci(table: Floats, nonlinear: bool = False, max_lag: int = MAX_LAG) -> list[Edge]:
    """The lagged links that pass Bonferroni's level, the strongest first.

    The nonlinear test is a Gaussian process with distance correlation.
    """
    from tigramite.data_processing import DataFrame
    from tigramite.pcmci import PCMCI

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if nonlinear:
            from tigramite.independence_tests.gpdc import GPDC as Test
        else:
            from tigramite.independence_tests.parcorr import ParCorr as Test
        search = PCMCI(DataFrame(table.copy()), Test(), verbosity=0)
        found = search.run_pcmci(tau_min=1, tau_max=max_lag, pc_alpha=0.05)
    count = table.shape[1]
    passed = found["p_matrix"] < 0.05 / (count * (count - 1) * max_lag)
    edges = [(i, j, lag) for i, j, lag in np.argwhere(passed).tolist() if i != j and lag > 0]
    return sorted(edges, key=lambda edge: -abs(found["val_matrix"][edge]))
