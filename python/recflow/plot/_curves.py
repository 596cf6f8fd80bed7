"""Curves over delays, lags, time and dimensions."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.aliases import Floats, Ints
from .._base.labels import Labels
from .._coupling.dependence import DependenceResult
from .._coupling.dependence_test import DependenceTestResult
from .._embedding.classical import CurveResult
from .._embedding.neighbors import CaoResult
from .._flow.flow_test import FlowTestResult
from .._flow.rolling_flow import RollingResult
from .._flow.scan import ScanResult
from ._axes import (
    BLUE,
    GREY,
    RED,
    as_time,
    axes_for,
    band_label,
    key_above,
    literal,
    mark_band,
    name_of,
    require,
    timed,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def curve(
    ax: Axes,
    x: Ints,
    y: Floats,
    best: int | None,
    labels: Labels,
    word: str,
    error: Floats | None = None,
    **style: Any,
) -> None:
    """Over delays or lags in units of time, with a dot at the best and a band of two errors."""
    order = np.argsort(x)
    times, y = labels.in_time(x[order]), y[order]
    marked = [] if best is None else [int((x[order] == best).argmax())]
    label = None if best is None else literal(f"{word} {labels.spell(best)}")
    dot = style.get("color", RED)
    band = None if "label" in style else "± 2 standard errors"
    style = {"color": BLUE, "label": label} | style
    (line,) = ax.plot(
        times,
        y,
        "-o",
        markevery=marked,
        mfc=dot,
        mec=dot,
        **style,
    )
    if error is not None and np.nanmax(error) > 0:
        low, high = y - 2 * error[order], y + 2 * error[order]
        ax.fill_between(times, low, high, color=line.get_color(), alpha=0.2, lw=0, label=band)
    ax.set_xlabel(timed(word, labels))
    ax.locator_params(axis="x", integer=bool((times % 1 == 0).all()))


def scan_curve(ax: Axes, result: ScanResult | CurveResult, **style: Any) -> None:
    if isinstance(result, ScanResult):
        curve(
            ax,
            result.delays,
            result.flow,
            result.best,
            result.labels,
            "delay",
            result.error,
            **style,
        )
    else:
        curve(ax, result.delays, result.values, result.best, result.labels, "delay", **style)
    ax.set_ylabel("flow Φ" if isinstance(result, ScanResult) else result.name)


def scan(result: ScanResult | CurveResult, *, ax: Axes | None = None) -> Axes:
    """A scan of the flow, or of a classical statistic, with its chosen delay."""
    require(result, ScanResult, CurveResult)
    ax, labels = axes_for(ax), result.labels
    scan_curve(ax, result)
    shown = [result.column] if isinstance(result, ScanResult) else range(len(labels.names))
    key_above(ax, " and ".join(name_of(labels, column, "") for column in shown) or None)
    return ax


def dependence(result: DependenceResult | DependenceTestResult, *, ax: Axes | None = None) -> Axes:
    """The redundance over lags; for a test, with the band of two deviations of its surrogates."""
    require(result, DependenceResult, DependenceTestResult)
    ax, labels = axes_for(ax), result.labels
    title = f"{name_of(labels, 1, 'y')} against {name_of(labels, 0, 'x')}"
    if isinstance(result, DependenceTestResult):
        order = np.argsort(result.lags)
        mean, reach = result.null_mean[order], 2 * result.null_std[order]
        times, label = labels.in_time(result.lags[order]), "surrogates: mean ± 2 sd"
        ax.fill_between(times, mean - reach, mean + reach, color=GREY, label=label)
        title += f", p = {result.pvalue:.3g}"
    curve(ax, result.lags, result.theta, result.best, labels, "lag", result.error)
    ax.set_ylabel("redundance θ")
    key_above(ax, title)
    return ax


def null_distribution(result: FlowTestResult, *, ax: Axes | None = None) -> Axes:
    """The flow of a series among those of its surrogates."""
    require(result, FlowTestResult)
    ax = axes_for(ax)
    ax.hist(result.null_distribution, bins=25, color=GREY, label="surrogates")
    name = name_of(result.labels, 0, "series") if len(result.labels.names) < 2 else "series"
    ax.axvline(result.statistic, color=RED, label=name)
    ax.set(xlabel="flow Φ", ylabel="surrogates")
    key_above(ax, f"p = {result.pvalue:.3g}")
    return ax


def rolling(result: RollingResult, *, ax: Axes | None = None) -> Axes:
    """The flow of each window, at the window's middle."""
    require(result, RollingResult)
    ax, labels, times = axes_for(ax), result.labels, result.times
    times = as_time(ax.xaxis, result.starts + result.window / 2 if times is None else times, labels)
    ax.plot(times, result.flow, ".-", color=BLUE)
    if result.error is not None and (result.error > 0).any():
        low, high = result.flow - 2 * result.error, result.flow + 2 * result.error
        ax.fill_between(times, low, high, color=BLUE, alpha=0.2, lw=0, label="± 2 standard errors")
    mark_band(ax, times, result.flow, (result.bounds or {}).get("flow"), band_label(result))
    windows = literal(f"windows of {labels.spell(result.window)}")
    ax.set(xlabel=f"{ax.get_xlabel()}; {windows}", ylabel="flow Φ")
    key_above(ax, name_of(labels, 0, "") if len(labels.names) == 1 else None)
    return ax


def cao(result: CaoResult, *, ax: Axes | None = None) -> Axes:
    """Cao's E1 and E2, with the dimension."""
    require(result, CaoResult)
    ax = axes_for(ax)
    dimensions = np.arange(1, len(result.e1) + 1)
    ax.plot(dimensions, result.e1, "o-", color=BLUE, label="E1")
    ax.plot(dimensions, result.e2, "s--", color="grey", label="E2", markersize=4)
    if result.dimension is not None:
        ax.axvline(result.dimension, color=RED, label=f"dimension {result.dimension}")
    ax.set(xlabel="dimension", ylabel="Cao's ratios")
    key_above(ax)
    return ax
