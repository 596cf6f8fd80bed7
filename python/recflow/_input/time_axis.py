"""Time axes, from files, pandas and xarray alike: their unit, direction and spacing."""

from __future__ import annotations

import dataclasses
import functools
import re

import numpy as np

from .._base.aliases import Floats, Ints
from .._base.labels import SECONDS, as_dates, printable, stated_unit
from .._core import MAX_SAMPLES
from .arrays import is_monotonic

DAY = 86400
TRADING = "trading days"
RESAMPLE = (
    "even it out with --resample STEP, and keep long gaps missing with --max-gap GAP (in Python, "
    "read_series(resample=, max_gap=) or .resample())"
)
AS_THEY_COME = "take the rows as they come with --time none (in Python, time=, or pass the values)"
_AGE_WORDS = frozenset(["age", "ages", "bp", "b2k", "ka", "kya", "mya", "ago", "ybp", "kabp"])
_TIME = re.compile(
    r"t|time.*|date.*|years?|yrs?|days?|k?yrs?bp|kyr|myr|seconds?|secs?|unix.*|posix.*"
)


def _words(name: str) -> list[str]:
    return re.findall(r"[a-z][a-z0-9]*", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def kind_of_name(name: str) -> str | None:
    """'age', 'time' or 'depth', if a column or a dimension is named like one."""
    words = _words(name)
    if not words:
        return None
    if _AGE_WORDS.intersection(words) or re.search(r"\bMa\b|(?i:yrs?bp|before present)", name):
        return "age"
    if _TIME.fullmatch(words[0]) or words[-1] in ("time", "date", "year"):
        return "time"
    return "depth" if words[0] == "depth" else None


def even_step(time: Floats) -> float | None:
    """The signed step, if the times are evenly spaced to within rounding and months' lengths."""
    if len(time) < 2 or not is_monotonic(time):
        return None
    with np.errstate(over="ignore", invalid="ignore"):
        step = float(time[-1] - time[0]) / (len(time) - 1)
        steps = np.diff(time)
        jitter = max(steps.max() - step, step - steps.min())
        thinned = time[:: len(time) // 1000 + 1]
        drift = np.abs(thinned - np.linspace(thinned[0], thinned[-1], len(thinned))).max()
    return step if jitter <= 0.15 * abs(step) and drift <= 0.25 * abs(step) else None


def _rounded_step(time: Floats) -> float | None:
    """The step of even times written with too few digits, as 360 Hz to the millisecond."""
    with np.errstate(over="ignore", invalid="ignore"):
        steps = np.abs(np.diff(time))
        digit = steps.max() - steps.min()
        if not digit > 0 or abs(np.log10(digit) - np.round(np.log10(digit))) > 1e-2:
            return None
        rows = np.arange(len(time))
        off = np.ptp(time - time[0] - rows * np.polyfit(rows, time - time[0], 1)[0])
    # With steps of one and two digits, the longer ones could as well be gaps.
    return float(steps.mean()) if steps.min() > 1.9 * digit and off < 1.1 * digit else None


@dataclasses.dataclass(frozen=True)
class Grid:
    """Even steps that hold all the times of an axis."""

    step: float
    #: Each row's steps from the first row; None if no step is missing.
    places: Ints | None = None


def _grid_with_gaps(time: Floats) -> Grid | None:
    with np.errstate(over="ignore", invalid="ignore"):
        elapsed = np.abs(time - time[0])
        steps = np.diff(elapsed)
        single = steps < 1.5 * steps.min()
        if not single.mean() >= 0.25:
            return None
        places = np.append(0, np.round(steps / steps[single].mean()).cumsum())
    if not places[-1] < min(MAX_SAMPLES, 20 * len(time)):
        return None
    step = float(elapsed[-1] / places[-1])
    fits = np.abs(elapsed - places * step).max() <= 0.15 * step
    return Grid(step, places.astype(np.int64)) if fits else None


def weekdays_since_1970(days: Floats) -> Floats:
    counts = np.busday_count("1970-01-01", np.floor(days).astype(np.int64).astype("M8[D]"))
    return np.asarray(counts, np.float64)


def _is_monthly(seconds: Floats, months: Floats) -> bool:
    """Whether the dates lie a fixed number of months apart, or at one place in their months."""
    into = (seconds - as_dates(months, "months").astype(np.int64) / 1e6) / DAY
    days = np.diff(seconds) / DAY
    if len(days) > 12 and np.ptp(days) == 0 and 28 <= days[0] <= 31 and days[0] % 1 == 0:
        return False
    return is_monotonic(months) and bool(np.ptp(np.diff(months)) == 0 or np.ptp(into) <= 3)


def _is_trading(days: Floats) -> bool:
    weekday = (np.floor(days) + 3) % 7
    daily = len(days) > 10 and np.median(np.abs(np.diff(days))) < 1.5
    return bool(daily and weekday.max() < 5 and is_monotonic(np.floor(days)))


@dataclasses.dataclass(frozen=True)
class Axis:
    """The clock of a series: the time of each row, with all that two series need to be paired."""

    #: Dates count in `unit` from 1970; trading days count all days.
    values: Floats
    unit: str
    #: Where it came from, which is what messages call it.
    name: str
    dated: bool = False
    #: Of dates that are less than a month apart.
    calendar: str = "standard"
    #: If known, the seconds to add to the times for those since 1970 in that calendar.
    origin: float | None = None
    #: If the dates are in UTC for certain, the seconds by which their own zone was ahead at first.
    utc_offset: float | None = None
    #: Whether it follows from a stated step, and not from times.
    stated: bool = False
    #: The step that it was resampled at, free of the rounding in `values`.
    chosen_step: float | None = None
    #: What to advise if it is uneven, where the file tells more than the times do.
    advice: str | None = None

    @classmethod
    def of_dates(cls, seconds: Floats, name: str, in_months: bool = True) -> Axis:
        """Dates become months, days, trading days or seconds, whichever suits their spacing."""
        steps = np.abs(np.diff(seconds[:100_000]))
        if not steps.any() or not np.abs(seconds).max() < 9e12:
            return cls(seconds, "seconds", name, True)
        typical = np.median(steps[steps > 0]) / DAY
        if typical < 0.99:
            return cls(seconds, "seconds", name, True)
        months = seconds.astype(np.int64).astype("M8[s]").astype("M8[M]").astype(np.float64)
        distinct = np.unique(seconds, return_index=True)[1]
        if in_months and typical >= 28 and _is_monthly(seconds[distinct], months[distinct]):
            return cls(months, "months", name, True)
        return cls(seconds / DAY, TRADING if _is_trading(seconds / DAY) else "days", name, True)

    @property
    def seconds(self) -> float | None:
        """The length of the unit, if it is a known one."""
        return SECONDS.get((stated_unit(self.unit) or "").lower())

    @property
    def is_age(self) -> bool:
        """Whether larger values are earlier. Ages written as negative numbers count forward."""
        return kind_of_name(self.unit) == "age" and bool(self.values[0] + self.values[-1] >= 0)

    @property
    def backward(self) -> bool:
        """Whether the newest row is first."""
        first, last = self.values[[0, -1]]
        return bool(last > first if self.is_age else last < first)

    @functools.cached_property
    def grid(self) -> Grid | None:
        """None if the times are uneven, repeat or turn back."""
        time = self.values
        if len(time) < 2 or not is_monotonic(time):
            return None
        if self.unit == TRADING:
            time = weekdays_since_1970(time)
            steps = np.abs(np.diff(time))
            if steps.max() <= 8 and steps.mean() < 1.1:  # holidays are no gaps in trading
                return Grid(1)
        step = even_step(time)
        if step is None and (not self.dated or self.unit == "seconds"):
            step = _rounded_step(time)
        return _grid_with_gaps(time) if step is None else Grid(abs(step))

    @property
    def step(self) -> float | None:
        """The time between rows, if it is always the same."""
        return self.grid.step if self.grid and self.grid.places is None else None

    def at(self, rows: slice | Ints) -> Axis:
        return dataclasses.replace(self, values=self.values[rows])

    @property
    def shown(self) -> np.typing.NDArray[np.float64 | np.datetime64]:
        """The values, as NumPy dates if they are dates."""
        return as_dates(self.values, self.unit) if self.dated else self.values

    def show(self, row: int) -> str:
        """The time of a row, for a message."""
        time = self.values[[row]]
        if not self.dated or not np.abs(time[0]) < 9e12:
            return f"{time[0]:.10g}"
        shortest = "M" if self.unit == "months" else "auto"
        return str(np.datetime_as_string(as_dates(time, self.unit)[0], shortest))  # type: ignore[call-overload]

    def _fault(self) -> str | None:
        if len(self.values) < 2 or self.step is not None:
            return None
        if self.grid is not None and self.grid.places is not None:
            places = self.grid.places
            first = self.show(int((np.diff(places) > 1).argmax()))
            return f"{places[-1] + 1 - len(places):,} step(s) are missing, the first after {first}"
        steps = np.diff(self.values) * (1 if self.values[-1] > self.values[0] else -1)
        if (steps > 0).all():
            return f"its steps range from {steps.min():.4g} to {steps.max():.4g}"
        return f"it repeats, turns back or is missing after {self.show(int((steps > 0).argmin()))}"

    def _uneven(self, fault: str) -> str:
        return f"the time axis, {printable(self.name)}, is uneven: {fault}"

    def unevenness(self) -> str | None:
        """What is wrong with the spacing, if anything."""
        fault = self._fault()
        return fault and self._uneven(fault)

    @property
    def remedy(self) -> str:
        """The choices that fit the way in which it is uneven."""
        if self.advice is not None:
            return self.advice
        if np.isnan(self.values).any():
            return f"fill in the missing times, or {AS_THEY_COME}"
        if self.grid is not None and self.grid.places is not None:
            step = self.grid.step
            return (
                f"keep the missing steps as gaps with --resample {step:.13g} --max-gap "
                f"{1.5 * step:.3g} (in Python, read_series(resample=, max_gap=) or .asfreq(), and "
                f"nan_policy='omit'); or, if no time passes in them, {AS_THEY_COME}"
            )
        return f"if each row is a beat or another event, {AS_THEY_COME}; if not, {RESAMPLE}"

    def complaint_of(self, fault: str) -> str:
        return f"{self._uneven(fault)}, and delays count rows, not time; {self.remedy}"

    def complaints(self) -> list[str]:
        """The warnings for a call that takes the rows as they come."""
        found = [self.complaint_of(fault)] if (fault := self._fault()) else []
        if self.backward:
            why = "is a rising age, so it runs" if self.is_age else "runs"
            found.append(
                f"the time axis, {printable(self.name)}, {why} backwards; reconstruct, "
                "nonlinearity_test, the find_ calls and any pairing by time turn the rows round "
                "and note that, and all else takes them as they stand"
            )
        return found
