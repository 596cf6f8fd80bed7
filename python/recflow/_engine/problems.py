"""Why a plot has no answer, in the same words for every call."""

from __future__ import annotations

import enum

import numpy as np

from .._base.aliases import Floats, Ints
from .._input import arrays
from .._input.coordinates import span_of
from .._input.options import Settings
from .intake import Study
from .sides import Side


class Problem(enum.IntEnum):
    """As the core numbers them."""

    NONE = 0
    TOO_SHORT = 1
    CONSTANT = 2
    MISSING = 3
    INFINITE = 4
    TOO_GAPPY = 5
    ALL_RECUR = 6
    UNRESOLVED = 7
    TOO_LARGE = 8


def reasons(settings: Settings) -> list[str]:
    """For each problem, by its number."""
    too_large = "its plot is too large to count or to hold; sample it with precision=0.01"
    if settings.entry == "anywhere" and settings.exact:
        too_large = "an exact count from anywhere would overflow; leave exact=True out to sample it"
    return [
        "",
        f"it is too short for these delays: {settings.needs}",
        "it is constant",
        "it has a missing value; pass nan_policy='omit' to leave those out",
        "it has an infinite value",
        f"missing values leave too few states: {settings.needs}",
        "every cell recurs, so there is nothing to flood",
        "its values span too many orders of magnitude; is the largest a code for a missing value?",
        too_large,
    ]


_REMEDIES = {
    Problem.TOO_SHORT: "; use a longer series, shorter delays, or a higher rate or fewer neighbors",
    Problem.INFINITE: "; if it stands for a missing one, set it to NaN and pass nan_policy='omit'",
    Problem.ALL_RECUR: "; use a smaller threshold",
}


def _present(table: Floats, pairs: Ints) -> int:
    gone = np.zeros(max(len(table) - span_of(pairs), 0), bool)
    for delay, column in pairs - (pairs[:, 0].min(), 0):
        gone |= np.isnan(table[delay : delay + len(gone), column])
    return int(np.count_nonzero(~gone))


def _finding(problem: int, side: Side, table: Floats, pairs: Ints, study: Study) -> str | None:
    """What shows the problem in x or in y, if anything does."""
    name, fewest = side.name, study.settings.fewest_states
    if problem in (Problem.MISSING, Problem.INFINITE):
        found = np.isnan(table) if problem == Problem.MISSING else np.isinf(table)
        row, column = np.unravel_index(found.argmax(), found.shape)
        place = f"{row}" if side.width == 1 else f"{row}, {(side.used or [0])[column]}"
        kind = "missing" if problem == Problem.MISSING else "infinite"
        return f"{name}[{place}] is {kind}" if found[row, column] else None
    if problem == Problem.TOO_SHORT and (states := len(table) - span_of(pairs)) < fewest:
        return f"{name} is too short, with {max(states, 0):,} states in {len(table):,} samples"
    if problem == Problem.TOO_GAPPY and (left := _present(table, pairs)) < fewest:
        return f"{left:,} states are left without its missing values"
    if problem == Problem.CONSTANT and not arrays.varies(table):
        if study.recipe.kind == "cross" and study.recipe.standardize:
            return "it cannot be standardized; standardize=False keeps the series' own units"
        return f"{name} is constant"
    return None


def refusal(problem: int, study: Study, finding: str | None = None) -> ValueError:
    """The error of a single call: the words of `problems`, and where the problem shows."""
    name = " and ".join(side.name for side in study.sides) or "the series"
    for own in zip(study.sides, study.tables(), study.recipe.pairs[0], strict=False):
        if finding is None and (finding := _finding(problem, *own, study)):
            name = own[0].name
    where = f" ({finding})" if finding else ""
    reason = reasons(study.settings)[problem] + _REMEDIES.get(Problem(problem), "")
    return ValueError(f"cannot measure {name}{where}: {reason}")
