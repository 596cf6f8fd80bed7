"""Pictures of lags and scores: for one pair, and for all the pairs of a table."""

from __future__ import annotations

import copy
from typing import TYPE_CHECKING

import numpy as np

from .._base.labels import Labels
from .._coupling.all_pairs import LagsResult
from .._coupling.lag import LagResult
from .._coupling.links import DriversResult
from .._coupling.phrases import listed, searched
from ._axes import (
    BLUE,
    RED,
    SIGN_COLORS,
    axes_for,
    briefly,
    key_above,
    literal,
    name_of,
    require,
    timed,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELLED = 20
#: Lags either way that the picture of a wide search shows, at the least.
_CLOSE_UP = 40


def _rivals(result: LagResult) -> str:
    starts = result.plausible[np.diff(result.plausible, prepend=-np.inf) > 1]
    gaps = np.diff(starts)
    if len(gaps) > 2 and np.std(gaps) < 0.5 * gaps.mean():
        return f"a cycle fits again about every {result.labels.spell(round(np.median(gaps)))}"
    return f"plausible lags {listed(result.plausible, 3)}"


def _title(result: LagResult) -> str:
    result = copy.copy(result)._carrying(labels=briefly(result.labels))
    figures = f"strength {result._height:.2f}, p = {result.pvalue:.2g}"
    if result.verdict == "no evidence":
        return f"no evidence of dependence\n{figures}"
    doubt = "cannot tell; at best, " if result.lag is None else ""
    return literal(f"{doubt}{result._follows(result.best)}\n{figures}; {_rivals(result)}")


def _strengths(ax: Axes, result: LagResult) -> None:
    labels, named = result.labels, [result.best, *result.others]
    lags, rows = np.unique(result.lags, return_index=True)
    reach = max(_CLOSE_UP, *(1.5 * abs(lag) for lag in named))
    close = (
        (np.abs(lags) <= reach) | (len(lags) <= 6 * _CLOSE_UP) | (result.verdict == "no evidence")
    )
    shown, strength, level = lags[close], result.strength[rows][close], result.level[rows][close]
    times = labels.in_time(shown)
    ax.plot(times, strength, color=BLUE, linewidth=1.2, label="strength")
    ax.plot(times, level, "--", color="grey", label=f"significant at {result.alpha:g}")
    if result.verdict != "no evidence":
        marks = [("best", [result.best], "o", RED), ("other lags", result.others, "D", "black")]
        if result.onset is not None and result.onset != result.best:
            marks.append(("onset", [result.onset], ">", "black"))
        for name, marked, marker, color in marks:
            if (at := np.isin(shown, marked)).any():
                ax.plot(times[at], strength[at], marker, color=color, label=name)
        rivals = times[np.isin(shown, result.plausible)]
        ax.plot(rivals, np.zeros(len(rivals)), "|", color=RED, clip_on=False, label="plausible")
    part = "" if close.all() else f"\npart of the {searched(lags)} that were searched"
    follower = name_of(labels, 1, "y")
    ax.set(
        xlabel=f"{timed('lag', labels)}; positive where {follower} follows{part}", ylabel="strength"
    )
    ax.set_ylim(0, min(ax.get_ylim()[1], 1.05))
    ax.locator_params(axis="x", integer=bool((times % 1 == 0).all()))
    key_above(ax, columns=6)


def lag(result: LagResult, *, ax: Axes | None = None) -> Axes:
    """The strength over lags with its significance level, and y against x at the best lag.

    The panels are insets of `ax`. Of a wide search, the lags round the findings are shown.
    """
    require(result, LagResult)
    ax, labels = axes_for(ax, (9, 4.2)), result.labels
    ax.set_axis_off()
    ax.set_title(_title(result), fontsize="medium")
    _strengths(ax.inset_axes((0.04, 0.1, 0.56, 0.8)), result)
    scatter = ax.inset_axes((0.69, 0.1, 0.3, 0.8))
    scatter.plot(*result.points.T, ".", color=BLUE, markersize=4, markeredgewidth=0, alpha=0.6)
    shift = f"{'+' if result.best >= 0 else '-'} {literal(labels.spell(abs(result.best)))}"
    x, y = name_of(labels, 0, "x"), name_of(labels, 1, "y")
    scatter.set(xlabel=f"{x} at t", ylabel=f"{y} at t {shift}")
    return ax


def _name_sides(ax: Axes, names: tuple[str, ...]) -> None:
    ticks = range(0, len(names), len(names) // (3 * _MOST_LABELLED) + 1)
    shown = [name_of(Labels(names), column, "") for column in ticks]
    ax.set_xticks(ticks, shown, rotation=45, ha="right")
    ax.set_yticks(ticks, shown)


def scores(result: DriversResult, *, ax: Axes | None = None) -> Axes:
    """The score of every ordered pair, from its row to its column. A dot marks a link."""
    require(result, DriversResult)
    values, side = result._known_scores(), min(4.5 + len(result.names) / 4, 11)
    ax = axes_for(ax, (side + 1.5, side))
    from matplotlib import colormaps
    from matplotlib.colors import PowerNorm

    colors = colormaps["Blues"].with_extremes(bad="0.85")
    ax.figure.colorbar(ax.imshow(values, colors, PowerNorm(0.5, 0)), ax=ax, label="score")
    sources, targets = np.nonzero(result._linked())
    ax.plot(targets, sources, "o", color=RED, markersize=min(6, 150 / len(values)), label="link")
    _name_sides(ax, result.names)
    ax.set(xlabel="target", ylabel="source")
    key_above(ax, "a pair without a link may be chance")
    return ax


def lags(result: LagsResult, *, ax: Axes | None = None) -> Axes:
    """Each significant link once, with its lag: the row leads, and the column follows.

    The colour gives the sign, and its depth the strength.
    """
    require(result, LagsResult)
    count, labels = len(result.names), result.labels
    side = min(4.5 + count / 4, 11)
    ax = axes_for(ax, (side + 1, side))
    from matplotlib.colors import to_rgb
    from matplotlib.patches import Patch

    image = np.full((count, count, 3), 0.95)
    for i, j in zip(*result._links(), strict=True):
        hue = SIGN_COLORS[1 if result.sign is None else int(result.sign[i, j])][0]
        depth = 0.15 + 0.85 * result.strength[i, j]
        image[i, j] = 1 - depth * (1 - np.array(to_rgb(hue)))
        if count <= 2 * _MOST_LABELLED:
            ax.text(
                j, i, f"{labels.in_time(result.lag[i, j]):.3g}", ha="center", va="center",
                color="white" if depth > 0.65 else "black",
                size="medium" if count <= _MOST_LABELLED else "xx-small",
            )  # fmt: skip
    ax.imshow(image)
    _name_sides(ax, result.names)
    ax.set(xlabel="follows", ylabel="leads")
    title = f"{timed('lag', labels)}; a deeper colour is a stronger link"
    if result.sign is None:
        key_above(ax, title)
    else:
        key_above(ax, title, handles=[Patch(color=c, label=w) for c, w in SIGN_COLORS.values()])
    return ax
