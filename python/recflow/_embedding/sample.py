"""Draws from the whole of a record, at a cost that does not depend on its length."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from .._base.aliases import Floats, Ints
from .._input import arrays

_MOST_TIMES = 6000
#: Growth has levelled off if it rises by less than this factor over a doubling of the delay. A
#: spike on a slower wave makes only such a shoulder in one part of a record, and a peak in another.
_LEVEL = 1.4
#: Of the greatest growth. A faster scale with less than this is a ripple.
_FAIR_SHARE = 0.1


def spread_over(start: int, stop: int, most: int = _MOST_TIMES) -> Ints:
    """All these times, or one at random from each of `most` even stretches."""
    if stop - start <= most:
        return np.arange(start, stop, dtype=np.int64)
    edges = start + np.arange(most + 1, dtype=np.int64) * (stop - start) // most
    return np.random.default_rng(0).integers(edges[:-1], edges[1:])


def geometric(last: int, ratio: float = 2**0.25) -> Ints:
    """Whole numbers from 1 up to `last`, each about `ratio` times the one before."""
    count = int(math.log(last) / math.log(ratio) + 1e-9) + 1
    return np.unique(np.round(ratio ** np.arange(count))).astype(np.int64)


@dataclasses.dataclass(frozen=True)
class Sampler:
    """Reads a table with each column standardised, and wild values reined in."""

    table: Floats
    #: (5, columns): the power of two that makes it safe to square, and then the least and the
    #: greatest value to allow, the mean and the deviation.
    scales: Floats
    #: If the table holds several records end to end, the row after each.
    ends: Ints | None

    @classmethod
    def of(cls, table: Floats, ends: Ints | None = None) -> Sampler:
        rows, scales = spread_over(0, len(table)), []
        for column in table.T:
            values = column[rows]
            if not np.less(*arrays.extremes(values)):  # the sample has missed all that happens
                values = np.append(values, arrays.extremes(column))
            power = int(arrays.exponents(values[:, None])[0])
            values = np.ldexp(values[~np.isnan(values)], power)
            low, high = np.quantile(values, [0.02, 0.98], method="nearest")
            margin = 5 * (high - low) or np.inf
            values = np.clip(values, low - margin, high + margin)
            scales.append([power, low - margin, high + margin, values.mean(), values.std()])
        return cls(table, np.array(scales).T, ends)

    def __len__(self) -> int:
        return len(self.table)

    @property
    def record(self) -> int:
        """The usual length of a record."""
        return len(self) if self.ends is None else int(np.median(np.diff(self.ends, prepend=0)))

    @property
    def widest(self) -> int:
        """The longest window that a state may have."""
        return len(self) if self.ends is None else self.record // 3

    def at(self, times: Ints, offsets: Ints, columns: Ints | int) -> Floats:
        """(times, offsets): each column's value at each offset from each time, in its record."""
        power, low, high, mean, deviation = self.scales[:, columns]
        rows = times[:, None] + offsets
        inside = rows.clip(0, len(self) - 1)
        with np.errstate(over="ignore"):
            values = np.ldexp(self.table[inside, columns], power.astype(np.intc))
        values[inside != rows] = np.nan
        if self.ends is not None:
            own, other = (np.searchsorted(self.ends, at, "right") for at in (times[:, None], rows))
            values[own != other] = np.nan
        return np.asarray(
            (np.clip(values, np.maximum(low, -1e6), np.minimum(high, 1e6)) - mean) / deviation
        )


def time_scale(sampler: Sampler, column: int) -> int:
    """The first delay at which the growth of the series' change, per doubling, levels off.

    It is a third of the period of a sine, the memory of red noise, and 1 for a map. Where the
    series only ever drifts further, it is a twentieth of the length.
    """
    longest = max(min(len(sampler) // 20, sampler.record // 8), 1)
    delays = geometric(3 * longest)
    times = spread_over(0, len(sampler) - int(delays[-1]))
    squares = (sampler.at(times, delays, column) - sampler.at(times, delays[:1] * 0, column)) ** 2
    pairs = np.count_nonzero(squares == squares, axis=0)
    if not pairs.any():
        return 1
    delays, change = delays[pairs > 0], np.nansum(squares, axis=0)[pairs > 0] / pairs[pairs > 0]
    if change[0] > 0.8 * change.max():
        return 1
    tried = delays[delays <= longest]
    growth = np.subtract(*(np.interp(tried * 2.0**half, delays, change) for half in (0.5, -0.5)))
    for delay, grown in zip(tried, growth, strict=True):
        ahead = (tried >= delay) & (tried <= 2 * delay)
        if grown > _FAIR_SHARE * growth.max() and growth[ahead].max() < _LEVEL * grown:
            top = tried[ahead][growth[ahead].argmax()]
            return longest if top == tried[-1] else int(top)
    return longest
