"""What entering anywhere does for later coordinates, and for the test for nonlinearity.

python benchmarks/entries.py [--quick] [coordinates | powers | levels | long ...]
"""

import argparse
import itertools
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

import recflow as rf
import signals
from harness import heading, row
from nulls import LINEAR, generators, shares
from recflow._flow import nonlinearity, peaks
from reconstruction_quality import NOISES, SEEN, difference, judge, orbit, system_names
from signals import Floats, Signal, noisy

NONLINEAR: dict[str, Signal] = {
    "Hénon, 50% noise": noisy(signals.henon, 0.5),
    "Hénon, 80% noise": noisy(signals.henon, 0.8),
    "logistic, 50% noise": noisy(signals.logistic, 0.5),
    "logistic, 80% noise": noisy(signals.logistic, 0.8),
    "Lorenz, 60% noise": noisy(signals.lorenz, 0.6),
    "Rössler, 80% noise": noisy(signals.rossler, 0.8),
}
FLOODS: dict[str, dict[str, Any]] = {"16 bands": {"bands": 16}, "anywhere": {"entry": "anywhere"}}


def embeddings(x: Floats) -> dict[str, tuple[int, ...]]:
    """Three coordinates by each rule."""
    top = rf.select_delays(x, 3, entry="top", threads=1).delays
    found = rf.select_delays(x, 3, entry="anywhere", threads=1)
    first, scan = found.delays[1], found.scans[1]
    assert isinstance(scan, rf.ScanResult)
    highest = peaks.best_delay(scan.delays, scan.flow, 0.02, (0, first))
    assert highest is not None
    return {
        "top": top,
        "top, uniform": (0, top[1], 2 * top[1]),
        "anywhere": found.delays,
        "anywhere, uniform": (0, first, 2 * first),
        "anywhere, but the second delay at the highest peak": (0, first, highest),
    }


def coordinates(quick: bool) -> None:
    orbits = [orbit(name) for name in (["Lorenz", "Rossler"] if quick else system_names(40))]
    heading(
        f"Three coordinates of {len(orbits)} chaotic flows",
        *("noise", "entry", "forecast error", "log ratio", "JRRF", "difference"),
        "two delays adjacent",
    )
    for noise in NOISES:
        table: dict[str, list[list[float]]] = {}
        for truth in orbits:
            observed = truth[:, 0] + noise * np.random.default_rng(0).normal(size=len(truth))
            for rule, delays in embeddings(observed[:SEEN]).items():
                error, kept, _ = judge(truth, observed, delays)
                adjacent = np.diff(sorted(delays)).min() == 1
                table.setdefault(rule, []).append([np.log(error), kept, adjacent])
        first = np.array(table["top"]).T
        for rule, scores in table.items():
            own = np.array(scores).T
            row(
                f"{noise:.0%}",
                rule,
                f"{np.exp(own[0].mean()):.3f}",
                "" if rule == "top" else difference(own[0], first[0]),
                f"{own[1].mean():.3f}",
                "" if rule == "top" else difference(own[1], first[1]),
                f"{own[2].sum():.0f}",
            )


def flows(flood: dict[str, Any], scores: Floats, pairs: Floats, _: object) -> Floats:
    return rf.batch_flow(scores, pairs[:, 0], nan_policy="omit", threads=1, **flood).flow


def verdicts(signal: Signal, n: int, rng: np.random.Generator) -> list[bool]:
    """Of `nonlinearity_test` with each flood, on one record and the same surrogates."""
    x, seed, found = signal(rng, n), int(rng.integers(2**32)), []
    for flood in FLOODS.values():
        with mock.patch.object(nonlinearity, "_flows", partial(flows, flood)):
            test = rf.nonlinearity_test(x, n_resamples=39, rng=seed, nan_policy="omit", threads=1)
        found.append(test.nonlinear)
    return found


def rejections(title: str, kinds: dict[str, Signal], quick: bool) -> None:
    lengths, trials = (200, 1000), 1 if quick else 100
    columns = [f"N = {n:,}, {flood}" for n in lengths for flood in FLOODS]
    heading(f"{title}, in {trials} trials", "series", *columns)
    every = []
    for name, signal in kinds.items():
        found = [
            [verdict for n in lengths for verdict in verdicts(signal, n, rng)]
            for rng in generators(name, trials)
        ]
        every += found
        row(name, *shares(found))
    row("all", *(f"{share:.1%}" for share in np.mean(every, axis=0)))


def long_levels(quick: bool) -> None:
    """Of the two kinds that did worst in the first 40 trials, which are therefore left out."""
    n, trials = (5000, 1) if quick else (20_000, 120)
    heading(f"Called nonlinear from anywhere, of {trials} with N = {n:,}", "series", "records")
    for name in "red, skewed", "ringing, clipped":
        with mock.patch.object(nonlinearity, "_flows", partial(flows, FLOODS["anywhere"])):
            found = sum(
                rf.nonlinearity_test(LINEAR[name](rng, n), n_resamples=19, rng=rng).nonlinear
                for rng in itertools.islice(generators(name, 40 + trials), 40, None)
            )
        row(name, str(found))


def main() -> None:
    sections: dict[str, Callable[[bool], None]] = {
        "coordinates": coordinates,
        "powers": partial(rejections, "Chaos that is called nonlinear", NONLINEAR),
        "levels": partial(rejections, "Linear noise that is called nonlinear", LINEAR),
        "long": long_levels,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(sections))
    parser.add_argument("--quick", action="store_true", help="few trials, to check that it runs")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", rf.RecflowWarning)
    for name in arguments.sections or sections:
        sections[name](arguments.quick)


if __name__ == "__main__":
    main()
