"""The line measures in windows of time."""

from __future__ import annotations

import dataclasses
import os
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.aliases import Floats, Integers, Ints
from .._base.public import public
from .._base.result import Answer
from .._base.seeds import Seed
from .._base.tables import Columns
from .._engine.batch_table import setting_of, spreads
from .._engine.intake import kind_of, windows_of_one
from .._engine.rolling_table import Rolling, window_fields
from .._input.options import PairedLineOptions, shares
from .._input.series import ColumnKeys
from .._nulls.bounds import Banding, measure_with_bands
from .._nulls.surrogates import Maker, Method
from .line_measure import FURTHER, LONGEST, MEASURES, OF_NETWORK, Lines

if TYPE_CHECKING:
    from typing_extensions import Unpack

#: Of more windows, a printed answer gives only the spread.
_MOST_LISTED = 40


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class RollingRqaResult(Rolling, Answer):
    """The line measures in each window of time.

    Each measure of `RqaResult`, and `threshold`, is an array with one entry a window.

    Attributes
    ----------
    starts : ndarray
        The first row of each window.
    window : int
        The samples in a window.
    delays, exact
        As in `RqaResult`.
    errors : dict or None
        With `precision`, the standard errors of each measure; 0 where all was counted.
    transitivity, mean_clustering : ndarray or None
        With `network=True`, as in `NetworkResult`.
    bounds : dict or None
        With `n_resamples`: for each measure, the (low, high) of its band.
    problems : dict
        For each window that gives NaN, by its number, the reason. Its longest lines are 0 here, and
        missing in a table.
    lags, profile : ndarray or None
        With `lags`, each window's recurrence rate at each, as (windows, lags).
    times : ndarray or None
        The time or the date of each window's middle, if the series has a time axis.
    """

    starts: Ints
    recurrence_rate: Floats
    determinism: Floats
    mean_diagonal: Floats
    longest_diagonal: Ints
    diagonal_entropy: Floats
    laminarity: Floats
    trapping_time: Floats
    longest_vertical: Ints
    vertical_entropy: Floats
    mean_recurrence_time: Floats
    recurrence_time_entropy: Floats
    threshold: Floats
    window: int
    delays: tuple[int, ...]
    exact: bool
    errors: dict[str, Floats] | None
    diagonal_lines: Floats | None = None
    divergence: Floats | None = None
    relative_entropy: Floats | None = None
    trend: Floats | None = None
    transitivity: Floats | None = None
    mean_clustering: Floats | None = None
    bounds: dict[str, tuple[float, float]] | None = None
    problems: dict[int, str] = dataclasses.field(default_factory=dict)
    lags: Ints | None = None
    profile: Floats | None = None
    _shown = ("window", "starts", "exact")

    def _listing(self, shown: list[str]) -> list[str]:
        when: NDArray[Any] = self.starts if self.times is None else self.times
        if when.dtype.kind == "M":
            when = np.datetime_as_string(when, unit="auto")
        places = [f"{at:.8g}" if isinstance(at, float) else str(at) for at in when.tolist()]
        width = max(6, *map(len, places))
        heading = ("start" if self.times is None else "middle").ljust(width)
        lines = ["  ".join([heading, *(name.replace("_", " ") for name in shown)])]
        for row, place in enumerate(places):
            cells = (f"{getattr(self, name)[row]:>{len(name)}.4g}" for name in shown)
            lines.append("  ".join([place.ljust(width), *cells]))
        return lines

    def _sentence(self) -> str:
        shown = ["threshold", "recurrence_rate", "determinism", "mean_diagonal"]
        shown += ["laminarity", "trapping_time"]
        if self.transitivity is not None:
            shown.append("transitivity")
        lines = [
            f"{len(self.starts):,} window(s) of {self.labels.spell(self.window)}, "
            f"{setting_of(self.delays, self.labels)}:"
        ]
        if len(self.starts) > _MOST_LISTED:
            lines += spreads({name: getattr(self, name) for name in shown})
        else:
            lines += self._listing(shown)
        if self.problems:
            lines.append(f"{len(self.problems):,} window(s) give NaN; `problems` says why.")
        lines += self._verdicts(self.bounds, shown[2:])
        return "\n".join(lines)

    def _table(self) -> Columns:
        names = [name for name in self._fields() if name in (*MEASURES, *LONGEST, "threshold")]
        columns = {name: getattr(self, name) for name in names}
        lost = np.isnan(self.threshold)
        columns |= {name: np.ma.array(columns[name], mask=lost) for name in LONGEST}
        columns |= {f"{name}_error": errors for name, errors in (self.errors or {}).items()}
        later = {name: getattr(self, name) for name in FURTHER + OF_NETWORK}
        return self._over_windows(self.starts, columns, later, self.bounds)


@shares(PairedLineOptions)
def rolling_rqa(
    x: ArrayLike | os.PathLike[str],
    delays: Integers | None = None,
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
    lags: Integers | None = None,
    n_resamples: int | None = None,
    alpha: float = 0.05,
    null: Method | Maker | None = None,
    pointwise: bool = False,
    rng: Seed = None,
    **options: Unpack[PairedLineOptions],
) -> RollingRqaResult:
    """`rqa(x[s : s + window], delays)` for each start s, to follow dynamics that change.

    At a `rate` each window has its own threshold, so a change of amplitude alone does not show. A
    window that `rqa` would refuse gives NaN, and the result's `problems` says why.

    x may be of any length. It is read a piece at a time if it is an array that can be sliced, as
    those of h5py, Zarr and Dask can, or the path of a .npy, WAV, HDF5 or NetCDF file.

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
    lags : sequence of int, optional
        Gives each window's `profile` at these.
    n_resamples : int, optional
        Gives `bounds`, from so many surrogates; 199 if only `null` or `pointwise` is given.
    alpha : float
        The chance that any window of a measure leaves its bounds, if the null holds.
    null : str or callable, optional
        As in `rqa_test`. By default the null is that the record does not change, and blocks of
        its states are shuffled.
    pointwise : bool
        Whether `alpha` is the chance for each window alone, which gives a narrower band.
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
    lines = Lines.of(min_diagonal, min_vertical, whole_columns, network, lags)
    banding = Banding.of(n_resamples, alpha, null, pointwise, rng)
    data, kind = {"x": x} if y is None else {"x": x, "y": y}, kind_of(y, joint)
    with windows_of_one(data, delays, columns, options, window, step, kind, lines=True) as study:
        outcome, bands = measure_with_bands(lines, lines.names, study, banding)
        result = RollingRqaResult(
            **lines.fields(outcome.figures),
            **window_fields(outcome),
            delays=study.delays,
            exact=bool(outcome.figures["exact"].all()),
        )
        return result._of(outcome)._carrying(**bands)
