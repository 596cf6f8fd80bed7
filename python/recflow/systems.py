"""Example series: the systems of Braun, Kraemer and Marwan (2022), and Lorenz's."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from . import _core
from ._base import checks
from ._base.aliases import Floats
from ._base.seeds import Seed, generator_of

__all__ = ["coupled_sines", "enso", "lorenz", "noisy_sine", "rossler"]


def _sampling(n: int, transient: int, dt: float) -> tuple[int, int, float]:
    return (
        checks.integer("n", n, 1),
        checks.integer("transient", transient, 0),
        checks.positive("dt", dt),
    )


def _reals(**values: float) -> list[float]:
    return [checks.real(name, value) for name, value in values.items()]


def _point(start: Sequence[float]) -> list[float]:
    if np.shape(start) != (3,):
        raise ValueError(f"start must be three numbers, not {start!r}")
    return [checks.real("start", value) for value in start]


def _bounded(samples: Floats) -> Floats:
    if not np.isfinite(samples[-1]).all():
        raise ValueError("the solution escapes to infinity; try other parameters or another start")
    return samples


def rossler(
    n: int,
    *,
    dt: float = 0.1,
    a: float = 0.2925,
    b: float = 0.1,
    c: float = 8.5,
    start: Sequence[float] = (1.0, 1.0, 0.0),
    transient: int = 1000,
) -> Floats:
    """The Rössler system `x' = -y - z, y' = x + a y, z' = b + z (x - c)`, shape (n, 3).

    Samples are `dt` apart, after `transient` dropped ones. Runge-Kutta steps are at most 0.01.
    """
    return _bounded(
        _core.rossler(_reals(a=a, b=b, c=c), _point(start), *_sampling(n, transient, dt))
    )


def lorenz(
    n: int,
    *,
    dt: float = 0.01,
    sigma: float = 10.0,
    rho: float = 28.0,
    beta: float = 8 / 3,
    start: Sequence[float] = (1.0, 1.0, 1.0),
    transient: int = 2000,
) -> Floats:
    """The Lorenz system `x' = sigma (y - x), y' = x (rho - z) - y, z' = x y - beta z`, (n, 3).

    Samples are `dt` apart, after `transient` dropped ones. Runge-Kutta steps are at most 0.002.
    """
    parameters = _reals(sigma=sigma, rho=rho, beta=beta)
    return _bounded(_core.lorenz(parameters, _point(start), *_sampling(n, transient, dt)))


def enso(
    n: int,
    *,
    dt: float = 0.01,
    kappa: float = 50.0,
    zeta: float = 0.42,
    history: float = 1.0,
    transient: int = 5000,
) -> Floats:
    """The delay model of El Niño, `y' = -tanh(kappa y(t - zeta)) + cos(2 pi t)`, shape (n,).

    Time is in years, and y equals `history` up to time 0. Samples are `dt` apart, after
    `transient` dropped ones. The integration is of fourth order, with a step of its own that
    resolves the tanh whatever `dt` is.
    """
    kappa, history = _reals(kappa=kappa, history=history)
    zeta = checks.positive("zeta", zeta)
    return _core.enso(kappa, zeta, history, *_sampling(n, transient, dt))[:, 0]


def noisy_sine(n: int, *, period: float = 100.0, noise: float = 0.1, rng: Seed = None) -> Floats:
    """`sin(2 pi t / period)` plus Gaussian noise of standard deviation `noise`, shape (n,)."""
    t = np.arange(checks.integer("n", n, 1))
    wave = np.sin(2 * np.pi * t / checks.positive("period", period))
    noisy: Floats = wave + generator_of(rng).normal(0, checks.real("noise", noise, 0), n)
    return noisy


def coupled_sines(
    n: int,
    *,
    lag: int = 20,
    coupling: float = 1.0,
    period: float = 100.0,
    noise: float = 0.1,
    rng: Seed = None,
) -> Floats:
    """A noisy sine x and `y(t) = coupling * x(t - lag) ** 2 + noise`, as columns of (n, 2)."""
    n, lag = checks.integer("n", n, 1), checks.integer("lag", lag, 0)
    random = generator_of(rng)
    x = noisy_sine(n + lag, period=period, noise=noise, rng=random)
    y = checks.real("coupling", coupling) * x[:n] ** 2 + random.normal(0, noise, n)
    return np.column_stack([x[lag:], y])
