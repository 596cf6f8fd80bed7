"""Exact floods: the alternatives, threads and vector levels."""

import contextlib
import math
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import baselines
import recflow as rf
from harness import THREADS, Workload, figure, heading, row, series, timed, workloads
from recflow import _core
from signals import Floats

#: The most 2-D cells that a level could screen in a cycle: its lanes, times the vector operations
#: that a recent core starts, over the operations for a cell (6, or 8 on NEON).
CELLS_A_CYCLE = {"avx512": 32 * 2 / 6, "avx2": 16 * 3 / 6, "neon": 8 * 4 / 8, "baseline": 4 * 3 / 6}


def dense_seconds(quick: bool) -> float:
    """One dense flow of 5,000 two-dimensional states."""
    states = rf.embed(series("noisy sine", 625 if quick else 5025), [0, 25])
    return timed(lambda: baselines.dense_flow(states))[0]


def check(work: Workload, result: rf.ScanResult) -> None:
    """Compares one delay of the scan with an independent computation."""
    place = len(work.delays) // 2
    delays = [*work.base, work.delays[place]]
    states, threshold = rf.embed(work.x, delays), result.threshold[place]
    if work.n <= 5000:
        assert (result.flow[place], threshold) == baselines.dense_flow(states)
        return
    single = rf.flow(work.x, delays, exact=work.exact)
    assert single.value == result.flow[place]
    assert single.flooded == baselines.numba_flood(states, threshold)
    if work.exact:
        fewer, more = baselines.cells_within(states, [threshold * (1 + s) for s in (-1e-14, 1e-14)])
        assert fewer <= math.ceil(baselines.RATE * (len(states) ** 2 - 1)) < more
    else:
        assert math.isclose(threshold, baselines.sampled_threshold(states, 10**6), rel_tol=0.02)


def alternative_seconds(work: Workload, result: rf.ScanResult) -> float:
    """SciPy and Numba on up to five of the delays, scaled up to all of them."""
    times = []
    for place in range(len(work.delays))[:: math.ceil(len(work.delays) / 5)]:
        states = rf.embed(work.x, [*work.base, work.delays[place]])
        seconds, value = timed(partial(baselines.scipy_numba_flow, states, bool(work.exact)), 1)
        assert math.isclose(value, result.flow[place], rel_tol=0.05)
        times.append(seconds)
    return float(np.mean(times)) * len(work.delays)


def exact(quick: bool) -> None:
    unit = dense_seconds(quick)
    baselines.numba_flood(np.zeros((3, 2)), 1.0)  # compiles it
    heading(
        f"Exact floods (one dense flow takes {unit:.3f} s)",
        *("work", "seconds", "times as fast as dense NumPy", "as SciPy + Numba"),
    )
    for work in workloads(quick):
        seconds, result = timed(work.run, 5)
        check(work, result)
        row(
            work.name,
            figure(seconds),
            figure(unit * len(work.delays) / seconds) if work.n == 5000 else "",
            figure(alternative_seconds(work, result) / seconds),
        )


@contextlib.contextmanager
def without_bitmaps() -> Iterator[None]:
    _core.use_route("dense")
    try:
        yield
    finally:
        _core.use_route("any")


def tones(n: int, noise: float, *parts: tuple[float, float]) -> Floats:
    """A sum of sines, each given by its amplitude and period, and white noise."""
    waves = [height * np.sin(2 * np.pi * np.arange(n) / period) for height, period in parts]
    return np.asarray(np.sum(waves, axis=0) + noise * np.random.default_rng(0).normal(size=n))


def cycles(n: int) -> dict[str, Floats]:
    """The states of some periodic records."""
    tides = tones(n, 0.05, (1, 12.42), (0.35, 12), (0.3, 23.93))
    gear = tones(n, 0.1, (1, 57.2), (0.5, 57.2 / 3), (0.3, 57.2 / 7))
    el_nino = rf.systems.enso(n, dt=0.005, kappa=100, zeta=0.025)
    return {
        "noisy sine": rf.embed(series("noisy sine", n), [0, 25]),
        "three tides": rf.embed(tides, [0, 3, 6]),
        "a gear's harmonics": rf.embed(gear, [0, 7, 14, 21]),
        "periodic El Niño model": rf.embed(el_nino, [0, 14, 50]),
    }


