"""What the core is asked to quantify, and the order of the figures that it answers with."""

from __future__ import annotations

import dataclasses
import enum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Ints
from .._input.options import Settings
from .._running.call import Call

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
FIGURES = (*MEASURES, *LONGEST, "threshold", *FURTHER, *OF_NETWORK, "reached", "exact", "problem")


class Kind(enum.IntEnum):
    SINGLE = 0
    CROSS = 1
    JOINT = 2


class Lines(NamedTuple):
    min_diagonal: int
    min_vertical: int
    whole_columns: bool
    network: bool = False
    standardize: bool = False
    #: The furthest lag in the profile of a sampled plot.
    profile_reach: int = 500

    @classmethod
    def of(
        cls, min_diagonal: int, min_vertical: int, whole_columns: bool, network: bool = False
    ) -> Lines:
        return cls(
            checks.integer("min_diagonal", min_diagonal, 1),
            checks.integer("min_vertical", min_vertical, 1),
            checks.boolean("whole_columns", whole_columns),
            checks.boolean("network", network),
        )

    @property
    def measures(self) -> tuple[str, ...]:
        return (*MEASURES, *LONGEST, *FURTHER, *(OF_NETWORK if self.network else ()))


class Request(NamedTuple):
    """The compiled core reads these attributes."""

    kind: Kind
    #: The coordinates of each series' states.
    x: Ints
    y: Ints
    lines: Lines
    #: In a joint plot, the settings that give y's threshold, if they are not x's.
    y_settings: Settings | None = None


def width_of(settings: Settings) -> int:
    """Of a row of figures from a batch."""
    return len(FIGURES) + (len(MEASURES) if settings.precision else 0)


@dataclasses.dataclass(frozen=True)
class Figures:
    """Of many plots: the fields that their results share, and what else the core has said."""

    fields: dict[str, Any]
    problems: Ints
    reached: Floats

    @classmethod
    def of(cls, figures: Floats, lines: Lines) -> Figures:
        """The figures run along the first axis."""
        named: dict[str, Any] = dict(zip(FIGURES, figures, strict=False))
        errors = dict(zip(MEASURES, figures[len(FIGURES) :], strict=False))
        fields = {name: named[name] for name in (*lines.measures, "threshold")}
        fields |= {"exact": bool(np.all(named["exact"])), "errors": errors or None}
        return cls(fields, np.asarray(named["problem"]).astype(np.int64), named["reached"])


def check_size(rows: int, columns: int, settings: Settings) -> None:
    if rows * columns > _core.MAX_CELLS_COUNTED and not (settings.precision or settings.neighbors):
        raise ValueError(
            f"a plot of {rows:,} by {columns:,} states is above the limit of "
            f"{_core.MAX_CELLS_COUNTED:.0e} cells to count; sample it with precision=0.01"
        )


def check_rates(call: Call, kind: Kind, reached: ArrayLike, counted: ArrayLike) -> None:
    """Warns where ties, or the cells that do not count, have moved the rate."""
    call.check_rates(reached)
    settings = call.settings
    if kind is not Kind.SINGLE or settings.rate is None or settings.rate_of == "counted":
        return
    if not isinstance(counted, float):
        misses = np.nan_to_num(np.abs(np.subtract(counted, reached)))
        reached, counted = (float(np.ravel(v)[misses.argmax()]) for v in (reached, counted))
    if abs(counted - reached) > 0.1 * settings.rate:
        call.warn_once(
            "counted",
            f"rate={settings.rate:g} is met among all cells, but the main diagonal and the Theiler "
            f"window do not count, which leaves a recurrence rate of {counted:.3g}; to meet it "
            "among the cells that count, pass rate_of='counted' (--rate-of counted)",
        )
