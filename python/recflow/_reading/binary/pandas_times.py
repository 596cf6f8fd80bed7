"""The dates, zones and periods in the stores of pandas."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.checks import warn
from ..._input import decoding
from .pickled import Mention
from .variables import Index, Variable

#: The frequency for each class of offset.
_FREQUENCIES = {"YearEnd": "Y", "QuarterEnd": "Q", "MonthEnd": "M", "Week": "W", "Day": "D"}
_FREQUENCIES |= {"BusinessDay": "B", "Hour": "h", "Minute": "min", "Second": "s"}
_FREQUENCIES |= {"Milli": "ms", "Micro": "us", "Nano": "ns"}
_ORDINAL_OF_1970 = 719_163


def _offset(seconds: float) -> str:
    hours, minutes = divmod(round(abs(seconds) / 60), 60)
    return f"{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}"


def _zone_name(zone: Any) -> str | None:
    """From text, or from the pickle of a zone of datetime, zoneinfo, pytz or dateutil."""
    if not isinstance(zone, Mention):
        return re.sub(r"^dateutil/(.*zoneinfo/)?", "", zone) if isinstance(zone, str) else None
    state = zone.state if isinstance(zone.state, dict) else {}
    parts = [*zone.arguments, state.get("_filename"), state.get("_offset")]
    for part in parts:
        if isinstance(part, Mention) and part.name == "datetime.timedelta":
            return _offset(86400 * part.arguments[0] + part.arguments[1])
        if isinstance(part, str):
            return part.rpartition("zoneinfo/")[2]
    if zone.name == "pytz.FixedOffset":
        return _offset(60 * zone.arguments[0])
    names = [zone.name, *(part.name for part in parts if isinstance(part, Mention))]
    return "UTC" if any(name.lower().endswith("utc") for name in names) else None


def _zone(zone: Any, of: str) -> str | None:
    if zone is None:
        return None
    name = _zone_name(zone)
    if name is None or not decoding.is_zone(name):
        warn(f"the time zone of {of!r} is not understood, so its dates are those of UTC")
        return "UTC"
    return name


def _frequency(offset: Mention) -> str:
    kind = offset.name.rpartition(".")[2]
    base = _FREQUENCIES.get(kind, kind)
    if base not in ("Y", "Q", "W"):
        return base
    if len(offset.arguments) < 3:
        return kind  # without its anchor, it is not understood
    anchor = offset.arguments[2]
    if base == "W":  # pandas counts the days from Monday, and the months from 1
        return f"W-{decoding.WEEK_ENDS[(anchor + 1) % 7]}"
    return f"{base}-{decoding.MONTH_ENDS[-anchor]}"


def timed(stored: Variable, kind: object, marks: Mapping[str, Any]) -> Variable:
    """Whole numbers that the store marks as dates, durations or periods, by `tz` and `freq`."""
    kind, offset = str(kind) if isinstance(kind, str) else "", marks.get("freq")
    is_period = kind == "integer" and isinstance(offset, Mention)
    is_numpy = kind.startswith(("datetime64", "timedelta64"))
    if stored.dtype.kind != "i" or not (is_period or is_numpy or kind == "date"):
        return stored
    dtype = np.dtype("M8[D]")
    if is_numpy:
        dtype = np.dtype(re.sub(",.*", "]", kind) if "[" in kind else f"{kind}[ns]")

    def load(index: Index) -> NDArray[Any]:
        counts = stored.load(index).astype(np.int64)
        if isinstance(offset, Mention) and is_period:
            return decoding.period_starts(counts, _frequency(offset))
        return (counts if is_numpy else counts - _ORDINAL_OF_1970).astype(dtype)

    zone = _zone(marks.get("tz"), stored.name)
    return dataclasses.replace(stored, dtype=dtype, load=load, zone=zone)
