import numpy as np
import pytest
from scipy.integrate import solve_ivp

from recflow import systems


@pytest.mark.parametrize(
    ("system", "dt", "field"),
    [
        (systems.rossler, 0.1, lambda x, y, z: [-y - z, x + 0.2925 * y, 0.1 + z * (x - 8.5)]),
        (systems.lorenz, 0.01, lambda x, y, z: [10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z]),
    ],
)
def test_flows_agree_with_an_adaptive_solver(system, dt, field):
    times = dt * np.arange(10, 210)
    solved = solve_ivp(
        lambda _, v: field(*v), (0, times[-1]), [1, 2, 3], t_eval=times, rtol=1e-11, atol=1e-12
    )
    assert system(200, start=(1, 2, 3), transient=10) == pytest.approx(
        solved.y.T, rel=1e-4, abs=1e-4
    )


@pytest.mark.parametrize(("kappa", "zeta"), [(100, 0.025), (50, 0.42)])
def test_enso_agrees_with_a_very_fine_trapezium_rule(kappa, zeta):
    h = 1e-6
    lag = round(zeta / h)
    pieces = [np.ones(lag + 1)]
    while (len(pieces) - 1) * zeta < 3:
        t = (len(pieces) - 1) * zeta + h * np.arange(lag + 1)
        slope = np.cos(2 * np.pi * t) - np.tanh(kappa * pieces[-1])
        pieces.append(pieces[-1][-1] + h * (slope.cumsum() - (slope + slope[0]) / 2))
    expected = np.concatenate([piece[:-1] for piece in pieces[1:]])[::7000][:400]
    made = systems.enso(400, dt=0.007, kappa=kappa, zeta=zeta, transient=0)
    assert made == pytest.approx(expected, abs=1e-7)


def test_sines():
    x, y = systems.coupled_sines(300, lag=20, coupling=2, noise=0).T
    assert y[20:] == pytest.approx(2 * x[:-20] ** 2)
    noisy = systems.noisy_sine(5000, noise=0.3, rng=1)
    assert np.array_equal(noisy, systems.noisy_sine(5000, noise=0.3, rng=1))
    assert np.std(noisy - np.sin(2 * np.pi * np.arange(5000) / 100)) == pytest.approx(0.3, rel=0.05)


def test_a_solution_that_escapes_is_an_error():
    with pytest.raises(ValueError, match="escapes"):
        systems.rossler(5000, a=2)
