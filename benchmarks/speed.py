"""Exact floods: the alternatives, threads and vector levels."""

import contextlib
import math
import re
from functools import partial
from pathlib import Path

import numpy as np

import baselines
import recflow as rf
from harness import THREADS, Workload, figure, heading, row, series, timed, workloads
from recflow import _core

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
    heading(f"The flood on one thread at {clock:.1f} GHz", "level", "cells/ns", "ceiling", "share")
    for level in levels:
        _core.use_simd_level(level)
        seconds, flow = timed(lambda: rf.flow(x, [0, 25], threads=1))
        speed, ceiling = flow.flooded / seconds / 1e9, CELLS_A_CYCLE[level] * clock
        row(level, figure(speed), figure(ceiling), f"{speed / ceiling:.0%}")
    _core.use_simd_level(best)
