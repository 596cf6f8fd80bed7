"""The line measures of many records."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Integers, Payload, Report
from .._input.coordinates import used_columns
from .._input.options import PairedLineOptions, Settings, shares
from .._input.series import ColumnKeys
from .._rqa.question import both_settings, kind_of, lines_for, warn_of_units
from .._rqa.request import LONGEST, Figures, Kind, Lines, Request, check_rates, width_of
from .._running.call import Call
from . import running
from .intake import AxisKey, records_of
from .records import Records, require_alike
from .results import BatchRqaResult
from .study import Outcome, check_records, pairs_for

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _work(
    request: Request, sides: list[Payload], settings: Settings, report: Report | None
) -> Floats:
    return _core.batch_rqa(sides[0], sides[1] if sides[1:] else None, request, settings, report)


def _lengths(records: Records) -> list[int]:
    tables = getattr(records, "tables", None)
    return [records.longest] * records.layout.size if tables is None else list(map(len, tables))


@shares(PairedLineOptions)
def batch_rqa(
    records: Any,
    delays: Integers | None = None,
    *,
    axis: AxisKey = -1,
    column_axis: AxisKey | None = None,
    by: Any = None,
    y: Any = None,
    joint: bool = False,
    columns: ColumnKeys | None = None,
    min_diagonal: int = 2,
    min_vertical: int = 2,
    whole_columns: bool = False,
    network: bool = False,
    **options: Unpack[PairedLineOptions],
) -> BatchRqaResult:
    """`rqa` of each of many records, each with its own threshold, to the last bit.

    A record that `rqa` would refuse gives NaN, and the result's `problems` says why.

    Parameters
    ----------
    records : array, xarray, list, dict or DataFrame
        An array holds a record along each line of `axis`. It may be memory-mapped, or a Dask array.
        An xarray's time dimension is found by name. The items of a list or a dict may differ in
        length. A DataFrame is split `by` a key; without one, its columns are the records if its
        index is time, and otherwise it is taken as an array.
    delays, columns, min_diagonal, min_vertical, whole_columns
        As in `rqa`.
    axis : int or str
        That of time.
    column_axis : int or str, optional
        That of each record's columns, all of which get every delay.
    by : str or list of str, optional
        The key of a long DataFrame. The rows of each group, in their order, are a record.
    y : optional
        Records like the others, for the `cross_rqa` of each pair. With `by`, it may be the name of
        a column.
    joint : bool
        Whether to take their `joint_rqa` instead.
    network : bool
        Whether to add `transitivity` and `mean_clustering`, as in `recurrence_network`.

    Examples
    --------
    >>> import recflow as rf
    >>> epochs = rf.systems.lorenz(6000, dt=0.05)[:, 0].reshape(5, 4, 300)
    >>> result = rf.batch_rqa(epochs, [0, 3, 6])
    >>> result.determinism.shape, len(result.to_frame())
    ((5, 4), 20)
    """
    kind, lines = kind_of(y, joint), Lines.of(min_diagonal, min_vertical, whole_columns, network)
    delays = None if delays is None else checks.integers("delays", delays)
    columns = columns if columns is None or isinstance(columns, str) else list(columns)
    in_table = by is not None and isinstance(y, str)
    sides = [records_of("records", records, axis, column_axis, by, columns, [y] * in_table)]
    if y is not None:
        sides.append(
            records_of(
                "y", records if in_table else y, axis, column_axis, by, y if in_table else columns
            )
        )
        require_alike(*sides)
    settings, y_settings = both_settings(
        kind, options, (sides[0].like.worded, sides[-1].like.worded)
    )
    lines = lines_for(kind, lines, settings)
    pairs = [
        pairs_for(name, side, delays, None if name == "y" and in_table else columns, column_axis)
        for name, side in zip(("records", "y"), sides, strict=False)
    ]
    for side, own in zip(sides, pairs, strict=True):
        check_records(side, own, settings)
    if kind is Kind.CROSS:
        if len(pairs[0]) != len(pairs[1]):
            raise ValueError(
                f"the states of x have {len(pairs[0])} coordinate(s) and those of y {len(pairs[1])}"
            )
        warn_of_units(options, settings)
    if kind is Kind.JOINT and _lengths(sides[0]) != _lengths(sides[1]):
        raise ValueError("for joint plots, each record of y must be as long as that of x")
    used = list(map(used_columns, pairs))
    work = functools.partial(_work, Request(kind, pairs[0], pairs[-1], lines, y_settings))
    with Call(settings) as call:
        found = running.run(work, width_of(settings), sides, used, settings, call.part())
        figures = Figures.of(found.reshape(len(found), *sides[0].layout.shape), lines)
        outcome = Outcome.of(sides[0], figures.problems, settings)
        check_rates(call, kind, figures.reached, figures.fields["recurrence_rate"])
    fields = figures.fields | {
        name: figures.fields[name] + 0 * figures.fields["threshold"] for name in LONGEST
    }
    result = BatchRqaResult(
        **fields,
        delays=tuple(pairs[0][:, 0].tolist()),
        kind=kind.name.lower(),
        problems=outcome.problems,
    )
    return outcome.finish(result, settings)
