"""The autocorrelation of a long series, and the candidate delays that follow from it."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.aliases import Floats, Ints
from .._input import arrays
from .._input.options import Settings
from .._running.threads import aside

_MOST_CANDIDATES = 250


def _lagged_products(values: Floats, longest: int) -> Floats:
    """`sum(values[t] * values[t + lag])` for the lags 0 to `longest`, by FFT a block at a time."""
    size = 1 << (min(len(values), max(3 * longest, 2**16)) + longest).bit_length()
    block = size - longest
    spectrum = np.zeros(size // 2 + 1, np.complex128)

    def add_block(start: int) -> None:
        early = np.fft.rfft(values[start : start + block], size)
        spectrum[:] += early.conj() * np.fft.rfft(values[start : start + size], size)

    run: Callable[[Callable[[], Any]], Any] = aside if size > 2**20 else lambda step: step()
    for start in range(0, len(values), block):
        run(functools.partial(add_block, start))
    sums: Floats = run(lambda: np.fft.irfft(spectrum, size))[: longest + 1]
    return sums


def correlations(column: Floats, longest: int) -> Floats:
    """The autocorrelation of a (samples, 1) table at the delays 0 to `longest`."""
    values = arrays.standardized(column)[:, 0]
    present = ~np.isnan(values)
    values[~present] = 0
    sums = _lagged_products(values, longest)
    if not present.all():
        pairs = np.round(_lagged_products(present.astype(np.float64), longest))
        sums *= (len(values) - np.arange(longest + 1)) / np.where(pairs > 0, pairs, np.nan)
    normalised: Floats = sums / sums[0]
    return normalised


def _time_scale(column: Floats, longest: int) -> int:
    """The delay at which the autocorrelation falls to 1/e, or `longest`."""
    reach = 1024
    while True:
        below = np.flatnonzero(correlations(column, min(reach, longest)) <= 1 / math.e)
        if below.size or reach >= longest:
            return int(below[0]) if below.size else longest
        reach *= 16


def longest_candidate(length: int, settings: Settings | None = None) -> int:
    """A quarter of the record. With `settings`, it also leaves the states that a flood needs."""
    longest = length // 4 if settings is None else min(length // 4, length - settings.fewest_states)
    if longest < 3:
        why = "" if settings is None else f", and {settings.needs}"
        raise ValueError(f"x is too short to compare delays: it has {length:,} samples{why}")
    return longest


def usual_candidates(table: Floats, longest: int) -> Ints:
    """Up to four times the slowest column's time scale, and at least up to 20."""
    scale = max(_time_scale(table[:, c : c + 1], longest) for c in range(table.shape[1]))
    last = min(max(4 * scale, 20), longest)
    # Starting from 0 lets a delay of 1 be a local extremum.
    return np.arange(0, last + 1, math.ceil(last / _MOST_CANDIDATES), dtype=np.int64)
