"""From a file to a series."""

from __future__ import annotations

import dataclasses
import math
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._base import checks
from .._base.aliases import Floats
from .._input.decoding import seconds_of
from .._input.options import Settings
from .._input.time_axis import Axis
from .._running.call import Call
from . import formats, source
from .choosing import Choice
from .file_series import FileSeries
from .missing import Declared, values_of
from .request import Request
from .resampling import Step, resampled
from .stated import Stated
from .table import ReadError, Table, flag
from .text.cells import Notation
from .time_columns import Time, name_kind

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " "}
#: A file smaller than this is read too soon for a bar to be of use.
_BYTES_FOR_A_BAR = 2**23


def _with_empty_rows(table: Table, values: Floats, declared: Declared) -> Floats:
    """With no time axis, nothing tells an empty row from a missing sample."""
    if declared.blanks:
        return np.insert(values, [before for before, _ in table.empty_rows], np.nan, axis=0)
    checks.warn(
        f"skipped {len(table.empty_rows):,} empty row(s), the first at {table.line_word} "
        f"{table.empty_rows[0][1]}; if they are missing samples, say so with "
        + flag("missing", "NaN")
    )
    return values


def _checked_axis(table: Table, time: Time | None, resampling: bool) -> Axis | None:
    if time is None:
        for column in table.columns:
            if (
                column.kind == "text"
                and column.problem
                and (name_kind(column) or column.number == 1)
            ):
                place, reason = table.place(column.problem[0], column), column.problem[1]
                checks.warn(f"{place}: {reason}, so the series has no time axis")
        return None
    for column in time.columns:
        if column.problem is not None:
            raise ReadError(f"{table.place(column.problem[0], column)}: {column.problem[1]}")
        if not (known := np.isfinite(column.values)).all():
            fault = f"{table.place(int(known.argmin()), column)}: the time is missing"
            if resampling:
                raise ReadError(f"{fault}, so the series cannot be resampled")
            if not known[0]:  # any later one is named by the time before it
                checks.warn(fault)
    return time.axis


def _at_rate(rate: float, time: Time | None, length: int) -> Axis:
    """A rate outranks the file's own times, of which it keeps the start."""
    even = Stated(1 / rate, f"the rate given, {rate:g} Hz").axis(length)
    if time is None or not (time.axis.dated or not time.columns or name_kind(time.columns[0])):
        return even
    own = time.axis
    seconds = seconds_of(own.shown) if own.dated else own.values * (own.seconds or 1)
    if own.grid and math.isclose(rate * own.grid.step * (own.seconds or 1), 1, rel_tol=0.01):
        return own
    elapsed = abs(seconds[-1] - seconds[0])
    if not math.isclose(elapsed, even.values[-1], rel_tol=0.01, abs_tol=10 / rate):
        checks.warn(
            f"at {rate:g} Hz the rows span {even.values[-1]:.6g} s, but its own time axis, "
            f"{own.name}, spans {elapsed:.6g}; the rate is used"
        )
    times = np.nan_to_num(seconds[0]) + even.values * (-1 if own.backward else 1)
    return dataclasses.replace(own, values=times, unit="seconds", name=even.name, stated=True)


