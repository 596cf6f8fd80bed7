"""How the records of a call are arranged, and what they are called."""

from __future__ import annotations

import dataclasses
import math
import os
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Ints
from .._base.tables import Columns

WINDOW = "window"


def labels_of(keys: Sequence[Hashable]) -> NDArray[Any]:
    """Each key as it is, even a tuple."""
    return np.fromiter(keys, object, len(keys))


@dataclasses.dataclass(frozen=True)
class Layout:
    """The records are numbered in C order."""

    shape: tuple[int, ...]
    dims: tuple[str, ...]
    #: For some of the dimensions, a label for each place.
    labels: Mapping[str, NDArray[Any]] = dataclasses.field(default_factory=dict)
    #: For the dimensions whose labels are tuples, what their parts are called.
    levels: Mapping[str, tuple[str, ...]] = dataclasses.field(default_factory=dict)
    #: An xarray's coordinates, each as its dimensions, values and attributes.
    coords: Mapping[str, tuple[Any, ...]] = dataclasses.field(default_factory=dict)
    #: Whether the dimensions are an xarray's, and so known by their names.
    is_named: bool = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "levels" not in state:  # format version 4 has them for its first dimension alone
            parts = state.pop("parts")
            state["levels"] = {state["dims"][0]: parts} if parts else {}
        vars(self).update(state)

    @classmethod
    def plain(cls, shape: tuple[int, ...]) -> Layout:
        dims = ("record",) if len(shape) == 1 else tuple(f"axis_{k}" for k in range(len(shape)))
        return cls(shape, dims)

    @classmethod
    def keyed(cls, keys: NDArray[Any], names: Sequence[object] = ()) -> Layout:
        parts = tuple(f"level_{k}" if name is None else str(name) for k, name in enumerate(names))
        dim = str(names[0]) if len(names) == 1 and names[0] is not None else "record"
        return cls((len(keys),), (dim,), {dim: keys}, {dim: parts} if len(parts) > 1 else {})

    def with_windows(self, count: int) -> Layout:
        dim = f"{WINDOW}_number" if WINDOW in self.dims else WINDOW
        return dataclasses.replace(self, shape=(*self.shape, count), dims=(*self.dims, dim))

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def along(self, axis: int) -> NDArray[Any]:
        labels = self.labels.get(self.dims[axis])
        return np.arange(self.shape[axis]) if labels is None else labels

    def _each(self, numbers: Ints) -> list[NDArray[Any]]:
        places = np.unravel_index(numbers, self.shape) if self.shape else ()
        return [self.along(axis)[place] for axis, place in enumerate(places)]

    def names(self, numbers: Ints) -> list[Hashable]:
        """Of some records: a label, or with several dimensions a tuple of them."""
        each = [
            list(own) if own.dtype.kind in "Mm" else own.tolist() for own in self._each(numbers)
        ]
        return each[0] if len(each) == 1 else list(zip(*each, strict=True)) or [()] * len(numbers)

    def name(self, number: int) -> str:
        """Of one record, for a message."""
        return repr(self.names(np.array([number]))[0])

    def columns(self, numbers: Ints) -> Columns:
        """That say which record each of these rows is."""
        columns: Columns = []
        for dim, labels in zip(self.dims, self._each(numbers), strict=True):
            if dim not in self.levels:
                columns.append((dim, labels))
            for k, level in enumerate(self.levels.get(dim, ())):
                columns.append((level, labels_of([label[k] for label in labels])))
        return columns

    def index(self, pandas: Any, numbers: Ints) -> Any:
        if len(self.shape) < 2 and not self.labels:
            return pandas.RangeIndex(len(numbers), name=self.dims[0] if self.dims else "record")
        names, columns = zip(*self.columns(numbers), strict=True)
        keys = [own.tolist() if own.dtype == object else own for own in columns]
        if len(keys) > 1:
            return pandas.MultiIndex.from_arrays(keys, names=names)
        index = pandas.Index(keys[0])
        return index.rename(names[0]) if index.nlevels == 1 else index


#: That of a single record.
ALONE = Layout((), ())


def _memory() -> float:
    """In bytes; a generous guess where the system does not tell."""
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return 2**38


def require_room(
    count: int,
    width: int,
    noun: str,
    remedy: str = "measure fewer at once, or with a larger step or fewer lags",
) -> None:
    """For the results of so many records, each of so many figures."""
    if (size := 8.0 * count * width) > 2**28 and size > _memory():
        raise ValueError(
            f"the results of {count:,} {noun}s would take {size / 2**30:,.0f} GiB, above the limit "
            f"of this machine's memory; {remedy}"
        )
