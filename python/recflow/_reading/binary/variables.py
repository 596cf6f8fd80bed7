"""From the variables that a format describes to a table. Only the wanted ones pass the gate."""

from __future__ import annotations

import dataclasses
import functools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ..._input.decoding import seconds_of
from ..._input.time_axis import Axis, kind_of_name
from .. import dates
from ..limits import MAX_COLUMNS, MAX_ROWS, MAX_VALUES, beyond, most_values
from ..read_request import ReadRequest
from ..stated import Stated, stated_among
from ..table import Column, Kind, ReadError, Table, worded
from ..time_columns import could_be_time

#: Bytes in a cell of text that may be a date, and in one variable.
_LONGEST_STAMP = 256
_MAX_BYTES = 8 * MAX_VALUES


def refuse_other_files(name: str) -> NoReturn:
    raise ReadError(
        f"the data of {name!r} are stored in another file, which is never opened; "
        "save a copy that holds them itself"
    )


@dataclasses.dataclass(frozen=True)
class Variable:
    """What a format says about an array before it is loaded."""

    name: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    #: Its values, masked where the file says that they are missing. Only the gate calls this.
    load: Callable[[], NDArray[Any]]
    #: Whether they are stored in another file.
    elsewhere: bool = False
    #: The time axis of its dimension.
    axis: Callable[[], Axis | None] | None = None
    #: Which of its axes is time; by default the longest.
    along: int | None = None
    #: The names of its columns, if it has several.
    columns: Sequence[str] = ()
    #: These are as in `Column`.
    group: str = ""
    stated: Stated | None = None
    zone: str | None = None
    units: str = ""
    vouched: bool = False

    @classmethod
    def of(cls, name: str, array: NDArray[Any], **more: Any) -> Iterator[Variable]:
        """An array in memory, or each of its fields."""
        for field in array.dtype.names or ():
            yield from cls.of(f"{name}.{field}".lstrip("."), array[field], **more)
        if not array.dtype.names:
            yield cls(name, array.shape, array.dtype, lambda: array, **more)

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

    def check(self) -> None:
        if self.elsewhere:
            refuse_other_files(self.name)
        if self.shape[self.time] > MAX_ROWS:
            raise beyond(f"{self.name!r} passes", MAX_ROWS, "rows")
        if math.prod(self.shape) > (most := min(MAX_VALUES, most_values())):
            raise beyond(f"{self.name!r} passes", most, "values")
        if math.prod(self.shape) * self.dtype.itemsize > _MAX_BYTES:
            raise beyond(f"{self.name!r} passes", _MAX_BYTES, "bytes")

    def load_checked(self) -> NDArray[Any]:
        """This is the gate that all loading goes through."""
        self.check()
        return self.load().reshape(self.shape)

    @functools.cached_property
    def table(self) -> NDArray[Any]:
        """Its values, with time down the rows."""
        values = np.moveaxis(self.load_checked(), self.time, 0)
        return values.reshape(len(values), -1)

    def texts(self, place: int) -> list[str]:
        cells = self.table[:, place].tolist()
        return [
            v.decode("utf-8", "replace") if isinstance(v, bytes) else "" if v is None else str(v)
            for v in cells
        ]

    def fill(self, column: Column, place: int, date_format: str | None) -> Column:
        values = self.table[:, place]
        if self.dtype.kind in "SUO":
            return dataclasses.replace(
                dates.read_dates(column.number, dates.as_bytes(self.texts(place)), date_format),
                names=column.names,
                group=self.group,
            )
        stored, missing = np.asarray(values), np.ma.getmaskarray(values)
        column.values = (
            seconds_of(stored) if self.dtype.kind in "Mm" else np.array(stored, np.float64)
        )
        if (undeclared := np.isnan(column.values) & ~missing).any():
            column.first_blank = int(undeclared.argmax())
        column.values[missing] = np.nan
        column.axis = self.axis() if self.axis else None
        return column


def nested(
    values: Mapping[str, Any], prefix: str = "", stated: Stated | None = None
) -> Iterator[Variable]:
    """Arrays in memory, through MATLAB's structs and cells."""
    group = prefix.rstrip(".")
    stated = stated_among(values, "variable", group) or stated
    for name, value in values.items():
        if isinstance(value, np.ndarray) and value.dtype == object:
            value = list(value.flat)
        if isinstance(value, list):
            value = {str(place): item for place, item in enumerate(value, 1)}
        if isinstance(value, Mapping):
            yield from nested(value, f"{prefix}{name}.", stated)
        elif type(value) is np.ndarray:
            yield from Variable.of(prefix + name, value, stated=stated, group=group)


def _kind_of(variable: Variable) -> Kind:
    kinds: dict[str, Kind] = {"M": "date", "m": "clock"}
    if (
        variable.dtype.kind in "SUO"
        and kind_of_name(variable.name)
        and variable.dtype.itemsize <= _LONGEST_STAMP
    ):
        return "date"
    return kinds.get(variable.dtype.kind, "number" if variable.dtype.kind in "biuf" else "text")


def table_of(variables: Iterable[Variable], request: ReadRequest) -> Table:
    given, wanted = list(variables), request.choice.wanted
    if any(variable.width and not variable.elsewhere for variable in given):
        given = [variable for variable in given if not variable.elsewhere]
    if sum(variable.width for variable in given) > MAX_COLUMNS:
        raise beyond("it passes", MAX_COLUMNS, "columns")
    places = [(variable, place) for variable in given for place in range(variable.width)]
    columns = [
        Column(
            number,
            _kind_of(v),
            np.empty(0),
            v.names_of(place),
            group=v.group,
            stated=v.stated,
            zone=v.zone,
            units=v.units,
            vouched=v.vouched,
        )
        for number, (v, place) in enumerate(places, 1)
    ]
    if all(column.kind != "number" for column in columns):
        held = ", ".join(f"{variable.name!r} of shape {variable.shape}" for variable in given[:9])
        raise ReadError(
            f"it holds no series of real numbers{', only ' * bool(held)}{held}; take one from it "
            "in Python, as with xarray's sel(), and pass that"
        )
    # Columns that could be time are loaded first, so that the choice of the others can see them.
    first = {c.number for c in columns if c.kind != "number" or could_be_time(c) or not c.names}
    first.add(1)

    def require_room(numbers: set[int]) -> None:
        read = (places[number - 1][0] for number in numbers if columns[number - 1].kind != "text")
        needed = {id(variable): variable for variable in read}.values()
        for variable in needed:
            variable.check()
        if sum(math.prod(variable.shape) for variable in needed) > most_values():
            raise beyond("together, the arrays to read pass", most_values(), "values")

    if sum(math.prod(v.shape) for v in given if v.width) > most_values():
        require_room(first | wanted(Table(columns)))
    for stage in (lambda _: first, wanted):
        for number in stage(Table(columns)):
            variable, place = places[number - 1]
            if columns[number - 1].kind != "text" and not len(columns[number - 1].values):
                columns[number - 1] = variable.fill(columns[number - 1], place, request.date_format)
    for number in request.choice.worded(Table(columns)):
        variable, place = places[number - 1]
        if variable.dtype.kind in "SUO":
            columns[number - 1] = worded(columns[number - 1], variable.texts(place), {})
    return Table(columns, line_word="row")
