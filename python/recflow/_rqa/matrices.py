"""A plot, or its distances, as a matrix."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.aliases import Floats
from .._engine.intake import one_record
from .._engine.matrix_windows import MAX_BYTES, indices, scipy_sparse, sparse_window_of, window_of
from .._engine.outcome import checked_plot
from .._input import arrays
from .._input.coordinates import pairs_of
from .._input.options import MatrixOptions, ScaledDistanceOptions, Settings, shares
from .._input.series import in_row_order
from .._running.call import Call

if TYPE_CHECKING:
    from typing_extensions import Unpack


@shares(MatrixOptions)
def recurrence_matrix(
    states: ArrayLike,
    *,
    rows: slice | None = None,
    cols: slice | None = None,
    other: ArrayLike | None = None,
    sparse: bool = False,
    **options: Unpack[MatrixOptions],
) -> Any:
    """Whether each pair of states recurs, as a boolean array. Cells of missing states are False.

    The main diagonal and the Theiler window are left in. So `theiler` is taken only where it moves
    the threshold: with `neighbors`, or with `rate_of='counted'`.

    Parameters
    ----------
    states : array_like, shape (n,) or (n, d)
        One state a row. Words recur where they are equal.
    rows, cols : slice, optional
        A window of the matrix, of at most 2 GiB. The threshold is still that of all the states.
    other : array_like, shape (m,) or (m, d), optional
        The states of the columns, for a cross plot. Neither set is standardised by default.
    sparse : bool
        Whether to give a `scipy.sparse.csr_array`. It may hold 429 million cells, which is 2 GiB.

    Examples
    --------
    >>> import recflow as rf
    >>> rf.recurrence_matrix([0, 5, 1], threshold=1).astype(int).tolist()
    [[1, 0, 1], [0, 1, 0], [1, 0, 1]]
    """
    if "theiler" in options and not (
        options.get("neighbors") or options.get("rate_of") == "counted"
    ):
        raise TypeError(
            "recurrence_matrix() has no option 'theiler' unless neighbors or rate_of='counted' is "
            "given, since it leaves the window in"
        )
    if checks.boolean("sparse", sparse):
        scipy_sparse()
    data = {"states": states} if other is None else {"states": states, "other": other}
    given: dict[str, Any] = dict(options)
    if other is not None and given.get("standardize") is None:
        given["standardize"] = False
    study = one_record(data, None, None, given, "single" if other is None else "cross", lines=True)
    settings, plots = study.settings, checked_plot(study)
    if plots.recipe.standardize:  # which the core does only for the lines of a cross plot
        plots = plots._replace(sides=[[arrays.standardized(own)] for own in study.tables()])
    heights = [len(table) for table in study.tables()]
    down, across = indices("rows", rows, heights[0]), indices("cols", cols, heights[-1])
    with Call(settings) as call:
        if sparse:
            return sparse_window_of(plots, down, across, settings, call.part())
        return window_of(plots, False, down, across, settings, call.part())


@shares(ScaledDistanceOptions)
def distance_matrix(
    states: ArrayLike,
    *,
    other: ArrayLike | None = None,
    size: int | None = None,
    **options: Unpack[ScaledDistanceOptions],
) -> Floats:
    """The distance between each pair of states: the plot before any threshold.

    Parameters
    ----------
    states : array_like, shape (n,) or (n, d)
        One state a row. The cells of a missing one are NaN.
    other : array_like, shape (m,) or (m, d), optional
        The states of the columns.
    size : int, optional
        Gives `size` by `size` means of blocks, without holding the whole matrix. Block b starts at
        state `b * n // size`. With fewer states than blocks, states are repeated.

    Examples
    --------
    >>> import recflow as rf
    >>> rf.distance_matrix([0, 2, 10, 12], size=2).tolist()
    [[1.0, 10.0], [10.0, 1.0]]
    """
    settings = Settings.of(options)
    given = {"states": states} if other is None else {"states": states, "other": other}
    tables = [in_row_order(name, data).table for name, data in given.items()]
    for name, table in zip(given, tables, strict=True):
        for column in range(table.shape[1]):
            arrays.limits(name, table, column, settings.nan_policy)
    if settings.standardize:
        tables = list(map(arrays.standardized, tables))
    (height, width), (count, other_width) = tables[0].shape, tables[-1].shape
    if width != other_width:
        raise ValueError(
            f"states has {width} column(s) and other {other_width}; they must be alike"
        )
    shape = (height, count) if size is None else (checks.integer("size", size, 1),) * 2
    if 8 * shape[0] * shape[1] > MAX_BYTES:
        raise ValueError(
            f"a {shape[0]:,} x {shape[1]:,} matrix is above the limit of 2 GiB; take the means of "
            "blocks, as with size=1000"
        )
    second = None if other is None else tables[1]
    with Call(settings) as call:
        return _core.distance_matrix(
            tables[0],
            pairs_of(0, np.arange(width)),
            second,
            shape[0],
            shape[1],
            settings,
            call.part(),
        )
