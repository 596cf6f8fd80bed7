"""Windows of a plot's cells, as matrices."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.aliases import Ints, Report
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


def ascending(window: range) -> tuple[int, int, int]:
    if len(window) < 2:
        return max(window.start, 0), len(window), 1
    return min(window[0], window[-1]), len(window), abs(window.step)


def in_order(cells: Any, down: range, across: range) -> Any:
    """From a window whose rows and columns ascend."""
    if down.step > 0 and across.step > 0:
        return cells
    return cells[:: 1 if down.step > 0 else -1, :: 1 if across.step > 0 else -1]


def require_dense_room(down: range, across: range, advice: str = "") -> None:
    if len(down) * len(across) > MAX_BYTES:
        raise ValueError(
            f"a {len(down):,} x {len(across):,} matrix is above the limit of 2 GiB; take a window "
            f"with rows= and cols=, such as slice(0, 5000){advice}"
        )


def window_of(
    plots: Plots, flooded: bool, down: range, across: range, settings: Settings, report: Report
) -> NDArray[np.bool_]:
    """Of the flood, or else of the recurrences."""
    require_dense_room(down, across, "" if flooded else ", or pass sparse=True")
    window = ascending(down), ascending(across)
    cells, reached = _core.matrix(*plots.states(), flooded, *window, settings, report)
    warn_of_ties(reached, settings)
    return np.asarray(in_order(cells, down, across))


def scipy_sparse() -> Any:
    try:
        from scipy import sparse
    except ImportError:
        raise ImportError("sparse matrices need SciPy: pip install scipy") from None
    return sparse


def as_scipy(starts: Ints, columns: NDArray[np.int32], width: int) -> Any:
    cells = np.ones(len(columns), bool), columns, starts.astype(np.int32)
    return scipy_sparse().csr_array(cells, shape=(len(starts) - 1, width))


def sparse_window_of(
    plots: Plots, down: range, across: range, settings: Settings, report: Report
) -> Any:
    """Of the recurrences."""
    window = ascending(down), ascending(across)
    starts, columns, reached = _core.sparse_matrix(
        *plots.states(), False, *window, settings, report
    )
    warn_of_ties(reached, settings)
    return in_order(as_scipy(starts, columns, len(across)), down, across)
