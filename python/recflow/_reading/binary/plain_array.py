"""An array that lies in a file as it would in memory."""

from __future__ import annotations

import dataclasses
import math
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..table import ReadError
from .variables import Index


@dataclasses.dataclass(frozen=True)
class PlainArray:
    """It is read, not mapped, since the pages of a map would stay in the process's memory."""

    file: IO[bytes]
    offset: int
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    #: Whether a table is stored a column at a time.
    by_column: bool = False

    def _read(self, values: NDArray[Any], first: int) -> None:
        self.file.seek(self.offset + first * self.dtype.itemsize)
        if self.file.readinto(values.reshape(-1).view(np.uint8)) < values.nbytes:  # type: ignore[attr-defined]
            raise ReadError("it is cut short")

    def load(self, index: Index) -> NDArray[Any]:
        rows = range(self.shape[0])[index[0]]
        if self.by_column and len(self.shape) == 2:
            places = range(self.shape[1])[index[1]]
            columns = np.empty((len(places), len(rows)), self.dtype)
            for column, place in zip(columns, places, strict=True):
                self._read(column, place * self.shape[0] + rows.start)
            return columns.T
        values = np.empty((len(rows), *self.shape[1:]), self.dtype)
        self._read(values, rows.start * math.prod(self.shape[1:]))
        return values[(slice(None), *index[1:])]
