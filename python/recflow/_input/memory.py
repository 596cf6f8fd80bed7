"""How long a series remembers, by its autocorrelation."""

from __future__ import annotations

import math

import numpy as np

from .._base.aliases import Floats
from . import arrays

#: The samples that are looked at.
_MOST = 2**18


def autocorrelation_of(values: Floats) -> Floats:
    """At every delay. Gaps count as the mean, and each delay is scaled up for them."""
    centred = arrays.standardized(values[:_MOST, None])[:, 0]
    size = 1 << (2 * len(centred)).bit_length()

    def products(series: Floats) -> Floats:
        return np.fft.irfft(np.abs(np.fft.rfft(series, size)) ** 2, size)[: len(series)]

    sums = products(np.nan_to_num(centred))
    if np.isnan(centred).any():
        sums *= np.arange(len(sums), 0, -1) / np.maximum(products(1.0 * ~np.isnan(centred)), 1)
    return sums / max(sums[0], 1e-300)


def decay_time(values: Floats) -> int:
    """The first delay at which the autocorrelation is below 1 / e."""
    fallen = autocorrelation_of(values) < math.exp(-1)
    return max(1, int(fallen.argmax())) if fallen.any() else len(fallen)


def memory_of(table: Floats) -> float:
    """The sum of the squared autocorrelation over all delays, both ways, until it has died away:
    the samples that count as one in a variance (Bartlett). Of the column that has the most."""
    sums = []
    for column in table.T:
        squares = autocorrelation_of(column) ** 2
        so_far = 2 * squares.cumsum() - 1
        ended = np.arange(len(squares)) >= 4 * so_far  # Sokal's window
        sums.append(so_far[ended.argmax() if ended.any() else -1])
    return float(max(*sums, 1))
