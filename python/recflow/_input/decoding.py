"""The one way from times, as files, pandas, polars and xarray hold them, to a time axis."""

from __future__ import annotations

import dataclasses
import re
from datetime import datetime, timedelta, timezone, tzinfo
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Floats
from .time_axis import DAY, Axis, kind_of_name

_EPOCH = datetime(1970, 1, 1)
_SINCE = re.compile(
    r"\s*(?P<unit>\w+) +since +(?P<year>-?\d{1,4}|-?\d+(?=-))"
    r"(?:[-/]?(?P<month>\d\d?)(?:[-/]?(?P<day>\d\d?)"
    r"(?:[T ]+(?P<hour>\d\d?)(?::?(?P<minute>\d\d?)(?::?(?P<second>\d\d?(?:\.\d*)?))?)?)?)?)?"
    r" *(?:Z|UTC|GMT)? *(?:(?P<sign>[-+]?)(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?\s*"
)
_ORDINARY = ("", "standard", "gregorian", "proleptic_gregorian")
#: Unix times from 1973 to 2100, and a spreadsheet's days from 1930 to 2100.
_UNIX, _SERIAL = (1e8, 4.1e9), (10_959, 73_051)
_SERIAL_OF_1970 = 25_569
#: For pandas' periods, the NumPy unit that counts them, and how many of it make one.
_PERIODS = {"Y": ("M", 12), "A": ("M", 12), "Q": ("M", 3), "W": ("D", 7), "B": ("D", 1)}
_PERIODS |= {name: (name, 1) for name in ("M", "D", "h", "s", "ms", "us", "ns")}
_PERIODS |= {"H": ("h", 1), "min": ("m", 1), "T": ("m", 1), "S": ("s", 1), "L": ("ms", 1)}
MONTH_ENDS = ("DEC", "NOV", "OCT", "SEP", "AUG", "JUL", "JUN", "MAY", "APR", "MAR", "FEB", "JAN")
WEEK_ENDS = ("SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT")


def seconds_of(times: NDArray[Any]) -> Floats:
    """Of NumPy dates since 1970, or of durations; NaN for NaT."""
    since = times - np.datetime64(0, "s") if times.dtype.kind == "M" else times
    return np.asarray(since / np.timedelta64(1, "s"), np.float64)


def seconds_since_1970(date: datetime) -> float:
    return (date.replace(tzinfo=None) - (date.utcoffset() or timedelta()) - _EPOCH).total_seconds()


def period_starts(ordinals: NDArray[Any], frequency: str) -> NDArray[Any]:
    """Of pandas' periods. An anchor, as in Q-MAR or W-SAT, says where a year or a week ends."""
    base, _, anchor = re.sub(r"^\d+|(?<=[MQY])E(?=-|$)", "", frequency).partition("-")
    if base not in _PERIODS or anchor not in ("", *MONTH_ENDS, *WEEK_ENDS):
        raise ValueError(f"periods of frequency {frequency!r} are not understood; store dates")
    unit, size = _PERIODS[base]
    counts = ordinals * size
    if base == "W":  # week 0 of those that end on Sunday starts on 1969-12-22
        counts += WEEK_ENDS.index(anchor or "SUN") - 10
    elif base == "B":
        return np.busday_offset(np.zeros(1, "M8[D]"), counts)
    elif anchor:
        counts -= MONTH_ENDS.index(anchor)
    starts = counts.astype(f"M8[{unit}]")
    return np.asarray(starts.astype("M8[s]") if unit == "M" else starts)


def _zone(name: str) -> tzinfo:
    if offset := re.fullmatch(r"(?:UTC)?([-+])(\d\d):?(\d\d)", name):
        return timezone(
            int(offset[1] + "1") * timedelta(hours=int(offset[2]), minutes=int(offset[3]))
        )
    from zoneinfo import ZoneInfo

    return timezone.utc if name.upper() in ("UTC", "Z") else ZoneInfo(name)


def is_zone(name: str) -> bool:
    try:
        _zone(name)
    except (KeyError, ValueError, OSError):
        return False
    return True


def axis_of_dates(seconds: Floats, name: str, zone: tzinfo | str | Floats | None = None) -> Axis:
    """With a zone, or each row's offset, the seconds are in UTC.

    Daily values then follow the local calendar. Faster ones must not jump when the clocks change.
    """
    if zone is None or not np.abs(seconds).max() < 2e11:
        return Axis.of_dates(seconds, name)
    daily = len(seconds) > 1 and np.median(np.abs(np.diff(seconds[:1000]))) > DAY / 2
    if not isinstance(zone, np.ndarray):
        local = _zone(zone) if isinstance(zone, str) else zone
        start = _EPOCH.replace(tzinfo=timezone.utc)
        dates = (start + timedelta(seconds=s) for s in seconds[: None if daily else 1].tolist())
        zone = np.array(
            [(date.astimezone(local).utcoffset() or timedelta()).total_seconds() for date in dates]
        )
    if daily:
        return Axis.of_dates(seconds + zone, name)
    return dataclasses.replace(Axis.of_dates(seconds, name), utc_offset=float(zone[0]))


