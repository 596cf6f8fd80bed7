"""One page on an embedding: why it was chosen, and what it looks like."""

from __future__ import annotations

import dataclasses
import itertools
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.aliases import Floats
from .._embedding.reconstruction import NOISE_SKILL, ReconstructionResult
from .._embedding.selection import EmbeddingResult
from .._input import arrays
from ._axes import BLUE, RED, axes_for, key_above, literal, name_of, require, timed
from ._curves import cao, scan_curve
from ._states import MOST_POINTS, flood, orbit, over_time

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHOWN_STATES = 600
#: Of the page's height.
_LEGEND_ROW = 0.027


def _page(ax: Axes | None, title: str, legend_rows: int) -> tuple[Axes, Axes, Axes]:
    """The page, and its two upper panels. The first leaves room for its legend."""
    ax = axes_for(ax, (10, 8.6))
    ax.set_axis_off()
    ax.set_title(literal(title), fontsize="medium")
    height = max(0.29 - _LEGEND_ROW * max(legend_rows - 2, 0), 0.12)
    return ax, ax.inset_axes((0.05, 0.6, 0.42, height)), ax.inset_axes((0.57, 0.6, 0.42, 0.29))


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
    times = getattr(result, "_times", None)
    try:
        flood(
            panel,
            used,
            slice(_SHOWN_STATES),
            {**options, "nan_policy": "omit", "standardize": False},
            thinned,
            None if times is None else times[::stride],
        )
    except ValueError:  # the states are too few, or constant
        panel.remove()
        return
    if (share := _SHOWN_STATES / len(states)) < 1:
        panel.set_xlabel(f"{panel.get_xlabel()}\nthe first {100 * share:.2g}% of the record")


def summary(result: EmbeddingResult, *, ax: Axes | None = None) -> Axes:
    """One page on `select_delays`: its scans, its dimension, its attractor and its flood.

    The panels are insets of `ax`. The flood is the corner of the whole, with the options used.
    """
    require(result, EmbeddingResult)
    labels = result.labels
    ax, scans, beside = _page(
        ax,
        f"delays {labels.spell(*result.delays)}\n{result.rule}",
        math.ceil(len(result.scans) / 4),
    )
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


def _title(result: ReconstructionResult) -> str:
    """It counts back from the present, as the scans do, and then gives `delays` itself."""
    labels = result.labels
    past = sorted(
        (max(result.delays) - d, c) for d, c in zip(result.delays, result.columns, strict=True)
    )
    what = f"{labels.spell(*(delay for delay, _ in past))} into the past"
    if any(result.columns):
        what += ", of " + ", ".join(labels.name(c, f"column {c}") for _, c in past)
    target = f" for {labels.name(result.target, '')}" if labels.names else ""
    lines = [f"{what}; skill {result.skill:.2f}{target}"]
    if [delay for delay, _ in past] != list(result.delays):
        lines.append(f"counted forward, delays {labels.spell(*result.delays)}")
    if result.skill < NOISE_SKILL:
        lines.append("it looks like noise, so the delays and the dimension mean little")
    return "\n".join(lines)


def _round(result: ReconstructionResult, step: int) -> str:
    """What became of a round, for the legend."""
    scan = result.scans[step]
    if step + 1 >= result.dimension:
        return f"{step + 2}: rejected"
    what = "all spaced evenly" if scan.best is None else f"{result.labels.in_time(scan.best):.4g}"
    if scan.best is not None and (scan.column or any(result.columns)):
        what += f" of {name_of(result.labels, scan.column, f'column {scan.column}')}"
    return f"{step + 2}: {what}" + (f", by {result.judges[step]}" if result.judges else "")


def reconstruction(result: ReconstructionResult, *, ax: Axes | None = None) -> Axes:
    """One page on `reconstruct`: its scans, the skill by dimension, the attractor and the flood.

    The panels are insets of `ax`. Rings mark the delays that were tried, and dots those that won.
    """
    require(result, ReconstructionResult)
    labels = result.labels
    ax, scans, skills = _page(ax, _title(result), math.ceil(len(result.scans) / 2))
    for step, (scan, tried) in enumerate(zip(result.scans, result.candidates, strict=True)):
        taken = step + 1 < result.dimension
        color = f"C{step}" if taken else "silver"
        line = "-" if taken else "--"
        scans.plot(
            labels.in_time(scan.delays), scan.flow, line, color=color, label=_round(result, step)
        )
        won = [scan.best] if taken and scan.best is not None else []
        # A delay that was tried can lie between those of the scan.
        for marked, fill in ((tried, "none"), (won, "full")):
            heights = np.interp(marked, scan.delays, scan.flow)
            scans.plot(labels.in_time(np.array(marked)), heights, "o", fillstyle=fill, color=color)
    scans.set(xlabel=timed("delay into the past", labels) + "; ○ tried, ● taken", ylabel="flow Φ")
    key_above(scans, "coordinate: its delay into the past, and what chose it", columns=2)
    dimensions = np.arange(1, len(result.skills) + 1)
    skills.plot(dimensions[: result.dimension], result.skills[: result.dimension], "o-", color=BLUE)
    skills.plot(result.dimension, result.skill, "o", color=RED, label="chosen")
    if len(dimensions) > result.dimension:
        skills.plot(dimensions[-1], result.skills[-1], "x", color="grey", label="rejected")
    if result.linear_skill is not None:
        skills.plot(
            result.dimension,
            result.linear_skill,
            "s",
            color="black",
            fillstyle="none",
            label="linear forecast",
        )
    skills.set(xlabel="dimension", ylabel="forecast skill", xticks=dimensions, ylim=(-0.02, 1.04))
    key_above(skills, literal(f"up to {labels.spell(result.horizons[-1])} ahead"))
    _lower_panels(ax, result, max(1, min(result.time_scale // 16, len(result.states) // 2400)))
    return ax
