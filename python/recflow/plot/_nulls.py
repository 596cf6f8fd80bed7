"""Pictures of a series among its surrogates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._base import checks
from .._base.aliases import Floats
from .._flow.nonlinearity import NonlinearityResult
from .._rqa.rqa_test import RqaTestResult
from ._axes import GREY, RED, axes_for, key_above, name_of, require, timed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_USUAL = ("determinism", "mean_diagonal", "laminarity")


def _among(ax: Axes, value: float, null: Floats, name: str) -> None:
    ax.hist(null[~np.isnan(null)].round(12), bins=20, color=GREY, label="surrogates")
    ax.axvline(value, color=RED, label="series")
    ax.set(xlabel=name, yticks=[])
    ax.locator_params(axis="x", nbins=4)


def nonlinearity(result: NonlinearityResult, *, ax: Axes | None = None) -> Axes:
    """The series above a surrogate, and its flow among all of theirs, as insets of `ax`."""
    require(result, NonlinearityResult)
    ax, labels = axes_for(ax, (9.5, 3.8)), result.labels
    ax.set_axis_off()
    verdict = "more than linear noise" if result.nonlinear else "no evidence against linear noise"
    ax.set_title(f"{verdict}, p = {result.pvalue:.2g}", fontsize="medium")
    own, other, stride = result._example
    times = labels.in_time(stride * np.arange(len(own)))
    for bottom, values, name, color in (
        (0.54, own, name_of(labels, 0, "series"), RED),
        (0.1, other, "a surrogate", "grey"),
    ):
        panel = ax.inset_axes((0.04, bottom, 0.6, 0.38))
        panel.plot(times, values, color=color, linewidth=0.8)
        panel.set(ylabel=name, xlabel=timed("time", labels) if values is other else "")
        panel.tick_params(labelbottom=values is other)
    panel = ax.inset_axes((0.69, 0.1, 0.31, 0.82))
    _among(panel, result.statistic, result.null_distribution, "flow Φ of the normal scores")
    key_above(panel)
    return ax


def rqa_test(
    result: RqaTestResult,
    measures: Sequence[str] = _USUAL,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Some measures of the series, in red, among those of its surrogates, as insets of `ax`."""
    require(result, RqaTestResult)
    if measures is _USUAL and result.kind == "joint":
        measures = ("recurrence_rate", *_USUAL)
    names = [
        checks.choice("measures", name, list(result.pvalues))
        for name in np.atleast_1d(measures).tolist()
    ]
    ax = axes_for(ax, (0.6 + 3 * len(names), 3.2))
    ax.set_axis_off()
    ax.set_title(f"the series, in red, among {result.null} surrogates", fontsize="medium")
    for place, name in enumerate(names):
        panel = ax.inset_axes((place / len(names), 0.1, 0.9 / len(names), 0.78))
        _among(
            panel, result.statistics[name], result.null_distribution[name], name.replace("_", " ")
        )
        panel.set_title(f"p = {result.pvalues[name]:.2g}", fontsize="medium")
    return ax
