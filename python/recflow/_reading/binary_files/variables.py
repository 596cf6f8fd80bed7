"""From the named arrays of a binary file to a table. Only the wanted ones are loaded."""

from __future__ import annotations

import dataclasses
import functools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._input.series import seconds_of
from .._input.time_axis import Axis, kind_of_name
from . import dates
from .source import MAX_COLUMNS, MAX_ROWS, MAX_VALUES, beyond
from .table import Column, Kind, ReadError, Table, Wanted
from .time_columns import could_be_time

_RATE = re.compile(r"fs|sr|srate|sfreq|rate|sampl(e|ing)_?(rate|freq|frequency)", re.IGNORECASE)


def clock_at(rate: float, length: int) -> Axis:
    return Axis(np.arange(length) / rate, "seconds", f"sampled at {rate:g} Hz")


def rate_among(values: Mapping[str, Any]) -> float | None:
    """The sampling rate, if one of these attributes or variables is named like it."""
    for name in values:
        if _RATE.fullmatch(name) and np.size(values[name]) == 1:
            value = np.ravel(values[name])
            if value.dtype.kind in "iuf" and 0 < value[0] < math.inf:
                return float(value[0])
    return None


@dataclasses.dataclass(frozen=True)
class Variable:
    name: str
    shape: tuple[int, ...]
    #: NumPy's letter for its type.
    letter: str
    #: Its values, masked where the file says that they are missing.
    load: Callable[[], NDArray[Any]]
    #: Its time axis, or the rate at which it was sampled.
    axis: Callable[[], Axis | None] | float | None = None
    #: Which of its axes is time; by default the longest.
    along: int | None = None
    #: The names of its columns, if it has several.
    columns: Sequence[str] = ()
    vouched: bool = False

    @classmethod
    def of(cls, name: str, array: NDArray[Any], **more: Any) -> Iterator[Variable]:
        """An array in memory, or each of its fields."""
        for field in array.dtype.names or ():
            yield from cls.of(f"{name}.{field}".lstrip("."), array[field], **more)
        if not array.dtype.names:
            yield cls(name, array.shape, array.dtype.kind, lambda: array, **more)

    @property
    def time(self) -> int:
        return int(np.argmax(self.shape)) if self.along is None else self.along

    @functools.cached_property
    def width(self) -> int:
        """Its number of series; 0 if it is a single value or a field over several axes."""
        if not self.shape or 0 in self.shape or sum(size > 1 for size in self.shape) > 2:
            return 0
        length = self.shape[self.time]
        return math.prod(self.shape) // length if length > 1 or self.along is not None else 0

    def names_of(self, place: int) -> list[str]:
        """The full name first, and then the last part of its path."""
        whole = [self.name, re.split(r"[./]", self.name)[-1]] if self.name else []
        if self.width == 1:
            return whole
        return list(self.columns[place : place + 1]) or [f"{name}[{place + 1}]" for name in whole]

    @functools.cached_property
    def table(self) -> NDArray[Any]:
        if self.shape[self.time] > MAX_ROWS:
            raise beyond(f"{self.name!r} passes", MAX_ROWS, "rows")
        if math.prod(self.shape) > MAX_VALUES:
            raise beyond(f"{self.name!r} passes", MAX_VALUES, "values")
        return np.moveaxis(self.load().reshape(self.shape), self.time, 0).reshape(-1, self.width)

    @functools.cached_property
    def own_axis(self) -> Axis | None:
        if callable(self.axis):
            return self.axis()
        return clock_at(self.axis, self.shape[self.time]) if self.axis else None

    def fill(self, column: Column, place: int) -> Column:
        values = self.table[:, place]
        if self.letter in "SUO":
            texts = [
                v.decode("latin-1") if isinstance(v, bytes) else str(v) for v in values.tolist()
            ]
            return dataclasses.replace(
                dates.read_dates(column.number, dates.as_bytes(texts)), names=column.names
            )
        stored, missing = np.asarray(values), np.ma.getmaskarray(values)
        column.values = seconds_of(stored) if self.letter in "Mm" else np.array(stored, np.float64)
        if (undeclared := np.isnan(column.values) & ~missing).any():
            column.first_blank = int(undeclared.argmax())
        column.values[missing] = np.nan
        column.axis, column.vouched = self.own_axis, self.vouched
        return column


def _kind_of(variable: Variable) -> Kind:
    kinds: dict[str, Kind] = {"M": "date", "m": "clock"}
    if variable.letter in "SUO" and kind_of_name(variable.name):
        return "date"
    return kinds.get(variable.letter, "number" if variable.letter in "biuf" else "text")


def table_of(variables: Iterable[Variable], wanted: Wanted) -> Table:
    given = list(variables)
    if sum(variable.width for variable in given) > MAX_COLUMNS:
        raise beyond("it passes", MAX_COLUMNS, "columns")
    places = [(variable, place) for variable in given for place in range(variable.width)]
    columns = [
        Column(number, _kind_of(variable), np.empty(0), variable.names_of(place))
        for number, (variable, place) in enumerate(places, 1)
    ]
    if all(column.kind != "number" for column in columns):
        held = ", ".join(f"{variable.name!r} of shape {variable.shape}" for variable in given[:9])
        raise ReadError(
            f"it holds no series of real numbers{', only ' * bool(held)}{held}; take one from it "
            "in Python, as with xarray's sel(), and pass that"
        )
    # Columns that could be time are loaded first, so that the choice of the others can see them.
    first = {c.number for c in columns if c.kind != "number" or could_be_time(c) or not c.names} | {
        1
    }
    for stage in (lambda _: first, wanted):
        for number in stage(Table(columns)):
            variable, place = places[number - 1]
            if columns[number - 1].kind != "text" and not len(columns[number - 1].values):
                columns[number - 1] = variable.fill(columns[number - 1], place)
    return Table(columns, line_word="row")
