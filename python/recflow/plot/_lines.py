"""Pictures of a recurrence plot's lines: density, histograms, profile, and over time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.aliases import Floats
from .._engine.matrix_windows import window_of
from .._engine.measure import Plots, Recipe
from .._input.coordinates import pairs_of
from .._input.options import Settings
from .._rqa.line_measure import FURTHER, LONGEST, MEASURES, OF_NETWORK
from .._rqa.network import NetworkResult
from .._rqa.rolling_rqa import RollingRqaResult
from .._rqa.rqa import RqaResult
from .._rqa.thumbnail import PIXELS, Shares
from ._axes import (
    BLUE,
    RED,
    as_time,
    axes_for,
    band_label,
    edges_around,
    key_above,
    literal,
    mark_band,
    name_of,
    require,
    timed,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_USUAL = ("determinism", "laminarity", "mean_diagonal")
_PROFILE_REACH = 500


def _cells(rows: Floats, columns: Floats, threshold: float, result: RqaResult) -> NDArray[np.bool_]:
    used: dict[str, Any] = dict(result.labels.options)
    rule: dict[str, Any] = {"threshold": threshold}
    if used.get("neighbors"):  # as large a share of the states that are drawn
        share = len(rows) / result.n
        rule = {
            "neighbors": max(1, round(share * used["neighbors"])),
            "theiler": int(share * used["theiler"]),
        }
    settings = Settings.of(rule, metric=used.get("metric", "euclidean"), nan_policy="omit")
    pairs = pairs_of(0, np.arange(rows.shape[1]))
    plots = Plots(
        [[rows], [columns]] if result.kind == "cross" else [[rows]], Recipe("single", [[pairs]])
    )
    return window_of(plots, False, range(len(rows)), range(len(columns)), settings, lambda _: None)


def _averaged(cells: NDArray[Any], axis: int) -> Floats:
    size = cells.shape[axis]
    starts = np.unique(np.arange(PIXELS) * size // PIXELS)
    sums = np.add.reduceat(cells, starts, axis, dtype=np.float32)
    return np.asarray(sums / np.expand_dims(np.diff(starts, append=size), 1 - axis))


def _shares(result: RqaResult) -> Shares:
    if result._thumbnail is None:
        raise ValueError("this result has lost the states that its picture needs")
    if isinstance(result._thumbnail, Shares):
        return result._thumbnail
    states, spans = result._thumbnail.built()
    thresholds = result.threshold, result.y_threshold or 0
    cells = np.logical_and.reduce(
        [_cells(*pair, t, result) for pair, t in zip(states, thresholds, strict=False)]
    )
    return Shares(_averaged(_averaged(cells, 0), 1).astype(np.float32), spans)


def density(result: RqaResult, *, ax: Axes | None = None) -> Axes:
    """The recurrence plot over time, as the share of each pixel's cells that recur.

    Of more than 3,000 states a fair sample is drawn, so the record may be of any length.
    """
    require(result, RqaResult)
    (shares, spans), labels = _shares(result), result.labels
    ax = axes_for(ax, (6.2, 5.2))
    names = [
        f"time of {name_of(labels, s, 'xy'[s])}" if result.kind == "cross" else "time"
        for s in (0, 1)
    ]
    across, up = (
        as_time(ax.xaxis, spans[0], labels, names[0]),
        as_time(ax.yaxis, spans[1], labels, names[1]),
    )
    darkest = max(float(np.quantile(shares, 0.995)), 0.02)
    image = ax.imshow(
        shares.T,
        "Greys",
        origin="lower",
        aspect="auto",
        extent=(*across, *up),
        vmin=0,
        vmax=darkest,
    )
    ax.figure.colorbar(image, ax.inset_axes((1.02, 0, 0.03, 1)), label="share that recurs")
    return ax


def line_lengths(result: RqaResult, *, ax: Axes | None = None) -> Axes:
    """The diagonal and vertical lines, and the gaps between recurrences, by their length."""
    require(result, RqaResult)
    ax = axes_for(ax)
    kinds = ("diagonal", result.diagonals, BLUE), ("vertical", result.verticals, RED)
    for name, counts, color in (("gaps", result.recurrence_times, "silver"), *kinds):
        lengths = np.flatnonzero(counts)
        ax.plot(
            result.labels.in_time(lengths),
            counts[lengths],
            ".",
            color=color,
            markersize=4,
            label=name,
        )
    if result.verticals.any() or result.recurrence_times.any():
        ax.set(xscale="log", yscale="log")
    ax.set(xlabel=timed("length", result.labels), ylabel="lines")
    key_above(ax)
    return ax


def profile(result: RqaResult, *, ax: Axes | None = None) -> Axes:
    """The recurrence rate of each diagonal. Of all the lags of a long record, those up to 500."""
    require(result, RqaResult)
    ax, labels = axes_for(ax), result.labels
    lags, rows = np.unique(result.lags, return_index=True)
    near = (np.abs(lags) <= min(_PROFILE_REACH, result.n // 2)) | (len(lags) < result.n)
    ax.plot(labels.in_time(lags[near]), result.profile[rows][near], color=BLUE, linewidth=1)
    ax.axhline(result.recurrence_rate, linestyle="--", color="grey", label="whole plot")
    follows = (
        f"; positive where {name_of(labels, 1, 'y')} follows" if result.kind == "cross" else ""
    )
    ax.set(xlabel=timed("lag", labels) + follows, ylabel="recurrence rate")
    ax.set_ylim(bottom=0)
    key_above(ax)
    return ax


def _figures(result: RqaResult | NetworkResult, *names: str) -> str:
    """With the threshold, unless the plot was given."""
    shown = names if np.isnan(result.threshold) else (*names, "threshold")
    return ", ".join(f"{name} {getattr(result, name):.4g}" for name in shown)


def rqa(result: RqaResult, *, ax: Axes | None = None) -> Axes:
    """`density`, `line_lengths` and `profile`, as insets of `ax`."""
    require(result, RqaResult)
    ax = axes_for(ax, (11, 5.2))
    ax.set_axis_off()
    ax.set_title(_figures(result, "determinism", "laminarity"), fontsize="medium")
    density(result, ax=ax.inset_axes((0.03, 0.06, 0.43, 0.92)))
    line_lengths(result, ax=ax.inset_axes((0.64, 0.62, 0.36, 0.32)))
    profile(result, ax=ax.inset_axes((0.64, 0.06, 0.36, 0.32)))
    return ax


def _profiles_over_time(ax: Axes, result: RollingRqaResult, times: Floats) -> None:
    assert result.lags is not None
    assert result.profile is not None
    lags, places = np.unique(result.lags, return_index=True)
    edges = edges_around(times), edges_around(np.asarray(result.labels.in_time(lags), float))
    mesh = ax.pcolormesh(*edges, result.profile[:, places].T, rasterized=True)
    ax.figure.colorbar(mesh, ax.inset_axes((1.02, 0, 0.02, 1)), label="recurrence rate")
    ax.set_ylabel(timed("lag", result.labels))


def rolling_rqa(
    result: RollingRqaResult,
    measures: Sequence[str] = _USUAL,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Some measures of each window, at its middle, one above another as insets of `ax`. Any
    profiles are a map of the lags against time."""
    require(result, RollingRqaResult)
    every = (*MEASURES, *LONGEST, *FURTHER, *OF_NETWORK, "threshold")
    known = [name for name in every if getattr(result, name) is not None]
    if measures is _USUAL and result.transitivity is not None:
        measures = (*_USUAL, "transitivity")
    names = [checks.choice("measures", name, known) for name in np.atleast_1d(measures).tolist()]
    count = len(names) + (0 if result.profile is None else 1)
    ax, width = axes_for(ax, (7.5, 1 + 1.4 * count)), 1 if result.profile is None else 0.88
    ax.set_axis_off()
    band = "" if result.bounds is None else f"; in grey, the {band_label(result)}"
    ax.set_title(
        literal(f"windows of {result.labels.spell(result.window)}{band}"), fontsize="medium"
    )
    middles = result.starts + result.window / 2 if result.times is None else result.times
    panels = [ax.inset_axes((0, place / count, width, 0.9 / count)) for place in range(count)]
    for panel, name in zip(panels, reversed(names), strict=False):
        times, values = as_time(panel.xaxis, middles, result.labels), getattr(result, name)
        values = np.where(np.isnan(result.threshold), np.nan, values)
        panel.plot(times, values, ".-" if len(times) < 200 else "-", color=BLUE)
        if (error := (result.errors or {}).get(name)) is not None:
            panel.fill_between(
                times, values - 2 * error, values + 2 * error, color=BLUE, alpha=0.2, lw=0
            )
        mark_band(panel, times, values, (result.bounds or {}).get(name), band_label(result))
        panel.set_ylabel(name.replace("_", " "))
    if result.profile is not None:
        _profiles_over_time(panels[-1], result, as_time(panels[-1].xaxis, middles, result.labels))
    # All have the span of the windows, even a measure that some of them lack.
    edges = edges_around(times)
    span = sorted((edges[0], edges[-1]), reverse=bool(panels[0].xaxis_inverted()))
    for panel in panels:
        panel.set_xlim(*span)
    for panel in panels[1:]:
        panel.set_xlabel("")
        panel.tick_params(labelbottom=False)
    return ax


def network(result: NetworkResult, *, ax: Axes | None = None) -> Axes:
    """Each state's degree and clustering over time, one above the other as insets of `ax`."""
    require(result, NetworkResult)
    ax, labels = axes_for(ax, (7.5, 4)), result.labels
    ax.set_axis_off()
    ax.set_title(_figures(result, "transitivity"), fontsize="medium")
    shown = slice(None, None, len(result.nodes) // 20_000 + 1)
    for place, name in enumerate(("clustering", "degree")):
        panel = ax.inset_axes((0, place / 2, 1, 0.45))
        panel.plot(
            labels.in_time(result.nodes[shown]),
            getattr(result, name)[shown],
            ".",
            color=BLUE,
            markersize=2,
        )
        panel.set(ylabel=name, xlabel="" if place else timed("time", labels))
        panel.tick_params(labelbottom=not place)
    return ax
