"""Reads whole columns of dates, times of day and durations."""

from __future__ import annotations

import contextlib
import functools
import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.aliases import Floats
from .._base.labels import SECONDS
from .._input.arrays import is_monotonic
from .._input.decoding import seconds_since_1970
from .._input.time_axis import DAY, Axis
from .table import CellProblem, Column, flag

_NAMES = "january february march april may june july august september october november december"
MONTHS = {
    name[:letters]: number
    for number, name in enumerate(_NAMES.split(), 1)
    for letters in (3, 4, None)
}
_CLOCK = r"(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([AaPp][Mm])? ?(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?"
_MONTH = rf"(?i:{'|'.join(MONTHS)})"
_DAY = (
    r"\d{4}[-/M]\d\d?|\d{4}[- ]?[Qq][1-4]|\d\d?/\d{4}|\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}"
    rf"|(?:\d{{1,2}}[- ])?{_MONTH}[- ]\d{{2,4}}|{_MONTH}[- ]\d{{1,2}}(?:, |-)\d{{4}}"
    rf"|\d{{4}}[- ]{_MONTH}"
)
_DURATION = re.compile(r"([-+]?(?:\d+[.,]\d+(?:[eE][-+]?\d+)? ?|\d+ |0))([mun]?s|sec|min|h)")
_ZONE = re.compile(r"(?:Z|UTC|GMT|([-+])(\d\d):?(\d\d)?)$")
DATE = re.compile(
    rf"(?:{_DAY})(?:[T ]\d{{1,2}}:\d\d.{{0,24}})?|{_CLOCK}|{_DURATION.pattern}", re.ASCII
)
_ISO = re.compile(rb"\d{4}-\d\d(-\d\d(([T ])\d\d(:\d\d(:\d\d(\.\d+)?)?)?Z?)?)?")
_BEFORE_YEARS = "%d.%m.|%d/%m/|%m/%d/|%d-%m-|%m-%d-|%d-%b-|%d %b |%d %B |%b |%B |%b-"
_LAYOUTS = [
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y-%m", "%Y/%m", "%m/%Y", "%Y-%b", "%Y %b", "%Y %B"),
    *("%b %d, %Y", "%B %d, %Y", "%b-%d-%Y", "%YM%m"),
    *(start + year for start in _BEFORE_YEARS.split("|") for year in ("%Y", "%y")),
]
#: Rarer than the others, so tried only where none of those gives even steps.
_SHORT_YEAR_FIRST = ["%y-%m-%d", "%y/%m/%d", "%y.%m.%d"]
#: What is meant as a date, in whatever format.
_DATE_LIKE = re.compile(
    r"(?:19|20)\d\d(?:[-/._]?[01]\d[-/._]?[0-3]\d|-?W\d\d)"
    r"|\d[-/._ ]?[A-Za-z]{3,9}[-/._ ]?(?:19|20)\d\d|\d\d:\d\d",
    re.ASCII,
)


def _by_value(cells: NDArray[Any], convert: Callable[[str], float]) -> Floats:
    """Converts each distinct cell once."""
    starts = np.flatnonzero(np.append(True, cells[1:] != cells[:-1]))
    listed = cells[starts].tolist()
    known = {cell: convert(cell.decode("latin-1").strip()) for cell in dict.fromkeys(listed)}
    values = np.fromiter(map(known.__getitem__, listed), np.float64, len(listed))
    return np.repeat(values, np.diff(starts, append=len(cells)))


def _clock_seconds(text: str) -> float:
    if not text:
        return 0
    if not (match := re.fullmatch(_CLOCK, text)):
        raise ValueError(text)
    hours, minutes, seconds, half, zone = match.groups("")
    hour = int(hours) % 12 + (12 if half.upper() == "PM" else 0) if half else int(hours)
    total = 3600 * hour + 60 * int(minutes) + float(seconds.replace(",", ".") or 0)
    return total - _offset(zone)


def _offset(clock: str) -> float:
    match = _ZONE.search(clock)
    if not match or not match[1]:
        return 0
    return int(match[1] + "1") * (3600 * int(match[2]) + 60 * int(match[3] or 0))


def _duration(text: str) -> float:
    if not (match := _DURATION.fullmatch(text)):
        raise ValueError(text)
    return float(match[1].replace(",", ".")) * SECONDS[match[2]]


