"""The flow over candidate delays."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.aliases import Figures, Floats, Integers, Ints
from .._base.result import Drawable
from .._base.tables import Columns
from .._engine import containers
from .._engine.intake import Study, intake
from .._engine.outcome import call_for, measure_one
from .._engine.sides import Side
from .._input.coordinates import coordinates, pairs_of
from .._input.options import ScanOptions, Settings, shares
from .._input.series import ColumnKeys
from . import peaks
from .flow_measure import Scans, thresholds_of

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
    delays: Ints, figures: Figures, best: int | None, column: int, settings: Settings
) -> ScanResult:
    return ScanResult(
        delays, figures["flow"], **thresholds_of(figures, settings), best=best, column=column
    )


def scan_intake(
    side: Side,
    delays: Any,
    base: Integers,
    base_columns: ColumnKeys | None,
    column: int | str,
    options: Mapping[str, Any],
    is_single: bool,
) -> tuple[Study, Scans]:
    offsets = checks.integers("base", base)
    fixed = coordinates(side.like, offsets, base_columns, ("base", "base_columns"))
    number = side.like.column("column", column)

    def with_candidates(_: Side, own: Integers) -> Ints:
        return np.concatenate([fixed, pairs_of(checks.integers("delays", own), number)])

    study = intake([side], delays, options, pairs_of=with_candidates, is_single=is_single)
    each = [pairs[len(fixed) :, 0].copy() for (pairs,) in study.recipe.pairs]
    return study, Scans(len(fixed), each[0] if len(each) == 1 else np.unique(np.concatenate(each)))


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
    tolerance, side = check_tolerance(tolerance), containers.one("x", x)
    study, measure = scan_intake(side, delays, base, base_columns, column, options, True)
    with call_for(study) as call:
        figures = {k: v[0] for k, v in measure_one(measure, study, call, call.part()).items()}
    best = peaks.best_delay(measure.delays, figures["flow"], tolerance)
    result = scan_result(
        measure.delays, figures, best, side.like.column("column", column), study.settings
    )
    return result._carrying(labels=study.labels)
