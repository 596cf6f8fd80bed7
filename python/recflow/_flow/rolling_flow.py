"""The flow in windows of time."""

from __future__ import annotations

import dataclasses
import os
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from .._base.aliases import Floats, Integers, Ints
from .._base.public import public
from .._base.seeds import Seed
from .._base.tables import Columns
from .._engine.intake import windows_of_one
from .._engine.rolling_table import Rolling, window_fields
from .._input.options import ScanOptions, shares
from .._input.series import ColumnKeys
from .._nulls.bounds import Banding, measure_with_bands
from .._nulls.surrogates import Maker, Method
from .flow_measure import Flows, thresholds_of

if TYPE_CHECKING:
    from typing_extensions import Unpack


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class RollingResult(Rolling):
    """The flow in each window of time.

    Attributes
    ----------
    starts, flow, threshold, rate : ndarray
        One entry a window; NaN where it could not be computed.
    exact : bool
        False if anything was sampled.
    error : ndarray or None
        With `precision` or `entry='anywhere'`, the standard error of each value.
    window : int
        The samples in a window.
    bounds : dict or None
        With `n_resamples`: under 'flow', the (low, high) of the band.
    problems : dict
        For each window that gives NaN, by its number, the reason.
    times : ndarray or None
        The time or the date of each window's middle, if the series has a time axis.
    """

    starts: Ints
    flow: Floats
    threshold: Floats
    rate: Floats
    exact: bool
    window: int
    error: Floats | None = None
    bounds: dict[str, tuple[float, float]] | None = None
    problems: dict[int, str] = dataclasses.field(default_factory=dict)
    _shown = ("window", "starts", "exact")

    def _table(self) -> Columns:
        figures = {name: getattr(self, name) for name in ("flow", "threshold", "rate", "error")}
        return self._over_windows(self.starts, figures, {}, self.bounds)


@shares(ScanOptions)
def rolling_flow(
    x: ArrayLike | os.PathLike[str],
    delays: Integers | None = None,
    *,
    window: int | str,
    step: int | str | None = None,
    columns: ColumnKeys | None = None,
    n_resamples: int | None = None,
    alpha: float = 0.05,
    null: Method | Maker | None = None,
    pointwise: bool = False,
    rng: Seed = None,
    **options: Unpack[ScanOptions],
) -> RollingResult:
    """`flow(x[s : s + window], delays)` for each start s, to follow dynamics that change.

    A window that `flow` would refuse gives NaN, and the result's `problems` says why. x may be of
    any length, and is read a piece at a time, as in `rolling_rqa`.

    Parameters
    ----------
    x, delays, columns
        As in `flow`.
    window : int or str
        The samples in a window; or, with a time axis, a time such as '10s' or '750y'. Only whole
        windows are used.
    step : int or str, optional
        Between starts; half a window by default.
    n_resamples : int, optional
        Gives `bounds`, from so many surrogates; 199 if only `null` or `pointwise` is given.
    alpha : float
        The chance that any window of a measure leaves its bounds, if the null holds.
    null : str or callable, optional
        As in `flow_test`. By default the null is that the record does not change, and blocks of
        its states are shuffled.
    pointwise : bool
        Whether `alpha` is the chance for each window alone, which gives a narrower band.
    rng : int or numpy.random.Generator, optional
        The source of randomness.

    Examples
    --------
    >>> import recflow as rf
    >>> y = rf.systems.rossler(2000)[:, 1]
    >>> rf.rolling_flow(y, [0, 12], window=1000).flow.round(2).tolist()
    [0.48, 0.37, 0.54]
    """
    banding = Banding.of(n_resamples, alpha, null, pointwise, rng)
    with windows_of_one({"x": x}, delays, columns, options, window, step) as study:
        outcome, bands = measure_with_bands(Flows(), ["flow"], study, banding)
        result = RollingResult(
            flow=outcome.figures["flow"],
            **thresholds_of(outcome.figures, study.settings),
            **window_fields(outcome),
        )
        return result._of(outcome)._carrying(**bands)
