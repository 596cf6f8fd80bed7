"""Trends and seasons: finding them, and taking them out."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from typing import Literal, TypeAlias

import numpy as np

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Ints
from .._base.labels import as_dates
from . import arrays
from .series import Series
from .time_axis import DAY, Axis, kind_of_name

Part: TypeAlias = Literal["trend", "season"]
Remove: TypeAlias = Part | Iterable[Part] | None
PARTS: tuple[Part, ...] = ("trend", "season")
_YEARS = {"noleap": 365, "all_leap": 366, "360_day": 360}
#: Of a column's range, the most that the fit leaves of a pure trend and season.
_MOST_LEFT = 0.1
#: Whether a column is no more than those is first tried on so many of its rows.
_ROWS_FITTED = 500


@dataclasses.dataclass(frozen=True)
class Cycle:
    """The year, the week or the day."""

    name: str
    #: Each row's place in the cycle, out of `size`.
    places: Ints
    size: int
    harmonics: int
    #: Each row's time, and the length of the cycle in that unit.
    times: Floats
    period: float


def cycles_of(axis: Axis | None) -> list[Cycle]:
    """The cycles that the axis resolves and covers at least twice. Decimal years count as dates."""
    if axis is None or axis.step is None:
        return []
    time = axis.values
    if axis.dated and axis.unit == "months":
        resolved = axis.step < 12 and np.ptp(time) + axis.step >= 24
        months = time.astype(np.int64)
        return [Cycle("yearly", months % 12, 12, 6, months.astype(float), 12)] if resolved else []
    if axis.dated:
        days = as_dates(time, axis.unit).astype(np.int64) / (1e6 * DAY)
        periods = [
            ("yearly", _YEARS.get(axis.calendar, 365.2425), 365, 6),
            ("weekly", 7.0, 168, 3),
            ("daily", 1.0, 1440, 12),
        ]
    elif kind_of_name(axis.unit) != "age" and 1000 < time.min() < time.max() < 2400:
        if kind_of_name(axis.unit) is not None and axis.step <= 1 / 400:
            return []
        days, periods = time * 365, [("yearly", 365.0, 365, 6)]
    else:
        return []
    span = np.ptp(days) * len(days) / (len(days) - 1)
    cycles = []
    for name, period, size, harmonics in periods:
        if 1.99 * period <= span <= len(days) * period / 3:
            places = np.round(days / period * size).astype(np.int64) % size
            cycles.append(Cycle(name, places, size, harmonics, days, period))
    return cycles


def _range_of(values: Floats) -> float:
    return float(np.ptp(arrays.extremes(values)))


def _round_off(values: Floats) -> float:
    """The range that rounding alone gives them, in float32 if they have been stored as that."""
    largest, some = np.abs(arrays.extremes(values)).max(), values[:: len(values) // 1000 + 1]
    some = some[~np.isnan(some)]
    # Whole numbers fit in float32 too, but they are exact.
    if largest < 1e38 and (some % 1).any() and (some.astype(np.float32) == some).all():
        return 2 * float(np.spacing(np.float32(largest)))
    return 16 * float(np.spacing(largest))


@dataclasses.dataclass(frozen=True)
class Removal:
    """What to take out of each column. The compiled core reads these attributes."""

    trend: bool = False
    cycles: tuple[Cycle, ...] = ()

    @classmethod
    def of(cls, remove: Remove, axis: Axis | None) -> Removal:
        several = np.iterable(remove) and not isinstance(remove, str)
        given: Iterable[object] = [] if remove is None else remove if several else [remove]
        if isinstance(remove, str) and remove == "both":  # type: ignore[comparison-overlap]
            given = PARTS
        parts = {checks.choice("remove", part, PARTS) for part in given}
        cycles = tuple(cycles_of(axis)) if "season" in parts else ()
        if "season" in parts and not cycles:
            raise ValueError(
                "remove='season' goes by the calendar, so it needs dates that resolve and cover "
                "two years, weeks or days; pass a series with a date index, or a file with dates"
            )
        return cls("trend" in parts, cycles)

    def __bool__(self) -> bool:
        return self.trend or bool(self.cycles)

    @property
    def parts(self) -> tuple[Part, ...]:
        return tuple(
            part for part, used in zip(PARTS, (self.trend, self.cycles), strict=True) if used
        )

    @property
    def note(self) -> str:
        names = ["trend"] if self.trend else []
        names += [f"{cycle.name} cycle" for cycle in self.cycles]
        return f"removed the {' and the '.join(names)}"

    def from_column(self, values: Floats) -> Floats:
        return _core.take_out(np.asarray(values, np.float64)[:, None], self)

    def leaves_nothing(self, before: Floats, after: Floats) -> bool:
        """Whether all that is left of a column is round-off, or the error of the fit itself."""
        whole, left = _range_of(before), _range_of(after)
        if left > _MOST_LEFT * whole:
            return False
        nothing = max(1e-9 * whole, _round_off(before))
        if left <= nothing:
            return True
        # The trend is straight between its nodes, and a cycle is level within a place, so both
        # leave a ripple. One fit of smooth curves leaves none.
        rows = np.flatnonzero(~np.isnan(before))
        some = np.random.default_rng(0).choice(rows, min(len(rows), _ROWS_FITTED), replace=False)
        centre = np.mean(before[some])
        curves = self._curves(some, len(before))
        weights, _, rank, _ = np.linalg.lstsq(curves, before[some] - centre, rcond=None)
        parts = [some, *np.array_split(rows, len(rows) // 2**16 + 1)]
        return bool(rank < len(some)) and all(
            np.ptp(before[part] - centre - self._curves(part, len(before)) @ weights) <= nothing
            for part in parts
        )

    def _curves(self, rows: Ints, length: int) -> Floats:
        """A column for each term of a parabola, or of a level, and for each wave of the cycles."""
        curves = [(2 * rows / length - 1) ** power for power in range(3 if self.trend else 1)]
        for cycle in self.cycles:
            angles = 2 * np.pi * (cycle.times[rows] / cycle.period % 1)
            for harmonic in range(1, cycle.harmonics + 1):
                curves += [np.cos(harmonic * angles), np.sin(harmonic * angles)]
        return np.column_stack(curves)

    def from_series(self, name: str, series: Series) -> Series:
        if not self:
            return series
        table = np.column_stack([self.from_column(values) for values in series.table.T])
        for before, after in zip(series.table.T, table.T, strict=True):
            if self.leaves_nothing(before, after):
                raise ValueError(f"{name} is constant once we have {self.note}")
        return dataclasses.replace(series, table=table).noting(self.note)


def _thinned(values: Floats) -> tuple[Floats, Ints]:
    """Standardised values at up to about 65,000 rows, in close pairs, and those rows."""
    rows = np.arange(len(values))
    if len(values) > 2**16:
        firsts = np.sort(np.random.default_rng(0).integers(len(values) - 1, size=2**15))
        rows = (firsts[:, None] + np.arange(2)).ravel()
    rows = rows[~np.isnan(values[rows])]
    return arrays.standardized(values[rows, None])[:, 0] if len(rows) else values[rows], rows


@dataclasses.dataclass(frozen=True)
class Share:
    """The share of a column's variance that a trend or a cycle explains."""

    value: float = 0
    #: Whether it is far more than the column's own memory would give by chance.
    clear: bool = False

    @property
    def dominates(self) -> bool:
        return self.value > 0.5


