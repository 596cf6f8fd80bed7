"""Systems that store what reaches them, and the linear ways of finding their lag."""

from collections.abc import Callable

import numpy as np
from scipy.signal import lfilter
from scipy.stats import zscore

import signals
from signals import Floats

Random = np.random.Generator
#: From a generator, a length and the dead time, a driver and its follower.
System = Callable[[Random, int, int], tuple[Floats, Floats]]


def _through(taps: list[float], poles: list[float], x: Floats, onset: int = 0) -> Floats:
    return np.asarray(lfilter([0.0] * onset + taps, np.poly(poles).real if poles else [1], x))


def _measured(rng: Random, y: Floats, noise: float) -> Floats:
    return np.asarray(zscore(y) + noise * rng.normal(size=len(y)))


def _tank(rng: Random, n: int, onset: int) -> tuple[Floats, Floats]:
    x = _through([1], [0.6], rng.normal(size=n))
    return x, _measured(rng, _through([1], [0.93], x, onset), 0.2)


def _spring(rng: Random, n: int, onset: int) -> tuple[Floats, Floats]:
    x = _through([1], [0.4], rng.normal(size=n))
    return x, _measured(rng, lfilter([0] * onset + [1], [1, -1.7, 0.86], x), 0.1)


def _rate(rng: Random, n: int, onset: int) -> tuple[Floats, Floats]:
    x = _through([1], [0.9, 0.7], rng.normal(size=n))
    return x, _measured(rng, _through([1, -1], [], x, onset), 0.4)


def _doses(rng: Random, n: int, onset: int) -> tuple[Floats, Floats]:
    x = rng.exponential(size=n) * (rng.random(n) < 0.04)
    level = _through([1], [0.6, 0.9], x, onset)
    return x, _measured(rng, level / (3 + level), 0.1)


def _infections(rng: Random, n: int, onset: int) -> tuple[Floats, Floats]:
    x = rng.poisson(30 * np.exp(signals.ar(rng, n) / 4)).astype(float)
    return x, rng.poisson(_through([0.05, 0.12, 0.1, 0.05, 0.02], [], x, onset)).astype(float)


def _daily(rng: Random, n: int, onset: int) -> tuple[Floats, Floats]:
    phase = 2 * np.pi * np.arange(n) / 24
    x = _through([1], [0.7], rng.normal(size=n))
    y = _through([0.5], [0.6], x, onset) + 0.5 * rng.normal(size=n)
    return x + 4 * np.sin(phase), y + 4 * np.sin(phase + rng.uniform(0, 6))


def _thermostat(rng: Random, n: int, onset: int) -> tuple[Floats, Floats]:
    x, y = rng.normal(size=(2, n)) * [[1], [0.3]]
    for t in range(onset + 1, n):
        y[t] += 0.85 * y[t - 1] + 0.4 * x[t - onset]
        x[t] += 0.3 * x[t - 1] - 0.15 * y[t - 1]
    return x, y


def _friction(rng: Random, n: int, onset: int) -> tuple[Floats, Floats]:
    x = _through([1], [0.75], rng.normal(size=n))
    return x, _measured(rng, _through([1], [0.8], np.abs(x), onset), 0.2)


def _chaos(rng: Random, n: int, onset: int) -> tuple[Floats, Floats]:
    x, y = signals.logistic(rng, n), rng.uniform(0.2, 0.8, n)
    for t in range(onset, n):
        y[t] = 0.92 * np.sin(np.pi * y[t - 1]) + 0.06 * x[t - onset]
    return x, y


#: Each with the steps after the dead time until which a lag is still right.
SYSTEMS: dict[str, tuple[System, int]] = {
    "a tank": (_tank, 9),
    "a spring": (_spring, 5),
    "the driver's rate of change": (_rate, 1),
    "rare doses that saturate": (_doses, 8),
    "counts with a spread delay": (_infections, 4),
    "under a shared daily cycle": (_daily, 3),
    "a thermostat, with feedback": (_thermostat, 5),
    "heat from friction": (_friction, 5),
    "a chaotic follower": (_chaos, 0),
}


def by_correlation(x: Floats, y: Floats, reach: int = 30) -> int:
    lags = np.arange(-reach, reach + 1)
    return int(lags[np.abs(np.correlate(zscore(y), zscore(x), "full")[len(x) - 1 + lags]).argmax()])


def by_prewhitening(x: Floats, y: Floats, order: int = 12) -> int:
    """Box and Jenkins's: both series go through the filter that whitens x."""
    x = zscore(x)
    past = np.column_stack([x[order - k : -k] for k in range(1, order + 1)])
    taps = np.append(1, -np.linalg.lstsq(past, x[order:])[0])
    return by_correlation(lfilter(taps, 1, x)[order:], lfilter(taps, 1, y)[order:])
