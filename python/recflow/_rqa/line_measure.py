"""The line measures as a measure."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from .. import _core
from .._base import checks
from .._base.aliases import Figures, Integers, Ints, Report
from .._engine.measure import Doubt, Measure, Plots, Recipe, ties_in
from .._input.options import Settings
from .parts import count_remotely

#: Those that have a standard error where the plot is sampled.
MEASURES = (
    "recurrence_rate",
    "determinism",
    "mean_diagonal",
    "diagonal_entropy",
    "laminarity",
    "trapping_time",
    "vertical_entropy",
    "mean_recurrence_time",
    "recurrence_time_entropy",
)
LONGEST = ("longest_diagonal", "longest_vertical")
FURTHER = ("diagonal_lines", "divergence", "relative_entropy", "trend")
OF_NETWORK = ("transitivity", "mean_clustering")


@dataclasses.dataclass(frozen=True)
class Lines(Measure):
    """The compiled core reads these attributes."""

    min_diagonal: int = 2
    min_vertical: int = 2
    whole_columns: bool = False
    network: bool = False
    #: Those at which each plot is to give its profile.
    lags: Ints | None = None
    #: Whether the one plot of a single call is to give its lines by length, and any profile.
    histograms: bool = False
    counts_lines: ClassVar[bool] = True

    @classmethod
    def of(
        cls,
        min_diagonal: int,
        min_vertical: int,
        whole_columns: bool,
        network: bool = False,
        lags: Integers | None = None,
        histograms: bool = False,
    ) -> Lines:
        return cls(
            checks.integer("min_diagonal", min_diagonal, 1),
            checks.integer("min_vertical", min_vertical, 1),
            checks.boolean("whole_columns", whole_columns),
            checks.boolean("network", network),
            None if lags is None else checks.integers("lags", lags),
            histograms,
        )

    @property
    def names(self) -> tuple[str, ...]:
        return (*MEASURES, *LONGEST, *FURTHER, *(OF_NETWORK if self.network else ()))

    @property
    def width(self) -> int:
        return len(self.names) + len(MEASURES) + (0 if self.lags is None else len(self.lags))

    def __call__(self, plots: Plots, settings: Settings, report: Report | None) -> Figures:
        return _core.lines(plots, self, settings, report)

    def spread(self, plots: Plots, settings: Settings, report: Report) -> Figures:
        return count_remotely(self, not self.network, plots, settings, report)

    def doubts(self, figures: Figures, recipe: Recipe, settings: Settings) -> Iterator[Doubt]:
        """Where ties, or the cells that do not count, have moved the rate of a counted plot."""
        if recipe.kind == "cross" and self.whole_columns:
            message = "whole_columns has no effect on a cross plot, whose columns are always whole"
            yield Doubt("whole", np.arange(len(figures["rate"])), message, checks.RecflowWarning)
        if settings.rate is None:
            return
        reached, counted = figures["rate"], figures["recurrence_rate"]
        if "sampled" in figures:
            reached = np.where(figures["sampled"], np.nan, reached)
        yield from ties_in(reached, settings)
        if recipe.kind != "single" or settings.rate_of == "counted":
            return
        if (numbers := (np.abs(counted - reached) > 0.1 * settings.rate).nonzero()[0]).size:
            yield Doubt(
                "counted",
                numbers,
                f"rate={settings.rate:g} is met among all cells, but the main diagonal and the "
                "Theiler window do not count, which leaves a recurrence rate of "
                f"{counted[numbers[0]]:.3g}; to meet it among the cells that count, pass "
                "rate_of='counted' (--rate-of counted)",
                checks.RateWarning,
            )

    def fields(self, figures: Figures) -> dict[str, Any]:
        """Those that the results of many plots share."""
        fields: dict[str, Any] = {name: figures[name] for name in (*self.names, "threshold")}
        errors = {name: figures[f"{name}_error"] for name in MEASURES if "sampled" in figures}
        return fields | {
            "errors": errors or None,
            "lags": self.lags,
            "profile": figures.get("profile"),
        }
