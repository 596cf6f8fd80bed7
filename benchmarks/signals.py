"""Random series for the benchmarks. Each takes a generator and a length."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

import recflow as rf

Floats = NDArray[np.float64]
Signal = Callable[[np.random.Generator, int], Floats]


def gaussian(rng: np.random.Generator, n: int) -> Floats:
    return rng.normal(size=n)


def uniform(rng: np.random.Generator, n: int) -> Floats:
    return rng.uniform(size=n)


def exponential(rng: np.random.Generator, n: int) -> Floats:
    return rng.exponential(size=n)


def ar(rng: np.random.Generator, n: int) -> Floats:
    """AR(1) with coefficient 0.9."""
    return np.asarray(lfilter([1], [1, -0.9], rng.normal(size=n + 200))[200:])


def skewed_ar(rng: np.random.Generator, n: int) -> Floats:
    return np.exp(ar(rng, n) / 2)


def gappy_ar(rng: np.random.Generator, n: int) -> Floats:
    return np.where(rng.random(n) < 0.05, np.nan, ar(rng, n))


def random_walk(rng: np.random.Generator, n: int) -> Floats:
    return rng.normal(size=n).cumsum()


def rossler_states(rng: np.random.Generator, n: int) -> Floats:
    start = (rng.uniform(-5, 5), rng.uniform(-5, 5), 0.0)
    return rf.systems.rossler(n, start=start, transient=int(rng.integers(2000, 4000)))


def rossler(rng: np.random.Generator, n: int) -> Floats:
    return rossler_states(rng, n)[:, 0]


def lorenz_states(rng: np.random.Generator, n: int) -> Floats:
    return rf.systems.lorenz(n, start=rng.uniform(1, 5, 3).tolist(), transient=5000)


def logistic(rng: np.random.Generator, n: int) -> Floats:
    """The logistic map at r = 3.9."""
    values = [rng.uniform(0.1, 0.9)]
    for _ in range(n + 99):
        values.append(3.9 * values[-1] * (1 - values[-1]))
    return np.array(values[100:])


def standard(x: Floats) -> Floats:
    return np.asarray((x - x.mean()) / x.std())


def autoregression(*weights: float) -> Signal:
    """Of unit variance, with these weights on its last values."""

    def signal(rng: np.random.Generator, n: int) -> Floats:
        return standard(lfilter([1], [1, *np.negative(weights)], rng.normal(size=n + 2000))[2000:])

    return signal


def henon(rng: np.random.Generator, n: int) -> Floats:
    values = list(rng.uniform(0, 0.1, 2))
    for _ in range(n + 100):
        values.append(1 - 1.4 * values[-1] ** 2 + 0.3 * values[-2])
    return np.array(values[-n:])


def lorenz(rng: np.random.Generator, n: int) -> Floats:
    """x, at about 15 samples a turn."""
    return rf.systems.lorenz(n, dt=0.05, start=rng.uniform(1, 5, 3).tolist(), transient=1000)[:, 0]


def noisy(signal: Signal, share: float) -> Signal:
    """With white noise of so many standard deviations."""
    return lambda rng, n: standard(signal(rng, n)) + share * rng.normal(size=n)
