"""The line measures in windows of time."""

from __future__ import annotations

import dataclasses
import functools
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Integers, Ints, Report
from .._input.coordinates import coordinates, narrow, span_of
from .._input.options import Settings, WindowedLineOptions, shares
from .._input.series import ColumnKeys, in_row_order
from .._measure.rolling import windows_of
from .._running.call import Call
from .._running.distribute import distribute
from .request import Lines, check_size, named
from .results import RollingRqaResult

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _windows(
    pairs: Ints,
    window: int,
    lines: Lines,
    table: Floats,
    starts: Ints,
    settings: Settings,
    report: Report | None,
) -> Floats:
    figures = _core.rolling_rqa(table, pairs, starts.tolist(), window, lines, settings, report)
    return figures.reshape(len(starts), -1)


@shares(WindowedLineOptions)
def rolling_rqa(
    x: ArrayLike,
    delays: Integers | None,
    *,
    window: int,
    step: int | None = None,
    columns: ColumnKeys | None = None,
    min_diagonal: int = 2,
    min_vertical: int = 2,
    whole_columns: bool = False,
    **options: Unpack[WindowedLineOptions],
) -> RollingRqaResult:
    """`rqa(x[s : s + window], delays)` for each start s, to follow dynamics that change.

    At a `rate` each window has its own threshold, so a change of amplitude alone does not show. A
    window that is too full of gaps gives NaN; one warning covers them all.

    Parameters
    ----------
    x, delays, columns, min_diagonal, min_vertical, whole_columns
        As in `rqa`.
    window : int
        The samples in a window. Only whole windows are used.
    step : int, optional
        The samples between starts; half a window by default.

    Examples
    --------
    >>> import numpy as np
    >>> import recflow as rf
    >>> x = np.r_[rf.systems.rossler(1000)[:, 1], np.random.default_rng(0).normal(size=1000)]
    >>> rf.rolling_rqa(x, [0, 12], window=1000, step=1000).determinism.round(1).tolist()
    [1.0, 0.1]
    """
    settings = Settings.of(options)
    lines = Lines.of(min_diagonal, min_vertical, whole_columns)
    series = in_row_order("x", x)
    pairs = coordinates(series, delays, columns)
    table = narrow("x", series.table, settings.nan_policy, pairs)
    window, starts = windows_of(len(table), pairs, window, step, settings)
    check_size(window - span_of(pairs), window - span_of(pairs), settings)
    with Call(settings) as call:
        work = functools.partial(_windows, pairs, window, lines)
        fields, errors = named(distribute(work, table, starts, settings, call.part()))
    if lost := int(np.isnan(fields["threshold"]).sum()):
        checks.warn(
            f"{lost:,} of {len(starts):,} windows give NaN, because missing values leave too few "
            f"states: {settings.fewest_present:,} are needed"
        )
    fields |= {name: fields[name].astype(np.int64) for name in fields if "longest" in name}
    fields["exact"] = bool(fields["exact"].all())
    return RollingRqaResult(
        starts=starts,
        **fields,
        window=window,
        delays=tuple(pairs[:, 0].tolist()),
        errors=errors if settings.precision else None,
    )._carrying(
        labels=dataclasses.replace(series.labels, options=settings.of_flood()),
        times=None if series.axis is None else series.axis.at(starts + window // 2).shown,
    )
