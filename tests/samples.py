"""Seeded series of every kind that stresses a different path."""

import numpy as np
from scipy.signal import lfilter


def _outlier(rng, n):
    x = rng.normal(size=n)
    x[rng.integers(n)] = 1e12
    return x


KINDS = {
    "noise": lambda rng, n: rng.normal(size=n),
    "walk": lambda rng, n: rng.normal(size=n).cumsum(),
    "noisy sine": lambda rng, n: np.sin(np.arange(n) / 4) + 0.05 * rng.normal(size=n),
    "sine": lambda rng, n: np.sin(2 * np.pi * np.arange(n) / rng.integers(5, 60)),
    "tiled": lambda rng, n: np.resize(rng.normal(size=rng.integers(3, 40)), n),
    "integers": lambda rng, n: rng.integers(0, rng.integers(3, 40), n).astype(float),
    "rounded": lambda rng, n: rng.normal(size=n).round(1),
    "mostly zero": lambda rng, n: rng.exponential(size=n) * (np.arange(n) % 9 == rng.integers(9)),
    "offset": lambda rng, n: 1e9 + rng.normal(size=n),
    "far clusters": lambda rng, n: 3e4 * rng.integers(0, 2, n) + rng.normal(size=n),
    "outlier": _outlier,
    "heavy tails": lambda rng, n: rng.standard_cauchy(n),
    "decay": lambda rng, n: np.exp(-200 * np.arange(n) / n) * np.sin(np.arange(n) / 3),
    "ramp": lambda rng, n: 0.1 * np.arange(n),
}


def noise(n, seed=0):
    return np.random.default_rng(seed).normal(size=n)


def ar(n, rng):
    return lfilter([1], [1, -0.9], rng.normal(size=n + 100))[100:]


def coupled(n, rng, lag=5):
    """AR(0.9), and its square `lag` samples later with noise."""
    x = ar(n + lag, rng)
    x = (x - x.mean()) / x.std()
    return x[lag:], x[:n] ** 2 + 0.3 * rng.normal(size=n)


def lagged(n, lag, seed=0, spread=0.3):
    """AR(0.9), and itself `lag` samples later with noise."""
    x = ar(n + lag, np.random.default_rng(seed))
    return x[lag:], x[:n] + spread * x.std() * noise(n, seed + 1000)


def henon(n):
    values = [0.1, 0.1]
    for _ in range(n + 100):
        values.append(1 - 1.4 * values[-1] ** 2 + 0.3 * values[-2])
    return np.array(values[-n:])
