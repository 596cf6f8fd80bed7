"""Pictures of many records: each measure's spread, or its map where the records form a grid."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base import checks
from .._base.aliases import Floats
from .._base.names import shortened
from .._batch.layout import Layout
from .._batch.results import BatchFlowResult, BatchRqaResult, BatchScanResult
from ._axes import BLUE, RED, axes_for, key_above, literal, require, timed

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
#: Up to so many records, or places along a dimension, are shown by name.
_MOST_NAMED = 16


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
                rotation=90 * (axis is ax.xaxis),
                size="small",
            )
        elif keys.dtype.kind in "iu":
            ax.locator_params("x" if axis is ax.xaxis else "y", integer=True)
    mesh = ax.pcolormesh(
        places[1], places[0], np.squeeze(values), shading="nearest", rasterized=True
    )
    ax.figure.colorbar(mesh, ax.inset_axes((1.03, 0, 0.04, 1)))
    ax.set_title(name.replace("_", " "), fontsize="medium")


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
        ax.set_ylabel("records" * is_first)
    ax.locator_params(axis="x", nbins=4)


def _curves(ax: Axes, result: BatchScanResult) -> None:
    order = np.argsort(result.delays)
    curves = result.flow.reshape(-1, len(order))[:, order]
    usable = ~np.isnan(curves).all(axis=0)
    delays = result.labels.in_time(result.delays[order][usable])
    if usable.any():
        low, middle, high = np.nanquantile(curves[:, usable], [0.05, 0.5, 0.95], axis=0)
        ax.fill_between(delays, low, high, color=BLUE, alpha=0.2, lw=0, label="90% of the records")
        ax.plot(delays, middle, color=BLUE, label="median")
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
    dimensions, and otherwise their spread. A scan also shows the spread of its curves."""
    require(result, BatchRqaResult, BatchFlowResult, BatchScanResult)
    layout, is_scan = result._layout, isinstance(result, BatchScanResult)
    known = ["best"] if is_scan else list(result._values())
    usual = [name for name in ("best", "flow", *_USUAL, "transitivity") if name in known][:6]
    names = [
        checks.choice("measures", name, known) for name in np.atleast_1d(measures or usual).tolist()
    ]
    count = len(names) + is_scan
    across, down = min(count, 3), math.ceil(count / 3)
    is_grid = sum(size > 1 for size in layout.shape) == 2
    ax = axes_for(
        ax, (1.2 + (4.2 if count < 3 else 3.4) * across, 0.6 + (3.4 if count < 3 else 2.9) * down)
    )
    ax.set_axis_off()
    lost = f", of which {len(result.problems):,} give NaN" * bool(result.problems)
    ax.set_title(f"{layout.size:,} records{lost}", fontsize="medium")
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
        elif is_grid:
            _map(panel, layout, getattr(result, names[place]), names[place])
        else:
            _spread(panel, layout, getattr(result, names[place]), names[place], place % 3 == 0)
    return ax
