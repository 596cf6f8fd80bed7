"""The line measures of one plot, and of windows of time."""

from __future__ import annotations

import dataclasses
import math
from typing import Any, NamedTuple, Protocol, cast

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Floats, Ints
from .._base.labels import Labels
from .._base.result import Answer, Columns
from .._flow.windows import Rolling
from .request import FURTHER, LONGEST, MEASURES, OF_NETWORK


class Thumbnail(NamedTuple):
    """A fair sample of the states, from which the plot can be drawn."""

    #: For each plot that a cell must recur in: the states of the rows, and of the columns.
    states: list[tuple[Floats, Floats]]
    #: The times of the first and the last state, for the rows and for the columns.
    spans: tuple[NDArray[Any], NDArray[Any]]

    def built(self) -> Thumbnail:
        return self


class Sketch(Protocol):
    def built(self) -> Thumbnail: ...


def setting_of(delays: tuple[int, ...], labels: Labels) -> str:
    words = f"delays {', '.join(map(str, delays))}"
    if labels.step is not None:
        words += f" ({labels.spell(*delays)})"
    return words if any(delays) else f"{len(delays)} coordinate(s) without delays"


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class RqaResult(Answer):
    """The line measures of a recurrence plot. One with nothing to average is NaN.

    Attributes
    ----------
    recurrence_rate : float
        Recurrent cells over counted cells.
    determinism, laminarity : float
        The share of recurrent cells in diagonal or vertical lines of the least length or more.
    mean_diagonal, trapping_time, diagonal_entropy, vertical_entropy : float
        The mean length of those lines, in samples, and the entropy of their lengths, in nats.
    longest_diagonal, longest_vertical : int
        Lower bounds, if the plot was sampled.
    mean_recurrence_time, recurrence_time_entropy : float
        Of `recurrence_times`.
    diagonals, verticals : ndarray
        `[l]` is the number of lines of exactly l cells in the whole plot; an estimate if it was
        sampled.
    recurrence_times : ndarray
        `[l]` is the number of gaps of l cells between two recurrences in a whole column. A gap that
        holds a missing state is left out.
    lags, profile : ndarray
        The recurrence rate of each diagonal; NaN where no cell counts. In a cross plot a positive
        lag means that y follows x. Of a sampled plot, lags up to 500 are counted.
    threshold : float
        The largest distance that recurs. In a joint plot it is x's, and `y_threshold` is y's.
    delays : tuple of int
        One for each coordinate of x's states.
    n : int
        The number of x's states, missing ones included.
    kind : {'single', 'cross', 'joint'}
        Of plot.
    exact : bool
        False if the threshold is from sampled pairs, or the plot was sampled.
    errors : dict or None
        If the plot was sampled, the standard error of each measure, by its name.
    diagonal_lines : float
        The number of diagonal lines of the least length or more, in the whole plot.
    divergence : float
        1 / `longest_diagonal`.
    relative_entropy : float
        `diagonal_entropy` over the logarithm of the number of lengths that occur; NaN if sampled.
    trend : float
        1,000 times the slope of `profile` against the distance from lag 0, without the outer
        tenth. It is negative for a record that drifts, and NaN if sampled.
    """

    recurrence_rate: float
    determinism: float
    mean_diagonal: float
    longest_diagonal: int
    diagonal_entropy: float
    laminarity: float
    trapping_time: float
    longest_vertical: int
    vertical_entropy: float
    mean_recurrence_time: float
    recurrence_time_entropy: float
    diagonals: Ints
    verticals: Ints
    recurrence_times: Ints
    lags: Ints
    profile: Floats
    threshold: float
    y_threshold: float | None
    delays: tuple[int, ...]
    n: int
    kind: str
    exact: bool
    errors: dict[str, float] | None
    diagonal_lines: float = math.nan
    divergence: float = math.nan
    relative_entropy: float = math.nan
    trend: float = math.nan
    _thumbnail = cast("Sketch | None", None)
    _shown = ("recurrence_rate", "determinism", "laminarity", "threshold", "n", "exact")

    def _measures(self) -> list[str]:
        return [name for name in self._fields() if name in MEASURES + LONGEST + FURTHER]

    def _figure(self, name: str) -> str:
        value = getattr(self, name)
        if name in LONGEST:
            return f"{value}" + " or more" * (self.errors is not None)
        if name == "diagonal_lines":
            return f"{'about ' * (self.errors is not None)}{value:,.0f}"
        error = (self.errors or {}).get(name)
        return f"{value:.4g}" + ("" if error is None else f" ± {error:.2g}")

    def _sentence(self) -> str:
        both = f" and {self.y_threshold:.4g}" if self.y_threshold is not None else ""
        plot = "Recurrence" if self.kind == "single" else f"{self.kind.title()} recurrence"
        at = f"threshold {self.threshold:.4g}{both}"
        if neighbors := dict(self.labels.options).get("neighbors"):
            at = f"{neighbors} neighbours each, within a mean radius of {self.threshold:.4g}{both}"
        lines = [f"{plot} plot of {self.n:,} states, {setting_of(self.delays, self.labels)}, {at}:"]
        lines += [
            f"  {name.replace('_', ' '):<25}{self._figure(name)}" for name in self._measures()
        ]
        if self.errors:
            lines.append("The columns are sampled, and ± gives one standard error.")
        elif not self.exact:
            lines.append("The threshold is from sampled pairs; the counts at it are exact.")
        return "\n".join(lines)

    def _table(self) -> Columns:
        names = self._measures()
        values = np.array([getattr(self, name) for name in names], float)
        table: Columns = [("measure", np.array(names)), ("value", values)]
        if self.errors:
            table.append(("error", np.array([self.errors.get(name, np.nan) for name in names])))
        return table


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class RollingRqaResult(Rolling, Answer):
    """The line measures in each window of time.

    Each measure of `RqaResult`, and `threshold`, is an array with one entry a window.

    Attributes
    ----------
    starts : ndarray
        The first row of each window.
    window : int
        The samples in a window.
    delays, exact
        As in `RqaResult`.
    errors : dict or None
        With `precision`, the standard errors of each measure; 0 where all was counted.
    transitivity, mean_clustering : ndarray or None
        With `network=True`, as in `NetworkResult`.
    bounds : dict or None
        With `n_resamples`: for each measure, the (low, high) that all the windows of a steady
        record stay within.
    times : ndarray or None
        The time or the date of each window's middle, if the series has a time axis.
    """

    starts: Ints
    recurrence_rate: Floats
    determinism: Floats
    mean_diagonal: Floats
    longest_diagonal: Ints
    diagonal_entropy: Floats
    laminarity: Floats
    trapping_time: Floats
    longest_vertical: Ints
    vertical_entropy: Floats
    mean_recurrence_time: Floats
    recurrence_time_entropy: Floats
    threshold: Floats
    window: int
    delays: tuple[int, ...]
    exact: bool
    errors: dict[str, Floats] | None
    diagonal_lines: Floats | None = None
    divergence: Floats | None = None
    relative_entropy: Floats | None = None
    trend: Floats | None = None
    transitivity: Floats | None = None
    mean_clustering: Floats | None = None
    bounds: dict[str, tuple[float, float]] | None = None
    _shown = ("window", "starts", "exact")

    def _sentence(self) -> str:
        shown = (
            "threshold",
            "recurrence_rate",
            "determinism",
            "mean_diagonal",
            "laminarity",
            "trapping_time",
            *(["transitivity"] if self.transitivity is not None else []),
        )
        when: NDArray[Any] = self.starts if self.times is None else self.times
        if when.dtype.kind == "M":
            when = np.datetime_as_string(when, unit="auto")
        places = [f"{at:.8g}" if isinstance(at, float) else str(at) for at in when.tolist()]
        width = max(6, *map(len, places))
        heading = ("start" if self.times is None else "middle").ljust(width)
        lines = [
            f"{len(places):,} window(s) of {self.labels.spell(self.window)}, "
            f"{setting_of(self.delays, self.labels)}:",
            "  ".join([heading, *(name.replace("_", " ") for name in shown)]),
        ]
        for row, place in enumerate(places):
            cells = (f"{getattr(self, name)[row]:>{len(name)}.4g}" for name in shown)
            lines.append("  ".join([place.ljust(width), *cells]))
        lines += self._verdicts(self.bounds, shown[2:])
        return "\n".join(lines)

    def _table(self) -> Columns:
        names = [name for name in self._fields() if name in (*MEASURES, *LONGEST, "threshold")]
        columns = {name: getattr(self, name) for name in names}
        columns |= {f"{name}_error": errors for name, errors in (self.errors or {}).items()}
        later = {name: getattr(self, name) for name in FURTHER + OF_NETWORK}
        return self._over_windows(self.starts, columns, later, self.bounds)
