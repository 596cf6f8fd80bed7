"""The line measures of many records."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from .._base.aliases import Floats, Integers, Ints
from .._base.public import public
from .._base.seeds import Seed
from .._engine import containers
from .._engine.batch_table import Batch, BatchDelays, setting_of, shared_fields
from .._engine.containers import AxisKey
from .._engine.intake import intake, kind_of
from .._engine.per_record import DelaysForEach
from .._engine.rolling_table import Bounds
from .._input.options import PairedLineOptions, shares
from .._input.series import ColumnKeys
from .._nulls.bounds import Banding, measure_with_bands
from .._nulls.surrogates import Maker, Method
from .line_measure import FURTHER, LONGEST, OF_NETWORK, Lines

if TYPE_CHECKING:
    from typing_extensions import Unpack


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class BatchRqaResult(Batch):
    """The line measures of each record.

    Each measure of `RqaResult`, and `threshold`, is an array of floats in the shape of the records.

    Attributes
    ----------
    transitivity, mean_clustering : ndarray or None
        With `network=True`, as in `NetworkResult`.
    delays, kind, exact
        As in `RqaResult`. If each record has its own delays, they are a dict by label.
    errors : dict or None
        With `precision`, the standard errors of each measure; 0 where all was counted.
    problems : dict
        For each record that gives NaN, by its label or its index, the reason.
    window, starts, times
        With `window`, as in `RollingRqaResult`. The windows are then the last of the records' axes.
        `times` is in the whole shape if the records' time axes differ.
    bounds : dict or None
        With `n_resamples`: for each measure the (low, high) of each record's band.
    lags, profile : ndarray or None
        With `lags`, each plot's recurrence rate at each, as one more axis.
    """

    recurrence_rate: Floats
    determinism: Floats
    mean_diagonal: Floats
    longest_diagonal: Floats
    diagonal_entropy: Floats
    laminarity: Floats
    trapping_time: Floats
    longest_vertical: Floats
    vertical_entropy: Floats
    mean_recurrence_time: Floats
    recurrence_time_entropy: Floats
    diagonal_lines: Floats
    divergence: Floats
    relative_entropy: Floats
    trend: Floats
    threshold: Floats
    delays: BatchDelays
    kind: str
    exact: bool
    errors: dict[str, Floats] | None
    problems: dict[Hashable, str]
    transitivity: Floats | None = None
    mean_clustering: Floats | None = None
    window: int | None = None
    starts: Ints | None = None
    bounds: Bounds | None = None
    lags: Ints | None = None
    profile: Floats | None = None
    _each = (
        "recurrence_rate",
        "determinism",
        "mean_diagonal",
        "longest_diagonal",
        "diagonal_entropy",
        "laminarity",
        "trapping_time",
        "longest_vertical",
        "vertical_entropy",
        "mean_recurrence_time",
        "recurrence_time_entropy",
        *FURTHER,
        *OF_NETWORK,
        "threshold",
    )
    _shown = ("shape", "delays", "problems", "exact")

    def _sentence(self) -> str:
        kind = "" if self.kind == "single" else f"{self.kind} "
        plots = self._counted(f"{kind}recurrence plot", "pair" if kind else "record")
        names = tuple(name for name in self._each if getattr(self, name) is not None)
        return self._summary(f"{plots}, {setting_of(self.delays, self.labels)}", names)


@shares(PairedLineOptions)
def batch_rqa(
    records: Any,
    delays: Integers | DelaysForEach | None = None,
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
    lags: Integers | None = None,
    window: int | str | None = None,
    step: int | str | None = None,
    n_resamples: int | None = None,
    alpha: float = 0.05,
    null: Method | Maker | None = None,
    pointwise: bool = False,
    rng: Seed = None,
    **options: Unpack[PairedLineOptions],
) -> BatchRqaResult:
    """`rqa` of each of many records, each with its own threshold, to the last bit.

    A record that `rqa` would refuse gives NaN, and the result's `problems` says why.

    `delays` and `threshold` may be given for each record: as a dict or a pandas object by label, or
    as an array of the records' shape, with one more axis for the delays. For a joint plot, two
    thresholds stay x's and y's.

    Parameters
    ----------
    records : array, xarray, list, dict or DataFrame
        An array holds a record along each line of `axis`. It may be memory-mapped, or a Dask array.
        An xarray's time dimension is found by name. The items of a list or a dict may differ in
        length. A DataFrame is split `by` a key; without one, its columns are the records if its
        index is time, and otherwise it is taken as an array.
    delays, columns, min_diagonal, min_vertical, whole_columns, network
        As in `rqa`.
    axis : int or str
        That of time.
    column_axis : int or str, optional
        That of each record's columns, all of which get every delay.
    by : str or list of str, optional
        The key of a long DataFrame. The rows of each group, in their order, are a record.
    y : optional
        Records like the others, for the `cross_rqa` of each pair. Their shapes broadcast, so one
        series stands against all. With `by`, it may be the name of a column.
    joint : bool
        Whether to take their `joint_rqa` instead.
    lags : sequence of int, optional
        Gives each plot's `profile` at these.
    window, step, n_resamples, alpha, null, pointwise, rng
        As in `rolling_rqa`, for each record. The windows are one more axis, along which a shorter
        record is padded with NaN.

    Examples
    --------
    >>> import recflow as rf
    >>> epochs = rf.systems.lorenz(6000, dt=0.05)[:, 0].reshape(5, 4, 300)
    >>> result = rf.batch_rqa(epochs, [0, 3, 6])
    >>> result.determinism.shape, len(result.to_frame())
    ((5, 4), 20)
    """
    lines = Lines.of(min_diagonal, min_vertical, whole_columns, network, lags)
    banding = Banding.of(n_resamples, alpha, null, pointwise, rng)
    kind = kind_of(y, joint)
    sides = containers.many(records, axis, column_axis, by, columns, y)
    study = intake(sides, delays, options, kind, lines=True, window=window, step=step)
    outcome, bands = measure_with_bands(lines, lines.names, study, banding)
    fields: dict[str, Any] = lines.fields(outcome.figures) | {
        name: outcome.floats(name) for name in LONGEST
    }
    result = BatchRqaResult(**fields, **shared_fields(outcome), kind=kind)
    return result._of(outcome)._carrying(**bands)
