"""Bands that all the windows of a record stay within, unless it changes.

Blocks of its states are shuffled, which keeps what happens within a block and spreads any change
over the whole record. The band is the farthest that the windows of a shuffled record stray from
their own median, laid round the median of the real windows.

A great change makes the shuffled windows jump between its two levels, and so would hide in a wide
band. Hence the strays of an unusually calm curve, real or shuffled, are measured against its calm.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from .._base import checks
from .._base.aliases import Floats, Ints, Report, Seed
from .._input import arrays
from .._input.memory import memory_of
from .._input.options import Settings
from .call import Call
from .executors import distribute
from .shuffles import matched_blocks

Bounds: TypeAlias = dict[str, tuple[float, float]]
#: From shuffled states, the measures of each window, as (measures, windows).
Measure: TypeAlias = Callable[[Floats, Settings], Floats]
#: Shorter blocks find more changes, but steady chaos leaves their band too often.
_BLOCKS_A_WINDOW = 4
#: The share of the shuffles that count as unusually calm, and the most that calm narrows a band.
_CALM, _NARROWEST = 0.25, 0.05
#: Measures between 0 and 1, and those of either sign. All others are positive.
_SHARES = (
    "flow",
    "recurrence_rate",
    "determinism",
    "laminarity",
    "relative_entropy",
    "transitivity",
    "mean_clustering",
)
_SIGNED = ("trend", "diagonal_entropy", "vertical_entropy", "recurrence_time_entropy")


def _evened(name: str, values: Floats) -> Floats:
    """On a scale where the scatter depends little on the level: the logit, or the logarithm."""
    if name in _SIGNED:
        return values
    values = np.maximum(values, 1e-9)
    return np.log(values / np.maximum(1 - values, 1e-9) if name in _SHARES else values)


def _restored(name: str, value: float) -> float:
    if name in _SIGNED:
        return value
    return 1 / (1 + math.exp(-value)) if name in _SHARES else math.exp(value)


def _median(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if known.size else math.nan


def _summary(name: str, curve: Floats, apart: int) -> tuple[float, float, float, float]:
    """The median; the lowest and the highest window, less it; and the usual step of the curve."""
    values = _evened(name, curve)
    middle, step = _median(values), _median(np.abs(values[apart:] - values[:-apart]))
    return middle, np.fmin.reduce(values) - middle, np.fmax.reduce(values) - middle, step


@dataclasses.dataclass(frozen=True)
class _Shuffles:
    measure: Measure
    names: Sequence[str]
    block: int
    apart: int
    seed: list[int]

    def __call__(
        self, states: Floats, numbers: Ints, settings: Settings, report: Report | None
    ) -> Floats:
        """The summary of each measure in each of these shuffles."""
        found, scaled = [], arrays.standardized(states)
        for number in numbers.tolist():
            rows = matched_blocks(scaled, self.block, np.random.default_rng([*self.seed, number]))
            curves = zip(self.names, self.measure(states[rows], settings), strict=True)
            found.append([_summary(name, curve, self.apart) for name, curve in curves])
            if report is not None:
                report(len(found) / len(numbers))
        return np.array(found)


def _band(name: str, own: Sequence[float], shuffled: Floats, rank: int) -> tuple[float, float]:
    """From the summaries, such that `rank` of the shuffles stray farther on each side."""
    steps = np.append(own[3], shuffled[:, 3])
    calm = np.sort(steps)[int(_CALM * len(steps))]
    scales = np.fmin(np.maximum(steps / calm, _NARROWEST), 1) if calm > 0 else np.ones(len(steps))
    down, up = (
        scales[0] * np.sort(side / scales[1:])[rank] for side in (shuffled[:, 1], -shuffled[:, 2])
    )
    # The margin keeps rounding from putting a measure that never varies outside its band.
    low, high = _restored(name, own[0] + down - 1e-8), _restored(name, own[0] - up + 1e-8)
    return 0.0 if 0 < low < 2e-9 else low, 1.0 if name in _SHARES and high > 1 - 2e-9 else high


@dataclasses.dataclass(frozen=True)
class Banding:
    """The checked arguments of a call that is to give bands."""

    count: int
    alpha: float
    rng: np.random.Generator
    starts: Ints

    @classmethod
    def of(cls, n_resamples: int | None, alpha: float, rng: Seed, starts: Ints) -> Banding | None:
        alpha = checks.fraction("alpha", alpha)
        if n_resamples is None:
            return None
        count = checks.resamples(n_resamples, alpha / 2)
        if len(starts) < 2:
            raise ValueError("a band needs at least two windows; use a shorter window or step")
        return cls(count, alpha, checks.generator(rng), starts)

    def bounds(
        self, curves: Mapping[str, Floats], measure: Measure, states: Floats, size: int, call: Call
    ) -> Bounds:
        """For windows of `size` states. `measure` gives the curves in their order."""
        memory = memory_of(states[:, :: max(1, states.shape[1] // 4)])
        if (needed := math.ceil(2 * memory * _BLOCKS_A_WINDOW)) > size:
            checks.warn(
                f"the series remembers about {memory:,.0f} samples, too long for windows of "
                f"{size:,} states, so a steady record may leave the band; use {needed:,} or more"
            )
        apart = int(np.clip(round(size / 2 / self.starts[1]), 1, len(self.starts) - 1))
        block, seed = max(1, size // _BLOCKS_A_WINDOW), self.rng.integers(2**32, size=4).tolist()
        work = _Shuffles(measure, list(curves), block, apart, seed)
        shuffled = distribute(
            work, states, np.arange(self.count, dtype=np.int64), call.settings, call.part()
        )
        rank = int(self.alpha / 2 * (self.count + 1) + 1e-9) - 1
        return {
            name: _band(name, _summary(name, curve, apart), shuffled[:, k], rank)
            for k, (name, curve) in enumerate(curves.items())
        }
