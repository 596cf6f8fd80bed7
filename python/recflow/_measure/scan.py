"""The flow over candidate delays, and the redundance of two series over lags."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.aliases import Floats, Integers, Ints, Records
from .._base.result import DependenceResult, ScanResult
from .._input import arrays
from .._input.coordinates import check_column_numbers, coordinates, narrow, pairs_of
from .._input.options import ScanOptions, Settings, shares
from .._running.call import Call
from . import peaks as _peaks
from .records import scan_records, thresholds_of, values_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

DEFAULT_TOLERANCE = 0.02


def check_tolerance(tolerance: object) -> float:
    value = checks.real("tolerance", tolerance, 0)
    if value > 1:
        raise ValueError(f"tolerance is a share of the curve's range, so at most 1, not {value:g}")
    return value


def scan_result(delays: Ints, records: Records, best: int | None, column: int) -> ScanResult:
    return ScanResult(
        delays=delays,
        flow=values_of(records),
        **thresholds_of(records),
        best=best,
        column=column,
    )


@shares(ScanOptions)
def scan(
    x: ArrayLike,
    delays: Integers,
    *,
    base: Integers = (0,),
    base_columns: Integers | None = None,
    column: int = 0,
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
    base, base_columns : sequence of int
        The delays and columns of the coordinates already chosen.
    column : int
        The column that the candidates are read from.
    tolerance : float
        A share of the curve's range. With 0, the highest local maximum wins.
    """
    settings = Settings.of(options)
    tolerance = check_tolerance(tolerance)
    table = arrays.as_table("x", x)
    offsets = checks.integers("delays", delays)
    column = checks.integer("column", column, 0)
    check_column_numbers("column", np.array([column]), table)
    fixed = coordinates(
        table, checks.integers("base", base), base_columns, ("base", "base_columns")
    )
    candidates = pairs_of(offsets[:, None], column)
    table = narrow("x", table, settings.nan_policy, fixed, candidates)
    with Call(settings) as call:
        records = scan_records(table, fixed, candidates, "delay", call, call.part())
    best = _peaks.best_delay(offsets, values_of(records), tolerance)
    return scan_result(offsets, records, best, column)


def checked_pair(x: ArrayLike, y: ArrayLike, nan_policy: str) -> tuple[Floats, Floats]:
    first, second = arrays.as_table("x", x), arrays.as_table("y", y)
    arrays.require_same_length(first, second)
    return (
        arrays.as_checked("x", first, nan_policy, each_varies=True),
        arrays.as_checked("y", second, nan_policy, each_varies=True),
    )


def join(standardize: bool, *tables: Floats) -> Floats:
    return arrays.standardized(*tables) if standardize else arrays.side_by_side(*tables)


def lag_coordinates(x: Floats, y: Floats, lags: Ints) -> tuple[Ints, Ints]:
    """The base and the candidates of the states (x[t], y[t + lag]), with y to the right of x."""
    base = pairs_of(0, np.arange(x.shape[1]))
    return base, pairs_of(lags[:, None], x.shape[1] + np.arange(y.shape[1]))


@shares(ScanOptions)
def dependence(
    x: ArrayLike,
    y: ArrayLike,
    lags: Integers,
    *,
    standardize: bool = True,
    **options: Unpack[ScanOptions],
) -> DependenceResult:
    """The redundance `1 - flow` of the states `(x[t], y[t + lag])` for each lag.

    A positive lag means that y follows x. The best lag is the most prominent peak, not the highest
    value, because coupling often shows as a spike inside a trough. `bands=16` finds lags more
    reliably than the published single band; `dependence_test` says whether one is real.

    Parameters
    ----------
    x, y : array_like, shape (N,) or (N, k)
        Of equal length. All their columns go into the states.
    lags : sequence of int
        Such as `range(-20, 21)`.
    standardize : bool
        Whether to scale each column once, over its whole length, to mean 0 and deviation 1.
    """
    settings = Settings.of(options)
    first, second = checked_pair(x, y, settings.nan_policy)
    offsets = checks.integers("lags", lags)
    table = join(checks.boolean("standardize", standardize), first, second)
    with Call(settings) as call:
        base, candidates = lag_coordinates(first, second, offsets)
        records = scan_records(table, base, candidates, "lag", call, call.part())
    theta = 1 - values_of(records)
    peaks = _peaks.peaks_by_prominence(offsets, theta)
    return DependenceResult(
        lags=offsets,
        theta=theta,
        **thresholds_of(records),
        best=int(peaks[0]) if peaks.size else None,
        peaks=peaks,
    )
