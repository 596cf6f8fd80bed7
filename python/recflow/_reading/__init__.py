"""Reads series from the files that scientists have."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._base import checks
from .._base.aliases import Floats
from .._base.result import Result
from .._input.arrays import is_monotonic
from . import choosing, formats, time_axis
from .cells import Notation
from .missing import Declared, values_of
from .table import Column, ReadError, Table, flag

__all__ = ["FileSeries", "ReadError", "read_series"]

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " "}


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class FileSeries(Result):
    """A series from a file. It can be passed wherever an array can.

    Attributes
    ----------
    values : ndarray, shape (N,), or (N, k) for several columns
        NaN where a value was declared missing.
    names : tuple of str
        The columns' headings.
    time : ndarray or None
        The time axis, if there is one. Dates count from 1970.
    step : float or None
        The time between rows, if it is even; never negative.
    time_unit : str or None
        The time column's heading, or 'months', 'days' or 'seconds' for dates.
    """

    values: Floats
    names: tuple[str, ...]
    time: Floats | None = None
    step: float | None = None
    time_unit: str | None = None
    _shown = ("names", "shape", "step")

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of `values`."""
        return self.values.shape

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: Any) -> Any:
        return self.values[index]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype) if copy else np.asarray(self.values, dtype)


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


def _along(
    table: Table, column: Column, values: Floats, resample: float | None
) -> tuple[Floats, Floats, float | None, str]:
    """The values, the times, their even step if any, and its unit."""
    if column.problem is not None:
        raise ReadError(f"{table.place(column.problem[0], column)}: {column.problem[1]}")
    axis = time_axis.Axis.of(column)
    time, step = axis.values, time_axis.even_step(axis.values)
    if resample is not None:
        if len(time) < 2 or not is_monotonic(time):
            onward = time[1:] > time[:-1] if time[-1] > time[0] else time[1:] < time[:-1]
            row = int(onward.argmin()) + 1 if onward.size else 0
            raise ReadError(
                f"{table.place(row, column)}: the time repeats, turns back or is missing, "
                "so the series cannot be resampled"
            )
        time, values = time_axis.resampled(time, values, resample)
        step = resample
    elif step is None:
        checks.warn(
            f"the time axis, {column.label}, is uneven, and delays count rows, not time; "
            f"interpolate with {flag('resample', 'STEP')}"
        )
    if time[-1] < time[0]:
        checks.warn(
            f"the time axis, {column.label}, runs backwards; the rows are used in the file's "
            "order, and the flow depends on the direction"
        )
    return values, time, None if step is None else abs(step), axis.unit


def _series_of(
    table: Table,
    keys: Sequence[int | str],
    time: int | str | None,
    declared: Declared,
    check_codes: bool,
    resample: float | None,
) -> FileSeries:
    axes = time_axis.time_columns(table.columns) if time is None else [choosing.find(table, time)]
    chosen = [choosing.data_column(table, key) for key in keys]
    chosen = chosen or [choosing.only_data_column(table, axes)]
    if time is None:
        axes = [axis for axis in axes if all(axis is not column for column in chosen)]
    elif axes[0].kind == "text":
        raise ReadError(f"{axes[0].label} holds neither numbers nor dates in one known format")
    columns = [values_of(table, column, declared, check_codes) for column in chosen]
    values = np.column_stack(columns) if len(columns) > 1 else columns[0][:, None]
    timing: Sequence[Any] = ()
    if axes:
        values, *timing = _along(table, axes[0], values, resample)
    elif resample is not None:
        raise ReadError(f"resampling needs a time axis; name one with {flag('time', 'C')}")
    elif table.empty_rows:
        values = _with_empty_rows(table, values, declared)
    names = tuple(column.name for column in chosen)
    return FileSeries(values if len(chosen) > 1 else values[:, 0], names, *timing)


def read_series(
    path: str | os.PathLike[str],
    column: int | str | Sequence[int | str] | None = None,
    *,
    missing: float | str | Iterable[float | str] | None = None,
    resample: float | None = None,
    time: int | str | None = None,
    check_codes: bool = True,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> FileSeries:
    """Read a series from a text table, a gzip file, a .npy file or an .xlsx workbook.

    Titles, comments, headings, footers and the way that numbers are written are worked out from the
    file. A missing value is never dropped, since that would shift every delay: unless it is
    declared, it raises `ReadError` with its line. An uneven or backward time axis gives a warning.

    Parameters
    ----------
    path : str or path
        '-' is standard input.
    column : str, int or a sequence of them, optional
        By name, in any case, or by number from 1. It can be left out if, time axes aside, just one
        column holds numbers.
    missing : float, str or a sequence of them, optional
        Codes that become NaN, such as -99.99. 'NaN' covers empty cells, NaN and NA. Pass
        `nan_policy='omit'` to the function that gets the series.
    resample : float, optional
        Interpolate linearly to this step of the time axis.
    time : str or int, optional
        The time axis, if it is not recognised.
    check_codes : bool
        Whether to refuse an undeclared value such as -999 that lies far outside the data.
    delimiter, decimal, encoding, sheet : str, optional
        For files that leave these open. The delimiter is a character, 'tab' or 'space'.
    """
    if not isinstance(path, (str, os.PathLike)):
        raise TypeError(f"path must be a string or a path, not {type(path).__name__}")
    if decimal is not None:
        checks.choice("decimal", decimal, (".", ","))
    if delimiter is not None:
        delimiter = _DELIMITERS.get(delimiter, delimiter)
        if len(delimiter) != 1 or delimiter in '"\r\n':
            raise ValueError(
                f"delimiter must be one character, 'tab' or 'space', not {delimiter!r}"
            )
    if resample is not None:
        resample = checks.positive("resample", resample)
    keys: Any = [column] if isinstance(column, str) or not np.iterable(column) else column
    declared = Declared.of(missing)
    dialect = formats.Dialect(Notation(decimal, None, declared.words), delimiter, encoding, sheet)
    try:
        table = formats.read_table(path, dialect)
        keys = [key for key in keys if key is not None]
        return _series_of(table, keys, time, declared, check_codes, resample)
    except ReadError as error:
        source = "standard input" if path == "-" else os.fspath(path)
        raise ReadError(f"{source}: {error}") from error.__cause__
