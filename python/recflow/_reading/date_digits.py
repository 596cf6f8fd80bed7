"""Reads a column of dates whose digits stand at fixed places, all at once.

NumPy's own cast from bytes to dates is not used: before version 2.5 a bad date can crash it.
"""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Floats, Ints
from .._input.decoding import seconds_of

#: For each of strptime's codes: its digits, and its least and greatest value.
_FIELDS = {
    "Y": (4, 1, 9999),
    "m": (2, 1, 12),
    "d": (2, 1, 31),
    "H": (2, 0, 24),
    "M": (2, 0, 59),
    "S": (2, 0, 60),
}
_ISO = re.compile(rb"\d{4}-\d\d(-\d\d(([T ])\d\d(:\d\d(:\d\d(\.\d+)?)?)?Z?)?)?")
_ROWS = 2**14


def _number(digits: NDArray[np.uint8]) -> NDArray[np.int32]:
    value = digits[0].astype(np.int32)
    for digit in digits[1:]:
        value = value * 10 + digit
    return value


def _microseconds(tail: NDArray[np.uint8]) -> Ints | None:
    """Of what may follow the seconds: a fraction of any length, and Z."""
    digits = tail[1:] - np.uint8(ord("0"))
    is_end = (tail == 0) | (tail == ord("Z"))
    if not ((is_end[0] | (tail[0] == ord("."))).all() and (is_end[1:] | (digits < 10)).all()):
        return None
    digits = (digits * (digits < 10))[:6]
    if not len(digits):
        return np.zeros(1, np.int64)
    return np.asarray(_number(digits) * 10 ** (6 - len(digits)), np.int64)


def _block(letters: NDArray[np.uint8], parts: list[str]) -> Floats | None:
    """`letters` has a row for each place in the cell."""
    found: dict[str, Any] = {"m": 1, "d": 1, "H": 0, "M": 0, "S": 0}
    place = 0
    for part in parts:
        width, least, most = _FIELDS[part[1]] if len(part) == 2 else (1, 0, 0)
        field = letters[place : place + width] - np.uint8(ord("0" if len(part) == 2 else part))
        place += width
        if len(field) < width or field.max() > 9:
            return None
        found[part[-1] if len(part) == 2 else ""] = value = _number(field)
        if value.min() < least or value.max() > most:
            return None
    fraction = _microseconds(letters[place:]) if place < len(letters) else 0
    if fraction is None or (np.any(fraction) and parts[-1] != "%S"):
        return None
    months = 12 * (found["Y"] - 1970) + found["m"] - 1
    first = int(months.min())
    starts = np.arange(first, months.max() + 2).astype("M8[M]").astype("M8[D]").astype(np.int64)
    days = starts[months - first] + found["d"] - 1
    clock = 3600 * found["H"] + 60 * found["M"] + found["S"]
    if (days >= starts[months - first + 1]).any() or np.max(clock) > 86400:
        return None
    return seconds_of(((86400 * days + clock) * 10**6 + fraction).view("M8[us]"))


def seconds_in(cells: NDArray[Any], layout: str) -> Floats | None:
    """None unless every cell is a valid date of this layout, with all its leading zeros.

    24:00 is the next midnight, and a leap second is the start of the next minute.
    """
    parts = re.findall("%.|.", layout.removesuffix(".%f"))
    plain = all(part[1:] in _FIELDS if len(part) == 2 else part.isascii() for part in parts)
    if not plain or "%Y" not in parts:
        return None
    letters, seconds = cells.view(np.uint8).reshape(len(cells), -1), np.empty(len(cells))
    for start in range(0, len(cells), _ROWS):
        block = _block(np.ascontiguousarray(letters[start : start + _ROWS].T), parts)
        if block is None:
            return None
        seconds[start : start + _ROWS] = block
    return seconds


def iso_seconds(cells: NDArray[Any]) -> Floats | None:
    """For ISO 8601 dates that name no time zone but UTC."""
    if not (match := _ISO.fullmatch(cells[0])):
        return None
    parts = ["%Y-%m", "-%d", f"{(match[3] or b'').decode()}%H", ":%M", ":%S"]
    return seconds_in(cells, "".join(parts[: 1 + sum(bool(match[g]) for g in (1, 2, 4, 5))]))
