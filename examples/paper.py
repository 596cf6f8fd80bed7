"""Redraws figures 1 to 6 of Braun, Kraemer and Marwan (2022), and compares the values.

pip install -r examples/requirements.txt
python examples/paper.py [--output FOLDER] [--quick]
"""

import argparse
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np
from inso import astro, inso
from matplotlib.figure import Figure
from numpy.typing import NDArray

import recflow as rf

#: What is compared, the paper's value, ours by the paper's measure, and ours from anywhere.
Rows = Iterator[tuple[str, str, object, object]]
Floats = NDArray[np.float64]
ENTRIES: tuple[Literal["top", "anywhere"], ...] = ("top", "anywhere")


def listed(values: Iterable[int | None], step: float | None = None) -> str:
    """In samples, or in units of time if their step is given."""
    return ", ".join(str(v) if v is None or step is None else f"{v * step:.3f}" for v in values)


def noisy_sine(page: Figure) -> Rows:
    x = rf.systems.noisy_sine(5000, noise=0.1, rng=0)
    scans = [rf.scan(x, range(1, 201), entry=entry) for entry in ENTRIES]
    curve, poor, good = page.subplots(1, 3, width_ratios=[1.5, 1, 1])
    scans[0].plot(curve)
    for axes, delay in ((poor, 3), (good, 25)):
        rf.plot.recurrence(rf.embed(x, [0, delay]), window=slice(400), ax=axes)
        axes.set_title(f"delay {delay}")
    top, anywhere = (
        listed(scan.flow.reshape(4, 50).argmax(axis=1) + range(1, 201, 50)) for scan in scans
    )
    yield "peaks of Φ", "25, 75, 125, 175", top, anywhere


def coupled_sines(page: Figure, runs: int) -> Rows:
    x, y = rf.systems.coupled_sines(5000, lag=20, noise=0.1, rng=0).T
    lags = range(-200, 201)
    top, anywhere = (rf.dependence(x, y, lags, entry=entry) for entry in ENTRIES)
    information = rf.mutual_information(x, lags, y=y)
    left, right = page.subplots(1, 2)
    left.plot(lags, anywhere.theta, "--", color="grey", linewidth=1, label="from anywhere")
    for result, axes in ((top, left), (information, right)):
        result.plot(axes).axvline(20, color="grey", linestyle=":")
    nearest = [min(theta.peaks, key=lambda lag: abs(lag - 20)) for theta in (top, anywhere)]
    yield "peak of θ nearest the true lag", "20", nearest[0], nearest[1]
    yield "most prominent peak of θ", "20", top.peaks[0], anywhere.peaks[0]
    draws = [rf.systems.coupled_sines(5000, lag=20, noise=0.1, rng=k).T for k in range(runs)]
    hits = [
        sum(abs(rf.dependence(u, v, lags, entry=entry).peaks[0] - 20) <= 1 for u, v in draws)
        for entry in ENTRIES
    ]
    yield f"of {runs} draws of the noise, those where that is 19 to 21", "", hits[0], hits[1]
    yield "lag from joint recurrences", "", top.best, ""
    yield "highest peak of cross-MI", "20", information.best, ""


def draw_embedding(page: Figure, x: Floats, longest: int) -> dict[str, Sequence[int | None]]:
    """Draws the scans of all the methods and the attractor, and returns the choices."""
    delays = range(1, longest + 1)
    top, anywhere = (rf.select_delays(x, 3, delays, entry=entry) for entry in ENTRIES)
    linear, information = rf.autocorrelation(x, delays), rf.mutual_information(x, delays)
    flows, classical = page.add_subplot(1, 3, 1), page.add_subplot(1, 3, 2)
    for chosen, line, words in ((top, "-", ""), (anywhere, "--", " from anywhere")):
        for step, scan in enumerate(chosen.scans):
            assert isinstance(scan, rf.ScanResult)
            label = f"coordinate {step + 2}{words}: delay {scan.best}"
            flows.plot(scan.delays, scan.flow, f"C{step}{line}", label=label)
    flows.set(xlabel="delay (samples)", ylabel="flow Φ")
    classical.plot(delays, linear.values, label=f"ACF: delay {linear.best}")
    scaled = information.values / information.values.max()
    classical.plot(delays, scaled, label=f"MI, scaled: delay {information.best}")
    classical.set(xlabel="delay (samples)")
    for axes in (flows, classical):
        axes.legend(fontsize="small", frameon=False, loc="lower left", bbox_to_anchor=(0, 1))
    rf.plot.attractor(top.states, ax=page.add_subplot(1, 3, 3, projection="3d"))
    page.set_layout_engine("constrained", rect=(0, 0, 0.97, 1))  # room for the third axis's label
    firsts = top.delays[1], anywhere.delays[1]
    return {
        "top": top.delays[1:],
        "anywhere": anywhere.delays[1:],
        "classical": (linear.best, information.best),
        "cao": [rf.cao(x, first, theiler=first).dimension for first in firsts],
    }


