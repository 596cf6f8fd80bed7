"""The direct links of a table, as a graph."""

from __future__ import annotations

import collections
from typing import TYPE_CHECKING

import numpy as np

from .._base.aliases import Floats
from .._base.labels import Labels
from .._coupling.links import DriversResult, Link
from ._axes import SIGN_COLORS, axes_for, key_above, name_of, require, timed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DRAWN = 80


def _in_a_ring(columns: list[int], links: tuple[Link, ...]) -> dict[int, Floats]:
    """Places on a circle, where a walk along the strongest links keeps linked columns together."""
    order: list[int] = []
    waiting = [*reversed(columns), *(link.source for link in links[:1])]
    while waiting:
        if (column := waiting.pop()) not in order:
            order.append(column)
            ends = ((link.source, link.target) for link in reversed(links))
            waiting += [a + b - column for a, b in ends if column in (a, b)]
    angles = np.pi / 2 - 2 * np.pi * np.arange(len(order)) / len(order)
    return dict(zip(order, np.column_stack([np.cos(angles), np.sin(angles)]), strict=True))


def _arrow(
    ax: Axes, link: Link, ends: tuple[Floats, Floats], bend: float, text: str, size: str
) -> None:
    from matplotlib.patches import FancyArrowPatch

    color, (start, end) = SIGN_COLORS[link.sign][0], ends
    width = 0.6 + 4 * link.strength**0.75
    ax.add_patch(
        FancyArrowPatch(
            tuple(start),
            tuple(end),
            arrowstyle="-|>" if link.lag else "-",
            connectionstyle=f"arc3,rad={bend}",
            linestyle="-" if link.lag else (0, (2, 1.5)),
            linewidth=width,
            mutation_scale=10 + 2 * width,
            color=color,
            shrinkA=6,
            shrinkB=6,
        )
    )
    if link.lag:
        dx, dy = end - start
        x, y = (start + end) / 2 + bend / 2 * np.array([dy, -dx])
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none"}
        ax.text(x, y, text, ha="center", va="center", color=color, size=size, bbox=box)


def drivers(result: DriversResult, *, ax: Axes | None = None) -> Axes:
    """The columns on a ring, with an arrow for each of the 80 strongest links.

    An arrow carries its lag, its colour gives the sign and its width the strength. A dashed line
    is a link of lag 0.
    """
    require(result, DriversResult)
    links, labels = result.links[:_MOST_DRAWN], result.labels
    columns = [c for c in range(len(result.names)) if c not in result.left_out]
    if len(columns) > _MOST_DRAWN / 2:
        columns = sorted({c for link in links for c in (link.source, link.target)}) or columns[:1]
    side, crowded = min(4.5 + len(columns) / 6, 11), len(columns) > 12
    ax = axes_for(ax, (side + 0.7, side + 0.5))
    from matplotlib.lines import Line2D

    places = _in_a_ring(columns, links)
    drawn: collections.Counter[frozenset[int]] = collections.Counter()
    for link in links:
        start, end = places[link.source], places[link.target]
        inward = 1 if start[0] * end[1] < start[1] * end[0] else -1
        pair = frozenset((link.source, link.target))
        # Short chords bend the most, and further links of a pair bend further.
        bend = inward * (0.12 / float(np.hypot(*(end - start))) ** 0.8 + 0.25 * drawn[pair])
        drawn[pair] += 1
        lags = dict.fromkeys(f"{labels.in_time(k):.3g}" for k in (link.first_lag, link.last_lag))
        _arrow(ax, link, (start, end), bend, " to ".join(lags), "small" if crowded else "medium")
    for column, (x, y) in places.items():
        ax.plot(x, y, "o", color="black")
        name = name_of(Labels(result.names), column, "")
        if crowded:
            turn = np.degrees(np.arctan2(y, x)) + (180 if x < 0 else 0)
            side_on = {"rotation": turn, "rotation_mode": "anchor", "size": "small"}
            ax.text(
                1.04 * x, 1.04 * y, name, ha="right" if x < 0 else "left", va="center", **side_on
            )
        else:
            across = "center" if abs(x) < 0.3 else "left" if x > 0 else "right"
            ax.text(1.07 * x, 1.09 * y, name, ha=across, va="center")
    ax.set(xlim=(-1.4, 1.4), ylim=(-1.3, 1.3), aspect="equal")
    ax.set_axis_off()
    key = [Line2D([], [], color=color, label=word) for color, word in SIGN_COLORS.values()]
    if any(link.lag == 0 for link in links):
        key.append(Line2D([], [], color="black", linestyle="--", label="within a step"))
    title = f"arrows carry the {timed('lag', labels)}; wider is stronger"
    if len(links) < len(result.links):
        title += f"; {len(links)} of {len(result.links)} links"
    key_above(ax, title if links else "no evidence of a direct link", 4, handles=key)
    return ax