def _of_objects(times: NDArray[Any], name: str) -> Axis:
    """Python's dates, or cftime's in any calendar."""
    first, calendar = times[0], getattr(times[0], "calendar", "")
    if getattr(first, "tzinfo", None) is not None:
        offsets = np.array([time.utcoffset().total_seconds() for time in times])
        return axis_of_dates(np.array(list(map(seconds_since_1970, times))), name, offsets)
    elapsed = np.array([(time - first).total_seconds() for time in times])
    months = np.array([12 * (time.year - 1970) + time.month - 1 for time in times], float)
    days = np.array([time.day for time in times])
    if (
        len(times) > 1
        and np.diff(months).all()
        and (np.ptp(days) <= 3 or np.ptp(np.diff(months)) == 0)
    ):
        return Axis(months, "months", name, True)
    # The first date is taken at its word, and the others count on from it.
    day = np.datetime64(int(months[0]), "M").astype("M8[D]").astype(np.int64) + first.day - 1
    parts = zip(("hour", "minute", "second", "microsecond"), (3600, 60, 1, 1e-6), strict=True)
    start = day * DAY + sum(getattr(first, part, 0) * size for part, size in parts)
    if not calendar:
        return Axis.of_dates(start + elapsed, name)
    epoch = first.replace(year=1970, month=1, day=1, hour=0, minute=0, second=0, microsecond=0)
    own_start = (first - epoch).total_seconds()
    if calendar in _ORDINARY:
        return Axis.of_dates(own_start + elapsed, name)
    calendar = {"365_day": "noleap", "366_day": "all_leap"}.get(calendar, calendar)
    axis = Axis.of_dates(start + elapsed, name, in_months=False)
    return dataclasses.replace(axis, calendar=calendar, origin=float(own_start - start))


def _counted_since(values: Floats, name: str, units: str, calendar: str) -> Axis | None:
    """The CF conventions' `days since 1990-01-01`."""
    if not (match := _SINCE.fullmatch(units)):
        return None
    counted, year = match["unit"].lower(), int(match["year"])
    unit = counted.removesuffix("s")
    month, day = (int(match[part] or 1) for part in ("month", "day"))
    hour, minute, second, *zone = (
        float(match[part] or 0) for part in ("hour", "minute", "second", "hours", "minutes")
    )
    ahead = (3600 * zone[0] + 60 * zone[1]) * (-1 if match["sign"] == "-" else 1)
    after_midnight = 3600 * hour + 60 * minute + second - ahead
    if unit == "month" and calendar == "360_day":
        counted, unit, values = "days", "day", 30 * values
    if unit in ("nanosecond", "ns"):  # which cftime does not know
        counted, values = "microseconds", values / 1000
    # These have no fixed length, so only the origin is converted.
    if unit == "month":
        return Axis(12 * (year - 1970) + month - 1 + np.floor(values), "months", name, True)
    if unit in ("year", "yr", "common_year"):
        return Axis(year + (month - 1) / 12 + values, "year", name)
    if not np.isfinite(values).all():
        return None
    try:
        import cftime
    except ImportError:
        return None
    # cftime passes over parts of an origin that xarray reads, so it gets only the day.
    since = f"since {year:04}-{month:02}-{day:02}"
    try:
        zero, one = cftime.num2date([0, 1], f"{counted} since 2000-01-01")
        seconds = after_midnight + values * (one - zero).total_seconds()
        if calendar.lower() not in _ORDINARY or year < 1583:
            dates = cftime.num2date(seconds, f"seconds {since}", calendar or "standard")
            return _of_objects(np.asarray(dates), name)
        return Axis.of_dates(seconds_since_1970(datetime(year, month, day)) + seconds, name)
    except (ValueError, OverflowError):
        return None


def dates_in_numbers(values: Floats, heading: str) -> Floats | None:
    """Unix times and a spreadsheet's serial days, where the heading and the sizes both say so."""
    known = values[np.isfinite(values)]
    if not known.size:
        return None
    low, high = known.min(), known.max()
    if re.search(r"unix|posix|epoch|time.?stamp", heading, re.IGNORECASE):
        least = _UNIX[0] if re.search(r"unix|posix|epoch", heading, re.IGNORECASE) else 9e8
        for scale in (1, 1e3, 1e6, 1e9):
            if least * scale < low <= high < _UNIX[1] * scale:
                return values / scale
    is_serial = re.search(r"excel|serial|^date(.?time)?$", heading, re.IGNORECASE)
    if is_serial and _SERIAL[0] < low <= high < _SERIAL[1]:
        return np.round((values - _SERIAL_OF_1970) * DAY, 3)
    return None


def axis_of(
    times: NDArray[Any],
    name: str,
    units: str = "",
    calendar: str = "",
    zone: tzinfo | str | None = None,
) -> Axis | None:
    """The axis of an index or a coordinate, if it holds dates or is named like time."""
    if times.dtype.kind == "O" and hasattr(times[0], "timetuple"):
        return _of_objects(times, name)
    if times.dtype.kind == "M":
        return axis_of_dates(seconds_of(times), name, zone)
    if times.dtype.kind == "m":
        return Axis(seconds_of(times), "seconds", name)
    if times.dtype.kind not in "iuf" or not (kind_of_name(name) or " since " in units):
        return None
    values = np.asarray(times, np.float64)
    if (seconds := dates_in_numbers(values, name)) is not None and not units:
        return Axis.of_dates(seconds, name)
    plain = Axis(values, f"{name} ({units})" if units else name, name)
    return _counted_since(values, name, units, calendar) or plain


def axis_of_index(index: Any) -> Axis | None:
    """Of pandas."""
    name = "index" if index.name is None else str(index.name)
    if hasattr(index, "to_timestamp"):  # periods, which can lie beyond the years of a timestamp
        return axis_of(index.asfreq("ms", "start").asi8.astype("M8[ms]"), name)
    zone = getattr(index, "tz", None)
    return axis_of(np.asarray(index if zone is None else index.tz_convert(None)), name, zone=zone)
