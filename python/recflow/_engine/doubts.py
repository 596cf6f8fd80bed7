"""Signs in a record's values that its plot may not mean what was intended.

The core looks for them in every chunk. Here they become warnings.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .. import _core
from .._base import checks
from .._base.aliases import Figures, Floats, Ints
from .._input import arrays
from .._input.options import Settings
from .intake import Study
from .measure import Doubt, Plots
from .sides import Side

#: A record that varies so much less than the others is what a filter leaves of a dead channel.
_DEAD = 1e-8
_TRAITS = (
    "spread",
    "is_round_off",
    "round_off",
    "has_offsets",
    "is_matrix",
    "all_monotonic",
    "monotonic",
    "dominant",
)
#: What each trait of x and of y is called among the figures.
_NAMES = [{trait: f"{side} {trait}" for trait in _TRAITS} for side in "xy"]


def traits_of(plots: Plots, settings: Settings) -> Figures:
    """But for the spread, a trait is left out unless some plot has it."""
    figures = {}
    for names, stacks in zip(_NAMES, plots.sides, strict=False):
        for trait, values in _core.traits(stacks, settings).items():
            figures[names[trait]] = values
    return figures


def _column(side: Side, marks: Ints, numbers: Ints) -> int:
    """The core counts from 1 among the columns in use."""
    return (side.used or [0])[int(marks[numbers[0]]) - 1]


def _called(side: Side, column: int) -> str:
    return repr(side.like.names[column] if side.like.names else column)


def _dead(side: Side, spread: Floats) -> Iterator[Doubt]:
    alive = spread[spread > 0]
    usual = np.quantile(alive, 0.75, method="higher") if alive.size else 0
    if (numbers := np.flatnonzero((spread > 0) & (spread < _DEAD * usual))).size:
        yield Doubt(
            f"{side.name} dead",
            numbers,
            f"it varies by {spread[numbers[0]]:.2g} where others vary by {usual:.2g}; in the same "
            "units, that is the round-off which a filter leaves of a dead channel, and no signal",
            checks.ScaleWarning,
        )


def _in_columns(side: Side, traits: Figures, study: Study) -> Iterator[Doubt]:
    name = "the record" if side.name == "records" else side.name
    settings, is_scaled = study.settings, study.recipe.standardize
    if "monotonic" in traits and side.width > 1:
        marks = traits["monotonic"]
        if len(side.used or ()) == side.width and "all_monotonic" in traits:
            marks = np.where(traits["all_monotonic"], 0, marks)
        if (numbers := np.flatnonzero(marks)).size:
            message = arrays.like_time(name, _column(side, marks, numbers))
            yield Doubt(f"{name} clock", numbers, message, checks.RecflowWarning)
            return  # which explains its scale too
    if "round_off" in traits:
        numbers = np.flatnonzero(traits["round_off"])
        column = _column(side, traits["round_off"], numbers)
        message = arrays.like_round_off(f"column {_called(side, column)} of {name}", is_alone=False)
        yield Doubt(f"{name} round-off column", numbers, message, checks.ScaleWarning)
    # Standardizing is no advice for a record with such a column.
    dominant = np.where(traits.get("round_off", 0), 0, traits.get("dominant", 0))
    if dominant.any() and not is_scaled and settings.standardize is None:
        numbers = np.flatnonzero(dominant)
        called = _called(side, _column(side, dominant, numbers))
        yield Doubt(
            f"{name} units",
            numbers,
            f"column {called} of {name} has so much wider a spread than others that they count for "
            "nothing in the distances; if their units differ, pass standardize=True "
            "(--standardize), and otherwise confirm this with standardize=False",
            checks.ScaleWarning,
        )
    if "has_offsets" in traits and not is_scaled and settings.relative_to == "std":
        yield Doubt(
            f"{name} offsets",
            np.flatnonzero(traits["has_offsets"]),
            f"the offsets between the columns of {name} widen the deviation that relative_to='std' "
            "goes by, though they change no distance; centre the columns, or pass standardize=True",
            checks.ScaleWarning,
        )


def _in_side(side: Side, traits: Figures, study: Study) -> Iterator[Doubt]:
    name = "the record" if side.name == "records" else side.name
    if "is_matrix" in traits:
        yield Doubt(
            f"{name} matrix",
            np.flatnonzero(traits["is_matrix"]),
            f"{name} is square and symmetric, like a matrix of distances or of recurrences, but "
            "its rows are taken for states; if it is such a matrix, pass metric='precomputed'",
            checks.RecflowWarning,
        )
        return
    if "is_round_off" in traits:
        yield Doubt(
            f"{name} round-off",
            np.flatnonzero(traits["is_round_off"]),
            arrays.like_round_off(name, is_alone=True),
            checks.ScaleWarning,
        )
    elif len(traits["spread"]) > 1:
        yield from _dead(side, traits["spread"])
    if len(traits) > 1:
        yield from _in_columns(side, traits, study)


def take_doubts(figures: Figures, study: Study) -> list[Doubt]:
    """Takes the traits out of the figures, and words them."""
    doubts: list[Doubt] = []
    for names, side in zip(_NAMES, study.sides, strict=False):
        traits = {trait: figures.pop(name) for trait, name in names.items() if name in figures}
        if traits and not (side.like.worded or side.like.categorical):
            doubts += _in_side(side, traits, study)
    return doubts
