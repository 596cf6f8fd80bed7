"""One page on an embedding: why it was chosen, and what it looks like."""

from __future__ import annotations

import dataclasses
import itertools
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.aliases import Floats
from .._embedding.reconstruction import ReconstructionResult
from .._embedding.selection import EmbeddingResult
from .._input import arrays
from .._input.options import Settings
from ._axes import BLUE, RED, axes_for, key_above, literal, name_of, require, timed
from ._curves import cao, scan_curve
from ._states import MOST_POINTS, flood, orbit, over_time

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHOWN_STATES = 600


def _page(ax: Axes | None, title: str) -> tuple[Axes, Axes, Axes]:
    """The page, and its two upper panels."""
    ax = axes_for(ax, (10, 8.6))
    ax.set_axis_off()
    ax.set_title(literal(title), fontsize="medium")
    return ax, ax.inset_axes((0.05, 0.61, 0.42, 0.31)), ax.inset_axes((0.57, 0.61, 0.42, 0.31))


def _least_alike(states: Floats) -> list[int]:
    """Up to three of the first twelve coordinates: those that span the greatest volume."""
    table = np.nan_to_num(arrays.standardized(states[:, :12]))
    products = np.einsum("ti,tj->ij", table, table)
    choices = itertools.combinations(range(len(products)), min(3, len(products)))
    return list(
        max(choices, key=lambda picks: float(np.linalg.det(products[np.ix_(picks, picks)])))
    )


def _lower_panels(ax: Axes, result: EmbeddingResult | ReconstructionResult, stride: int) -> None:
    labels = result.labels
    thinned = dataclasses.replace(
        labels, step=(labels.step or 1) * stride, unit=labels.unit if labels.step else "samples"
    )
    states = result.states[::stride]
    names = [
        f"{name_of(labels, column, f'column {column}' if any(result.columns) else 'x')}"
        + literal(f"(t + {labels.in_time(delay):.4g})" if delay else "(t)")
        for delay, column in zip(result.delays, result.columns, strict=True)
    ]
    picks = _least_alike(states[:MOST_POINTS])
    panel = ax.inset_axes((0.03, 0.02, 0.44, 0.5), projection="3d" if len(picks) > 2 else None)
    orbit(panel, *over_time(states[:MOST_POINTS, picks], [names[p] for p in picks], thinned))
    options: dict[str, Any] = dict(labels.options)
    used = states[: options.pop("states", None)]
    if options.pop("standardize", False):
        used = arrays.standardized(used)
    panel = ax.inset_axes((0.57, 0.03, 0.42, 0.42))
    try:
        flood(panel, used, slice(_SHOWN_STATES), Settings.of(options, nan_policy="omit"), thinned)
    except ValueError:  # the states are too few, or constant
        panel.remove()


def summary(result: EmbeddingResult, *, ax: Axes | None = None) -> Axes:
    """One page on `select_delays`: its scans, its dimension, its attractor and its flood.

    The panels are insets of `ax`. The flood is the corner of the whole, with the options used.
    """
    require(result, EmbeddingResult)
    labels = result.labels
    ax, scans, beside = _page(ax, f"delays {labels.spell(*result.delays)}\n{result.rule}")
    for step, scan in enumerate(result.scans):
        scan_curve(scans, scan, color=f"C{step}", label=f"coordinate {step + 2}")
    key_above(scans, columns=4)
    if result.cao is not None:
        cao(result.cao, ax=beside)
    else:
        first = result.states[:_SHOWN_STATES, 0]
        beside.plot(labels.in_time(np.arange(len(first))), first, color=BLUE, linewidth=0.7)
        beside.set(xlabel=timed("time", labels), ylabel=name_of(labels, 0, "series"))
    _lower_panels(ax, result, 1)
    return ax


def reconstruction(result: ReconstructionResult, *, ax: Axes | None = None) -> Axes:
    """One page on `reconstruct`: its scans, the skill by dimension, the attractor and the flood.

    The panels are insets of `ax`. Rings mark the delays that were tried, and dots those chosen.
    """
    require(result, ReconstructionResult)
    labels = result.labels
    of = f"{labels.name(result.target, '')}: " if labels.names else ""
    title = f"{of}delays {labels.spell(*result.delays)}, skill {result.skill:.2f}"
    ax, scans, skills = _page(ax, title)
    for step, (scan, tried) in enumerate(zip(result.scans, result.candidates, strict=True)):
        style: dict[str, Any] = {
            "color": f"C{step}",
            "alpha": 1 if step + 1 < result.dimension else 0.35,
        }
        scans.plot(labels.in_time(scan.delays), scan.flow, label=f"{step + 2}", **style)
        # A delay that fills or extends the window can lie between those of the scan.
        for marked, fill in ((tried, "none"), ([] if scan.best is None else [scan.best], "full")):
            heights = np.interp(marked, scan.delays, scan.flow)
            scans.plot(labels.in_time(np.array(marked)), heights, "o", fillstyle=fill, **style)
    scans.set(xlabel=timed("delay into the past", labels), ylabel="flow Φ")
    key_above(scans, "scans for each coordinate (○ tried, ● best)", columns=5)
    dimensions = np.arange(1, len(result.skills) + 1)
    skills.plot(dimensions, result.skills, "o-", color=BLUE)
    skills.plot(
        result.dimension, result.skill, "o", color=RED, label=f"dimension {result.dimension}"
    )
    skills.set(xlabel="dimension", ylabel="forecast skill", xticks=dimensions, ylim=(-0.02, 1.04))
    key_above(skills, literal(f"up to {labels.spell(result.horizons[-1])} ahead"))
    _lower_panels(ax, result, max(1, min(result.time_scale // 16, len(result.states) // 2400)))
    return ax
