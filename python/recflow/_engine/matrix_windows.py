"""Windows of a plot's cells, as matrices."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.aliases import Report
from .._input.options import Settings
from .measure import Plots, warn_of_ties

MAX_BYTES = 2**31


def indices(name: str, window: slice | None, n: int) -> range:
    if window is None:
        return range(n)
    if not isinstance(window, slice):
        raise TypeError(f"{name} must be a slice, such as slice(0, 1000), not {window!r}")
    try:
        return range(n)[window]
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name}: {error}") from None


def _ascending(window: range) -> tuple[int, int, int]:
    if len(window) < 2:
        return max(window.start, 0), len(window), 1
    return min(window[0], window[-1]), len(window), abs(window.step)


def window_of(
    plots: Plots, flooded: bool, down: range, across: range, settings: Settings, report: Report
) -> NDArray[np.bool_]:
    """Of the flood, or else of the recurrences."""
    if len(down) * len(across) > MAX_BYTES:
        raise ValueError(
            f"a {len(down):,} x {len(across):,} matrix is above the limit of 2 GiB; take a window "
            "with rows= and cols=, such as slice(0, 5000)"
            + ("" if flooded else ", or pass sparse=True")
        )
    window = _ascending(down), _ascending(across)
    cells, reached = _core.matrix(*plots.states(), flooded, *window, settings, report)
    warn_of_ties(reached, settings)
    return cells[:: 1 if down.step > 0 else -1, :: 1 if across.step > 0 else -1]
