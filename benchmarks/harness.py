"""Timing, tables and the workloads that several benchmarks share."""

import dataclasses
import functools
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

import recflow as rf
from signals import Floats

T = TypeVar("T")
THREADS = 2


def timed(work: Callable[[], T], repeats: int = 3) -> tuple[float, T]:
    """The best time in seconds, and the result."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - start)
    return best, result


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    print("|---" + "|--:" * (len(columns) - 1) + "|")


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def figure(value: float) -> str:
    """Three significant digits, without an exponent."""
    return f"{float(f'{value:.3g}'):,.10f}".rstrip("0").rstrip(".")


@functools.cache
def series(kind: str, n: int) -> Floats:
    if kind == "Rössler":
        return rf.systems.rossler(n)[:, 1].copy()
    if kind == "noisy sine":
        return rf.systems.noisy_sine(n, rng=0)
    return np.random.default_rng(0).normal(size=n)


@dataclasses.dataclass(frozen=True)
class Workload:
    kind: str
    n: int
    base: Sequence[int]
    delays: Sequence[int]
    exact: bool | None

    @property
    def x(self) -> Floats:
        return series(self.kind, self.n)

    @property
    def name(self) -> str:
        count = f"{len(self.delays)} delays" if len(self.delays) > 1 else "one flow"
        method = "exact" if self.exact else "default"
        return f"{self.kind} {len(self.base) + 1}-D, N = {self.n:,}, {count}, {method}"

    def run(self, threads: int = THREADS) -> rf.ScanResult:
        return rf.scan(self.x, self.delays, base=self.base, exact=self.exact, threads=threads)


def workloads(quick: bool) -> list[Workload]:
    short, long = (600, 3000) if quick else (5000, 10**5)
    delays = range(1, 201, 50 if quick else 1)
    return [
        Workload("noisy sine", short, [0], delays, True),
        Workload("Rössler", short, [0, 15], delays, True),
        Workload("white noise", short, [0], delays, True),
        Workload("white noise", short, [0, -1, -2, -3, -4], delays, True),
        Workload("Rössler", long, [0, 15], [30], True),
        Workload("noisy sine", long, [0], [25], None),
    ]
