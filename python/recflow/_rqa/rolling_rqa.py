"""The line measures in windows of time."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.aliases import Floats, Integers, Ints, Report, Seed
from .._flow.problems import account_for_windows
from .._flow.windows import in_windows, windows_of
from .._input import arrays
from .._input.coordinates import pairs_of, span_of, states_of
from .._input.options import PairedLineOptions, Settings, shares
from .._input.series import ColumnKeys
from .._running.bands import Banding, Bounds
from .._running.call import Call
from .._running.executors import distribute
from .question import Question, kind_of
from .request import LONGEST, Figures, Kind, Lines, Request, check_rates, check_size
from .results import RollingRqaResult

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _windows(
    request: Request,
    window: int,
    width: int,
    table: Floats,
    starts: Ints,
    settings: Settings,
    report: Report | None,
) -> Floats:
    """x has the first `width` columns of the table, and y the others."""
    if request.kind is Kind.SINGLE:
        figures = _core.rolling_rqa(table, request, starts.tolist(), window, settings, report)
    else:
        x, y = (in_windows(part, window, starts) for part in np.hsplit(table, [width]))
        figures = _core.batch_rqa(x, y, request, settings, report)
    return figures.reshape(len(starts), -1)


def _curves(fields: dict[str, Floats], lines: Lines) -> dict[str, Floats]:
    """Each measure, with NaN for the windows that have no plot."""
    lost = np.isnan(fields["threshold"])
    return {name: np.where(lost, np.nan, fields[name]) for name in lines.measures}


def _shuffled(
    request: Request, size: int, starts: Ints, states: Floats, settings: Settings
) -> Floats:
    figures = Figures.of(
        _windows(request, size, len(request.x), states, starts, settings, None).T, request.lines
    )
    return np.array(list(_curves(figures.fields, request.lines).values()))


def _bounds(
    banding: Banding,
    question: Question,
    size: int,
    starts: Ints,
    fields: dict[str, Floats],
    call: Call,
) -> Bounds:
    """The states of x and of y stay side by side as they are shuffled."""
    sides = [question.x] if question.request.kind is Kind.SINGLE else [question.x, question.y]
    states = arrays.side_by_side(*(states_of(side.table, side.pairs) for side in sides))
    x, y = (pairs_of(0, np.arange(len(side.pairs))) for side in (question.x, question.y))
    request = question.request._replace(x=x, y=y)
    curves = _curves(fields, request.lines)
    return banding.bounds(
        curves, functools.partial(_shuffled, request, size, starts), states, size, call
    )


@shares(PairedLineOptions)
def rolling_rqa(
    x: ArrayLike,
    delays: Integers | None,
    *,
    window: int | str,
    step: int | str | None = None,
    columns: ColumnKeys | None = None,
    min_diagonal: int = 2,
    min_vertical: int = 2,
    whole_columns: bool = False,
    y: ArrayLike | None = None,
    joint: bool = False,
    network: bool = False,
    n_resamples: int | None = None,
    alpha: float = 0.05,
    rng: Seed = None,
    **options: Unpack[PairedLineOptions],
) -> RollingRqaResult:
    """`rqa(x[s : s + window], delays)` for each start s, to follow dynamics that change.

    At a `rate` each window has its own threshold, so a change of amplitude alone does not show. A
    window that is flat, or too full of gaps, gives NaN; one warning covers them all.

    Parameters
    ----------
    x, delays, columns, min_diagonal, min_vertical, whole_columns
        As in `rqa`.
    window : int or str
        The samples in a window; or, with a time axis, a time such as '10s' or '750y'. Only whole
        windows are used.
    step : int or str, optional
        Between starts; half a window by default.
    y : array_like, optional
        Gives the `cross_rqa` of each window of x with the same window of y.
    joint : bool
        Whether to take their `joint_rqa` instead.
    network : bool
        Whether to add `transitivity` and `mean_clustering`, as in `recurrence_network`.
    n_resamples : int, optional
        Gives `bounds`, from so many shuffles of blocks of the states, such as 199. If the record
        does not change, the chance that any window of a measure leaves its bounds is `alpha`.
    alpha : float
    rng : int or numpy.random.Generator, optional
        The source of randomness.

    Examples
    --------
    >>> import numpy as np
    >>> import recflow as rf
    >>> x = np.r_[rf.systems.rossler(1000)[:, 1], np.random.default_rng(0).normal(size=1000)]
    >>> rf.rolling_rqa(x, [0, 12], window=1000, step=1000).determinism.round(1).tolist()
    [1.0, 0.1]
    """
    kind, lines = kind_of(y, joint), Lines.of(min_diagonal, min_vertical, whole_columns, network)
    question = Question.of(
        kind, (x, x if y is None else y), delays, columns, lines, options, in_windows=True
    )
    first, settings = question.x, question.settings
    window, starts = windows_of(first.series, first.pairs, window, step, settings)
    check_size(size := window - span_of(first.pairs), size, settings)
    banding = Banding.of(n_resamples, alpha, rng, starts)
    table = first.table if y is None else arrays.side_by_side(first.table, question.y.table)
    work = functools.partial(_windows, question.request, window, first.table.shape[1])
    with Call(settings) as call:
        found = distribute(work, table, starts, settings, call.part(0.01 if banding else 1))
        figures = Figures.of(found.T.copy(), lines)
        account_for_windows(figures.problems, settings)
        check_rates(call, kind, figures.reached, figures.fields["recurrence_rate"])
        bounds = _bounds(banding, question, size, starts, figures.fields, call) if banding else None
    fields = figures.fields | {name: figures.fields[name].astype(np.int64) for name in LONGEST}
    result = RollingRqaResult(
        starts=starts,
        **fields,
        bounds=bounds,
        window=window,
        delays=tuple(first.pairs[:, 0].tolist()),
    )
    result._placed(first.series.axis, starts, window)
    return result._carrying(labels=question.labels)
