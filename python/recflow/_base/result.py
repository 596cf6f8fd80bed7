"""What the functions return."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from .aliases import Floats, Ints

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _plain(value: object) -> object:
    if isinstance(value, Result):
        return value.to_dict()
    if isinstance(value, np.ndarray):
        return value.tolist()
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"<{value.size} from {value[0]} to {value[-1]}>" if value.size else "<none>"
    return f"{value:.4g}" if isinstance(value, float) else repr(value)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Result:
    _shown: ClassVar[tuple[str, ...]]

    def _fields(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def to_dict(self) -> dict[str, Any]:
        """The fields by name, as plain numbers, lists and dictionaries."""
        return {name: _plain(value) for name, value in self._fields().items()}

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={_brief(getattr(self, name))}" for name in self._shown)
        return f"{type(self).__name__}({shown})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return all(
            np.array_equal(a, b, equal_nan=True) if isinstance(a, np.ndarray) else a == b
            for a, b in zip(self._fields().values(), other._fields().values(), strict=True)
        )


class Drawable(Result):
    _drawn_by: ClassVar[str]

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw this result, on a new figure unless `ax` is given. Needs matplotlib."""
        from .. import plot

        axes: Axes = getattr(plot, self._drawn_by)(self, ax=ax)
        return axes


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class FlowResult(Result):
    """The flow of one set of states.

    Attributes
    ----------
    value : float
        The flow, `flooded / nonrecurrent`, in [0, 1].
    theta : float
        The redundance, `1 - value`.
    threshold, rate : float
        The largest distance that recurs, and the share of all cells that do.
    flooded, nonrecurrent : int
        Cells above the main diagonal and beyond the Theiler window.
    n : int
        The number of states, missing ones included.
    exact : bool
        False if `threshold`, `rate` and `nonrecurrent` come from sampled pairs.
    """

    value: float
    theta: float
    threshold: float
    rate: float
    flooded: int
    nonrecurrent: int
    n: int
    exact: bool
    _shown = ("value", "threshold", "rate", "n", "exact")


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class ScanResult(Drawable):
    """The flow for each candidate delay.

    Attributes
    ----------
    delays, flow, threshold, rate : ndarray
        One entry a candidate; NaN where it left too few states.
    exact : bool
        False if any threshold was sampled.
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
    _shown = ("best", "delays", "exact")
    _drawn_by = "scan"


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class DependenceResult(Drawable):
    """The redundance of two series for each lag. A positive lag means that y follows x.

    Attributes
    ----------
    lags, theta, threshold, rate : ndarray
        One entry a lag; NaN where it left too few states.
    exact : bool
        False if any threshold was sampled.
    best : int or None
        The most prominent peak of `theta`; None if it has no peak.
    peaks : ndarray
        The lags of all peaks, the most prominent first.
    """

    lags: Ints
    theta: Floats
    threshold: Floats
    rate: Floats
    exact: bool
    best: int | None
    peaks: Ints
    _shown = ("best", "lags", "exact")
    _drawn_by = "dependence"


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class RollingResult(Drawable):
    """The flow in each window of time.

    Attributes
    ----------
    starts, flow, threshold, rate : ndarray
        One entry a window; NaN where it could not be computed.
    exact : bool
        False if any threshold was sampled.
    window : int
        The samples in a window.
    """

    starts: Ints
    flow: Floats
    threshold: Floats
    rate: Floats
    exact: bool
    window: int
    _shown = ("window", "starts", "exact")
    _drawn_by = "rolling"


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class CurveResult(Drawable):
    """A classical statistic for each delay.

    Attributes
    ----------
    delays, values : ndarray
        One entry a delay; NaN where it left too few samples.
    best : int or None
        The delay that the method's own rule chooses; None if there is no such optimum.
    name : str
        The statistic.
    """

    delays: Ints
    values: Floats
    best: int | None
    name: str
    _shown = ("name", "best", "delays")
    _drawn_by = "scan"


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class CaoResult(Drawable):
    """Cao's statistics.

    Attributes
    ----------
    e1, e2 : ndarray
        Entry `m - 1` is for dimension m; NaN where the series is too short for it.
    dimension : int or None
        Where `e1` levels off; None if it does not.
    """

    e1: Floats
    e2: Floats
    dimension: int | None
    _shown = ("dimension",)
    _drawn_by = "cao"


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class EmbeddingResult(Drawable):
    """The delays chosen for a series, and why.

    Attributes
    ----------
    delays, columns : tuple of int
        One entry a coordinate, in the order chosen.
    scans : tuple of ScanResult or CurveResult
        The curve behind each choice.
    states : ndarray
        `embed(x, delays, columns)`, in the units of x.
    method : str
        The method that chose the delays.
    rule : str
        How the delays and the dimension were chosen, in words.
    cao : CaoResult or None
        The statistics behind the dimension, unless that was given.
    """

    delays: tuple[int, ...]
    columns: tuple[int, ...]
    scans: tuple[ScanResult | CurveResult, ...]
    states: Floats
    method: str
    rule: str
    cao: CaoResult | None
    _shown = ("delays", "columns", "rule")
    _drawn_by = "summary"

    @property
    def dimension(self) -> int:
        """The number of coordinates."""
        return len(self.delays)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class FlowTestResult(Drawable):
    """A flow against those of surrogates.

    Attributes
    ----------
    statistic : float
        The flow of the series.
    pvalue : float
        `(count + 1) / (resamples + 1)`, counting the surrogates at least as extreme.
    null_distribution : ndarray
        The flow of each surrogate.
    exact : bool
        False if the thresholds were sampled.
    """

    statistic: float
    pvalue: float
    null_distribution: Floats
    exact: bool
    _shown = ("statistic", "pvalue", "exact")
    _drawn_by = "null_distribution"


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class DependenceTestResult(Drawable):
    """A redundance curve against those of surrogates of y.

    Attributes
    ----------
    lags, theta : ndarray
        As in `dependence`.
    z : ndarray
        `(theta - null_mean) / null_std`.
    pvalue : float
        For the whole scan: is there dependence at any of the lags?
    pvalues : ndarray
        For each lag, corrected for the search over all of them.
    best : int or None
        The lag of the dependence; None if no lag is significant.
    statistic : float
        The highest score of any lag.
    null_distribution : ndarray
        The same for each surrogate.
    null_mean, null_std : ndarray
        Of the surrogates' `theta`, for each lag.
    exact : bool
        False if any threshold was sampled.
    """

    lags: Ints
    theta: Floats
    z: Floats
    pvalue: float
    pvalues: Floats
    best: int | None
    statistic: float
    null_distribution: Floats
    null_mean: Floats
    null_std: Floats
    exact: bool
    _shown = ("best", "pvalue", "lags", "exact")
    _drawn_by = "dependence"
