"""How well automatic embeddings forecast, and how many true recurrences they keep.

python benchmarks/reconstruction_quality.py [--quick]

The systems are those of W. Gilpin's package dysts whose names come at even steps of the alphabet.
"""

import argparse
import dataclasses
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from unittest import mock

import numpy as np
from scipy.integrate import odeint
from scipy.spatial import cKDTree
from scipy.stats import zscore

import recflow as rf
from harness import THREADS, heading, row
from recflow._embedding import judging, rounds
from signals import Floats

SEEN, UNSEEN, A_CYCLE = 4000, 2000, 40
AHEAD = np.array([4, 12, 24, 40])
NOISES = (0, 0.1)


def _without_flow(x: Floats) -> tuple[int, ...]:
    with mock.patch.object(rounds, "_ALIKE", 0):
        return rf.reconstruct(x, threads=1).delays


def _from_anywhere(x: Floats) -> tuple[int, ...]:
    settings = dataclasses.replace(judging.flood_settings(SEEN, 1), bands=1, entry="anywhere")
    with mock.patch.object(judging, "flood_settings", return_value=settings):
        return rf.reconstruct(x, threads=1).delays


METHODS: dict[str, Callable[[Floats], tuple[int, ...]]] = {
    "`reconstruct`": lambda x: rf.reconstruct(x, threads=1).delays,
    "the same, with no flow to judge": _without_flow,
    "the same, judged from anywhere": _from_anywhere,
    "`select_delays`": lambda x: rf.select_delays(x, threads=1).delays,
    "the same, from anywhere": lambda x: rf.select_delays(x, entry="anywhere", threads=1).delays,
    "mutual information and Cao": lambda x: rf.select_delays(x, method="mi", threads=1).delays,
}


def system_names(count: int) -> list[str]:
    """Of the three-dimensional flows without a delay or a forcing."""
    from dysts import flows, systems

    names = systems.get_attractor_list("continuous_no_delay")
    plain = [
        n for n in names if len((s := getattr(flows, n)()).ic) == 3 and not s.unbounded_indices
    ]
    return [plain[place] for place in np.linspace(0, len(plain) - 1, count).astype(int)]


def orbit(name: str) -> Floats:
    from dysts import flows

    system = getattr(flows, name)()
    times = np.arange(SEEN + UNSEEN) * system.period / A_CYCLE
    return np.asarray(zscore(odeint(system.rhs, system.ic, times, rtol=1e-7, mxstep=10**5)))


def judge(truth: Floats, observed: Floats, delays: tuple[int, ...]) -> list[float]:
    """The error of forecasts of the unseen, clean series; the JRRF; and the dimension."""
    states, window = rf.embed(observed, delays), max(delays) - min(delays)
    if window > SEEN // 4:
        return [1.0, 0.05, len(delays)]
    present = np.arange(len(states)) + window
    old, new = (
        present < SEEN - AHEAD[-1],
        (present > SEEN + window) & (present < len(truth) - AHEAD[-1]),
    )
    nearest = present[cKDTree(states[old]).query(states[new], 5)[1]]
    misses = (
        observed[nearest[..., None] + AHEAD].mean(axis=1) - truth[present[new, None] + AHEAD, 0]
    )
    kept = max(
        rf.jrrf(truth[at:][:2500], states[:2500], threads=1) for at in (0, window // 2, window)
    )
    return [float(np.sqrt(np.mean(misses**2))), kept, len(delays)]


def scores(name: str) -> Floats:
    """(noises, methods, 3); NaN where a method refuses."""
    truth = orbit(name)
    table = np.full((len(NOISES), len(METHODS), 3), np.nan)
    for level, noise in enumerate(NOISES):
        observed = truth[:, 0] + noise * np.random.default_rng(0).normal(size=len(truth))
        for place, method in enumerate(METHODS.values()):
            try:
                delays = method(observed[:SEEN])
            except ValueError:
                continue
            table[level, place] = judge(truth, observed, delays)
    return table


def difference(values: Floats, others: Floats) -> str:
    """The mean of the paired differences, and its standard error."""
    steps = values - others
    return f"{steps.mean():+.3f} ± {steps.std(ddof=1) / len(steps) ** 0.5:.3f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="two systems, to check that it runs")
    names = system_names(2 if parser.parse_args().quick else 40)
    with ProcessPoolExecutor(THREADS, initializer=partial(warnings.simplefilter, "ignore")) as pool:
        table = np.array(list(pool.map(scores, names)))
    heading(
        f"{len(names)} chaotic flows",
        "noise",
        "method",
        "forecast error",
        "log ratio",
        "JRRF",
        "difference",
        "dimension",
        "refused",
    )
    losses = []
    for level, noise in enumerate(NOISES):
        refused = np.isnan(table[:, level, :, 0])
        first_error, first_kept, _ = table[~refused.any(axis=1), level, 0].T
        for place, method in enumerate(METHODS):
            error, kept, dimension = table[~refused.any(axis=1), level, place].T
            means = (
                f"{np.exp(np.log(error).mean()):.3f}",
                difference(np.log(error), np.log(first_error)) if place else "",
                f"{kept.mean():.3f}",
                difference(kept, first_kept) if place else "",
                f"{dimension.mean():.1f}",
            )
            row(f"{noise:.0%}", method, *means, str(refused[:, place].sum()))
        errors = np.nan_to_num(table[:, level, :, 0], nan=np.inf)
        behind = errors[:, 0] / errors[:, 3:].min(axis=1)
        worse = [
            f"{n} ({ratio:.2f})" for n, ratio in zip(names, behind, strict=True) if ratio > 1.1
        ]
        losses.append(
            f"At {noise:.0%} noise, over 10% behind the best rival on: {', '.join(worse)}"
        )
        assert not refused[:, 0].any()
    print("", *losses, sep="\n")


if __name__ == "__main__":
    main()
