"""False-positive rates and power of the significance tests, at a nominal 5%.

python benchmarks/calibration.py [--quick]
"""

import argparse
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

import recflow as rf
import signals
from recflow._coupling.dependence_test import clear_shifts
from recflow._coupling.lag_scores import standardize_rows
from recflow._nulls.pvalues import pvalues_of
from recflow._nulls.surrogates import Method
from signals import Signal

RESAMPLES = 99
LEVEL = 0.05
LAGS = np.arange(11)
Trial = Callable[[np.random.Generator], float]


def flow_trial(signal: Signal, null: Method, delay: int, rng: np.random.Generator) -> float:
    x = signal(rng, 1000)
    return rf.flow_test(x, [0, delay], null=null, n_resamples=RESAMPLES, rng=rng).pvalue


def pair_trial(
    signal: Signal,
    null: Method,
    rng: np.random.Generator,
    n: int = 1000,
    last_lag: int = 10,
    precision: float | None = None,
) -> float:
    x, y, lags = signal(rng, n), signal(rng, n), range(last_lag + 1)
    return rf.dependence_test(
        x,
        y,
        lags,
        null=null,
        n_resamples=RESAMPLES,
        rng=rng,
        nan_policy="omit",
        precision=precision,
    ).pvalue


#: The test, the data, the null, whether that null is true of the data, and one trial.
NULL_CASES: list[tuple[str, str, str, bool, Trial]] = [
    *(
        ("flow_test", data, null, true, partial(flow_trial, signal, null, delay))
        for data, signal, null, delay, true in list[tuple[str, Signal, Method, int, bool]](
            [
                ("Gaussian white noise", signals.gaussian, "shuffle", 1, True),
                ("uniform white noise", signals.uniform, "shuffle", 1, True),
                ("exponential white noise", signals.exponential, "shuffle", 1, True),
                ("AR(0.9)", signals.ar, "fourier", 5, True),
                ("exp(AR(0.9) / 2)", signals.skewed_ar, "iaaft", 5, False),
                ("exp(AR(0.9) / 2)", signals.skewed_ar, "fourier", 5, False),
                ("AR(0.9)", signals.ar, "shuffle", 5, False),
            ]
        )
    ),
    *(
        ("dependence_test", data, null, true, partial(pair_trial, signal, null))
        for data, signal, null, true in list[tuple[str, Signal, Method, bool]](
            [
                ("AR(0.9) pairs", signals.ar, "shift", True),
                ("Rössler pairs", signals.rossler, "shift", True),
                ("AR(0.9) pairs, 5% missing", signals.gappy_ar, "shift", False),
                ("random walks", signals.random_walk, "shift", False),
                ("AR(0.9) pairs", signals.ar, "shuffle", False),
                ("Rössler pairs", signals.rossler, "iaaft", False),
            ]
        )
    ),
    *(
        (
            "dependence_test",
            "AR(0.9) pairs, N = 300, 41 lags",
            null,
            False,
            partial(pair_trial, signals.ar, null, n=300, last_lag=40),
        )
        for null in list[Method](["shift", "iaaft"])
    ),
    (
        "dependence_test",
        "AR(0.9) pairs, N = 4,000, `precision=0.05`",
        "shift",
        True,
        partial(pair_trial, signals.ar, "shift", n=4000, precision=0.05),
    ),
]


def power_trial(signal: Signal, rng: np.random.Generator) -> tuple[bool, bool]:
    """Whether the flow detects the coupling, and whether cross-MI does."""
    driver = signal(rng, 1005)
    driver = (driver - driver.mean()) / driver.std()
    x, y = driver[5:], driver[:-5] ** 2 + 0.3 * rng.normal(size=1000)
    shifted = [np.roll(y, shift) for shift in clear_shifts(len(y), LAGS, RESAMPLES, rng)]
    supply = iter(shifted)
    result = rf.dependence_test(x, y, LAGS, null=lambda *_: next(supply), n_resamples=RESAMPLES)
    curves = [rf.mutual_information(x, LAGS, y=other, bins=16).values for other in [y, *shifted]]
    highest = standardize_rows(np.array(curves)).max(axis=1)
    return (
        result.pvalue <= LEVEL,
        pvalues_of(highest[:1], highest[1:])[0] <= LEVEL,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few trials, to check that it runs")
    quick = parser.parse_args().quick
    warnings.simplefilter("ignore", rf.RecflowWarning)  # some cases misuse a null on purpose
    missed = []

    print("| test | data | null | trials | rejected |\n|---|---|---|--:|--:|")
    for case, (test, data, null, must_hold, trial) in enumerate(NULL_CASES):
        trials = 1 if quick else 1000 if must_hold else 300
        rate = np.mean([trial(np.random.default_rng([case, t])) <= LEVEL for t in range(trials)])
        print(f"| `{test}` | {data} | {null} | {trials:,} | {rate:.1%} |", flush=True)
        if must_hold and not quick and not 0.03 <= rate <= 0.07:
            missed.append(f"{test} on {data}")

    print("\n| x | trials | flow | cross mutual information |")
    print("|---|--:|--:|--:|")
    drivers = {"AR(0.9)": signals.ar, "Rössler x": signals.rossler, "logistic": signals.logistic}
    for name, signal in drivers.items():
        trials = 2 if quick else 300
        rates = np.mean([power_trial(signal, np.random.default_rng(t)) for t in range(trials)], 0)
        print(f"| {name} | {trials} | " + " | ".join(f"{r:.0%}" for r in rates) + " |", flush=True)
        if rates[0] < 0.85:
            missed.append(f"power on {name}")
    if missed:
        raise SystemExit("missed: " + "; ".join(missed))


if __name__ == "__main__":
    main()