def insolation(page: Figure) -> Rows:
    orbit, time = astro.AstroLaskar2004(), -np.arange(1000.0)
    elements = orbit.obliquity(time), orbit.eccentricity(time), orbit.precession_angle(time)
    x = 1368 * inso.inso_dayly_radians(np.pi / 2, np.radians(52.39), *elements)
    found = draw_embedding(page, x, 30)
    top, anywhere = (listed(found[entry]) for entry in ENTRIES)
    yield "Cao's dimension", "4", found["cao"][0], found["cao"][1]
    yield "ACF and MI delays, kyr", "6, 6", listed(found["classical"]), ""
    yield "flow delays, youngest sample first", "5, 10", top, anywhere
    top, anywhere = (
        listed(rf.select_delays(x[::-1], 3, range(1, 31), entry=entry).delays[1:])
        for entry in ENTRIES
    )
    yield "flow delays, oldest sample first", "5, 10", top, anywhere


def noise_robustness(page: Figure, runs: int) -> Rows:
    truth = rf.systems.rossler(2000, dt=0.1, transient=1000)
    levels, rng = np.arange(0, 101, 10), np.random.default_rng(0)
    methods: dict[str, dict[str, Any]] = {
        "flow": {"entry": "top", "rate": 0.08},
        "MI": {"method": "mi"},
        "continuity": {"method": "continuity"},
        "ACF": {"method": "acf"},
        "flow from anywhere": {"entry": "anywhere", "rate": 0.08},
    }
    scores = np.empty((len(levels), runs, len(methods)))
    for level, run in np.ndindex(len(levels), runs):
        y = truth[:, 1] + rng.normal(0, levels[level] / 100 * truth[:, 1].std(), len(truth))
        for place, options in enumerate(methods.values()):
            chosen = rf.select_delays(y, 3, range(1, 51), uniform=True, **options)
            scores[level, run, place] = rf.jrrf(truth, chosen.states, rate=0.08)
    means, spreads = scores.mean(axis=1), scores.std(axis=1)
    absolute, relative = page.subplots(1, 2)
    for place, method in enumerate(methods):
        absolute.errorbar(levels, means[:, place], spreads[:, place], label=method, capsize=2)
        relative.plot(levels, means[:, place] - means[:, list(methods).index("ACF")], "o-")
    absolute.set(xlabel="noise (% of the sd)", ylabel="JRRF")
    relative.set(xlabel="noise (% of the sd)", ylabel="JRRF less that of the ACF")
    absolute.legend(frameon=False)
    ordered = "flow > MI, continuity > ACF"
    for level, claim in ((1, ordered), (3, ordered), (6, "all alike"), (10, "all alike")):
        ours = " / ".join(f"{mean:.3f}" for mean in means[level, :-1])
        leads = scores[level, :, -1] - scores[level, :, 0]
        lead = f"{leads.mean():+.4f} ± {leads.std(ddof=1) / runs**0.5:.4f}"
        quantity = f"JRRF at {levels[level]}% noise: flow / MI / continuity / ACF"
        yield quantity, claim, ours, f"{means[level, -1]:.3f} ({lead})"


def enso(page: Figure, kappa: float, zeta: float, dt: float, paper: tuple[str, str, str]) -> Rows:
    found = draw_embedding(
        page, rf.systems.enso(10_000, dt=dt, kappa=kappa, zeta=zeta), round(0.7 / dt)
    )
    yield "Cao's dimension", paper[0], found["cao"][0], found["cao"][1]
    yield "flow delays, yr", paper[1], listed(found["top"], dt), listed(found["anywhere"], dt)
    yield "ACF and MI delays, yr", paper[2], listed(found["classical"], dt), ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--output", type=Path, default=Path("figures"), help="the folder to draw in"
    )
    parser.add_argument("--quick", action="store_true", help="few runs, to check that it works")
    arguments = parser.parse_args()
    arguments.output.mkdir(parents=True, exist_ok=True)
    figures: list[Callable[[Figure], Rows]] = [
        noisy_sine,
        partial(coupled_sines, runs=1 if arguments.quick else 20),
        insolation,
        partial(noise_robustness, runs=2 if arguments.quick else 50),
        partial(enso, kappa=100, zeta=0.025, dt=0.005, paper=("3", "0.25, then not 0.5", "")),
        partial(enso, kappa=50, zeta=0.42, dt=0.01, paper=("4", "0.33", "just over 0.35")),
    ]
    print("| figure | quantity | paper | recflow | from anywhere |\n|---|---|---|---|---|")
    for number, draw in enumerate(figures, 1):
        page = Figure(figsize=(11, 3.5), layout="constrained")
        for cells in draw(page):
            print(f"| {number} | {' | '.join(map(str, cells))} |", flush=True)
        page.savefig(arguments.output / f"figure{number}.png", dpi=90)


if __name__ == "__main__":
    main()
