"""Reads whole columns of dates, times of day and durations."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Floats
from .._base.labels import SECONDS
from .._input.decoding import seconds_of
from .._input.time_axis import DAY
from .table import Column

_NAMES = "january february march april may june july august september october november december"
MONTHS = {
    name[:letters]: number
    for number, name in enumerate(_NAMES.split(), 1)
    for letters in (3, 4, None)
}
_CLOCK = r"(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([AaPp][Mm])? ?(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?"
_MONTH = rf"(?i:{'|'.join(MONTHS)})"
_DAY = (
    r"\d{4}[-/M]\d\d?|\d{4}[- ]?Q[1-4]|\d\d?/\d{4}|\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}"
    rf"|(?:\d{{1,2}}[- ])?{_MONTH}[- ]\d{{2,4}}|{_MONTH}[- ]\d{{1,2}}(?:, |-)\d{{4}}"
    rf"|\d{{4}}[- ]{_MONTH}"
)
_DURATION = re.compile(r"([-+]?(?:\d+[.,]\d+(?:[eE][-+]?\d+)? ?|\d+ |0))([mun]?s|sec|min|h)")
_ZONE = re.compile(r"(?:Z|UTC|GMT|([-+])(\d\d):?(\d\d)?)$")
DATE = re.compile(
    rf"(?:{_DAY})(?:[T ]\d{{1,2}}:\d\d.{{0,24}})?|{_CLOCK}|{_DURATION.pattern}", re.ASCII
)
_BEFORE_YEARS = "%d.%m.|%d/%m/|%m/%d/|%d-%m-|%m-%d-|%d-%b-|%d %b |%d %B |%b |%B |%b-"
_LAYOUTS = [
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y-%m", "%Y/%m", "%m/%Y", "%Y-%b", "%Y %b", "%Y %B"),
    *("%b %d, %Y", "%B %d, %Y", "%b-%d-%Y", "%YM%m"),
    *(start + year for start in _BEFORE_YEARS.split("|") for year in ("%Y", "%y")),
]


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
    hour = int(hours) % 12 + 12 * (half.upper() == "PM") if half else int(hours)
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
        if quarter := re.fullmatch(r"(\d{4})[- ]?Q([1-4])", text):
            text = f"{quarter[1]}-{3 * int(quarter[2]) - 2}"
        return (datetime.strptime(text, layout).date() - date(1970, 1, 1)).days * DAY

    convert(days[-1].decode("latin-1").strip())  # fails early
    seconds = _by_value(days, convert)
    if layout.endswith("%y"):  # years before 1969 have been put a century late
        jumps = np.flatnonzero(np.diff(seconds) < -90 * 365 * DAY)
        if jumps.size == 1:
            seconds[: jumps[0] + 1] -= 36525 * DAY
    return seconds


def _iso_seconds(cells: NDArray[Any]) -> Floats | None:
    """NumPy's own reading, for dates that name no time zone but UTC."""
    if not re.fullmatch(rb"\d{4}-\d\d(-\d\d([T ][\d:.]+Z?)?)?", cells[0]):
        return None
    letters = cells.view(np.uint8).reshape(len(cells), -1)
    zoned = any((letters[:, 11:] == sign).any() for sign in b"+-")
    if zoned or not (letters[:, 4] == ord("-")).all():
        return None
    if (letters == ord("Z")).any():
        cells = (letters * (letters != ord("Z"))).view(cells.dtype)[:, 0]
    try:
        return seconds_of(cells.astype("M8[us]"))
    except ValueError:
        return None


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
    readings = []
    for layout in _LAYOUTS:
        try:
            readings.append(_day_seconds(days, layout) + clock)
        except ValueError:
            continue
    # Where day and month could be either way round, the more regular reading wins.
    best = min(readings, key=lambda t: np.ptp(np.diff(t)) if len(t) > 1 else 0, default=None)
    if best is None and re.fullmatch(rb"\d\d?\.\d\d\.\d\d", cells[0]):
        clock = _by_value(cells, lambda cell: _clock_seconds(cell.replace(".", ":")))
        return Column(number, "clock", clock) if clock.max() < DAY else None
    zone = _by_value(clocks, _offset) if _ZONE.search(clocks[0].decode("latin-1").strip()) else None
    return None if best is None else Column(number, "date", best, zone=zone)


def as_bytes(cells: list[str]) -> NDArray[Any]:
    return np.array([cell[:64].encode("latin-1", "replace") for cell in cells], "S")


def read_dates(number: int, cells: NDArray[Any]) -> Column:
    """From cells as bytes. If that fails, the column is text, with the reason."""
    try:
        if (column := _read(number, np.ascontiguousarray(cells))) is not None:
            return column
    except (ValueError, KeyError, OverflowError):
        pass
    texts = [cell.decode("latin-1") for cell in cells.tolist()]
    row = next((row for row, text in enumerate(texts) if not DATE.fullmatch(text)), None)
    reason = "the dates from here on are not all valid in one known format"
    if row is not None:
        reason = f"{texts[row]!r} is not a date"
    return Column(number, "text", np.empty(0), problem=(row or 0, reason))
