"""Scores each way of choosing a delay by the JRRF of its uniform 3-D embedding.

python benchmarks/embedding_quality.py [--quick]
"""

import argparse
from typing import Any

import numpy as np

import recflow as rf
import signals
from harness import heading, row
from signals import Floats

RATE = 0.08
DELAYS = range(1, 61)
METHODS: dict[str, dict[str, Any]] = {
    "flow": {"rate": RATE, "entry": "top"},
    "flow, 16 bands": {"rate": RATE, "entry": "top", "bands": 16},
    "ACF": {"method": "acf"},
    "MI": {"method": "mi"},
    "continuity": {"method": "continuity", "theiler": 15},
}
#: The system, and the column that is observed.
SYSTEMS = {"Rössler y": (signals.rossler_states, 1), "Lorenz x": (signals.lorenz_states, 0)}


def scores(truth: Floats, observed: Floats) -> list[float]:
    """For each method, NaN if it finds no delay; then the best that any delay reaches."""
    by_delay = {d: rf.jrrf(truth, rf.embed(observed, [0, d, 2 * d]), rate=RATE) for d in DELAYS}
    found = []
    for options in METHODS.values():
        try:
            chosen = rf.select_delays(observed, 3, DELAYS, uniform=True, **options)
        except ValueError:
            found.append(np.nan)
        else:
            found.append(by_delay[chosen.delays[1]])
    return [*found, max(by_delay.values())]


def _mean(values: Floats) -> str:
    known = values[~np.isnan(values)]
    if known.size == 0:
        return "no delay"
    return f"{known.mean():.3f}" + (f" ({known.size} runs)" if known.size < values.size else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one run, to check that it works")
    runs = 1 if parser.parse_args().quick else 20
    heading(f"Mean JRRF of {runs} runs", "series", "noise", *METHODS, "best delay")
    for name, (system, column) in SYSTEMS.items():
        for noise in (0, 0.1, 0.3, 0.5):
            table = []
            for rng in map(np.random.default_rng, range(runs)):
                truth = system(rng, 2000)
                clean = truth[:, column]
                table.append(scores(truth, clean + rng.normal(0, noise * clean.std(), len(clean))))
            row(name, f"{noise:.0%}", *map(_mean, np.array(table).T))


if __name__ == "__main__":
    main()
