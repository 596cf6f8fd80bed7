"""Pictures of lags: for one pair, and for all the pairs of a table."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._base.labels import Labels
from .._coupling.all_pairs import LagsResult
from .._coupling.lag import LagResult, who_follows
from ._axes import BLUE, RED, axes_for, key_above, literal, name_of, require, timed
from ._curves import curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELLED = 20


def lag(result: LagResult, *, ax: Axes | None = None) -> Axes:
    """The strength over lags with its significance level, and y against x at the best lag.

    The panels are insets of `ax`.
    """
    require(result, LagResult)
    ax, labels = axes_for(ax, (9, 3.9)), result.labels
    x, y = name_of(labels, 0, "x"), name_of(labels, 1, "y")
    found = "no evidence of dependence"
    if result.lag is not None:
        found = literal(who_follows(labels.name(0, "x"), labels.name(1, "y"), result.lag, labels))
    ax.set_axis_off()
    ax.set_title(f"{found}, p = {result.pvalue:.2g}", fontsize="medium")

    strengths, order = ax.inset_axes((0.04, 0.1, 0.56, 0.8)), np.argsort(result.lags)
    curve(strengths, result.lags, result.strength, result.best, labels, "lag", label="strongest")
    times, level = labels.in_time(result.lags[order]), result.level[order]
    strengths.plot(times, level, "--", color="grey", label=f"significant at {result.alpha:g}")
    plausible = labels.in_time(result.plausible)
    strengths.plot(plausible, 0 * plausible, "^", color=RED, clip_on=False, label="plausible")
    strengths.lines[0].set(markerfacecolor=RED, markeredgecolor=RED)
    strengths.set(xlabel=f"{timed('lag', labels)}; positive where {y} follows", ylabel="strength")
    strengths.set_ylim(bottom=0)
    key_above(strengths)

    scatter = ax.inset_axes((0.69, 0.1, 0.3, 0.8))
    scatter.plot(*result.points.T, ".", color=BLUE, markersize=4, markeredgewidth=0, alpha=0.6)
    shift = f"{'+' if result.best >= 0 else '-'} {literal(labels.spell(abs(result.best)))}"
    scatter.set(xlabel=f"{x} at t", ylabel=f"{y} at t {shift}")
    return ax


def lags(result: LagsResult, *, ax: Axes | None = None) -> Axes:
    """A heat map of the significant links' strength, with their lags. Others are grey."""
    require(result, LagsResult)
    count, labels = len(result.names), result.labels
    side = min(4.5 + count / 4, 11)
    ax = axes_for(ax, (side + 1, side))
    linked = ~np.isnan(result.lag)
    ax.set_facecolor("#f2f2f2")
    image = ax.imshow(np.where(linked, result.strength, np.nan), cmap="Blues", vmin=0, vmax=1)
    ax.figure.colorbar(image, ax=ax, label="strength", shrink=0.8)
    for i, j in np.argwhere(linked) if count <= 2 * _MOST_LABELLED else ():
        color = "white" if result.strength[i, j] > 0.6 else "black"
        size = "medium" if count <= _MOST_LABELLED else "xx-small"
        text = f"{labels.in_time(result.lag[i, j]):.3g}"
        ax.text(j, i, text, ha="center", va="center", color=color, size=size)
    ticks = range(0, count, count // (3 * _MOST_LABELLED) + 1)
    names = [name_of(Labels(result.names), column, "") for column in ticks]
    ax.set_xticks(ticks, names, rotation=45, ha="right")
    ax.set_yticks(ticks, names)
    ax.set_title(f"{timed('lag', labels)} by which the column follows the row", fontsize="medium")
    return ax
