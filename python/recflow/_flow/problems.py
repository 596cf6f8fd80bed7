"""Why one plot among many has no answer."""

from __future__ import annotations

import enum

import numpy as np

from .._base import checks
from .._base.aliases import Ints
from .._input.options import Settings
from .measure import needs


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
    return [
        "",
        f"it is too short for these delays: {needs(settings)}",
        "it is constant",
        "it has a missing value; pass nan_policy='omit' to leave those out",
        "it has an infinite value",
        f"missing values leave too few states: {needs(settings)}",
        "every cell recurs, so there is nothing to flood",
        "its values span too many orders of magnitude; is the largest a code for a missing value?",
        "its plot is too large to count or to hold; sample it with precision=0.01",
    ]


def account_for_windows(problems: Ints, settings: Settings) -> None:
    if kinds := np.unique(problems[problems > 0]).tolist():
        why = "; or ".join(reasons(settings)[kind] for kind in kinds)
        lost = np.count_nonzero(problems)
        checks.warn(f"{lost:,} of {len(problems):,} windows give NaN, each because {why}")
