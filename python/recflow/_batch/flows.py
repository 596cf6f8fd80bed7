"""The flows of many records."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Integers, Ints, Payload, Report
from .._flow import peaks
from .._flow.measure import for_scan, states_left
from .._flow.scan import DEFAULT_TOLERANCE, check_tolerance
from .._input.coordinates import coordinates, pairs_of, used_columns
from .._input.options import ScanOptions, Settings, shares
from .._input.series import ColumnKeys
from .._running.call import Call
from . import running
from .intake import AxisKey, records_of
from .results import BatchFlowResult, BatchScanResult
from .study import Outcome, check_records, pairs_for

if TYPE_CHECKING:
    from typing_extensions import Unpack

#: The core gives the flow, its threshold, rate and error, whether it is exact, and its problem.
WIDTH = 6


def _flows(pairs: Ints, sides: list[Payload], settings: Settings, report: Report | None) -> Floats:
    return _core.batch_flow(sides[0], pairs, settings, report)


def _scans(
    base: Ints, candidates: Ints, sides: list[Payload], settings: Settings, report: Report | None
) -> Floats:
    own = for_scan(settings, states_left(len(sides[0][0]), base, candidates))
    return _core.batch_scan(sides[0], base, candidates, own, report)


def _fields(figures: Floats, lost: Any, call: Call) -> dict[str, Any]:
    flow, threshold, rate, error, exact, _ = (figures[k, ...] for k in range(WIDTH))
    for values in (threshold, rate):
        values[lost] = np.nan
    call.check_rates(rate[~np.isnan(flow)])
    return {
        "flow": flow,
        "threshold": threshold,
        "rate": rate,
        "exact": bool(exact.all()),
        "error": error + 0 * flow if call.settings.precision else None,
    }


@shares(ScanOptions)
def batch_flow(
    records: Any,
    delays: Integers | None = None,
    *,
    axis: AxisKey = -1,
    column_axis: AxisKey | None = None,
    by: Any = None,
    columns: ColumnKeys | None = None,
    **options: Unpack[ScanOptions],
) -> BatchFlowResult:
    """`flow` of each of many records, each with its own threshold, to the last bit.

    The flow falls with a record's length, so compare records of one length.

    Parameters
    ----------
    records, axis, column_axis, by
        As in `batch_rqa`.
    delays, columns
        As in `flow`.

    Examples
    --------
    >>> import recflow as rf
    >>> records = {"chaos": rf.systems.rossler(500)[:, 1], "flat": [0.0] * 500}
    >>> rf.batch_flow(records, [0, 12]).problems
    RecflowWarning: 1 of 2 records give NaN, and `problems` says why; the first is 'flat': ...
    {'flat': 'it is constant'}
    """
    settings = Settings.of(options)
    columns = columns if columns is None or isinstance(columns, str) else list(columns)
    given = records_of("records", records, axis, column_axis, by, columns)
    pairs = pairs_for("records", given, delays, columns, column_axis)
    check_records(given, pairs, settings, numbers_only=True)
    used = used_columns(pairs)
    with Call(settings) as call:
        found = running.run(
            functools.partial(_flows, pairs), WIDTH, [given], [used], settings, call.part()
        )
        found = found.reshape(WIDTH, *given.layout.shape)
        outcome = Outcome.of(given, found[-1], settings)
        fields = _fields(found, found[-1] > 0, call)
    result = BatchFlowResult(
        **fields, delays=tuple(pairs[:, 0].tolist()), problems=outcome.problems
    )
    return outcome.finish(result, settings)


@shares(ScanOptions)
def batch_scan(
    records: Any,
    delays: Integers,
    *,
    base: Integers = (0,),
    axis: AxisKey = -1,
    column_axis: AxisKey | None = None,
    by: Any = None,
    base_columns: ColumnKeys | None = None,
    column: int | str = 0,
    tolerance: float = DEFAULT_TOLERANCE,
    **options: Unpack[ScanOptions],
) -> BatchScanResult:
    """`scan` of each of many records, to the last bit.

    Parameters
    ----------
    records, axis, column_axis, by
        As in `batch_rqa`.
    delays, base, base_columns, column, tolerance
        As in `scan`.

    Examples
    --------
    >>> import numpy as np
    >>> import recflow as rf
    >>> waves = np.sin(2 * np.pi * np.arange(600) / np.array([[40.3], [60.3], [80.3]]))
    >>> noisy = waves + np.random.default_rng(0).normal(0, 0.1, waves.shape)
    >>> rf.batch_scan(noisy, range(1, 30), bands=8).best.tolist()
    [10.0, 15.0, 19.0]
    """
    settings, tolerance = Settings.of(options), check_tolerance(tolerance)
    base_columns = (
        base_columns
        if base_columns is None or isinstance(base_columns, str)
        else list(base_columns)
    )
    named = [column, *(base_columns or ())] if isinstance(column, str) else None
    given = records_of("records", records, axis, column_axis, by, named)
    offsets = checks.integers("delays", delays)
    fixed = coordinates(
        given.like, checks.integers("base", base), base_columns, ("base", "base_columns")
    )
    candidates = pairs_of(offsets[:, None], given.like.column("column", column))
    nearest = candidates[states_left(0, fixed, candidates).argmax()]
    check_records(given, np.concatenate([fixed, nearest]), settings, numbers_only=True)
    used, shape = used_columns(fixed, candidates), given.layout.shape
    with Call(settings) as call:
        work = functools.partial(_scans, fixed, candidates)
        found = running.run(work, WIDTH * len(offsets), [given], [used], settings, call.part())
        found = np.moveaxis(found.reshape(len(offsets), WIDTH, *shape), 0, -1)
        lost = (found[-1] > 0).all(axis=-1)
        outcome = Outcome.of(given, found[-1].max(axis=-1) * lost, settings)
        if partly := np.count_nonzero((found[-1] > 0).any(axis=-1) & ~lost):
            checks.warn(
                f"in {partly:,} record(s), some delays leave too few states, or nothing to flood, "
                "and give NaN"
            )
        fields = _fields(found, lost, call)
    best = peaks.best_delays(offsets, fields["flow"].reshape(-1, len(offsets)), tolerance)
    result = BatchScanResult(offsets, **fields, best=best.reshape(shape), problems=outcome.problems)
    return outcome.finish(result, settings)
