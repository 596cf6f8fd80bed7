"""A series in a file, of any length, of which only the rows that are asked for are held."""

from __future__ import annotations

import dataclasses
import itertools
import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.aliases import Ints
from .._base.labels import Labels
from .._input.arrays import extremes
from .._input.time_axis import Axis
from .binary.variables import Variable
from .file_series import FileSeries
from .file_start import FileStart
from .formats import failures_named
from .missing import Declared, code_in_piece
from .piece_times import PieceTimes

#: Of a table with columns that are not wanted, the most values that are loaded at once.
_MOST_LOADED = 2**22


class FilePieces:
    """Rows count from 0, from the first that `lines` keeps. Any thread may read.

    Attributes
    ----------
    length : int
    names : tuple of str
    labels : Labels
        Those that the series would have if it were read whole.
    dtype : float32 or float64
        Of what `read` gives; the smaller one where that holds every value exactly.
    """

    def __init__(
        self,
        start: FileStart,
        times: PieceTimes | None,
        declared: Declared,
        watches_codes: bool,
        kind: str,
    ) -> None:
        self._start, self._declared, self._kind = start, declared, kind
        self._lock = threading.Lock()
        self.length = len(start.rows)
        self.names = tuple(column.name for column in start.chosen)
        self.labels, self._times = self._labelled(times)
        #: Each variable, with the places of its columns that are chosen.
        runs = itertools.groupby(map(start.stored, start.chosen), lambda stored: id(stored[0]))
        self._runs = [
            (run[0][0], [place for _, place in run]) for run in (list(r) for _, r in runs)
        ]
        loaded = (variable.block(start.rows[:1]).dtype for variable, _ in self._runs)
        is_small = all(np.can_cast(dtype, np.float32) for dtype in loaded) and not declared.numbers
        self.dtype = np.dtype(np.float32 if is_small else np.float64)
        #: For each column in which an undeclared code may yet turn up, its extremes at the start.
        self._watched = {
            place: np.array(extremes(declared.taken_out_of(column.values)))
            for place, column in enumerate(start.chosen)
            if watches_codes and not column.vouched
        }

    def _labelled(self, times: PieceTimes | None) -> tuple[Labels, PieceTimes | None]:
        """Also the times, unless they only count the rows."""
        if times is None:
            return Labels(self.names), None
        ends = times.at(np.array([0, self.length - 1]))
        first, last = ends.values
        # A short series with the same start, step and direction stands in for the whole.
        values = [first, first, last]
        if times.step is not None:
            values = [first, first + np.copysign(times.step, last - first)]
        axis = dataclasses.replace(ends, values=np.array(values))
        table = np.zeros((len(values), len(self.names)))
        series = FileSeries._of(table, axis, self._start.chosen)._as_series()
        if series.axis is None:
            return series.labels, None
        return dataclasses.replace(series.labels, step=times.step, backward=ends.backward), times

    def complaints(self) -> list[str]:
        """The warnings about the time axis."""
        return list(self._times.complaints) if self._times else []

    def axis_at(self, rows: slice | range | Ints) -> Axis | None:
        if self._times is None:
            return None
        rows = range(self.length)[rows] if isinstance(rows, slice) else rows
        if isinstance(rows, range):
            rows = np.arange(rows.start, rows.stop, rows.step)
        numbers = np.asarray(rows, np.int64)
        if numbers.size and not -self.length <= numbers.min() <= numbers.max() < self.length:
            raise IndexError(f"the series has only {self.length:,} rows")
        with self._lock, failures_named(self._kind):
            return self._times.at(numbers % self.length)

    def _block(self, variable: Variable, places: list[int], rows: range) -> NDArray[Any]:
        span = range(min(places), max(places) + 1)
        stored = variable.block(rows, span)
        if places != list(span):
            stored = stored[:, np.array(places) - span.start]
        return np.ascontiguousarray(np.ma.filled(stored.astype(self.dtype, copy=False), np.nan))

    def _columns(self, variable: Variable, places: list[int], rows: range) -> NDArray[Any]:
        count = len(rows) if len(places) == variable.width else _MOST_LOADED // variable.width
        if len(rows) <= count:
            return self._block(variable, places, rows)
        values = np.empty((len(rows), len(places)), self.dtype)
        for first in range(0, len(rows), count):
            part = slice(first, first + count)
            values[part] = self._block(variable, places, rows[part])
        return values

    def _warn_of_codes(self, values: NDArray[Any], start: int) -> None:
        """A file that is held whole is refused for one, but here the work is under way."""
        for place, seen in list(self._watched.items()):
            if (found := code_in_piece(values[:, place], seen)) and place in self._watched:
                self._watched.pop(place, None)
                where = self._start.table.place(start + found[0], self._start.chosen[place])
                checks.warn(f"{where}: {found[1]}")

    def read(self, start: int, stop: int) -> NDArray[Any]:
        """These rows, as in a slice, with a column for each name and NaN for what is missing."""
        rows = self._start.rows[start:stop]
        if not rows:
            return np.empty((0, len(self.names)), self.dtype)
        with self._lock, failures_named(self._kind):
            parts = [self._columns(variable, places, rows) for variable, places in self._runs]
        values = self._declared.taken_out_of(np.hstack(parts) if parts[1:] else parts[0])
        self._warn_of_codes(values, rows.start - self._start.rows.start)
        return values
