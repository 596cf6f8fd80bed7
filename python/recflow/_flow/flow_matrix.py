"""Windows of a plot's flood."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._engine import precomputed
from .._engine.intake import one_record
from .._engine.matrix_windows import ascending, in_order, indices, require_dense_room, window_of
from .._engine.measure import warn_of_ties
from .._engine.outcome import checked_plot
from .._input.options import FloodOptions, shares
from .._running.call import Call

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _window_of_given(
    given: precomputed.Given, rows: slice | None, cols: slice | None
) -> NDArray[np.bool_]:
    study, plot, call = given
    down, across = indices("rows", rows, study.states), indices("cols", cols, study.states)
    require_dense_room(down, across)
    warn_of_ties(plot.rate, study.settings)
    cells = plot.flooded(ascending(down), ascending(across), study.settings, call.part())
    return np.asarray(in_order(cells, down, across))


@shares(FloodOptions)
def flow_matrix(
    states: ArrayLike,
    *,
    rows: slice | None = None,
    cols: slice | None = None,
    **options: Unpack[FloodOptions],
) -> NDArray[np.bool_]:
    """Whether each cell is flooded. Only cells above the main diagonal can be.

    With `entry='anywhere'`, that is every non-recurrent cell beyond the Theiler window.

    Parameters
    ----------
    states : array_like, shape (n,) or (n, d)
        One state a row; or with `metric='precomputed'`, a matrix as in `flow`.
    rows, cols : slice, optional
        A window of the matrix, of at most 2 GiB. The flood is still that of the whole plot.

    Examples
    --------
    >>> import recflow as rf
    >>> rf.flow_matrix([0, 5, 1], threshold=1).astype(int).tolist()
    [[0, 1, 0], [0, 0, 1], [0, 0, 0]]
    """
    if precomputed.is_precomputed(options):
        with precomputed.given("states", states, options) as given:
            return _window_of_given(given, rows, cols)
    study = one_record({"states": states}, None, None, options)
    plots = checked_plot(study)
    down, across = indices("rows", rows, study.states), indices("cols", cols, study.states)
    with Call(study.settings) as call:
        return window_of(plots, True, down, across, study.settings, call.part())