def _day_seconds(days: NDArray[Any], layout: str) -> Floats:
    def convert(text: str) -> float:
        if quarter := re.fullmatch(r"(\d{4})[- ]?[Qq]([1-4])", text):
            text = f"{quarter[1]}-{3 * int(quarter[2]) - 2}"
        return (datetime.strptime(text, layout).date() - date(1970, 1, 1)).days * DAY

    convert(days[-1].decode("latin-1").strip())  # fails early
    return _in_their_century(_by_value(days, convert), layout)


def _in_their_century(seconds: Floats, layout: str) -> Floats:
    if "%y" in layout:  # years before 1969 have been put a century late
        jumps = np.flatnonzero(np.diff(seconds) < -90 * 365 * DAY)
        if jumps.size == 1:
            seconds[: jumps[0] + 1] -= 36525 * DAY
    return seconds


def _plain_seconds(cells: NDArray[Any], layout: str) -> Floats | None:
    """All at once. NumPy's cast to dates is not used: before 2.5 a bad date can crash it."""
    letters = cells.view(np.uint8).reshape(len(cells), -1)
    times = _core.plain_dates(letters, layout.removesuffix(".%f"))
    return None if times is None else times / 1e6


def _iso_seconds(cells: NDArray[Any]) -> Floats | None:
    """For ISO 8601 dates that name no time zone but UTC."""
    if not (match := _ISO.fullmatch(cells[0])):
        return None
    parts = ["%Y-%m", "-%d", f"{(match[3] or b'').decode()}%H", ":%M", ":%S"]
    return _plain_seconds(cells, "".join(parts[: 1 + sum(bool(match[g]) for g in (1, 2, 4, 5))]))


