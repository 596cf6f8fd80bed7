"""What reading a file gives."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._base.aliases import Floats
from .._base.labels import printable
from .._base.public import public
from .._base.result import Result
from .._input import arrays
from .._input.series import Series, Source
from .._input.time_axis import Axis, kind_of_name
from .filling import Filling
from .table import Column


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class FileSeries(Result, Source):
    """A series from a file. It can be passed wherever an array can.

    Attributes
    ----------
    values : ndarray, shape (N,), or (N, k) for several columns
        NaN where a value was declared missing.
    names : tuple of str
        The columns' headings.
    time : ndarray or None
        The time axis, if there is one. Dates count from 1970, and trading days count all days.
    step : float or None
        The time between rows, if it is even; never negative.
    time_unit : str or None
        The time column's heading; or 'months', 'days', 'trading days' or 'seconds'.
    time_source : str or None
        Where the time axis came from, such as a column or an attribute that states a rate.
    """

    values: Floats
    names: tuple[str, ...]
    time: Floats | None = None
    step: float | None = None
    time_unit: str | None = None
    time_source: str | None = None
    _shown = ("names", "shape", "step")
    _clock = cast("Axis | None", None)
    # Results of format version 2 have these in the place of the clock.
    _dated = False
    _axis_name = cast("str | None", None)

    #: For each column of words, those that its values number.
    _words = cast("tuple[Sequence[str], ...]", ())

    #: What was done to the values, for the results that are made from them.
    _notes = cast("tuple[str, ...]", ())

    @classmethod
    def _of(
        cls,
        table: Floats,
        axis: Axis | None,
        columns: Sequence[Column],
        filling: Filling | None = None,
    ) -> FileSeries:
        series = cls(table if len(columns) > 1 else table[:, 0], tuple(c.name for c in columns))
        if axis is not None:
            step = axis.step and (axis.chosen_step or axis.step)
            series = cls(series.values, series.names, axis.values, step, axis.unit, axis.name)
            series._carrying(_clock=axis, _dated=axis.dated)
        if any(column.words for column in columns):
            series._carrying(_words=tuple(column.words for column in columns))
        if filling is not None:
            series._carrying(_notes=(filling.note,))
        return series

    def _axis(self) -> Axis | None:
        """A column that only counts the rows is none."""
        unit = self.time_unit or ""
        if self.time is None or (
            self.step == 1 and self.time[0] in (0, 1) and not (self._dated or kind_of_name(unit))
        ):
            return None
        return self._clock or Axis(self.time, unit, self._axis_name or unit, self._dated)

    def _as_words(self) -> NDArray[Any] | None:
        if not any(self._words):
            return None
        cells = self.values.reshape(len(self), -1).astype(object)
        for column, words in zip(cells.T, self._words, strict=True):
            column[:] = [words[int(v)] if words and v == v else v for v in column]
        return cells

    def _as_series(self, coded: bool = False) -> Series:
        if any(self._words) and not coded:
            raise TypeError(f"{', '.join(self.names)} holds words, which only line measures take")
        axis = self._axis()
        series = Series(arrays.as_table("the series", self.values), self.names, axis, self._notes)
        if axis is None:
            return series
        if not axis.stated:
            return dataclasses.replace(series, time_source=axis.name)
        return series.noting(
            f"the step, {series.labels.spell(1)}, comes from {printable(axis.name)}"
        )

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
