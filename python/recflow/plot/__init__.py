"""Pictures of results. Each function draws on `ax`, or on a new figure, and returns the axes.

They need matplotlib, which the `plot` extra installs.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.aliases import Floats, Ints
from .._base.result import draw
from .._coupling.dependence import DependenceResult
from .._coupling.significance import DependenceTestResult
from .._embedding.classical import CurveResult
from .._embedding.neighbors import CaoResult
from .._embedding.selection import EmbeddingResult
from .._input import arrays
from .._input.options import FloodOptions, Settings, shares
from .._measure import matrices as _matrices
from .._measure.rolling import RollingResult
from .._measure.scan import ScanResult
from .._nulls.significance import FlowTestResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import Unpack

__all__ = [
    "attractor",
    "cao",
    "dependence",
    "null_distribution",
    "recurrence",
    "rolling",
    "scan",
    "summary",
]

_BLUE, _RED, _WATER, _GREY = "#1f5f9f", "#c8402f", "#8fc3ea", "#d5d5d5"
_MOST_PIXELS = 1000
_MOST_POINTS = 10_000


def _axes(ax: Axes | None, size: tuple[float, float] = (6.4, 4), **kind: Any) -> Axes:
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError(
            "plots need matplotlib, the 'plot' extra: pip install matplotlib"
        ) from None
    made: Axes = pyplot.figure(figsize=size, layout="constrained").add_subplot(**kind)
    return made


def _require(result: object, *kinds: type) -> None:
    if not isinstance(result, kinds):
        names = " or ".join(kind.__name__ for kind in kinds)
        raise TypeError(f"result must be a {names}, not {type(result).__name__}")


def _curve(
    ax: Axes, x: Ints, y: Floats, best: int | None, word: str, color: str = _BLUE, lead: str = ""
) -> None:
    order = np.argsort(x)
    label = None if best is None else f"{lead}{word} {best}"
    marked = [] if best is None else [int((x[order] == best).argmax())]
    dot = _RED if color == _BLUE and not lead else color
    ax.plot(x[order], y[order], "-o", color=color, label=label, markevery=marked, mfc=dot, mec=dot)
    ax.set_xlabel(f"{word} (samples)")
    ax.locator_params(axis="x", integer=True)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small", edgecolor="none")


def _values(result: ScanResult | CurveResult) -> tuple[Floats, str]:
    if isinstance(result, ScanResult):
        return result.flow, "flow Φ"
    return result.values, result.name


def scan(result: ScanResult | CurveResult, *, ax: Axes | None = None) -> Axes:
    """A scan of the flow, or of a classical statistic, with its chosen delay."""
    _require(result, ScanResult, CurveResult)
    ax = _axes(ax)
    values, name = _values(result)
    _curve(ax, result.delays, values, result.best, "delay")
    ax.set_ylabel(name)
    return ax


def dependence(result: DependenceResult | DependenceTestResult, *, ax: Axes | None = None) -> Axes:
    """The redundance over lags; for a test, with the band of two deviations of its surrogates."""
    _require(result, DependenceResult, DependenceTestResult)
    ax = _axes(ax)
    if isinstance(result, DependenceTestResult):
        order = np.argsort(result.lags)
        mean, reach = result.null_mean[order], 2 * result.null_std[order]
        label = "surrogates: mean ± 2 sd"
        ax.fill_between(result.lags[order], mean - reach, mean + reach, color=_GREY, label=label)
        ax.set_title(f"p = {result.pvalue:.3g}")
    _curve(ax, result.lags, result.theta, result.best, "lag")
    ax.set_ylabel("redundance θ")
    return ax


def null_distribution(result: FlowTestResult, *, ax: Axes | None = None) -> Axes:
    """The flow of a series among those of its surrogates."""
    _require(result, FlowTestResult)
    ax = _axes(ax)
    ax.hist(result.null_distribution, bins=25, color=_GREY, label="surrogates")
    ax.axvline(result.statistic, color=_RED, label="series")
    ax.set(xlabel="flow Φ", ylabel="surrogates", title=f"p = {result.pvalue:.3g}")
    ax.legend(frameon=False)
    return ax


def rolling(result: RollingResult, *, ax: Axes | None = None) -> Axes:
    """The flow of each window, at the window's middle."""
    _require(result, RollingResult)
    ax = _axes(ax)
    ax.plot(result.starts + result.window / 2, result.flow, ".-", color=_BLUE)
    ax.set(xlabel=f"time (samples; windows of {result.window:,})", ylabel="flow Φ")
    return ax


