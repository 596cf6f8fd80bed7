"""The two searches that other libraries build on. Both give plain arrays, and judge no data."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._base import checks
from ._base.aliases import Floats, Integers, Ints, Report
from ._engine.intake import Study, one_record, warn_of_column_order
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
#: A search among so few states is over before its pace could be watched.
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


class _States(NamedTuple):
    """One set of them, after the intake."""

    study: Study
    table: Floats
    pairs: Ints
    size: int


def _states(
    name: str,
    data: ArrayLike,
    delays: Integers | None,
    columns: ColumnKeys | None,
    options: Mapping[str, Any],
) -> _States:
    study = one_record({name: data}, delays, columns, options, any_shape=True)
    table, pairs = study.tables()[0], study.recipe.pairs[0][0]
    return _States(study, table, pairs, max(len(table) - span_of(pairs), 0))


def _run(search: Callable[[Report | None], T], sets: Sequence[_States], shortcut: str) -> T:
    """The core refuses values as it copies them, but cannot say where they are; this does."""
    settings = sets[0].study.settings
    try:
        if not settings.progress and sets[0].size + sets[-1].size <= _NEVER_LONG:
            return search(None)
        with Call(settings, shortcut) as call:
            return search(call.part())
    except ValueError:
        for states in sets:
            if settings.nan_policy == "raise" and np.isnan(states.table).any():
                raise refusal(Problem.MISSING, states.study) from None
            if np.isinf(states.table).any():
                raise refusal(Problem.INFINITE, states.study) from None
        raise


def _check_other(own: _States, others: _States) -> None:
    if own.study.settings.theiler:
        raise ValueError("there is no Theiler window between x and other; leave theiler out")
    if len(own.pairs) != len(others.pairs):
        raise ValueError(
            f"the states of x have {len(own.pairs)} coordinate(s) and those of other "
            f"{len(others.pairs)}; give both the same columns, with one state a row"
        )
    warn_of_column_order([*own.study.sides, *others.study.sides], [own.pairs, others.pairs])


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
    own = others = _states("x", x, delays, columns, options)
    if other is not None:
        others = _states("other", other, delays, columns, options)
        _check_other(own, others)
    if checks.boolean("per_state", per_state):
        shape = (own.size, *shape)
        require_room(own.size, len(values), "state", "take fewer radii at once, or count in total")
    if not own.size or not others.size:
        return np.zeros(shape, np.int64)[()]
    settings = own.study.settings
    search = partial(
        _core.count_neighbors,
        own.table,
        own.pairs,
        None if other is None else others.table,
        None if other is None else others.pairs,
        values,
        per_state,
        METRICS.index(settings.metric),
        settings.theiler,
        settings.nan_policy == "omit",
        settings.threads or 0,
    )
    counts = _run(
        search, (own, others), "take smaller radii, or count a sample against all with other="
    )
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
    own = _states("x", x, delays, columns, options)
    if k >= own.size:
        raise ValueError(
            f"k must be less than the number of states, but k={k:,} and x has {own.size:,}"
        )
    require_room(own.size, 2 * k, "state", "take a smaller k")
    search = partial(_core.neighbors, own.table, k, own.study.settings, pairs=own.pairs)
    indices, distances = _run(search, (own,), "take a smaller k, fewer coordinates or a part of x")
    return distances.reshape(-1, k), indices.reshape(-1, k)
