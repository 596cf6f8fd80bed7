"""Level and power of the test for nonlinearity, of `rqa_test`, and of the rolling bands, at 5%.

python benchmarks/nulls.py [--quick] [levels | powers | lines | pairs | bands | kinds_of_band ...]
"""

import argparse
import functools
import warnings
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

import recflow as rf
import signals
from harness import heading, row
from recflow._nulls.stretches import Stretch
from recflow._nulls.surrogates import Method
from signals import Floats, Signal, autoregression, noisy

T = TypeVar("T")
LEVEL = 0.05
RED, RINGING = autoregression(0.9), autoregression(1.8, -0.9)


def seen(signal: Signal, through: Callable[[Floats], Floats]) -> Signal:
    return lambda rng, n: through(signal(rng, n))


def with_gaps(rng: np.random.Generator, n: int) -> Floats:
    x = RINGING(rng, n)
    for start in rng.integers(n, size=n // 100):
        x[start : start + 10] = np.nan
    return x


def ending_in(first: Signal, last: Signal) -> Signal:
    return lambda rng, n: np.r_[first(rng, n - n // 4), last(rng, n // 4)]


def exponential_shocks(rng: np.random.Generator, n: int) -> Floats:
    return np.convolve(rng.exponential(size=n + 49), 0.8 ** np.arange(50), "valid")


LINEAR: dict[str, Signal] = {
    "white": signals.gaussian,
    "red, skewed": seen(RED, np.exp),
    "slow": autoregression(0.99),
    "a random walk": signals.random_walk,
    "red, rounded to about 8 values": seen(RED, lambda x: (1.5 * x).round()),
    "ringing, clipped": seen(RINGING, lambda x: x.clip(-1, 0.7)),
    "red, 70% zero": seen(RED, lambda x: np.maximum(x - 0.5, 0)),
    "ringing, 10% in gaps": with_gaps,
    "ringing for 20 cycles at a time": autoregression(1.9, -0.995),
}
OTHER: dict[str, Signal] = {
    "Rössler": signals.rossler,
    "Rössler, 30% noise": noisy(signals.rossler, 0.3),
    "Lorenz, 30% noise": noisy(signals.lorenz, 0.3),
    "Hénon, 50% noise": noisy(signals.henon, 0.5),
    "logistic, 80% noise": noisy(signals.logistic, 0.8),
    "linear, with exponential shocks": exponential_shocks,
}
STEADY: dict[str, Signal] = {
    "white": signals.gaussian,
    "red": RED,
    "ringing": RINGING,
    "Hénon, 10% noise": noisy(signals.henon, 0.1),
    "Lorenz, 10% noise": noisy(signals.lorenz, 0.1),
    "Rössler, 10% noise": noisy(lambda rng, n: signals.rossler(rng, 4 * n)[::4], 0.1),
}
CHANGING: dict[str, Signal] = {
    "red, its memory falls to 0.6": ending_in(RED, autoregression(0.6)),
    "Rössler, then white noise from the middle": lambda rng, n: np.r_[
        STEADY["Rössler, 10% noise"](rng, n // 2), rng.normal(size=n // 2)
    ],
    "Lorenz, its noise grows to 30%": ending_in(
        noisy(signals.lorenz, 0.1), noisy(signals.lorenz, 0.3)
    ),
}


def generators(name: str, trials: int) -> Iterator[np.random.Generator]:
    return (np.random.default_rng([trial, *name.encode()]) for trial in range(trials))


def shares(outcomes: list[list[Any]]) -> list[str]:
    return [f"{share:.0%}" for share in np.mean(outcomes, axis=0)]


def levels(trials: int) -> None:
    lengths = (200, 1000, 20000)
    heading("Linear noise that is called nonlinear", "noise", *(f"N = {n:,}" for n in lengths))
    for name, signal in LINEAR.items():
        found = [
            [
                rf.nonlinearity_test(
                    signal(rng, n), n_resamples=39, rng=rng, nan_policy="omit"
                ).nonlinear
                for n in lengths
            ]
            for rng in generators(name, trials)
        ]
        row(name, *shares(found))


def time_reversal(x: Floats, delay: int) -> float:
    return float(abs(np.mean((x[delay:] - x[:-delay]) ** 3)))


def forecast_error(x: Floats, delay: int) -> float:
    """One delay ahead, by the mean of eight neighbours from the other half of the record."""
    halves = [rf.embed(half, delay * np.arange(4)) for half in np.array_split(x, 2)]
    misses = [
        known[KDTree(known[:, :3]).query(asked[:, :3], 8)[1], 3].mean(axis=1) - asked[:, 3]
        for known, asked in (halves, halves[::-1])
    ]
    return float(np.mean(np.concatenate(misses) ** 2))


def rejections(x: Floats, rng: np.random.Generator) -> list[bool]:
    """Each statistic on the normal scores, the surrogates and the delays of `nonlinearity_test`."""
    delays, stretch = rf.nonlinearity_test(x, n_resamples=19, rng=rng).delays, Stretch.of(x, rng)
    rngs = rng.spawn(40)
    series = stretch.scores(np.vstack([stretch.latent, stretch.surrogates(rngs[1:])]), rngs)
    statistics = np.array(
        [
            rf.batch_flow(series, delays, bands=16).flow,
            [time_reversal(one, delays[1]) for one in series],
            [-forecast_error(one, delays[1]) for one in series],
            rf.batch_rqa(series, delays).determinism,
        ]
    )
    return list((statistics >= statistics[:, :1]).mean(axis=1) <= LEVEL)


def powers(trials: int) -> None:
    heading("Called nonlinear", "series", "flow", "time reversal", "forecast", "determinism")
    for name, signal in (OTHER | {"linear, red and skewed": LINEAR["red, skewed"]}).items():
        row(name, *shares([rejections(signal(rng, 1000), rng) for rng in generators(name, trials)]))


def lines(trials: int) -> None:
    measures = ("determinism", "mean_diagonal", "laminarity")
    heading("Rejected by rqa_test", "series", "null", *measures)
    cases: list[tuple[str, Signal, Method]] = [
        ("white", signals.exponential, "shuffle"),
        ("red", RED, "ar1"),
        ("ringing", RINGING, "iaaft"),
        ("red, skewed", LINEAR["red, skewed"], "iaaft"),
        ("red", RED, "shuffle"),
        ("ringing", RINGING, "ar1"),
        ("Lorenz, 10% noise", STEADY["Lorenz, 10% noise"], "iaaft"),
    ]
    for name, signal, null in cases:
        tests = (
            rf.rqa_test(signal(rng, 1000), [0, 3, 6], null=null, n_resamples=39, rng=rng)
            for rng in generators(name, trials)
        )
        row(name, null, *shares([[test.pvalues[m] <= LEVEL for m in measures] for test in tests]))


def heard(call: Callable[[], T]) -> tuple[T, bool]:
    """The result, and whether a warning said that its null may not hold."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call()
    return result, any(warning.category is rf.RecflowWarning for warning in caught)


def pairs(trials: int) -> None:
    """Two independent series of one kind; or for the power, y = x ** 2 with as much noise."""
    measures = ("recurrence_rate", "determinism", "laminarity")
    heading("Rejected by rqa_test of a pair", "plot", "series", "null", *measures, "warned")
    chaos = STEADY["Lorenz, 10% noise"]
    cases: list[tuple[bool, str, Signal, Method]] = [
        (True, "red", RED, "shift"),
        (True, "Lorenz", chaos, "shift"),
        (True, "random walks", signals.random_walk, "shift"),
        (True, "Lorenz", chaos, "twin"),
        (True, "red", RED, "iaaft"),
        (True, "Lorenz", chaos, "iaaft"),
        (True, "red", RED, "block"),
        (True, "white", signals.gaussian, "shuffle"),
        (True, "red", RED, "shuffle"),
        (True, "coupled red", RED, "shift"),
        (False, "red", RED, "shift"),
        (False, "coupled red", RED, "shift"),
        (False, "red", RED, "iaaft"),
        (False, "Lorenz", chaos, "iaaft"),
        (False, "red", RED, "shuffle"),
    ]
    for joint, name, signal, null in cases:
        found = []
        for rng in generators(name, trials):
            x, y = signal(rng, 1000), signal(rng, 1000)
            if "coupled" in name:
                y = x**2 + (x**2).std() * rng.normal(size=len(x))
            options: dict[str, Any] = {"y": y, "joint": joint, "null": null, "n_resamples": 39}
            test, warned = heard(functools.partial(rf.rqa_test, x, [0, 3, 6], rng=rng, **options))
            found.append([*(test.pvalues[m] <= LEVEL for m in measures), warned])
        row("joint" if joint else "cross", name, null, *shares(found))


def kinds_of_band(trials: int) -> None:
    """Of the determinism. The first figure is for bands that hold for all windows at once."""
    heading("Outside the band", "series", "null", "any window", "pointwise, each", "warned")
    chaos = STEADY["Lorenz, 10% noise"]
    cases: list[tuple[str, Signal, Method | None]] = [
        ("white", signals.gaussian, None),
        ("red", RED, None),
        ("Lorenz", chaos, None),
        ("white", signals.exponential, "shuffle"),
        ("red", RED, "ar1"),
        ("red", RED, "iaaft"),
        ("red", RED, "block"),
        ("Lorenz", chaos, "twin"),
        ("Lorenz", chaos, "block"),
        ("ringing", RINGING, "iaaft"),
        ("red, skewed", LINEAR["red, skewed"], "iaaft"),
    ]
    for name, signal, null in cases:
        found = []
        for rng in generators(name, trials):
            options: dict[str, Any] = {"window": 300, "n_resamples": 39, "null": null, "rng": rng}
            rolling = functools.partial(rf.rolling_rqa, signal(rng, 3000), [0, 3, 6], **options)
            (at_once, warned), each = heard(rolling), rolling(pointwise=True)
            found.append([outside(at_once).any(), outside(each).mean(), warned])
        row(name, null or "steady", *shares(found))


def outside(result: rf.RollingRqaResult) -> NDArray[np.bool_]:
    assert result.bounds is not None
    low, high = result.bounds["determinism"]
    return (result.determinism < low) | (result.determinism > high)


def leaves(x: Floats, rng: np.random.Generator) -> list[bool]:
    options: dict[str, Any] = {"window": 500, "step": 250, "n_resamples": 79, "rng": rng}
    line, flow = rf.rolling_rqa(x, [0, 3, 6], **options), rf.rolling_flow(x, [0, 3, 6], **options)
    curves: list[tuple[Any, str]] = [
        (line, "determinism"),
        (line, "mean_diagonal"),
        (line, "laminarity"),
        (flow, "flow"),
    ]
    return [
        np.nanmin(getattr(found, name)) < found.bounds[name][0]
        or np.nanmax(getattr(found, name)) > found.bounds[name][1]
        for found, name in curves
    ]


def bands(trials: int) -> None:
    heading(
        "Some window leaves the band",
        "series",
        "determinism",
        "mean diagonal",
        "laminarity",
        "flow",
    )
    for name, signal in (STEADY | CHANGING).items():
        row(name, *shares([leaves(signal(rng, 4000), rng) for rng in generators(name, trials)]))


def main() -> None:
    sections = {
        section.__name__: section
        for section in (levels, powers, lines, pairs, bands, kinds_of_band)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(sections))
    parser.add_argument("--quick", action="store_true", help="one trial, to check that it runs")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", rf.RecflowWarning)  # some cases misuse a null on purpose
    for name in arguments.sections or sections:
        sections[name](1 if arguments.quick else 200)


if __name__ == "__main__":
    main()