def cao(result: CaoResult, *, ax: Axes | None = None) -> Axes:
    """Cao's E1 and E2, with the dimension."""
    _require(result, CaoResult)
    ax = _axes(ax)
    dimensions = np.arange(1, len(result.e1) + 1)
    ax.plot(dimensions, result.e1, "o-", color=_BLUE, label="E1")
    ax.plot(dimensions, result.e2, "s--", color="grey", label="E2", markersize=4)
    if result.dimension is not None:
        ax.axvline(result.dimension, color=_RED, label=f"dimension {result.dimension}")
    ax.set(xlabel="dimension", ylabel="Cao's ratios")
    ax.legend(frameon=False)
    return ax


@shares(FloodOptions)
def recurrence(
    states: ArrayLike,
    *,
    window: slice | None = None,
    ax: Axes | None = None,
    **options: Unpack[FloodOptions],
) -> Axes:
    """The recurrence plot, in black, with the flood over it in blue.

    Parameters
    ----------
    states : array_like, shape (n,) or (n, d)
    window : slice, optional
        The states to show; the threshold and the flood are those of all of them. Of more than
        1,000, evenly spaced ones are drawn.
    """
    table = arrays.as_table("states", states)
    shown = _matrices.indices("window", window, len(table))
    if not shown or shown.step < 0:
        raise ValueError(f"window must run forward over some of the {len(table):,} states")
    step = shown.step * math.ceil(len(shown) / _MOST_PIXELS)
    part = slice(shown.start, shown.stop, step)
    recurrent, flooded = _matrices.matrices(table, part, part, Settings.of(options), [False, True])

    ax = _axes(ax, (5.5, 5.2))
    from matplotlib.colors import to_rgb

    picture = np.ones((*flooded.shape, 3))
    picture[flooded], picture[recurrent] = to_rgb(_WATER), 0
    low, high = shown.start - step / 2, shown.start + step * (len(flooded) - 0.5)
    ax.imshow(picture, extent=(low, high, high, low))
    ax.set(xlabel="state j", ylabel="state i")
    return ax


def attractor(states: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """The first 10,000 states, in three coordinates on 3-D axes and otherwise in two."""
    table = arrays.as_table("states", states)[:_MOST_POINTS]
    if table.shape[1] == 1:
        table, labels = np.column_stack([np.arange(len(table)), table]), ["time", "coordinate 1"]
    else:
        labels = [f"coordinate {c + 1}" for c in range(3)]
    ax = _axes(ax, (5.5, 5.2), projection="3d" if table.shape[1] > 2 else None)
    shown = min(table.shape[1], 3 if ax.name == "3d" else 2)
    ax.plot(*table.T[:shown], color=_BLUE, linewidth=0.4)
    ax.set(**dict(zip(("xlabel", "ylabel", "zlabel")[:shown], labels, strict=False)))
    if ax.name == "3d":
        ax.set_box_aspect(None, zoom=0.8)  # type: ignore[call-arg]
        ax.locator_params(nbins=4)
    return ax


def summary(result: EmbeddingResult, *, ax: Axes | None = None) -> Axes:
    """One page on an embedding: its scans, its dimension, its attractor and its flood.

    The panels are insets of `ax`. The flood is that of the first 1,000 states, with the default
    options.
    """
    _require(result, EmbeddingResult)
    ax = _axes(ax, (10, 8))
    ax.set_axis_off()
    ax.set_title(f"delays {list(result.delays)}\n{result.rule}", fontsize="medium")
    curves = ax.inset_axes((0.05, 0.6, 0.42, 0.38))
    for step, curve in enumerate(result.scans):
        values, name = _values(curve)
        lead = f"coordinate {step + 2}: "
        _curve(curves, curve.delays, values, curve.best, "delay", f"C{step}", lead)
        curves.set_ylabel(name)
    beside = ax.inset_axes((0.57, 0.6, 0.42, 0.38))
    first = result.states[:_MOST_PIXELS]
    if result.cao is not None:
        cao(result.cao, ax=beside)
    else:
        beside.plot(first[:, 0], color=_BLUE, linewidth=0.7)
        beside.set(xlabel="time (samples)", ylabel="series")
    solid = "3d" if result.dimension > 2 else None
    attractor(result.states, ax=ax.inset_axes((0.05, 0.03, 0.42, 0.48), projection=solid))
    flood = ax.inset_axes((0.57, 0.03, 0.42, 0.48))
    try:
        recurrence(first, ax=flood, nan_policy="omit")
    except ValueError:  # the first states are too few, or constant
        flood.remove()
    return ax


draw.register(ScanResult, scan)
draw.register(CurveResult, scan)
draw.register(DependenceResult, dependence)
draw.register(DependenceTestResult, dependence)
draw.register(FlowTestResult, null_distribution)
draw.register(RollingResult, rolling)
draw.register(CaoResult, cao)
draw.register(EmbeddingResult, summary)
