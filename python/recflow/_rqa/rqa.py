"""The line measures of a recurrence plot: of one series, across two, or joint."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Integers, Ints
from .._input.options import CrossOptions, JointOptions, LineOptions, shares
from .._input.series import ColumnKeys
from .._running.call import Call
from .parts import count_remotely
from .question import Question
from .request import FIGURES, LONGEST, MEASURES, Kind, Lines, check_rates, check_size
from .results import RqaResult
from .thumbnail import thumbnail_of

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _profile(rates: Floats, first: int, lags: Ints | None) -> dict[str, Any]:
    if lags is None:
        return {"lags": np.arange(first, first + len(rates), dtype=np.int64), "profile": rates}
    places = lags - first
    inside = (places >= 0) & (places < len(rates))
    return {"lags": lags, "profile": np.where(inside, rates[places * inside], np.nan)}


def quantify(question: Question, lags: Ints | None = None) -> RqaResult:
    x, y, request, settings, labels = question
    check_size(size := x.states, y.states, settings)
    with Call(settings) as call:
        if settings.executor is None:
            found = _core.rqa(x.table, y.table, request, settings, call.part())
        else:
            found = count_remotely(question, call)
        figures, errors, diagonals, verticals, gaps, rates, first_lag, y_threshold = found
        named = dict(zip(FIGURES, figures, strict=True))
        if errors is None:
            check_rates(call, request.kind, named["reached"], named["recurrence_rate"])
    fields: dict[str, Any] = {name: named[name] for name in request.lines.measures}
    fields |= {name: int(named[name]) for name in LONGEST}
    return RqaResult(
        **fields,
        diagonals=diagonals,
        verticals=verticals,
        recurrence_times=gaps,
        **_profile(rates, first_lag, lags),
        threshold=named["threshold"],
        y_threshold=y_threshold,
        delays=tuple(x.pairs[:, 0].tolist()),
        n=size,
        kind=request.kind.name.lower(),
        exact=bool(named["exact"]),
        errors=errors and dict(zip(MEASURES, errors, strict=True)),
    )._carrying(labels=labels, _thumbnail=thumbnail_of(question))


@shares(LineOptions)
def rqa(
    x: ArrayLike,
    delays: Integers | None = None,
    *,
    columns: ColumnKeys | None = None,
    min_diagonal: int = 2,
    min_vertical: int = 2,
    whole_columns: bool = False,
    **options: Unpack[LineOptions],
) -> RqaResult:
    """Determinism, laminarity and the other line measures of a recurrence plot, without the matrix.

    Cells within the Theiler window, and so those of the main diagonal, count nowhere. A missing
    state ends a line, and a line that touches the border counts as it is.

    Parameters
    ----------
    x : array_like, shape (N,) or (N, k)
        Time runs along the first axis. It is not standardised. Words and categories recur where
        they are equal.
    delays, columns : sequence of int, optional
        As in `embed`, with `columns='all'` for every delay of every column.
        If `delays` is None, each row of x is one state.
    min_diagonal, min_vertical : int
        The least lengths of the lines that the measures count.
    whole_columns : bool
        Whether vertical lines run through the Theiler window and the main diagonal.

    Examples
    --------
    >>> import recflow as rf
    >>> result = rf.rqa(rf.systems.rossler(2000)[:, 1], [0, 12, 24])
    >>> round(result.determinism, 3), result.longest_diagonal
    (0.998, 1975)
    """
    lines = Lines.of(min_diagonal, min_vertical, whole_columns)
    return quantify(Question.of(Kind.SINGLE, (x, x), delays, columns, lines, options))


@shares(CrossOptions)
def cross_rqa(
    x: ArrayLike,
    y: ArrayLike,
    delays: Integers | None = None,
    *,
    lags: Integers | None = None,
    columns: ColumnKeys | None = None,
    min_diagonal: int = 2,
    min_vertical: int = 2,
    **options: Unpack[CrossOptions],
) -> RqaResult:
    """The line measures of the plot of x's states against y's.

    There is no Theiler window. A vertical line is one state of x near successive states of y.

    Parameters
    ----------
    x, y : array_like, shape (N,) or (N, k)
        Their lengths may differ, but not their numbers of columns. Lags count from their first
        rows, with a warning if those are at different times.
    delays, columns, min_diagonal, min_vertical
        As in `rqa`, for both series.
    lags : sequence of int, optional
        Those of the `profile`, positive where y follows x; all by default. The measures are always
        of the whole plot.

    Examples
    --------
    >>> import recflow as rf
    >>> z = rf.systems.lorenz(2007)[:, 0]
    >>> result = rf.cross_rqa(z[7:], z[:-7], [0, 10], lags=range(-20, 21), rate=0.01)
    >>> int(result.lags[result.profile.argmax()])
    7
    """
    lines = Lines.of(min_diagonal, min_vertical, True)
    offsets = None if lags is None else checks.integers("lags", lags)
    if offsets is not None:
        lines = lines._replace(profile_reach=int(np.abs(offsets).max()))
    return quantify(Question.of(Kind.CROSS, (x, y), delays, columns, lines, options), offsets)


@shares(JointOptions)
def joint_rqa(
    x: ArrayLike,
    y: ArrayLike,
    delays: Integers | None = None,
    *,
    columns: ColumnKeys | None = None,
    min_diagonal: int = 2,
    min_vertical: int = 2,
    whole_columns: bool = False,
    **options: Unpack[JointOptions],
) -> RqaResult:
    """The line measures of the cells that recur both in x's plot and in y's.

    At a `rate` each plot has its own threshold, so the units of the two do not matter. `threshold`
    may be a pair, with one for each series.

    Parameters
    ----------
    x, y : array_like, shape (N,) or (N, k)
        With time axes, they are paired on their common times. Otherwise they must be of equal
        length. Their numbers of columns may differ.
    delays, columns, min_diagonal, min_vertical, whole_columns
        As in `rqa`, for both series.

    Examples
    --------
    >>> import recflow as rf
    >>> x, y, _ = rf.systems.rossler(2000).T
    >>> round(rf.joint_rqa(x, y, [0, 12, 24]).recurrence_rate, 2)  # unrelated series give 0.05 ** 2
    0.04
    """
    lines = Lines.of(min_diagonal, min_vertical, whole_columns)
    return quantify(Question.of(Kind.JOINT, (x, y), delays, columns, lines, options))
