"""The time axis of a file that is read in pieces, which is never held whole."""

from __future__ import annotations

import dataclasses
import functools
import itertools
from collections.abc import Callable

import numpy as np

from .._base.aliases import Floats, Ints
from .._input.decoding import seconds_of
from .._input.time_axis import Axis, even_step
from . import clock
from .file_start import FileStart
from .limits import MAX_ROWS
from .time_columns import time_of

#: Rows whose times are checked at once, and rows that are decoded to look up any of them.
_CHECKED, _LOOKED_UP = 2**20, 2**14
#: How far even times may stray from a straight line, in steps; and how far rounded ones may.
_DRIFT, _ROUNDED_DRIFT = 0.25, 0.6


@dataclasses.dataclass(frozen=True)
class PieceTimes:
    at: Callable[[Ints], Axis]
    #: As `Axis.step` and `Axis.complaints` would give them for all the rows.
    step: float | None
    complaints: list[str]


def held(axis: Axis | None) -> PieceTimes | None:
    return None if axis is None else PieceTimes(axis.at, axis.step, axis.complaints())


def can_be_had(start: FileStart) -> bool:
    """Whether each piece of its times means the same by itself as it does within the whole."""
    if start.time is None or start.time.axis.stated:
        return True
    axis, columns = start.time.axis, start.time.columns
    if len(columns) > 1 or any(start.stored(c)[0].dtype.kind in "SUO" for c in columns):
        return False
    # The unit of slower dates, and the origin in any other calendar, depend on all the times.
    return not axis.dated or (axis.unit == "seconds" and axis.calendar == "standard")


def _decoded(start: FileStart, rows: range) -> Floats:
    """The times of some rows, counted from the first that is read, in the unit of the start's."""
    assert start.time is not None
    rows, like = start.rows[rows.start : rows.stop], start.time.axis
    if start.time.columns:
        (column,) = start.time.columns
        variable, place = start.stored(column)
        cells = variable.block(rows, range(place, place + 1))[:, 0]
        filled = start.catalogue.filled(column.number, cells, rows)
        if not like.dated and " since " not in column.units:
            return filled.values
        axis: Axis | None = time_of(filled).axis
    else:
        timer = start.stored(start.chosen[0])[0].axis
        axis = timer(rows) if timer else None
    if axis is None or axis.dated != like.dated:  # as where some are missing
        return np.full(len(rows), np.nan)
    return axis.values if axis.unit == like.unit or not like.dated else seconds_of(axis.shown)


def _looked_up(start: FileStart, rows: Ints) -> Axis:
    assert start.time is not None
    times, order = np.empty(len(rows)), np.argsort(rows, kind="stable")
    borders = np.flatnonzero(np.diff(rows[order] // _LOOKED_UP)) + 1
    for places in np.split(order, borders) if len(rows) else ():
        first = int(rows[places[0]]) // _LOOKED_UP * _LOOKED_UP
        times[places] = _decoded(start, range(first, first + _LOOKED_UP))[rows[places] - first]
    return dataclasses.replace(start.time.axis, values=times)


def _complaint(start: FileStart, ends: Axis) -> str | None:
    """About the first piece that is uneven, or else about steps that change between pieces."""
    length, tolerance, marks = len(start.rows), _DRIFT, []
    step, stride = (ends.values[1] - ends.values[0]) / (length - 1), length // 1000 + 1
    borders = np.linspace(0, length - 1, length // _CHECKED + 2).astype(np.int64).tolist()
    for first, last in itertools.pairwise(borders):
        piece = dataclasses.replace(ends, values=_decoded(start, range(first, last + 1)))
        if even_step(piece.values) is None:
            if piece.step is None:
                rows = start.rows[first : last + 1]
                where = f"in rows {rows.start + 1:,} to {rows.stop:,}, " if borders[2:] else ""
                return where + piece.complaints()[0]
            tolerance = _ROUNDED_DRIFT
        marks.append(piece.values[-first % stride : -1 : stride].copy())
    thinned = np.concatenate(marks)
    drift = np.abs(thinned - np.linspace(thinned[0], thinned[-1], len(thinned))).max()
    if drift <= tolerance * abs(step):
        return None
    steps = np.abs(np.diff(thinned)) / stride
    return ends.complaint_of(f"its steps drift between {steps.min():.7g} and {steps.max():.7g}")


def _measured(at: Callable[[Ints], Axis], length: int, complaint: str | None) -> PieceTimes:
    ends = at(np.array([0, length - 1]))
    backward = ends.complaints() if ends.backward else []
    if complaint is not None:
        return PieceTimes(at, None, [complaint, *backward])
    return PieceTimes(at, abs(float(ends.values[1] - ends.values[0]) / (length - 1)), backward)


def was_mistaken(start: FileStart, times: PieceTimes | None) -> bool:
    """Whether a column that only its first rows marked as the time may be data after all."""
    is_guess = start.time is not None and bool(start.time.columns) and not start.time.is_named
    return is_guess and times is not None and times.step is None and len(start.rows) <= MAX_ROWS


def scanned(start: FileStart, rate: float | None) -> PieceTimes | None:
    """Times that the file stores are all read once, a piece at a time, to see if they are even."""
    time, length, own = start.time, len(start.rows), None
    last = np.array([0, length - 1])
    if time is not None and time.axis.stated:
        assert start.chosen[0].stated is not None
        own = _measured(start.chosen[0].stated.times.at, length, None)
    elif time is not None:
        at = functools.partial(_looked_up, start)
        own = _measured(at, length, _complaint(start, at(last)))
    if rate is None:
        return own
    if time is not None and own is not None:
        time = dataclasses.replace(time, axis=own.at(last))
    even = clock.at_rate(rate, time, own.step if own else None, length)
    return own if even is None else _measured(even.at, length, None)