def periodic(quick: bool) -> None:
    """A dense matrix of the long records would not fit in memory, so it takes the short ones."""
    short, long = (600, 12_000) if quick else (5000, 300_000)
    baselines.numba_flood(np.zeros((3, 2)), 1.0)  # compiles it
    heading(
        "Floods of periodic records",
        *("record", "seconds", "times as fast as without bitmaps", "as dense NumPy"),
        "as SciPy + Numba",
    )
    for n in short, long:
        for name, states in cycles(n).items():
            flow = partial(rf.flow, states, threads=THREADS)
            seconds, found = timed(flow, 5)
            with without_bitmaps():
                plain_seconds, plain = timed(flow)
            assert plain == found
            assert found.flooded == baselines.numba_flood(states, found.threshold)
            other_seconds, value = timed(
                partial(baselines.scipy_numba_flow, states, found.exact), 1
            )
            assert math.isclose(value, found.value, rel_tol=0.05)
            dense = ""
            if n == short:
                dense_time, expected = timed(partial(baselines.dense_flow, states), 1)
                assert (found.value, found.threshold) == expected
                dense = figure(dense_time / seconds)
            row(
                f"{name}, {states.shape[1]}-D, N = {n:,}",
                figure(seconds),
                figure(plain_seconds / seconds),
                dense,
                figure(other_seconds / seconds),
            )


def packages(quick: bool) -> None:
    x = series("noisy sine", 625 if quick else 5025)
    states = rf.embed(x, [0, 25])
    ours, found = timed(lambda: rf.flow(states, threads=THREADS), 20)
    heading(f"One plot of {len(states):,} states", "code", "does", "ms", "times recflow's")
    row("recflow", "threshold and flood", figure(1e3 * ours), "1")
    for name, job, work, expected in [
        ("dense NumPy", "the same", lambda: baselines.dense_flow(states)[0], found.value),
        (
            "`cKDTree.count_neighbors` + Numba",
            "approximate threshold, and flood",
            lambda: baselines.scipy_numba_flow(states, True),
            found.value,
        ),
        (
            "pyunicorn `RecurrencePlot`",
            "part: threshold and matrix, no flood",
            lambda: baselines.pyunicorn_rate(states),
            found.rate,
        ),
        (
            "AccRQA `RR`, CPU",
            "part: the rate at a given threshold",
            lambda: baselines.accrqa_rate(x, 25, 2, found.threshold),
            found.rate,
        ),
    ]:
        seconds, value = timed(work)
        assert math.isclose(value, expected, rel_tol=0.01), name
        row(name, job, figure(1e3 * seconds), figure(seconds / ours))


def _gigahertz() -> float:
    with contextlib.suppress(OSError):
        if match := re.search(r"cpu MHz\s*: ([\d.]+)", Path("/proc/cpuinfo").read_text()):
            return float(match[1]) / 1000
    return math.nan


def hardware(quick: bool) -> None:
    best, *others = levels = _core.simd_levels()
    heading(f"Time relative to {best} on two threads", "work", "one thread", *others)
    for work in workloads(quick):
        reference, expected = timed(work.run)
        ratios = []
        for level, threads in [(best, 1), *((level, THREADS) for level in others)]:
            _core.use_simd_level(level)
            seconds, result = timed(partial(work.run, threads))
            assert result == expected
            ratios.append(f"{seconds / reference:.2f}")
        _core.use_simd_level(best)
        row(work.name, *ratios)

    clock, x = _gigahertz(), series("noisy sine", 3000 if quick else 10**5)
    heading(
        f"The flood on one thread at {clock:.1f} GHz",
        *("level", "cells/ns compared", "ceiling", "share", "cells/ns with bitmaps"),
    )
    for level in levels:
        _core.use_simd_level(level)
        with without_bitmaps():
            seconds, flow = timed(lambda: rf.flow(x, [0, 25], threads=1))
        screened_seconds, screened = timed(lambda: rf.flow(x, [0, 25], threads=1))
        assert screened == flow
        speed, ceiling = flow.flooded / seconds / 1e9, CELLS_A_CYCLE[level] * clock
        screened_speed = flow.flooded / screened_seconds / 1e9
        row(level, figure(speed), figure(ceiling), f"{speed / ceiling:.0%}", figure(screened_speed))
    _core.use_simd_level(best)
