"""Windows of the recurrence plot and of its flood."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base.aliases import Floats, Ints, Report
from .._input.options import FloodOptions, Settings, shares
from .._running.call import Call
from .measure import checked_states

if TYPE_CHECKING:
    from typing_extensions import Unpack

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
    table: Floats,
    pairs: Ints,
    other: Floats | None,
    flooded: bool,
    down: range,
    across: range,
    call: Call,
    report: Report,
) -> NDArray[np.bool_]:
    """Of the flood, or else of the recurrences."""
    if len(down) * len(across) > MAX_BYTES:
        raise ValueError(
            f"a {len(down):,} x {len(across):,} matrix is above the limit of 2 GiB; "
            "take a window with rows= and cols=, such as slice(0, 5000)"
            + ", or pass sparse=True"
            * (not flooded)
        )
    window = _ascending(down), _ascending(across)
    cells, reached = _core.matrix(table, pairs, other, flooded, *window, call.settings, report)
    call.check_rates(reached)
    return cells[:: 1 if down.step > 0 else -1, :: 1 if across.step > 0 else -1]


def matrices(
    states: ArrayLike,
    rows: slice | None,
    cols: slice | None,
    settings: Settings,
    flooded: Sequence[bool],
) -> list[NDArray[np.bool_]]:
    """For each entry of `flooded`, a window of the flood if it is true, else of the recurrences."""
    table, pairs = checked_states("states", states, settings)
    down, across = indices("rows", rows, len(table)), indices("cols", cols, len(table))
    with Call(settings) as call:
        return [
            window_of(
                table, pairs, None, flood, down, across, call, call.part(1 / (len(flooded) - k))
            )
            for k, flood in enumerate(flooded)
        ]


@shares(FloodOptions)
def flow_matrix(
    states: ArrayLike,
    *,
    rows: slice | None = None,
    cols: slice | None = None,
    **options: Unpack[FloodOptions],
) -> NDArray[np.bool_]:
    """Whether each cell is flooded. Only cells above the main diagonal can be.

    Parameters
    ----------
    states : array_like, shape (n,) or (n, d)
        One state a row.
    rows, cols : slice, optional
        A window of the matrix, of at most 2 GiB. The flood is still that of the whole plot.

    Examples
    --------
    >>> import recflow as rf
    >>> rf.flow_matrix([0, 5, 1], threshold=1).astype(int).tolist()
    [[0, 1, 0], [0, 0, 1], [0, 0, 0]]
    """
    return matrices(states, rows, cols, Settings.of(options), [True])[0]
