"""The flows of many records."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from .._base.aliases import Floats, Integers, Ints
from .._base.public import public
from .._base.seeds import Seed
from .._base.tables import Columns
from .._engine import containers
from .._engine.batch_table import Batch, BatchDelays, setting_of, shared_fields
from .._engine.containers import AxisKey
from .._engine.intake import intake
from .._engine.outcome import call_for, measure_many
from .._engine.per_record import DelaysForEach
from .._engine.rolling_table import Bounds
from .._input.options import BatchFlowOptions, shares
from .._input.series import ColumnKeys
from .._nulls.bounds import Banding, measure_with_bands
from .._nulls.surrogates import Maker, Method
from .flow_measure import Flows, errors_of, thresholds_of
from .scan import DEFAULT_TOLERANCE, scan_intake

if TYPE_CHECKING:
    from typing_extensions import Unpack


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class BatchFlowResult(Batch):
    """The flow of each record.

    Attributes
    ----------
    flow, threshold, rate : ndarray
        In the shape of the records.
    delays : tuple of int, or dict
        By label, if each record has its own.
    exact : bool
        False if anything was sampled.
    error : ndarray or None
        With `precision` or `entry='anywhere'`, the standard error of each value.
    problems : dict
        For each record that gives NaN, by its label or its index, the reason.
    window, starts, times
        With `window`, as in `RollingRqaResult`. The windows are then the last of the records' axes.
        `times` is in the whole shape if the records' time axes differ.
    bounds : dict or None
        With `n_resamples`: for each measure the (low, high) of each record's band.
    """

    flow: Floats
    threshold: Floats
    rate: Floats
    delays: BatchDelays
    exact: bool
    error: Floats | None
    problems: dict[Hashable, str]
    window: int | None = None
    starts: Ints | None = None
    bounds: Bounds | None = None
    _each = ("flow", "threshold", "rate", "error")
    _shown = ("shape", "delays", "problems", "exact")

    def _sentence(self) -> str:
        title = f"The flow of {self._counted('record')}, {setting_of(self.delays, self.labels)}"
        return self._summary(title, self._each[:3])


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class BatchScanResult(Batch):
    """The flow of each record at each candidate delay.

    `to_frame()` has `best`, and then a column such as `flow_12` for each delay.

    Attributes
    ----------
    delays : ndarray
        The candidates.
    flow, threshold, rate : ndarray
        In the shape of the records, with the delays as one more axis.
    best : ndarray
        Each record's chosen delay; NaN where `scan` has None.
    exact, error, problems
        As in `BatchFlowResult`.
    """

    delays: Ints
    flow: Floats
    threshold: Floats
    rate: Floats
    best: Floats
    exact: bool
    error: Floats | None
    problems: dict[Hashable, str]
    _each = ("best", "flow", "threshold", "rate", "error")
    _shown = ("shape", "delays", "problems", "exact")

    def _curves(self) -> Columns:
        curves = self.flow.reshape(-1, len(self.delays)).T
        return [(f"flow_{delay}", own) for delay, own in zip(self.delays, curves, strict=True)]

    def _further_axis(self) -> tuple[str, Ints]:
        return "delay", self.delays

    def _sentence(self) -> str:
        title = f"The best of {len(self.delays):,} delays in {self._layout.size:,} record(s)"
        return self._summary(title, ("best",))


@shares(BatchFlowOptions)
def batch_flow(
    records: Any,
    delays: Integers | DelaysForEach | None = None,
    *,
    axis: AxisKey = -1,
    column_axis: AxisKey | None = None,
    by: Any = None,
    columns: ColumnKeys | None = None,
    window: int | str | None = None,
    step: int | str | None = None,
    n_resamples: int | None = None,
    alpha: float = 0.05,
    null: Method | Maker | None = None,
    pointwise: bool = False,
    rng: Seed = None,
    **options: Unpack[BatchFlowOptions],
) -> BatchFlowResult:
    """`flow` of each of many records, each with its own threshold, to the last bit.

    The flow falls with a record's length, so compare records of one length.

    Parameters
    ----------
    records, delays, axis, column_axis, by
        As in `batch_rqa`, and so is a `threshold` for each record.
    columns
        As in `flow`.
    window, step, n_resamples, alpha, null, pointwise, rng
        As in `rolling_flow`, for each record.

    Examples
    --------
    >>> import recflow as rf
    >>> records = {"chaos": rf.systems.rossler(500)[:, 1], "flat": [0.0] * 500}
    >>> rf.batch_flow(records, [0, 12]).problems
    UnmeasuredWarning: 1 of 2 records give NaN, and `problems` says why; the first is 'flat': ...
    {'flat': 'it is constant'}
    """
    banding = Banding.of(n_resamples, alpha, null, pointwise, rng)
    sides = containers.many(records, axis, column_axis, by, columns)
    study = intake(sides, delays, options, window=window, step=step)
    outcome, bands = measure_with_bands(Flows(), ["flow"], study, banding)
    figures = outcome.figures
    result = BatchFlowResult(
        figures["flow"],
        figures["threshold"],
        figures["rate"],
        error=errors_of(figures, study.settings),
        **shared_fields(outcome),
    )
    return result._of(outcome)._carrying(**bands)


@shares(BatchFlowOptions)
def batch_scan(
    records: Any,
    delays: Integers | DelaysForEach,
    *,
    base: Integers = (0,),
    axis: AxisKey = -1,
    column_axis: AxisKey | None = None,
    by: Any = None,
    base_columns: ColumnKeys | None = None,
    column: int | str = 0,
    tolerance: float = DEFAULT_TOLERANCE,
    **options: Unpack[BatchFlowOptions],
) -> BatchScanResult:
    """`scan` of each of many records, to the last bit.

    Parameters
    ----------
    records, axis, column_axis, by
        As in `batch_rqa`.
    delays, base, base_columns, column, tolerance
        As in `scan`. Each record may have its own `delays` and `threshold`, as in `batch_rqa`; its
        flow is then NaN at the candidates that only others have.

    Examples
    --------
    >>> import numpy as np
    >>> import recflow as rf
    >>> waves = np.sin(2 * np.pi * np.arange(600) / np.array([[40.3], [60.3], [80.3]]))
    >>> noisy = waves + np.random.default_rng(0).normal(0, 0.1, waves.shape)
    >>> rf.batch_scan(noisy, range(1, 30), bands=8).best.tolist()
    [10.0, 15.0, 19.0]
    """
    base_columns = containers.listed(base_columns)
    named = [column, *containers.keys_in(base_columns)]
    (side,) = containers.many(records, axis, column_axis, by, named=named)
    study, measure = scan_intake(
        side, delays, base, base_columns, column, options, tolerance, False
    )
    with call_for(study) as call:
        outcome = measure_many(measure, study, call, call.part())
    result = BatchScanResult(
        measure.delays,
        outcome.figures["flow"],
        **thresholds_of(outcome.figures, study.settings),
        best=outcome.figures["best"],
        problems=outcome.problems,
    )
    return result._of(outcome)._carrying(_delays=None)
