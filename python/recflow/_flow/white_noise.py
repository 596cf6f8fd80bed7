"""The flow to be expected of white noise."""

from __future__ import annotations

import math

import numpy as np

from .._base import checks
from .._input.options import DEFAULT_RATE


def white_noise_flow(
    n: int, rate: float = DEFAULT_RATE, *, theiler: int = 0, bands: int = 1
) -> float:
    """The expected flow of n states if every cell recurs independently with probability `rate`.

    A run of h cells floods `q (1 - q ** h) / rate` of them on average, with `q = 1 - rate`. For a
    long series the flow is about `(bands + 1) / (n * rate)`. Embedded noise, whose cells are not
    all equally likely to recur, lies somewhat above this.

    This is a reference level and gives no p-value. All diagonals start in the same few rows, so
    they are far from independent, and the flow of real white noise scatters much more than
    independent cells would allow. Use `flow_test`.

    Parameters
    ----------
    n : int
        The number of states.
    rate, theiler, bands
        As in `flow`.

    Examples
    --------
    >>> import recflow as rf
    >>> round(rf.white_noise_flow(1000), 4)
    0.0392
    """
    n, rate = checks.integer("n", n, 2), checks.fraction("rate", rate)
    longest = n - 1 - checks.integer("theiler", theiler, 0)
    if longest < 1:
        raise ValueError(f"theiler={theiler} leaves no diagonal of n={n} states")
    bands = min(checks.integer("bands", bands, 1), n)
    edges = np.arange(bands + 1, dtype=np.int64) * n // bands
    heights, reaching = np.diff(edges), np.maximum(longest - edges[:-1], 0)
    ending = np.minimum(reaching, heights)  # the diagonals that end in each band, one a row
    log_q = math.log1p(-rate)
    in_ending = ending + (1 - rate) / rate * np.expm1(ending * log_q)
    in_crossing = (ending - reaching) * np.expm1(heights * log_q)
    return float((in_ending + in_crossing).sum() / (rate * longest * (longest + 1) / 2))
