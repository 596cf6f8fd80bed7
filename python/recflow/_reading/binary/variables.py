"""An array in a binary file, and the gate that all loading goes through."""

from __future__ import annotations

import dataclasses
import functools
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._input.time_axis import Axis
from ..limits import MAX_ROWS, MAX_VALUES, beyond, most_values
from ..stated import Stated, stated_among
from ..table import ReadError, flag

#: A part of an array, with a slice for each of its axes.
Index: TypeAlias = tuple[slice, ...]
Loader: TypeAlias = Callable[[Index], NDArray[Any]]
#: Gives the time axis of some rows.
Timer: TypeAlias = Callable[[range], Axis | None]
_MAX_BYTES = 8 * MAX_VALUES


def refuse_other_files(name: str) -> NoReturn:
    raise ReadError(
        f"the data of {name!r} are stored in another file, which is never opened; "
        "save a copy that holds them itself"
    )


def from_whole(load: Callable[[], NDArray[Any]]) -> Loader:
    """For a format that can only load an array whole."""
    return lambda index: load()[index]


def within_cells(values: NDArray[Any], axes: int, index: Index) -> NDArray[Any]:
    """Takes the part that an index asks for along those axes that follow the first ones."""
    return values[(slice(None),) * axes + index[axes:]]


def shared(timer: Timer) -> Timer:
    """So that the variables along one dimension decode its times once."""
    return functools.lru_cache(1)(timer)


@dataclasses.dataclass(frozen=True)
class Variable:
    """What a format says about an array before it is loaded."""

    name: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    #: Its values, masked where the file says that they are missing. Only the gate calls this.
    load: Loader
    #: Whether loading a part takes memory for that part alone.
    in_parts: bool = False
    #: Whether the values are stored in another file.
    elsewhere: bool = False
    #: The time axis of its dimension.
    axis: Timer | None = None
    #: Which of its axes is time; by default the longest.
    along: int | None = None
    #: For each of its columns, its names, if the format gives them.
    columns: Sequence[Sequence[str]] = ()
    #: Whether it only labels the rows, whatever its type.
    is_label: bool = False
    #: These are as in `Column`.
    group: str = ""
    stated: Stated | None = None
    zone: str | None = None
    units: str = ""
    vouched: bool = False

    @classmethod
    def of(cls, name: str, array: NDArray[Any], **more: Any) -> Iterator[Variable]:
        """An array in memory, or each of its fields."""
        return cls(name, array.shape, array.dtype, array.__getitem__, True, **more).fields()

    def field(self, name: str) -> Variable:
        """Of an array of records. A field may itself be an array."""
        dtype, axes = self.dtype[name], len(self.shape)
        return dataclasses.replace(
            self,
            name=f"{self.name}.{name}".lstrip("."),
            shape=(*self.shape, *dtype.shape),
            dtype=dtype.base,
            load=lambda index: within_cells(self.load(index[:axes])[name], axes, index),
        )

    def fields(self) -> Iterator[Variable]:
        """Itself, unless it is an array of records."""
        for name in self.dtype.names or ():
            yield from self.field(name).fields()
        if not self.dtype.names:
            yield self

    @property
    def time(self) -> int:
        return int(np.argmax(self.shape)) if self.along is None else self.along

    @property
    def length(self) -> int:
        return self.shape[self.time]

    @functools.cached_property
    def width(self) -> int:
        """Its number of series; 0 if it is a single value or a field over several axes."""
        if not self.shape or 0 in self.shape or sum(size > 1 for size in self.shape) > 2:
            return 0
        is_series = self.length > 1 or self.along is not None
        return math.prod(self.shape) // self.length if is_series else 0

    def names_of(self, place: int) -> list[str]:
        """The full name first, and then the last part of its path."""
        if len(self.columns) == self.width:
            return list(self.columns[place])
        whole = [self.name, re.split(r"[./]", self.name)[-1]] if self.name else []
        return whole if self.width == 1 else [f"{name}[{place + 1}]" for name in whole]

    def size_of(self, rows: range) -> int:
        """The number of values that are held to get these rows."""
        size = math.prod(self.shape)
        return size // self.length * len(rows) if self.in_parts and size else size

    def check(self, rows: range) -> None:
        if self.elsewhere:
            refuse_other_files(self.name)
        size, most = self.size_of(rows), min(MAX_VALUES, most_values())
        for count, limit, unit in [
            (len(rows) if self.in_parts else self.length, MAX_ROWS, "rows"),
            (size, most, "values"),
            (size * self.dtype.itemsize, _MAX_BYTES, "bytes"),
        ]:
            if count > limit:
                error = beyond(f"{self.name!r} passes" if self.name else "it passes", limit, unit)
                how = f", with {flag('lines', 'A:B')}" if self.in_parts else ""
                raise ReadError(f"{error}{how}")

    def block(self, rows: range, places: range | None = None) -> NDArray[Any]:
        """Some rows of some of its columns, with time down the rows. This is the gate."""
        self.check(rows)
        index = [slice(None)] * len(self.shape)
        index[self.time] = slice(rows.start, rows.stop)
        across = [axis for axis, size in enumerate(self.shape) if size > 1 and axis != self.time]
        if places is not None and len(across) == 1:
            index[across[0]] = slice(places.start, places.stop)
        values = np.moveaxis(self.load(tuple(index)), self.time, 0).reshape(len(rows), -1)
        return values[:, places.start : places.stop] if places and len(across) > 1 else values

    def vector(self, rows: range | None = None) -> NDArray[Any]:
        """Of a variable with one axis, such as an index or a list of names."""
        return dataclasses.replace(self, along=0).block(rows or range(self.shape[0]))[:, 0]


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
