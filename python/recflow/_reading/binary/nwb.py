"""The times of Neurodata Without Borders, which are seconds from one date for the whole file."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np

from ..._base.checks import warn
from ..._input import decoding
from ..._input.time_axis import Axis
from ..stated import Stated, stated_among
from ..table import ReadError
from .datasets import is_nwb_data, member, text, variable
from .variables import Timer, shared


def origin_among(scalars: Mapping[str, Any]) -> float | None:
    """In seconds since 1970, from the single values at the file's root."""
    stored = scalars.get("timestamps_reference_time", scalars.get("session_start_time"))
    if stored is None:
        return None
    date = datetime.fromisoformat(text(np.ravel(stored)[0]).replace("Z", "+00:00"))
    return decoding.seconds_since_1970(date)


def stated_among_scalars(
    scalars: Mapping[str, Any], scope: str, origin: float | None
) -> Stated | None:
    """A series in even steps has a starting time, with its rate as an attribute."""
    if (start := scalars.get("starting_time")) is None:
        return None
    found = stated_among(start.attrs, "starting time's", scope)
    return found and dataclasses.replace(found, start=float(np.ravel(start)[0]), origin=origin)


def _axis(data: Any, origin: float | None, rows: range) -> Axis | None:
    name = f"{data.parent.name[1:]}/timestamps"
    try:
        stamps = member(data.parent, "timestamps")
    except ReadError as error:
        warn(f"{error}. Until then, it is no time axis")
        return None
    if getattr(stamps, "shape", None) != data.shape[:1]:
        warn(f"{name!r} does not hold one time for each of {len(data):,} samples, so it is no axis")
        return None
    seconds = np.asarray(variable(stamps).vector(rows), np.float64)
    if (dates := decoding.dates_in_numbers(seconds, "timestamps")) is not None:
        return Axis.of_dates(dates, name)
    return Axis(seconds, "seconds", name, origin=origin)


def timer_of(dataset: Any, origin: float | None) -> Timer | None:
    """Any other series has timestamps, which may be a link to those of another."""
    if is_nwb_data(dataset) and dataset.shape and "timestamps" in list(dataset.parent):
        return shared(functools.partial(_axis, dataset, origin))
    return None
