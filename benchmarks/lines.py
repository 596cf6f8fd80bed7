"""The line measures beside AccRQA and pyunicorn, and the honesty of their sampled errors."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

import recflow as rf
from baselines import in_units
from harness import THREADS, figure, heading, row, series, timed
from signals import Floats

RATE, DELAY, DIMENSION = 0.03, 15, 3
DELAYS = [DELAY * place for place in range(DIMENSION)]
#: The determinism and the laminarity of a series at a threshold.
Peer = Callable[[Floats, float], tuple[float, float]]


def _accrqa(x: Floats, threshold: float) -> tuple[float, float]:
    import accrqa

    arguments = x, *(np.array([n], np.intc) for n in (DELAY, DIMENSION, 2)), np.array([threshold])
    options = {
        "comp_platform": accrqa.accrqaCompPlatform("cpu"),
        "distance_type": accrqa.accrqaDistance("euclidean"),
        "tidy_data": False,
    }
    determinism, laminarity = (f(*arguments, **options).flat[0] for f in (accrqa.DET, accrqa.LAM))
    return determinism, laminarity


def _pyunicorn(x: Floats, threshold: float) -> tuple[float, float]:
    from pyunicorn.timeseries import RecurrencePlot

    plot = RecurrencePlot(
        rf.embed(x, DELAYS), metric="euclidean", threshold=threshold, silence_level=2
    )
    return plot.determinism(), plot.laminarity()


def _as_accrqa(result: rf.RqaResult) -> float:
    """The determinism with the main diagonal as one more line."""
    cells = result.diagonals @ np.arange(len(result.diagonals))
    return float((result.determinism * cells + result.n) / (cells + result.n))


def _beside(peer: Peer, x: Floats, result: rf.RqaResult, seconds: float) -> str:
    theirs, found = timed(partial(peer, x, result.threshold), 1)
    determinism = _as_accrqa(result) if peer is _accrqa else result.determinism
    # pyunicorn rounds to float32, which moves a few cells across the threshold.
    assert np.allclose(found, (determinism, result.laminarity), rtol=2e-3), (found, result)
    return f"{figure(theirs)} ({figure(theirs / seconds)} times)"


def lines(quick: bool) -> None:
    heading("Line measures", "work", "recflow, s", "dense flows", "AccRQA, s", "pyunicorn, s")
    cases: list[tuple[str, int, list[Peer]]] = [
        ("Rössler", 2000 if quick else 10**4, [_accrqa, _pyunicorn]),
        ("white noise", 2000 if quick else 10**4, [_accrqa, _pyunicorn]),
        ("Rössler", 10**5, [_accrqa]),
        ("white noise", 10**5, []),
        ("Rössler", 10**6, []),
    ]
    for kind, n, peers in cases[: 2 if quick else None]:
        x = series(kind, n)
        work = partial(rf.rqa, x, DELAYS, rate=RATE, whole_columns=True, threads=THREADS)
        seconds, result = timed(work, 3 if n < 10**6 else 1)
        beside = [_beside(peer, x, result, seconds) for peer in peers]
        row(f"`rqa`, {kind}, N = {n:,}", *in_units(seconds, quick), *[*beside, "", ""][:2])
    if quick:
        return
    seconds, sampled = timed(partial(work, precision=0.01))
    assert math.isclose(sampled.mean_diagonal, result.mean_diagonal, rel_tol=0.04)
    row("the same, `precision=0.01`", *in_units(seconds, quick), "", "")
    windows = partial(rf.rolling_rqa, x, DELAYS, window=1000, step=100, threads=THREADS)
    seconds, rolling = timed(partial(windows, threshold=result.threshold), 2)
    assert (
        rolling.laminarity[7] == rf.rqa(x[700:1700], DELAYS, threshold=result.threshold).laminarity
    )
    row("`rolling_rqa` of it, 1,000 every 100, one threshold", *in_units(seconds, quick), "", "")


def line_errors(quick: bool) -> None:
    heading("Sampled line measures", "series", "root mean square of error / stated", "within two")
    makers: dict[str, Callable[[int, int], Floats]] = {
        "Rössler": lambda n, seed: rf.systems.rossler(n, start=(1 + seed / 9, 1, 0))[:, 1],
        "Lorenz": lambda n, seed: rf.systems.lorenz(n, start=(1, 1, 9 + seed))[:, 0],
        "noisy sine": lambda n, seed: rf.systems.noisy_sine(n, rng=seed),
        "random walk": lambda n, seed: np.random.default_rng(seed).normal(size=n).cumsum(),
    }
    for name, make in makers.items():
        scores = []
        for seed in range(1 if quick else 15):
            work = partial(rf.rqa, make(40_000, seed), DELAYS, rate=RATE, threads=THREADS)
            exact, sampled = work(), work(precision=0.05)
            for measure, error in (sampled.errors or {}).items():
                scores.append((getattr(sampled, measure) - getattr(exact, measure)) / error)
        sizes = np.abs(scores or [np.nan])
        row(
            name, f"{np.sqrt(np.mean(sizes**2)):.2f}", f"{np.mean(sizes <= 2):.0%} of {len(scores)}"
        )
