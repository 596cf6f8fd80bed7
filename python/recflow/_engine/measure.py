"""What a measure is, and what it is given."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import checks
from .._base.aliases import Figures, Floats, Ints, Kind, Report, Stacks
from .._input.options import Settings


class Recipe(NamedTuple):
    """What turns series into plots, beside the settings. The core reads these attributes."""

    kind: Kind
    #: The distinct embeddings, each as the (delay, column) pairs of x and of any y.
    pairs: Sequence[Sequence[Ints]]
    #: If there are several, the one of each record.
    choices: Ints | None = None
    #: If each record has its own: a column for x, and one for any y.
    thresholds: Floats | None = None
    #: In a joint plot, the settings that give y's threshold, if they are not x's.
    y_settings: Settings | None = None
    standardize: bool = False

    def of(self, records: Ints) -> Recipe:
        """For some of the records, with only the embeddings that they have."""
        recipe = self
        if self.choices is not None:
            used, choices = np.unique(self.choices[records], return_inverse=True)
            recipe = recipe._replace(pairs=[self.pairs[k] for k in used], choices=choices)
        if self.thresholds is not None:
            recipe = recipe._replace(thresholds=self.thresholds[records])
        return recipe

    def settings_for_one(self, settings: Settings, side: int = 0) -> Settings:
        """Of a recipe for one record: with that record's own threshold for x, or for y."""
        if self.thresholds is None:
            return settings
        return dataclasses.replace(settings, threshold=float(self.thresholds[0, side]))


class Plots(NamedTuple):
    """Some plots, ready for the core, which reads these attributes."""

    #: The series of x, and those of any y.
    sides: Sequence[Stacks]
    recipe: Recipe

    def scaled(self, settings: Settings) -> Plots:
        """Standardised, if the recipe says so. The core does that itself for a cross plot."""
        if not self.recipe.standardize or self.recipe.kind == "cross":
            return self
        sides = [
            [_core.standardized(stack, settings).transpose(0, 2, 1) for stack in stacks]
            for stacks in self.sides
        ]
        return Plots(sides, self.recipe._replace(standardize=False))

    @classmethod
    def of(cls, table: Floats, pairs: Ints) -> Plots:
        """The single plots of one table, or of a stack of them."""
        return cls([[table]], Recipe("single", [[pairs]]))

    def states(self) -> tuple[Floats, Ints, Floats | None]:
        """Of one plot: x's table, its coordinates, and any y's table."""
        x, *y = (stack.reshape(stack.shape[-2:]) for (stack,) in self.sides)
        return x, self.recipe.pairs[0][0], y[0] if y else None

    def tables(self, side: int = 0, most: int | None = None) -> list[Floats]:
        """The series of one side, one by one."""
        each = (stack[at] for stack in self.sides[side] for at in np.ndindex(stack.shape[:-2]))
        return list(itertools.islice(each, most))


class Doubt(NamedTuple):
    """A warning that some plots draw, in the words that fit the first of them."""

    topic: str
    numbers: Ints
    message: str
    category: checks.Category


class Measure(Protocol):
    """It must be picklable. It holds no code for windows, batches, executors or failures."""

    #: Whether it counts lines. The least roughness breaks those, so more nulls draw a warning.
    counts_lines: ClassVar[bool] = False

    @property
    def width(self) -> int:
        """About how many figures it gives for one plot."""

    def __call__(self, plots: Plots, settings: Settings, report: Report | None) -> Figures:
        """The figures of each plot by name, with its `problem` as the core numbers them."""

    def spread(self, plots: Plots, settings: Settings, report: Report) -> Figures:
        """The same for one plot, where there is an executor to share it out on."""
        return self(plots, settings, report)

    def doubts(self, figures: Figures, recipe: Recipe, settings: Settings) -> Iterator[Doubt]:
        """What its figures show that the user should know."""
        return ties_in(figures["rate"], settings) if "rate" in figures else iter(())

    def finding(self, figures: Figures, recipe: Recipe, settings: Settings) -> str | None:
        """What it can add to the error of a single call whose plot has a problem."""
        return None


def blank_for(name: str, values: NDArray[Any]) -> float:
    """What a field holds where there is no answer. Nothing was sampled there, so it is `exact`."""
    if values.dtype.kind == "f":
        return np.nan
    return 1 if name == "exact" else 0


def ties_in(reached: Floats, settings: Settings) -> Iterator[Doubt]:
    """Where ties have moved a rate by more than a tenth. A plot may have a row of rates."""
    asked = settings.rate
    if asked is None or (reached.size == 1 and not abs(reached.item() - asked) > 0.1 * asked):
        return
    rates = reached.reshape(len(reached), -1)
    misses = np.abs(rates - asked)
    if (numbers := np.flatnonzero((misses > 0.1 * asked).any(axis=1))).size:
        worst = rates[numbers[0], np.nanargmax(misses[numbers[0]])]
        message = (
            f"tied distances put the recurrence rate at {worst:.3g} instead of {asked:g}; the data "
            "are coarse, exactly periodic or often repeated. Try another rate, more coordinates, "
            "or a little added noise"
        )
        if settings.rate_of == "counted" and settings.theiler:
            message += ". Or else the Theiler window leaves too few cells; then narrow it"
        yield Doubt("ties", numbers, message, checks.RateWarning)


def warn_of_ties(reached: float | Sequence[float], settings: Settings) -> None:
    """For one plot that was not measured by the runner."""
    for doubt in ties_in(np.array([reached]), settings):
        checks.warn(doubt.message, doubt.category)
