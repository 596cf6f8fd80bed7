"""The flow over candidate delays."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from .._base import checks
from .._base.aliases import Floats, Integers, Ints, Records
from .._base.result import Columns, Drawable
from .._input.coordinates import coordinates, narrow, pairs_of
from .._input.options import ScanOptions, Settings, shares
from .._input.series import ColumnKeys, in_row_order
from .._running.call import Call
from . import peaks
from .measure import scan_records, thresholds_of, values_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

DEFAULT_TOLERANCE = 0.02


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class ScanResult(Drawable):
    """The flow for each candidate delay.

    Attributes
    ----------
    delays, flow, threshold, rate : ndarray
        One entry a candidate; NaN where it left too few states.
    exact : bool
        False if anything was sampled.
    error : ndarray or None
        With `precision`, the standard error of each value.
    best : int or None
        The chosen delay; None if the flow has no local maximum.
    column : int
        The column that the candidates were read from.
    """

    delays: Ints
    flow: Floats
    threshold: Floats
    rate: Floats
    exact: bool
    best: int | None
    column: int
    error: Floats | None = None
    _shown = ("best", "delays", "exact")

    def _table(self) -> Columns:
        return self._curve(
            "delay",
            self.delays,
            flow=self.flow,
            threshold=self.threshold,
            rate=self.rate,
            error=self.error,
        )


def check_tolerance(tolerance: object) -> float:
    value = checks.real("tolerance", tolerance, 0)
    if value > 1:
        raise ValueError(f"tolerance is a share of the curve's range, so at most 1, not {value:g}")
    return value


def scan_result(
    delays: Ints, records: Records, best: int | None, column: int, settings: Settings
) -> ScanResult:
    return ScanResult(
        delays=delays,
        flow=values_of(records),
        **thresholds_of(records, settings),
        best=best,
        column=column,
    )


@shares(ScanOptions)
def scan(
    x: ArrayLike,
    delays: Integers,
    *,
    base: Integers = (0,),
    base_columns: ColumnKeys | None = None,
    column: int | str = 0,
    tolerance: float = DEFAULT_TOLERANCE,
    **options: Unpack[ScanOptions],
) -> ScanResult:
    """The flow of `embed(x, [*base, delay])` for each delay, each with its own threshold.

    Peaks within `tolerance` of the highest count as equally good, and the best delay is the summit
    of the first such hill. A delay that leaves too few states gives NaN and a warning.

    Parameters
    ----------
    x : array_like, shape (N,) or (N, k)
        Time runs along the first axis. It is not standardised.
    delays : sequence of int
        The candidates, such as `range(1, 100)`.
    base : sequence of int
        The delays of the coordinates already chosen.
    base_columns : sequence of int or str, optional
        Their columns, by number from 0 or by name; by default the first.
    column : int or str
        The column that the candidates are read from.
    tolerance : float
        A share of the curve's range. With 0, the highest local maximum wins.

    Examples
    --------
    >>> import recflow as rf
    >>> y = rf.systems.rossler(2000)[:, 1]
    >>> rf.scan(y, range(1, 60)).best
    12
    """
    settings = Settings.of(options)
    tolerance = check_tolerance(tolerance)
    series = in_row_order("x", x)
    offsets = checks.integers("delays", delays)
    column = series.column("column", column)
    fixed = coordinates(
        series, checks.integers("base", base), base_columns, ("base", "base_columns")
    )
    candidates = pairs_of(offsets[:, None], column)
    table = narrow("x", series.table, settings.nan_policy, fixed, candidates)
    with Call(settings) as call:
        records = scan_records(table, fixed, candidates, "delay", call, call.part())
    best = peaks.best_delay(offsets, values_of(records), tolerance)
    return scan_result(offsets, records, best, column, settings)._carrying(labels=series.labels)
