"""What a result remembers of its data: names, time, and what was done to them."""

from __future__ import annotations

import dataclasses
import math
import re

import numpy as np

from .aliases import Floats, Ints
from .public import public

#: For each unit of a calendar or a clock, the larger ones that a step may be a whole number of.
_LARGER = {
    "months": [(12, "years")],
    "days": [],
    "samples": [],
    "trading days": [],
    "seconds": [(86400, "days"), (3600, "hours"), (60, "minutes")],
}
_YEAR = 365.2425 * 86400
#: The length of each unit that a heading can state, by its name in lower case.
SECONDS = {"ps": 1e-12, "ns": 1e-9, "us": 1e-6, "µs": 1e-6, "ms": 1e-3, "s": 1.0, "sec": 1.0}
SECONDS |= {"min": 60, "h": 3600, "d": 86400, "yr": _YEAR, "kyr": 1e3 * _YEAR, "myr": 1e6 * _YEAR}
SECONDS |= dict.fromkeys(["ka", "ky", "kya"], 1e3 * _YEAR)
SECONDS |= dict.fromkeys(["ma", "mya"], 1e6 * _YEAR)
_WORDS = {"year": _YEAR, "month": _YEAR / 12, "week": 604800, "day": 86400, "hour": 3600}
_WORDS |= {"minute": 60, "second": 1, "millisecond": 1e-3, "microsecond": 1e-6}
_TIME = r"(?:time ?stamp|time|age|t)"
#: What may stand before a unit and after it without changing its length.
_KIND = r"(?:(?:cal(?:endar|ibrated)?\.?|14C)[ _]?)?"
_ORIGIN = r"(?:[ _]?(?:cal\.?[ _]?)?(?:B\.?P\.?|b2k|AD|CE|ago|before[ _]present))?"
#: The name of an axis that states its unit, as `YEAR`, `time_ms` or `Gas age (cal ka BP)` does. A
#: word that is not known here, as in `thousand years`, could change the unit.
_STATES_UNIT = re.compile(
    rf"(?:(?:[^(\[]*[ _./])?{_TIME}(?:(?:[ _(\[/,]|in )+|[ _][^(\[]*[(\[](?:in )?))?{_KIND}"
    rf"(?:({'|'.join(_WORDS)})s?|({'|'.join(SECONDS)})s?){_ORIGIN}[)\]]?",
    re.IGNORECASE,
)
SECONDS |= _WORDS | {f"{word}s": size for word, size in _WORDS.items()}


def stated_unit(heading: str) -> str | None:
    """The unit that a heading such as `Time [s]` or `YEAR` states, as it is to be shown."""
    if not (match := _STATES_UNIT.fullmatch(heading)):
        return None
    if match[1]:
        return match[1].lower() + "s"
    return match[2] if match[2] in ("Ma", "Myr", "Mya") else match[2].lower()


def printable(text: str) -> str:
    """Without the control characters that a terminal would obey."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def by_heading(source: str) -> str:
    """Where in a file something stands, without the numbers of those columns that have a name."""
    return printable(re.sub(r"column \d+ \(('.*?')\)", r"\1", source))


def as_dates(times: Floats, unit: str) -> np.typing.NDArray[np.datetime64]:
    """From months, days or seconds since 1970."""
    if unit == "months":
        return np.round(times).astype(np.int64).astype("M8[M]").astype("M8[us]")
    seconds = times * (1 if unit == "seconds" else 86400)
    return np.round(seconds * 1e3).astype(np.int64).astype("M8[ms]").astype("M8[us]")


@public
@dataclasses.dataclass(frozen=True)
class Labels:
    """The names and the time of the data behind a result, which has them as `labels`.

    They are for display, and play no part in comparing results.

    Attributes
    ----------
    names : tuple of str
        Of the columns; for a pair, one for x and one for y. Empty if the data had none.
    step : float or None
        The time between samples, if they have an even time axis.
    unit : str or None
        'months', 'days', 'trading days', 'seconds', or the name of a numeric axis.
    backward : bool
        Whether the rows were used with the newest first.
    notes : tuple of str
        What was done to the data, such as pairing them by date.
    options : tuple of (str, object)
        The options of the flood, where a plot needs them.
    time_source : str or None
        For data from a file, the column that was taken for the time axis.
    """

    names: tuple[str, ...] = ()
    step: float | None = None
    unit: str | None = None
    backward: bool = False
    notes: tuple[str, ...] = ()
    options: tuple[tuple[str, object], ...] = ()
    time_source: str | None = None

    def name(self, column: int, default: str) -> str:
        """The name of a column, or else the default."""
        return printable(self.names[column]) if self.names else default

    def _scale(self) -> tuple[float, str]:
        if self.step is None or self.unit is None:
            return 1, "samples"
        for size, unit in _LARGER.get(self.unit, ()):
            if math.isclose(self.step / size, round(self.step / size), rel_tol=1e-3):
                return round(self.step / size), unit
        if stated := stated_unit(self.unit):
            return self.step, stated
        return self.step, printable(self.unit)

    @property
    def shown_unit(self) -> str:
        """The unit of `in_time`: hours for hourly data, and 'samples' without a time axis."""
        return self._scale()[1]

    def in_time(self, samples: Ints | Floats | float) -> Floats:
        """Numbers of samples, in `shown_unit`."""
        return np.multiply(samples, self._scale()[0], dtype=np.float64)

    def spell(self, *samples: float) -> str:
        """Numbers of samples as times in words, such as '0, 5 days'."""
        times = ", ".join(f"{self.in_time(count):.5g}" for count in samples)
        unit = self.shown_unit
        if self.step is not None and unit not in _LARGER and not stated_unit(unit):
            return f"{times} in {unit}"
        return f"{times} {unit[:-1] if times in ('1', '-1') and len(unit) > 3 else unit}"
