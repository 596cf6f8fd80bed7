"""Pictures of many records: each measure's spread, or its map where the records form a grid."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base import checks
from .._base.aliases import Floats, Ints
from .._base.names import shortened
from .._base.tables import as_text
from .._engine.batch_table import Batch
from .._engine.layout import Layout
from .._flow.batch_flow import BatchFlowResult, BatchScanResult
from .._rqa.batch_rqa import BatchRqaResult
from ._axes import (
    BLUE,
    RED,
    as_time,
    axes_for,
    band_label,
    edges_around,
    key_above,
    literal,
    require,
    timed,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_USUAL = (
    "determinism",
    "mean_diagonal",
    "diagonal_entropy",
    "laminarity",
    "trapping_time",
    "mean_recurrence_time",
)
_OVER_TIME = ("determinism", "laminarity", "mean_diagonal")
#: Up to so many records, or places along a dimension, are shown by name.
_MOST_NAMED = 16
#: Up to so many records are each drawn at their own times.
_MOST_STRIPS = 200


def _names(keys: Any) -> list[str]:
    return [literal(name) for name in shortened(tuple(map(str, keys)), 20)]


def _map(ax: Axes, layout: Layout, values: Floats, name: str) -> None:
    places = []
    for number, axis in zip(
        np.flatnonzero(np.array(layout.shape) > 1), (ax.yaxis, ax.xaxis), strict=True
    ):
        keys = layout.along(int(number))
        steps = np.diff(keys) if keys.dtype.kind in "iuf" else np.zeros(1)
        is_scale = bool((steps > 0).all() or (steps < 0).all())
        places.append(keys if is_scale else np.arange(len(keys)))
        axis.set_label_text(literal(layout.dims[number].replace("axis_", "axis ")))
        if not is_scale:
            shown = slice(None, None, len(keys) // _MOST_NAMED + 1)
            axis.set_ticks(
                places[-1][shown],
                _names(keys[shown]),
                rotation=90 if axis is ax.xaxis else 0,
                size="small",
            )
        elif keys.dtype.kind in "iu":
            ax.locator_params("x" if axis is ax.xaxis else "y", integer=True)
    mesh = ax.pcolormesh(
        places[1], places[0], np.squeeze(values), shading="nearest", rasterized=True
    )
    ax.figure.colorbar(mesh, ax.inset_axes((1.03, 0, 0.04, 1)))
    ax.set_title(name.replace("_", " "), fontsize="medium")


def _over_time(ax: Axes, result: Batch, values: Floats, name: str) -> None:
    """The records down, and their windows across."""
    layout, labels = result._layout, result.labels
    rows = values.reshape(-1, layout.shape[-1])
    middles = result._field("starts") + result._field("window") / 2
    times = middles if result.times is None else result.times
    if times.ndim > 1 and len(rows) > _MOST_STRIPS:
        times = middles  # from each record's own start
    places, exists = np.full(times.shape, np.nan), ~np.isnan(times)
    places[exists] = as_time(ax.xaxis, times[exists], labels)
    known = rows[~np.isnan(rows)]
    colors = {"vmin": known.min(), "vmax": known.max()} if known.size else {}
    for top, own in enumerate(places.reshape(-1, rows.shape[1])):
        kept = ~np.isnan(own)
        strip = rows[top : top + 1, kept] if times.ndim > 1 else rows
        if kept.any():
            edges = np.arange(top, top + len(strip) + 1) - 0.5
            mesh = ax.pcolormesh(edges_around(own[kept]), edges, strip, rasterized=True, **colors)
    if bounds := result._field("bounds"):
        low, high = (np.reshape(end, (-1, 1)) for end in bounds.get(name, (np.nan, np.nan)))
        outside = (rows < low) | (rows > high)
        across = np.broadcast_to(places.reshape(-1, rows.shape[1]), rows.shape)
        ax.plot(across[outside], outside.nonzero()[0], "o", color=RED, mec="white", ms=3.5, mew=0.5)
    records = dataclasses.replace(layout, shape=layout.shape[:-1], dims=layout.dims[:-1])
    shown = np.arange(0, len(rows), len(rows) // _MOST_NAMED + 1)
    ax.set_yticks(shown, _names(map(as_text, records.names(shown))), size="small")
    ax.set(ylim=(len(rows) - 0.5, -0.5), ylabel="record")
    ax.figure.colorbar(mesh, ax.inset_axes((1.02, 0, 0.02, 1)), label=name.replace("_", " "))


def _windows(result: Batch, names: Sequence[str], ax: Axes | None) -> Axes:
    ax = axes_for(ax, (9, 1 + 2.1 * len(names)))
    for place, name in enumerate(reversed(names)):
        panel = ax.inset_axes((0, place / len(names), 0.9, 0.9 / len(names)))
        _over_time(panel, result, result._values()[name], name)
        if place:
            panel.set_xlabel("")
            panel.tick_params(labelbottom=False)
    return _titled(ax, result)


def _titled(ax: Axes, result: Batch) -> Axes:
    title, lost = result._counted("record"), np.count_nonzero(result._faults[0])
    if lost:
        title += f"; {lost:,} give NaN"
    if result._field("bounds"):
        title += f"\ndots are outside the {band_label(result)}"
    ax.set_axis_off()
    ax.set_title(literal(title), fontsize="medium")
    return ax


def _profiles(ax: Axes, result: BatchRqaResult) -> None:
    assert result.lags is not None
    assert result.profile is not None
    _quantiles(ax, result, result.lags, result.profile)
    ax.set(xlabel=timed("lag", result.labels), ylabel="recurrence rate")
    key_above(ax)


def _spread(ax: Axes, layout: Layout, values: Floats, name: str, is_first: bool) -> None:
    values = np.ravel(values)
    known = values[~np.isnan(values)]
    ax.set_xlabel(name.replace("_", " "))
    if layout.size <= _MOST_NAMED:
        ax.plot(values, np.arange(layout.size), "o", color=BLUE)
        names = _names(layout.names(np.arange(layout.size)))
        ax.set_yticks(range(layout.size), names if is_first else [""] * layout.size, size="small")
        ax.set_ylim(layout.size - 0.5, -0.5)
    elif known.size:
        varies = np.ptp(known) > 1e-9 * np.abs(known).max()
        ax.hist(
            known if varies else known.round(9), min(60, max(8, math.isqrt(known.size))), color=BLUE
        )
        ax.set_ylabel("records" if is_first else "")
    ax.locator_params(axis="x", nbins=4)


def _quantiles(ax: Axes, result: Batch, places: Ints, values: Floats) -> None:
    """Of the records' curves over some delays or lags."""
    order = np.argsort(places)
    curves = values.reshape(-1, len(order))[:, order]
    usable = ~np.isnan(curves).all(axis=0)
    times = result.labels.in_time(places[order][usable])
    if usable.any():
        low, middle, high = np.nanquantile(curves[:, usable], [0.05, 0.5, 0.95], axis=0)
        ax.fill_between(times, low, high, color=BLUE, alpha=0.2, lw=0, label="90% of the records")
        ax.plot(times, middle, color=BLUE, label="median")


