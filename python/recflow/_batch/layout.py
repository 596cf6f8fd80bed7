"""How the records of a batch are arranged, and what they are called."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.result import Columns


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
    #: If the labels of the one dimension are tuples, what their parts are called.
    parts: tuple[str, ...] = ()
    #: An xarray's coordinates, each as its dimensions, values and attributes.
    coords: Mapping[str, tuple[Any, ...]] = dataclasses.field(default_factory=dict)

    @classmethod
    def plain(cls, shape: tuple[int, ...]) -> Layout:
        dims = ("record",) if len(shape) == 1 else tuple(f"axis_{k}" for k in range(len(shape)))
        return cls(shape, dims)

    @classmethod
    def keyed(cls, keys: NDArray[Any], names: Sequence[object] = ()) -> Layout:
        parts = tuple(f"level_{k}" if name is None else str(name) for k, name in enumerate(names))
        dim = str(names[0]) if len(names) == 1 and names[0] is not None else "record"
        return cls((len(keys),), (dim,), {dim: keys}, parts if len(parts) > 1 else ())

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def along(self, axis: int) -> NDArray[Any]:
        return self.labels.get(self.dims[axis], np.arange(self.shape[axis]))

    def _each(self, numbers: NDArray[np.intp]) -> list[NDArray[Any]]:
        places = np.unravel_index(numbers, self.shape) if self.shape else ()
        return [self.along(axis)[place] for axis, place in enumerate(places)]

    def names(self, numbers: NDArray[np.intp]) -> list[Hashable]:
        """Of some records: a label, or with several dimensions a tuple of them."""
        each = [
            list(own) if own.dtype.kind in "Mm" else own.tolist() for own in self._each(numbers)
        ]
        return each[0] if len(each) == 1 else list(zip(*each, strict=True)) or [()] * len(numbers)

    def columns(self) -> Columns:
        """That say which record each row is."""
        each = self._each(np.arange(self.size))
        if self.parts:
            return [
                (name, labels_of([key[k] for key in each[0]])) for k, name in enumerate(self.parts)
            ]
        return list(zip(self.dims, each, strict=True))

    def index(self, pandas: Any) -> Any:
        if len(self.shape) > 1:
            return pandas.MultiIndex.from_product(
                map(self.along, range(len(self.shape))), names=self.dims
            )
        if self.parts:
            return pandas.MultiIndex.from_tuples(self.along(0).tolist(), names=self.parts)
        if not self.labels:
            return pandas.RangeIndex(self.size, name="record")
        keys = self.along(0)
        index = pandas.Index(keys.tolist() if keys.dtype == object else keys)
        return index.rename(self.dims[0]) if index.nlevels == 1 else index
