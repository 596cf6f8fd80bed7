"""Series of words or categories, which recur where they are equal."""

from __future__ import annotations

import math
import sys
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Floats
from .arrays import loaded

#: Each word's code. Series that are compared share one.
Book: TypeAlias = dict[object, int]


def _is_missing(cell: object) -> bool:
    absent = getattr(sys.modules.get("pandas"), "NA", None)
    return cell is None or cell is absent or (isinstance(cell, float) and math.isnan(cell))


def _is_fraction(word: str | bytes) -> bool:
    try:
        return float(word.strip().replace(",", ".") if isinstance(word, str) else word) % 1 > 0
    except ValueError:
        return False


def holds_words(cells: Any) -> bool:
    """Of a lazy array of objects, only the first ones are looked at."""
    if cells.dtype.kind != "O":
        return cells.dtype.kind in "UST"
    if not isinstance(cells, np.ndarray):
        cells = loaded(cells[(*[slice(2)] * (len(cells.shape) - 1), slice(1000))])
    return any(isinstance(cell, (str, bytes)) for cell in np.asarray(cells).flat)


def codes_of(name: str, cells: NDArray[Any], book: Book) -> Floats:
    """In the shape of the cells, with NaN for those that are None, NaN or masked."""
    listed = cells.ravel().tolist()
    codes: dict[object, float] = {}
    for cell in dict.fromkeys(listed):
        if not (isinstance(cell, (str, bytes)) or _is_missing(cell)):
            raise TypeError(
                f"{name} mixes words with numbers, such as {cell!r}; words have no distances, so "
                "pass either kind alone"
            )
        codes[cell] = math.nan if _is_missing(cell) else book.setdefault(cell, len(book))
    words = [cell for cell in codes if isinstance(cell, (str, bytes))]
    if 2 * sum(map(_is_fraction, words)) > len(words):
        raise TypeError(
            f"{name} must hold real numbers, but holds text such as {words[0]!r}; convert it to "
            "numbers, or load the file with read_series()"
        )
    return np.fromiter(map(codes.__getitem__, listed), np.float64, len(listed)).reshape(cells.shape)
