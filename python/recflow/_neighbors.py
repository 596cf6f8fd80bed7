"""The two searches that other libraries build on. Both give plain arrays, and judge no data."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._base import checks
from ._base.aliases import Floats, Integers, Ints, Report
from ._engine.intake import Study, one_record
from ._engine.layout import require_room
from ._engine.problems import Problem, refusal
from ._input import arrays
from ._input.coordinates import span_of
from ._input.options import METRICS, NeighborOptions, shares
from ._input.series import ColumnKeys
from ._running.call import Call

if TYPE_CHECKING:
    from typing_extensions import Unpack

T = TypeVar("T")
#: A search among so few rows is over before its pace could be watched.
_NEVER_LONG = 1000


def _radii(given: Any) -> tuple[list[float], tuple[int, ...]]:
    """Their values, and their shape."""
    if (isinstance(given, float) and given >= 0) or (type(given) is int and 0 <= given < 2**53):
        return [float(given)], ()
    cells = np.asanyarray(given)
    if cells.ndim > 1:
        raise ValueError(f"radii must be one number or a flat sequence, not of shape {cells.shape}")
    if cells.dtype.kind not in "fiuO":
        raise TypeError(f"radii must be real numbers, not {cells.dtype.name} values")
    if not 0 < cells.size <= _core.MAX_RADII:
        raise ValueError(f"give from 1 to {_core.MAX_RADII:,} radii, not {cells.size:,}")
    values = arrays.as_floats("radii", cells.reshape(-1))
    if not (least := values.min()) >= 0:
        raise ValueError(f"radii must not be negative or NaN, but one is {least:g}")
    return values.tolist(), cells.shape


def _run(search: Callable[[Report | None], T], study: Study, shortcut: str) -> T:
    """The core refuses values as it copies them, but cannot say where they are; this does."""
    settings, tables = study.settings, study.tables()
    try:
        if not settings.progress and len(tables[0]) + len(tables[-1]) <= _NEVER_LONG:
            return search(None)
        with Call(settings, shortcut) as call:
            return search(call.part())
    except ValueError:
        if settings.nan_policy == "raise" and any(np.isnan(own).any() for own in tables):
            raise refusal(Problem.MISSING, study) from None
        if any(np.isinf(own).any() for own in tables):
            raise refusal(Problem.INFINITE, study) from None
        raise


@shares(NeighborOptions)
def count_neighbors(
    x: ArrayLike,
    radii: ArrayLike,
    delays: Integers | None = None,
    *,
    columns: ColumnKeys | None = None,
    other: ArrayLike | None = None,
    per_state: bool = False,
    **options: Unpack[NeighborOptions],
) -> Any:
    """How many pairs of states lie within each radius, exactly.

    These are the ordered pairs (i, j) with `|i - j| > theiler` whose distance is at most the
    radius: the numerator of the correlation sum of Grassberger and Procaccia (1983), with the
    window of Theiler (1986). So each pair counts twice, and no state is its own neighbour. All
    radii take one pass, and memory grows only with the number of states and with the result.

    Parameters
    ----------
    x : array_like, shape (N,) or (N, k)
        Time runs along the first axis. It may be constant, or too short to hold a pair.
    radii : float or sequence of float
        In the units of `x`, and in any order. They may be 0 or infinite.
    delays : sequence of int, optional
        One for each coordinate. Without them, each row is a state.
    columns : sequence of int or str, optional
        The column of each coordinate, as in `embed`.
    other : array_like, shape (M,) or (M, k), optional
        Counts the neighbours among its states instead, which have the same delays and columns.
        Every pair of a state of `x` and one of `other` then counts once, with no Theiler window.
    per_state : bool
        Whether to give the neighbours of each state of `x`, in place of their sum. A missing state
        has none.

    Returns
    -------
    int64, or ndarray of int64
        With an axis for the states if `per_state`, and then one for the radii if they are a
        sequence.

    Examples
    --------
    >>> import recflow as rf
    >>> rf.count_neighbors([0, 1, 3, 7], [1, 3]).tolist()
    [2, 6]
    >>> rf.count_neighbors([0, 1, 3, 7], 2, per_state=True).tolist()
    [1, 2, 1, 0]
    """
    values, shape = _radii(radii)
    if other is None:
        study = one_record({"x": x}, delays, columns, options, any_shape=True)
    else:
        unscaled = {**options, "standardize": False}
        study = one_record(
            {"x": x, "other": other}, delays, columns, unscaled, "cross", any_shape=True
        )
    tables, pairs, settings = study.tables(), study.recipe.pairs[0], study.settings
    span = span_of(pairs[0])
    if checks.boolean("per_state", per_state):
        shape = (max(len(tables[0]) - span, 0), *shape)
        require_room(shape[0], len(values), "state", "take fewer radii at once, or count in total")
    if len(tables[0]) <= span or len(tables[-1]) <= span:
        return np.zeros(shape, np.int64)[()]
    y, y_pairs = (None, None) if other is None else (tables[1], pairs[1])
    search = partial(
        _core.count_neighbors,
        tables[0],
        pairs[0],
        y,
        y_pairs,
        values,
        per_state,
        METRICS.index(settings.metric),
        settings.theiler,
        settings.nan_policy == "omit",
        settings.threads or 0,
    )
    counts = _run(search, study, "take smaller radii, or count a sample against all with other=")
    return counts.reshape(shape) if shape else counts[0]


@shares(NeighborOptions)
def nearest_neighbors(
    x: ArrayLike,
    k: int,
    delays: Integers | None = None,
    *,
    columns: ColumnKeys | None = None,
    **options: Unpack[NeighborOptions],
) -> tuple[Floats, Ints]:
    """The `k` nearest states to each state, outside its Theiler window, exactly.

    The search is on a k-d tree (Friedman, Bentley and Finkel, 1977). No state is its own neighbour,
    but one that equals it is, at a distance of 0.

    Parameters
    ----------
    x : array_like, shape (N,) or (N, columns)
        Time runs along the first axis. It may be constant.
    k : int
        At least 1, and less than the number of states.
    delays : sequence of int, optional
        One for each coordinate. Without them, each row is a state.
    columns : sequence of int or str, optional
        The column of each coordinate, as in `embed`.

    Returns
    -------
    distances : ndarray of float64, shape (states, k)
        Nearest first. Infinite where a state is missing, or the window leaves it too few others.
    indices : ndarray of int64, shape (states, k)
        Of two states at the same distance, the earlier comes first. -1 where there is none.

    Examples
    --------
    >>> import recflow as rf
    >>> distances, indices = rf.nearest_neighbors([0, 1, 3, 7], 1)
    >>> distances[:, 0].tolist(), indices[:, 0].tolist()
    ([1.0, 1.0, 2.0, 4.0], [1, 0, 1, 2])
    """
    k = checks.integer("k", k, 1)
    study = one_record({"x": x}, delays, columns, options, any_shape=True)
    (table,), (pairs,), settings = study.tables(), study.recipe.pairs[0], study.settings
    states = max(len(table) - span_of(pairs), 0)
    if k >= states:
        raise ValueError(
            f"k must be less than the number of states, but k={k:,} and x has {states:,}"
        )
    require_room(states, 2 * k, "state", "take a smaller k")
    search = partial(_core.neighbors, table, k, settings, pairs=pairs)
    indices, distances = _run(search, study, "take a smaller k, fewer coordinates or a part of x")
    return distances.reshape(states, k), indices.reshape(states, k)
