"""Redraws figures 1 to 6 of Braun, Kraemer and Marwan (2022), and compares the values.

pip install -r examples/requirements.txt
python examples/paper.py [--output FOLDER] [--quick]
"""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np
from inso import astro, inso
from matplotlib.figure import Figure
from numpy.typing import NDArray

import recflow as rf

#: What is compared, the paper's value, and ours.
Rows = Iterator[tuple[str, str, object]]
Floats = NDArray[np.float64]


def noisy_sine(page: Figure) -> Rows:
    x = rf.systems.noisy_sine(5000, noise=0.1, rng=0)
    scan = rf.scan(x, range(1, 201))
    curve, poor, good = page.subplots(1, 3, width_ratios=[1.5, 1, 1])
    scan.plot(curve)
    for axes, delay in ((poor, 3), (good, 25)):
        rf.plot.recurrence(rf.embed(x, [0, delay]), window=slice(400), ax=axes)
        axes.set_title(f"delay {delay}")
    tops = [start + 1 + int(scan.flow[start : start + 50].argmax()) for start in range(0, 200, 50)]
    yield "peaks of Φ", "25, 75, 125, 175", ", ".join(map(str, tops))


def coupled_sines(page: Figure) -> Rows:
    x, y = rf.systems.coupled_sines(5000, lag=20, noise=0.1, rng=0).T
    lags = range(-200, 201)
    theta, information = rf.dependence(x, y, lags), rf.mutual_information(x, lags, y=y)
    for result, axes in zip((theta, information), page.subplots(1, 2), strict=True):
        result.plot(axes).axvline(20, color="grey", linestyle=":")
    yield "peak of θ nearest the true lag", "20", min(theta.peaks, key=lambda lag: abs(lag - 20))
    yield "most prominent peak of θ", "20", theta.peaks[0]
    yield "lag from joint recurrences", "", theta.best
    yield "highest peak of cross-MI", "20", information.best


def draw_embedding(page: Figure, x: Floats, longest: int) -> dict[str, int | None]:
    """Draws the scans of all three methods and the attractor, and returns the choices."""
    delays = range(1, longest + 1)
    chosen = rf.select_delays(x, 3, delays)
    linear, information = rf.autocorrelation(x, delays), rf.mutual_information(x, delays)
    flows, classical = page.add_subplot(1, 3, 1), page.add_subplot(1, 3, 2)
    for step, scan in enumerate(chosen.scans):
        assert isinstance(scan, rf.ScanResult)
        flows.plot(scan.delays, scan.flow, label=f"coordinate {step + 2}: delay {scan.best}")
    flows.set(xlabel="delay (samples)", ylabel="flow Φ")
    classical.plot(delays, linear.values, label=f"ACF: delay {linear.best}")
    scaled = information.values / information.values.max()
    classical.plot(delays, scaled, label=f"MI, scaled: delay {information.best}")
    classical.set(xlabel="delay (samples)")
    for axes in (flows, classical):
        axes.legend(fontsize="small", edgecolor="none")
    rf.plot.attractor(chosen.states, ax=page.add_subplot(1, 3, 3, projection="3d"))
    page.set_layout_engine("constrained", rect=(0, 0, 0.97, 1))  # room for the third axis's label
    first, second = chosen.delays[1:]
    dimension = rf.cao(x, first, theiler=first).dimension
    return {"cao": dimension, "acf": linear.best, "mi": information.best, "1": first, "2": second}


def insolation(page: Figure) -> Rows:
    orbit, time = astro.AstroLaskar2004(), -np.arange(1000.0)
    elements = orbit.obliquity(time), orbit.eccentricity(time), orbit.precession_angle(time)
    x = 1368 * inso.inso_dayly_radians(np.pi / 2, np.radians(52.39), *elements)
    found = draw_embedding(page, x, 30)
    forward = rf.select_delays(x[::-1], 3, range(1, 31)).delays
    yield "Cao's dimension", "4", found["cao"]
    yield "ACF and MI delays, kyr", "6, 6", f"{found['acf']}, {found['mi']}"
    yield "flow delays, youngest sample first", "5, 10", f"{found['1']}, {found['2']}"
    yield "flow delays, oldest sample first", "5, 10", f"{forward[1]}, {forward[2]}"


def noise_robustness(page: Figure, runs: int) -> Rows:
    truth = rf.systems.rossler(2000, dt=0.1, transient=1000)
    levels, rng = np.arange(0, 101, 10), np.random.default_rng(0)
    methods: list[Literal["flow", "mi", "continuity", "acf"]] = ["flow", "mi", "continuity", "acf"]
    scores = np.empty((len(levels), runs, len(methods)))
    for level, run in np.ndindex(len(levels), runs):
        y = truth[:, 1] + rng.normal(0, levels[level] / 100 * truth[:, 1].std(), len(truth))
        for place, method in enumerate(methods):
            chosen = rf.select_delays(y, 3, range(1, 51), method=method, uniform=True, rate=0.08)
            scores[level, run, place] = rf.jrrf(truth, chosen.states, rate=0.08)
    means, spreads = scores.mean(axis=1), scores.std(axis=1)
    absolute, relative = page.subplots(1, 2)
    for place, method in enumerate(methods):
        absolute.errorbar(levels, means[:, place], spreads[:, place], label=method, capsize=2)
        relative.plot(levels, means[:, place] - means[:, -1], "o-")
    absolute.set(xlabel="noise (% of the sd)", ylabel="JRRF")
    relative.set(xlabel="noise (% of the sd)", ylabel="JRRF less that of the ACF")
    absolute.legend(frameon=False)
    ordered = "flow > MI, continuity > ACF"
    for level, claim in ((1, ordered), (3, ordered), (6, "all alike")):
        ours = " / ".join(f"{mean:.3f}" for mean in means[level])
        yield f"JRRF at {levels[level]}% noise: flow / MI / continuity / ACF", claim, ours


def enso(page: Figure, kappa: float, zeta: float, dt: float, paper: tuple[str, str, str]) -> Rows:
    found = draw_embedding(
        page, rf.systems.enso(10_000, dt=dt, kappa=kappa, zeta=zeta), round(0.7 / dt)
    )

    def years(*keys: str) -> str:
        return ", ".join("none" if (d := found[key]) is None else f"{d * dt:.3f}" for key in keys)

    yield "Cao's dimension", paper[0], found["cao"]
    yield "flow delays, yr", paper[1], years("1", "2")
    yield "ACF and MI delays, yr", paper[2], years("acf", "mi")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--output", type=Path, default=Path("figures"), help="the folder to draw in"
    )
    parser.add_argument("--quick", action="store_true", help="2 runs a noise level instead of 50")
    arguments = parser.parse_args()
    arguments.output.mkdir(parents=True, exist_ok=True)
    figures: list[Callable[[Figure], Rows]] = [
        noisy_sine,
        coupled_sines,
        insolation,
        partial(noise_robustness, runs=2 if arguments.quick else 50),
        partial(enso, kappa=100, zeta=0.025, dt=0.005, paper=("3", "0.25, then not 0.5", "")),
        partial(enso, kappa=50, zeta=0.42, dt=0.01, paper=("4", "0.33", "just over 0.35")),
    ]
    print("| figure | quantity | paper | recflow |\n|---|---|---|---|")
    for number, draw in enumerate(figures, 1):
        page = Figure(figsize=(11, 3.5), layout="constrained")
        for quantity, paper, ours in draw(page):
            print(f"| {number} | {quantity} | {paper} | {ours} |", flush=True)
        page.savefig(arguments.output / f"figure{number}.png", dpi=90)


if __name__ == "__main__":
    main()
