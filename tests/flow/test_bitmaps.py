"""A flood that is screened by bitmaps has the counts of the plain walk, to the last cell."""

import contextlib

import numpy as np
import pytest

import oracle
import recflow as rf
from recflow import _core
from samples import KINDS

pytestmark = pytest.mark.filterwarnings("ignore::recflow.RecflowWarning")
METRICS = ["euclidean", "chebyshev", "manhattan"]


@contextlib.contextmanager
def taking(route):
    _core.use_route(route)
    try:
        yield
    finally:
        _core.use_route("any")


def cycle(rng, n, noise=0.1):
    phase = 2 * np.pi * np.arange(n) / rng.uniform(20, 90)
    return np.sin(phase) + 0.3 * np.sin(3 * phase) + noise * rng.normal(size=n)


def replaced(x, places, values):
    x[places] = values
    return x


def spiky(rng, n):
    """The spikes are too rare for the bins' sample, and recur with each other."""
    return replaced(cycle(rng, n), rng.integers(n, size=12), 40)


CYCLES = {
    "clean": lambda rng, n: cycle(rng, n, 0),
    "noisy": cycle,
    "rounded": lambda rng, n: cycle(rng, n).round(1),
    "exactly periodic": lambda rng, n: np.resize(rng.normal(size=53), n),
    "spikes": spiky,
    "outlier": lambda rng, n: replaced(cycle(rng, n), n // 2, 1e12),
    "large offset": lambda rng, n: 1e13 + cycle(rng, n),
    "tiny": lambda rng, n: 1e-200 * cycle(rng, n),
    "phase slip": lambda rng, n: np.delete(cycle(rng, n + 11), np.arange(11) + 2 * n // 3),
    "long gap": lambda rng, n: replaced(cycle(rng, n), slice(n // 5, n // 5 + 2500), np.nan),
    "scattered gaps": lambda rng, n: replaced(cycle(rng, n), rng.integers(n, size=n // 50), np.nan),
    "trend": lambda rng, n: cycle(rng, n) + np.linspace(0, 90, n),
}


def drawn_options(rng):
    return {
        "metric": str(rng.choice(METRICS)),
        "bands": int(rng.choice([1, 1, 3])),
        "theiler": int(rng.choice([0, 5, 70])),
    }


@pytest.mark.parametrize("kind", KINDS)
def test_any_series_gives_the_cells_of_the_definition(kind):
    rng = np.random.default_rng(list(KINDS).index(kind))
    x, options = KINDS[kind](rng, 2200), drawn_options(rng)
    x[rng.integers(2200, size=rng.choice([0, 40]))] = np.nan
    states = oracle.embed(x, [0, 3, 7][: rng.integers(1, 4)])
    expected = oracle.plot(states, **options)
    rows, columns = slice(900, 2100, 3), slice(1500, None, 2)
    with taking("bitmaps"):
        lengths = rf.flood_lengths(states, nan_policy="omit", **options)
        window = rf.flow_matrix(states, rows=rows, cols=columns, nan_policy="omit", **options)
    assert lengths.tolist() == [expected.matrix.diagonal(k).sum() for k in range(len(states))]
    assert np.array_equal(window, expected.matrix[rows, columns])


@pytest.mark.parametrize("kind", CYCLES)
def test_long_cycles_give_the_lengths_of_the_plain_walk(kind, simd):
    rng = np.random.default_rng([list(CYCLES).index(kind), len(simd)])
    x = CYCLES[kind](rng, int(rng.integers(24_000, 30_000)))
    states = rf.embed(x, 6 * np.arange(rng.integers(2, 6)))
    options = drawn_options(rng) | {"exact": False, "nan_policy": "omit"}
    with taking("dense"):
        expected = rf.flood_lengths(states, **options)
    assert expected.max() > 10_000
    for route, threads in ("any", 1), ("bitmaps", 5):
        with taking(route):
            assert np.array_equal(rf.flood_lengths(states, threads=threads, **options), expected)


@pytest.mark.parametrize("kind", ["long gap", "scattered gaps"])
def test_long_runs_leave_out_their_missing_cells(kind):
    states = oracle.embed(CYCLES[kind](np.random.default_rng(0), 20_000), [0, 9])
    lengths = rf.flood_lengths(states, threshold=0.2, nan_policy="omit")
    for k in range(1, len(states), 97):
        distances = np.sqrt(((states[k:] - states[:-k]) ** 2).sum(axis=1))
        end = np.argmax(np.r_[distances <= 0.2, True])
        assert lengths[k] == np.sum(distances[:end] > 0.2)
    assert lengths[1::97].max() > 10_000
