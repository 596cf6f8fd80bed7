"""What all pictures share."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Floats
from .._base.labels import Labels, printable
from .._base.names import shortened
from .._engine.rolling_table import Banded
from .._input.time_axis import kind_of_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.legend import Legend

_LONGEST_NAME = 28
BLUE, RED, WATER, GREY = "#1f5f9f", "#c8402f", "#8fc3ea", "#d5d5d5"
#: For each sign of a dependence, its colour and its name.
SIGN_COLORS = {1: (BLUE, "same way"), -1: (RED, "opposite ways"), 0: ("#6b4c9a", "not monotonic")}


def axes_for(ax: Axes | None, size: tuple[float, float] = (6.4, 4), **kind: Any) -> Axes:
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError(
            "plots need matplotlib, the 'plot' extra: pip install matplotlib"
        ) from None
    made: Axes = pyplot.figure(figsize=size, layout="constrained").add_subplot(**kind)
    return made


def require(result: object, *kinds: type) -> None:
    if not isinstance(result, kinds):
        names = " or ".join(kind.__name__ for kind in kinds)
        raise TypeError(f"result must be a {names}, not {type(result).__name__}")


def literal(text: str) -> str:
    """A name from the user's data, which matplotlib must not take for mathematics."""
    return text.replace("$", r"\$")


def briefly(labels: Labels) -> Labels:
    """With names that are short enough for a picture."""
    return dataclasses.replace(labels, names=shortened(labels.names, _LONGEST_NAME))


def name_of(labels: Labels, column: int, default: str) -> str:
    return literal(briefly(labels).name(column, default))


def timed(word: str, labels: Labels) -> str:
    return literal(f"{word} ({labels.shown_unit})")


def as_time(axis: Axis, times: NDArray[Any], labels: Labels, name: str = "time") -> Floats:
    """Labels the axis, and gives real times or dates as its numbers."""
    if times.dtype.kind != "M":
        unit = printable(labels.unit or "samples")
        axis.set_label_text(
            literal(
                unit
                if name == "time" and kind_of_name(unit) in ("age", "depth")
                else f"{name} ({unit})"
            )
        )
        return times.astype(float)
    from matplotlib import dates

    locator = dates.AutoDateLocator(maxticks=7)  # type: ignore[no-untyped-call]
    axis.set_major_locator(locator)
    axis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    axis.set_label_text(name)
    return np.asarray(dates.date2num(times))  # type: ignore[no-untyped-call]


def edges_around(middles: Floats) -> Floats:
    """Of cells round these places."""
    if len(middles) == 1:
        return np.array([middles[0] - 0.5, middles[0] + 0.5])
    between = (middles[1:] + middles[:-1]) / 2
    return np.concatenate([2 * middles[:1] - between[0], between, 2 * middles[-1:] - between[-1]])


def band_label(result: Banded) -> str:
    return f"{'pointwise ' if result._band[1] else ''}band of {result._band_of}"


def mark_band(
    ax: Axes, times: Floats, values: Floats, bounds: tuple[float, float] | None, label: str
) -> None:
    """The band, and the windows that leave it."""
    if bounds is None or np.isnan(bounds).any():
        return
    ax.axhspan(*bounds, color=GREY, alpha=0.6, lw=0, zorder=0, label=label)
    outside = (values < bounds[0]) | (values > bounds[1])
    ax.plot(times[outside], values[outside], "o", color=RED, markersize=4)


def _lift_title(ax: Axes, legend: Legend) -> None:
    """A title that the user adds keeps above the insets, so an empty one marks the legend's top."""
    from matplotlib.transforms import ScaledTranslation

    inches = ax.figure.dpi_scale_trans
    rise = ScaledTranslation(
        0, legend.get_window_extent().transformed(inches.inverted()).height, inches
    )
    ax.inset_axes((0.5, 1, 1e-3, 1e-3), transform=ax.transAxes + rise).set_axis_off()


def key_above(ax: Axes, title: str | None = None, columns: int = 3, **entries: Any) -> None:
    """A legend that covers nothing, under the title if there is one."""
    if entries or ax.get_legend_handles_labels()[0]:
        legend = ax.legend(
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
            ncols=columns,
            title=title,
            frameon=False,
            fontsize="small",
            borderaxespad=0.1,
            columnspacing=1.2,
            **entries,
        )
        _lift_title(ax, legend)
    elif title:
        ax.set_title(title, fontsize="medium")