def _curves(ax: Axes, result: BatchScanResult) -> None:
    _quantiles(ax, result, result.delays, result.flow)
    if not np.isnan(result.best).all():
        ax.axvline(
            float(result.labels.in_time(np.nanmedian(result.best))),
            color=RED,
            ls="--",
            label="median best",
        )
    ax.set(xlabel=timed("delay", result.labels), ylabel="flow")
    key_above(ax)


def batch(
    result: BatchRqaResult | BatchFlowResult | BatchScanResult,
    measures: Sequence[str] | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """A panel for each measure, as insets of `ax`: a map where the records form a grid of two
    dimensions, and otherwise their spread. Windows are drawn as a map of the records against time.
    The spread of a scan's curves, or of profiles, is shown too."""
    require(result, BatchRqaResult, BatchFlowResult, BatchScanResult)
    layout, is_scan = result._layout, isinstance(result, BatchScanResult)
    known = ["best"] if is_scan else list(result._values())
    usual = [name for name in ("best", "flow", *_USUAL, "transitivity") if name in known][:6]
    if in_windows := result._field("window") is not None:
        usual = [name for name in ("flow", *_OVER_TIME) if name in known]
    chosen = usual if measures is None else np.atleast_1d(measures).tolist() or usual
    names = [checks.choice("measures", name, known) for name in chosen]
    if in_windows:
        return _windows(result, names, ax)
    has_profiles = result._field("profile") is not None
    if has_profiles and measures is None:
        names = names[:5]
    count = len(names) + (1 if is_scan or has_profiles else 0)
    across, down = min(count, 3), math.ceil(count / 3)
    is_grid = sum(size > 1 for size in layout.shape) == 2
    ax = axes_for(
        ax, (1.2 + (4.2 if count < 3 else 3.4) * across, 0.6 + (3.4 if count < 3 else 2.9) * down)
    )
    _titled(ax, result)
    for place in range(count):
        width = 0.66 if is_grid else 0.82
        panel = ax.inset_axes(
            (
                (place % 3 + 0.02) / across,
                (down - 1 - place // 3 + 0.1) / down,
                width / across,
                0.72 / down,
            )
        )
        if place == len(names) and isinstance(result, BatchScanResult):
            _curves(panel, result)
        elif place == len(names) and isinstance(result, BatchRqaResult):
            _profiles(panel, result)
        elif is_grid:
            _map(panel, layout, result._values()[names[place]], names[place])
        else:
            _spread(panel, layout, result._values()[names[place]], names[place], place % 3 == 0)
    return ax