@dataclasses.dataclass(frozen=True)
class Reading:
    """The arguments of `read_series`, other than the path and the columns."""

    missing: float | str | Iterable[float | str] | None
    resample: float | str | None
    time: int | str | None
    check_codes: bool
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | None
    sampling_rate: float | None
    progress: bool | Callable[[int, int], object]
    #: Whether resampled times are multiples of the step.
    anchored: bool = False

    def _series_of(
        self, table: Table, choice: Choice, declared: Declared, step: Step | None
    ) -> FileSeries:
        chosen, time = choice.of(table)
        columns = [values_of(table, column, declared, self.check_codes) for column in chosen]
        values = np.column_stack(columns) if len(columns) > 1 else columns[0][:, None]
        axis = _checked_axis(table, time, step is not None)
        if axis is None and table.empty_rows:
            values = _with_empty_rows(table, values, declared)
        if self.sampling_rate is not None:
            axis = _at_rate(self.sampling_rate, time, len(values))
        size = None if axis is None else axis.step
        if step is not None:
            if axis is None:
                raise ReadError(
                    f"resampling needs a time axis; name one with {flag('time', 'C')}, "
                    "or give --sampling-rate HZ (sampling_rate=)"
                )
            axis, values, size = resampled(axis, values, step, self.anchored)
        series = FileSeries(
            values if len(chosen) > 1 else values[:, 0], tuple(c.name for c in chosen)
        )
        if axis is None:
            return series
        timed = dataclasses.replace(
            series, time=axis.values, step=size, time_unit=axis.unit, time_source=axis.name
        )
        return timed._carrying(_clock=axis, _dated=axis.dated)

    def _checked_delimiter(self) -> str | None:
        delimiter = self.delimiter and _DELIMITERS.get(self.delimiter, self.delimiter)
        if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
            raise ValueError(
                f"delimiter must be one character, 'tab' or 'space', not {delimiter!r}"
            )
        return delimiter

    def read(self, path: str | os.PathLike[str], column: Any) -> FileSeries:
        """Without the warnings about the time axis, which whatever takes the series can give."""
        if not isinstance(path, (str, os.PathLike)):
            raise TypeError(f"path must be a string or a path, not {type(path).__name__}")
        if self.decimal is not None:
            checks.choice("decimal", self.decimal, (".", ","))
        if self.sampling_rate is not None:
            checks.positive("sampling_rate", self.sampling_rate)
        step = None if self.resample is None else Step.of(self.resample)
        keys = [column] if isinstance(column, str) or not np.iterable(column) else column
        choice = Choice([key for key in keys if key is not None], self.time)
        declared, delimiter = Declared.of(self.missing), self._checked_delimiter()
        notation = Notation(self.decimal, None, declared.words)
        try:
            with source.opened(path) as file:
                long = callable(self.progress) or source.size_of(file) > _BYTES_FOR_A_BAR
                with Call(Settings.of({"progress": long and self.progress})) as call:
                    by_column = bool(choice.keys) or self.time is not None
                    request = Request(
                        Path(path).stem.strip("-") or "value",
                        notation,
                        delimiter,
                        self.encoding,
                        self.sheet,
                        by_column,
                        choice.wanted,
                        call.part(),
                    )
                    table = formats.read_table(file, request)
            return self._series_of(table, choice, declared, step)
        except ReadError as error:
            name = "standard input" if path == "-" else os.fspath(path)
            raise ReadError(f"{name}: {error}") from error.__cause__


def read_series(
    path: str | os.PathLike[str],
    column: int | str | Sequence[int | str] | None = None,
    *,
    missing: float | str | Iterable[float | str] | None = None,
    resample: float | str | None = None,
    time: int | str | None = None,
    check_codes: bool = True,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    sampling_rate: float | None = None,
    progress: bool | Callable[[int, int], object] = False,
) -> FileSeries:
    """Read a series, with its names and its time axis, from a text table or a binary file.

    The formats are text, .xlsx, .npy, .npz, MATLAB, NetCDF, HDF5, EDF, BDF, WAV and Parquet, or
    gzip of those. Titles, headings, footers and the way that numbers and dates are written are
    worked out from the file. A missing value is never dropped, since that would shift every delay:
    unless it is declared, it raises `ReadError` with its line. An uneven or backward time axis
    gives a warning.

    Parameters
    ----------
    path : str or path
        '-' is standard input.
    column : str, int or a sequence of them, optional
        By name, in any case; by number from 1; a range such as '2:9'; or 'all'. It can be left out
        if, time axes aside, the file holds just one series.
    missing : float, str or a sequence of them, optional
        Codes that become NaN, such as -99.99. 'NaN' covers empty cells, NaN and NA. Pass
        `nan_policy='omit'` to the function that gets the series.
    resample : float or str, optional
        A number in the axis's unit, or one such as '2h' or '1d'. A coarser step takes means, and
        any other interpolates. Disordered times are sorted and repeated ones averaged, with a
        warning.
    time : str or int, optional
        The time axis, if it is not recognised; 'none' sets it aside.
    check_codes : bool
        Whether to refuse an undeclared value such as -999 that lies far outside the data.
    delimiter, decimal, encoding, sheet : str, optional
        For files that leave these open. The delimiter is a character, 'tab' or 'space'.
    sampling_rate : float, optional
        In Hz. It takes the place of a rough time axis, whose start it keeps.
    progress : bool or callable
        True shows a bar for a long file. A callable receives `(done, total)`.

    Examples
    --------
    >>> import recflow as rf
    >>> with open("rain.csv", "w") as file:
    ...     print("month;rain", "195001;3,5", "195002;0", "195003;1,25", sep="\\n", file=file)
    >>> series = rf.read_series("rain.csv")
    >>> series.values.tolist(), series.step, series.time_unit
    ([3.5, 0.0, 1.25], 1.0, 'months')
    """
    dialect = delimiter, decimal, encoding, sheet
    reading = Reading(missing, resample, time, check_codes, *dialect, sampling_rate, progress)
    series = reading.read(path, column)
    axis = series._axis()
    for complaint in axis.complaints() if axis else ():
        checks.warn(complaint)
    return series
