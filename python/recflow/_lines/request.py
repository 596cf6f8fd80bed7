"""What the core is asked to quantify, and the order of the figures that it answers with."""

from __future__ import annotations

import dataclasses
import enum
from typing import Any

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Ints
from .._input.options import Settings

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
_OTHERS = ("longest_diagonal", "longest_vertical", "threshold", "exact")


def named(figures: Floats) -> tuple[dict[str, Any], dict[str, Any]]:
    """The fields and the errors in the core's figures, which run along the last axis."""
    columns, count = list(figures.T.copy()), len(MEASURES)
    fields = zip(MEASURES + _OTHERS, columns[:count] + columns[2 * count :], strict=True)
    return dict(fields), dict(zip(MEASURES, columns[count : 2 * count], strict=True))


class Kind(enum.IntEnum):
    SINGLE = 0
    CROSS = 1
    JOINT = 2


@dataclasses.dataclass(frozen=True)
class Lines:
    min_diagonal: int
    min_vertical: int
    whole_columns: bool
    #: The furthest lag in the profile of a sampled plot.
    profile_reach: int = 500

    @classmethod
    def of(cls, min_diagonal: int, min_vertical: int, whole_columns: bool) -> Lines:
        return cls(
            checks.integer("min_diagonal", min_diagonal, 1),
            checks.integer("min_vertical", min_vertical, 1),
            checks.boolean("whole_columns", whole_columns),
        )


@dataclasses.dataclass(frozen=True)
class Request:
    """Of a table, in which y's rows come after x's for a cross plot."""

    kind: Kind
    #: The rows of x.
    rows: int
    x: Ints
    y: Ints
    lines: Lines


def check_size(rows: int, columns: int, settings: Settings) -> None:
    if rows * columns > _core.MAX_CELLS_COUNTED and not settings.precision:
        raise ValueError(
            f"a plot of {rows:,} by {columns:,} states is above the limit of "
            f"{_core.MAX_CELLS_COUNTED:.0e} cells to count; sample it with precision=0.01"
        )