def _parted(cells: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The days and the times of day."""
    letters = cells.view(np.uint8).reshape(len(cells), -1)
    places = np.arange(letters.shape[1], dtype=np.uint8)
    colon = (letters == ord(":")).argmax(axis=1)
    parting = ((letters == ord(" ")) | (letters == ord("T"))) & (places < colon[:, None])
    cut = np.where(colon > 0, (parting * places).max(axis=1), len(places))[:, None]
    days = letters * (places < cut)
    clocks = np.where((places > cut) | (cut == 0), letters, np.uint8(ord(" ")))
    return days.view(cells.dtype)[:, 0], clocks.view(cells.dtype)[:, 0]


def _readings(days: NDArray[Any], clock: Floats, layouts: list[str]) -> dict[str, Floats]:
    readings = {}
    for layout in layouts:
        with contextlib.suppress(ValueError):
            readings[layout] = _day_seconds(days, layout) + clock
    return readings


def _is_even(seconds: Floats) -> bool:
    return Axis.of_dates(seconds, "").grid is not None


def _most_regular(days: NDArray[Any], clock: Floats) -> tuple[Floats, list[str]] | None:
    """The dates; and their layout, followed by any other that fits as well with other steps."""
    readings = _readings(days, clock, _LAYOUTS)
    if re.fullmatch(rb"\d\d\D\d\d\D\d\d", days[0]) and not any(map(_is_even, readings.values())):
        rarer = _readings(days, clock, _SHORT_YEAR_FIRST)
        readings = {k: v for k, v in rarer.items() if _is_even(v) or not readings} or readings
    if not readings:
        return None
    best = min(readings, key=lambda k: np.ptp(np.diff(readings[k])) if len(days) > 1 else 0)
    seconds = readings.pop(best)
    rivals = [
        layout
        for layout, other in readings.items()
        if np.ptp(other - seconds) > 0 and is_monotonic(other)
        if _is_even(other) or not _is_even(seconds)
    ]
    return seconds, [best, *rivals]


def _read(number: int, cells: NDArray[Any]) -> Column | None:
    if (seconds := _iso_seconds(cells)) is not None:
        return Column(number, "date", seconds, zone="UTC" if cells[0].endswith(b"Z") else None)
    if _DURATION.fullmatch(cells[-1].decode("latin-1")):
        return Column(number, "clock", _by_value(cells, _duration))
    if cells[0].decode("latin-1").lower() in MONTHS:
        return Column(number, "month", _by_value(cells, lambda cell: MONTHS[cell.lower()]))
    days, clocks = _parted(cells)
    clock = _by_value(clocks, _clock_seconds)
    if (days == b"").all():
        return Column(number, "clock", clock) if (cells != b"").all() else None
    best = _most_regular(days, clock)
    if best is None and re.fullmatch(rb"\d\d?\.\d\d\.\d\d", cells[0]):
        clock = _by_value(cells, lambda cell: _clock_seconds(cell.replace(".", ":")))
        return Column(number, "clock", clock) if clock.max() < DAY else None
    if best is None:
        return None
    zone = _by_value(clocks, _offset) if _ZONE.search(clocks[0].decode("latin-1").strip()) else None
    return Column(number, "date", best[0], zone=zone, layouts=best[1])


def _parsed(text: str, layout: str) -> datetime:
    """strptime, to which 24:00 is the next midnight."""
    try:
        return datetime.strptime(text, layout)
    except re.error as error:  # a code that is given twice
        raise ValueError(str(error)) from None
    except ValueError:
        midnight = re.sub(r"24(?=:?00(?::?00)?$)", "00", text)
        if midnight == text or (date := datetime.strptime(midnight, layout)).hour:
            raise
        return date + timedelta(1)


def fits(text: str, layout: str) -> bool:
    try:
        _parsed(text, layout)
    except (ValueError, OverflowError):
        return False
    return True


def _read_as(number: int, cells: NDArray[Any], layout: str) -> Column:
    if (seconds := _plain_seconds(cells, layout)) is not None:
        return Column(number, "date", seconds, layouts=[layout])
    seconds = _by_value(cells, lambda text: seconds_since_1970(_parsed(text, layout)))
    if not re.search("%[YyGmbBdjcx]", layout):  # strptime's own day is 1900-01-01
        return Column(number, "clock", seconds + 25_567 * DAY, layouts=[layout])
    zone = None
    if "%z" in layout:
        zone = _by_value(
            cells, lambda t: (_parsed(t, layout).utcoffset() or timedelta()).total_seconds()
        )
    return Column(number, "date", _in_their_century(seconds, layout), zone=zone, layouts=[layout])


def as_bytes(cells: Sequence[str]) -> NDArray[Any]:
    return np.array([cell[:64].encode("latin-1", "replace") for cell in cells], "S")


def joined(columns: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Cells of several columns as one, with spaces between."""
    return functools.reduce(lambda a, b: np.char.add(np.char.add(a, b" "), b), columns)


def look_like_dates(cells: Sequence[str], named: bool) -> bool:
    """Under a name of time, digits are enough."""
    sample = [cell[:64] for cell in cells[:: len(cells) // 50 + 1]]
    pattern = re.compile(r"\d") if named else _DATE_LIKE
    return len(set(sample)) > 1 and 2 * sum(bool(pattern.search(c)) for c in sample) > len(sample)


def _first_unread(cells: NDArray[Any], layout: str | None) -> int:
    """By bisection: the row up to which the column can be read."""
    read, unread = 0, len(cells)
    while unread - read > 1:
        middle = (read + unread) // 2
        if _tried(0, np.concatenate([cells[: min(read, 1000)], cells[read:middle]]), layout):
            read = middle
        else:
            unread = middle
    return read


def _tried(number: int, cells: NDArray[Any], layout: str | None) -> Column | None:
    cells = np.ascontiguousarray(cells)
    try:
        return _read(number, cells) if layout is None else _read_as(number, cells, layout)
    except (ValueError, KeyError, OverflowError):
        return None


def unread(number: int, row: int, cell: str, layout: str | None = None) -> Column:
    """A column that is meant as dates, but must be left as text."""
    if layout is not None:
        reason = f"{cell!r} is not a date of the format {layout!r}; correct the one or the other"
    elif row:
        reason = (
            f"{cell!r} is not a date like those above it; correct it, or give their format with "
            + flag("date-format", "FORMAT")
        )
    else:
        reason = (
            f"{cell!r} is not a date in a known format; give the format, in strptime's codes, "
            f"as with {flag('date-format', repr('%d.%m.%y %H:%M'))}"
        )
    return Column(number, "text", np.empty(0), problem=CellProblem(row, reason))


def read_dates(number: int, cells: NDArray[Any], layout: str | None = None) -> Column:
    """From cells as bytes, in strptime's `layout` or in any known one."""
    if (column := _tried(number, cells, layout)) is not None:
        return column
    row = _first_unread(cells, layout)
    return unread(number, row, cells[row].decode("latin-1"), layout)
