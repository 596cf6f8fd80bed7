"""Checks the time axis that was chosen, and says whatever is doubtful about the choice."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from .._base.checks import warn
from .._input.decoding import seconds_of
from .._input.time_axis import AS_THEY_COME, RESAMPLE, Axis
from .missing import problem_of
from .stated import EvenTimes, Stated
from .table import Column, ReadError, Table, flag
from .time_columns import Time, name_kind


def warn_of_unread_dates(table: Table, time: Time | None, chosen: Sequence[Column]) -> None:
    if time is not None and time.axis.dated and time.axis.grid:
        return
    for column in table.columns:
        if column.kind == "text" and column.problem and not any(column is c for c in chosen):
            place, reason = table.place(column.problem.row, column), column.problem
            instead = "there is no time axis" if time is None else f"the time is {time.axis.name}"
            warn(f"{place}: {reason}. Until then, {instead}")
            return


def warn_of_unnamed_age(table: Table, time: Time) -> None:
    if table.unsplit_heading and time.columns and not time.axis.dated:
        warn(
            f"the heading {table.unsplit_heading[:60]!r} could not be split into names, so "
            f"{time.axis.name} is not known for an age and rising values count as later; if it is "
            "one, put a tab or two spaces between the names"
        )


def _advice(table: Table, axis: Axis) -> str | None:
    """For times that repeat or turn back, where resampling could mix several records."""
    if np.isnan(axis.values).any():
        return None
    steps = np.diff(axis.values)
    onward = 1 if np.count_nonzero(steps > 0) >= np.count_nonzero(steps < 0) else -1
    back = np.flatnonzero(steps * onward < 0)
    if back.size:
        row = int(back[0]) + 1
        return (
            f"if another table or record begins at {table.line_word} {table.line_of(row)}, keep "
            f"one with --lines :{table.line_of(row - 1)} or {table.flags_from(row)}; if rows are "
            f"only out of order, {RESAMPLE}; or {AS_THEY_COME}"
        )
    if (steps == 0).any():
        return (
            f"if the times are only rounded, give {flag('sampling-rate', 'HZ')} or "
            f"{AS_THEY_COME}; to average the rows of one time, {RESAMPLE}"
        )
    return None


def checked_axis(table: Table, time: Time, resampling: bool) -> Axis:
    for column in time.columns:
        if problem := problem_of(table, column):
            raise ReadError(f"{table.place(problem.row, column)}: {problem}")
        if not (known := np.isfinite(column.values)).all():
            fault = f"{table.place(int(known.argmin()), column)}: the time is missing"
            if resampling:
                raise ReadError(f"{fault}, so the series cannot be resampled")
            if not known[0]:  # any later one is named by the time before it
                warn(fault)
        if len(column.layouts) > 1:
            warn(
                f"the days in {column.label} were read as {column.layouts[0]}, but could be "
                f"{column.layouts[1]}; say which with {flag('date-format', 'FORMAT')}"
            )
    if time.axis.grid is not None:
        return time.axis
    return dataclasses.replace(time.axis, advice=_advice(table, time.axis))


def at_rate(rate: float, time: Time | None, step: float | None, length: int) -> EvenTimes | None:
    """A rate outranks the file's own times, of which it keeps the start. None if they agree.

    Of those times, only the first and the last are needed, and the `step` of any grid they lie on.
    """
    even = Stated(1 / rate, f"the rate given, {rate:g} Hz").times
    if time is None or not (time.axis.dated or not time.columns or name_kind(time.columns[0])):
        return even
    own, span = time.axis.at(np.array([0, -1])), (length - 1) / rate
    seconds = seconds_of(own.shown) if own.dated else own.values * (own.seconds or 1)
    if step and math.isclose(rate * step * (own.seconds or 1), 1, rel_tol=0.01):
        return None
    elapsed, settles_doubt = abs(seconds[-1] - seconds[0]), own.stated and time.doubt
    if not (settles_doubt or math.isclose(elapsed, span, rel_tol=0.01, abs_tol=10 / rate)):
        warn(
            f"at {rate:g} Hz the rows span {span:.6g} s, but its own time axis, "
            f"{own.name}, spans {elapsed:.6g}; the rate is used"
        )
    like = dataclasses.replace(own, unit="seconds", name=even.like.name, stated=True)
    return EvenTimes(like, np.nan_to_num(seconds[0]), -even.step if own.backward else even.step)
