"""Pictures of states: the attractor, and the flooded recurrence plot."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks
from .._base.aliases import Floats
from .._base.labels import Labels
from .._engine.intake import one_record
from .._engine.matrix_windows import indices, window_of
from .._engine.outcome import checked_plot
from .._input import arrays
from .._input.options import FloodOptions, shares
from .._input.series import Series, series_of
from .._running.call import Call
from ._axes import BLUE, WATER, as_time, axes_for, key_above, name_of, timed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import Unpack

_MOST_PIXELS = 1000
MOST_POINTS = 10_000


def flood(
    ax: Axes | None,
    table: Floats,
    window: slice | None,
    options: Mapping[str, Any],
    labels: Labels,
    times: NDArray[Any] | None = None,
) -> Axes:
    """`times` are those of the states, if not simply their steps from 0."""
    shown = indices("window", window, len(table))
    if not shown or shown.step < 0:
        raise ValueError(f"window must run forward over some of the {len(table):,} states")
    step = shown.step * math.ceil(len(shown) / _MOST_PIXELS)
    study = one_record({"states": Series(table)}, None, None, options)
    plots, settings, part = checked_plot(study), study.settings, shown[:: step // shown.step]
    with Call(settings) as call, checks.collected() as warnings:
        recurrent = window_of(plots, False, part, part, settings, call.part(0.5))
        flooded = window_of(plots, True, part, part, settings, call.part())
    for warning in dict.fromkeys(warnings):
        checks.warn(warning)

    ax = axes_for(ax, (5.5, 5.6))
    from matplotlib.colors import to_rgb
    from matplotlib.patches import Patch

    picture = np.ones((*flooded.shape, 3))
    picture[flooded], picture[recurrent] = to_rgb(WATER), 0
    low, high = labels.in_time(shown.start + step * np.array([-0.5, len(flooded) - 0.5]))
    ax.set(xlabel=timed("time of state j", labels), ylabel=timed("time of state i", labels))
    if times is not None:
        ends = times[[shown[0], shown[-1]]]
        low, high = as_time(ax.xaxis, ends, labels, "state j")
        as_time(ax.yaxis, ends, labels, "state i")
    ax.imshow(picture, extent=(low, high, high, low))
    used = [
        f"threshold {settings.threshold:g}" if settings.rate is None else f"rate {settings.rate:g}"
    ]
    if settings.relative_to:
        used[0] += f" of the {settings.relative_to}"
    if settings.metric != "euclidean":
        used.append(settings.metric)
    if settings.theiler:
        used.append(f"Theiler window {settings.theiler}")
    if settings.bands > 1:
        used.append(f"{settings.bands} bands")
    if settings.entry == "anywhere":
        used.append("entered anywhere")
    key = [Patch(color="black", label="recurs"), Patch(color=WATER, label="flooded")]
    key_above(ax, ", ".join(used), handles=key)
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
    series = series_of("states", states)
    return flood(ax, series.table, window, options, series.labels)


def orbit(ax: Axes | None, table: Floats, names: Sequence[str]) -> Axes:
    """As a line, unless the states jump too far for a line between them to mean anything."""
    ax = axes_for(ax, (5.5, 5.2), projection="3d" if table.shape[1] > 2 else None)
    shown = min(table.shape[1], 3 if ax.name == "3d" else 2)
    steps = np.abs(np.diff(arrays.standardized(table[:, :shown]), axis=0))
    steps = steps[~np.isnan(steps)]
    if steps.size and steps.mean() > 0.25:
        size = float(np.clip(100 / math.sqrt(len(table)), 1, 4))
        ax.plot(*table.T[:shown], ".", color=BLUE, markersize=size, markeredgewidth=0)
    else:
        ax.plot(*table.T[:shown], color=BLUE, linewidth=0.4)
    ax.set(**dict(zip(("xlabel", "ylabel", "zlabel")[:shown], names, strict=False)))
    if ax.name == "3d":
        ax.set_box_aspect(None, zoom=0.85)  # type: ignore[call-arg]
        ax.locator_params(nbins=4)
        ax.tick_params(labelsize="small", pad=1)  # or long numbers run into the axes' names
    return ax


def attractor(states: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """The first 10,000 states, in three coordinates on 3-D axes and otherwise in two.

    A map, or a coarsely sampled series, is drawn as points.
    """
    series = series_of("states", states)
    table, labels = series.table[:MOST_POINTS], series.labels
    names = [name_of(labels, c, f"coordinate {c + 1}") for c in range(table.shape[1])]
    return orbit(ax, *over_time(table, names, labels))


def over_time(table: Floats, names: list[str], labels: Labels) -> tuple[Floats, list[str]]:
    """A single coordinate is drawn against time."""
    if table.shape[1] > 1:
        return table, names
    return np.column_stack([labels.in_time(np.arange(len(table))), table]), [
        timed("time", labels),
        *names,
    ]