def _share(values: Floats, rest: Floats, terms: int) -> Share:
    share = 1 - float(rest.var() / values.var())
    memory = np.mean(rest[:-1:2] * rest[1::2]) / max(rest.var(), 1e-300)
    independent = len(rest) * min(1, (1 - memory) / (1 + abs(memory)))
    return Share(share, share > 0.1 and share * independent > 6 * terms * (1 - share))


def trend_share(column: Floats) -> Share:
    """Of a cubic in time, which is stiff enough not to follow ordinary slow noise."""
    values, rows = _thinned(column)
    if len(rows) < 20 or not values.any():
        return Share()
    return _share(values, values - np.polynomial.Legendre.fit(rows, values, 3)(rows), 3)


def season_share(column: Floats, cycles: Iterable[Cycle]) -> tuple[Share, str]:
    """Of the strongest cycle, in what a trend leaves; and its name."""
    values, rows = _thinned(column)
    found = [(Share(), "")]
    if len(rows) >= 20 and values.any():
        values = values - np.polynomial.Legendre.fit(rows, values, 3)(rows)
        for cycle in cycles:
            removal = Removal(cycles=(dataclasses.replace(cycle, places=cycle.places[rows]),))
            found.append((_share(values, removal.from_column(values), cycle.harmonics), cycle.name))
    return max(found, key=lambda pair: pair[0].value)


def remedy(part: Part) -> str:
    return f"take it out with remove={part!r} (on the command line, --remove {part})"
