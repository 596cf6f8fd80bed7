"""Series of words or categories, which recur where they are equal."""

from __future__ import annotations

import dataclasses
import math
import sys
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Floats
from .series import Data, Series, Source, is_from, series_of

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


def holds_words(cells: NDArray[Any]) -> bool:
    if cells.dtype.kind != "O":
        return cells.dtype.kind in "UST"
    return any(isinstance(cell, (str, bytes)) for cell in cells.flat)


def codes_of(name: str, cells: NDArray[Any], book: Book) -> Floats:
    """In the shape of the cells, with NaN for None and NaN."""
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


def is_categorical(data: Any) -> bool:
    if isinstance(data, np.ndarray):
        return False
    kinds = (
        list(data.dtypes)
        if is_from("pandas", data, "DataFrame")
        else [getattr(data, "dtype", None)]
    )
    return all(getattr(kind, "name", None) == "category" for kind in kinds)


def _recoded(name: str, data: Any, book: Book) -> Series | None:
    cells = np.asarray(data, object) if isinstance(data, (list, tuple)) else np.asarray(data)
    if not cells.ndim or not holds_words(cells):
        return None
    codes = codes_of(name, cells, book)
    if is_from("pandas", data, "Series"):
        return series_of(name, type(data)(codes, data.index, name=data.name))
    if is_from("pandas", data, "DataFrame"):
        return series_of(name, type(data)(codes, data.index, data.columns))
    return series_of(name, data.copy(data=codes) if is_from("xarray", data, "DataArray") else codes)


def with_words(name: str, data: Data, book: Book) -> Series:
    """As series_of(), but words become their codes, and the series is marked as `worded`."""
    if isinstance(data, Source) and (cells := data._as_words()) is not None:
        table = codes_of(name, cells, book)
        return dataclasses.replace(data._as_series(coded=True), table=table, worded=True)
    try:
        return series_of(name, data)
    except TypeError:
        if (series := _recoded(name, data, book)) is None:
            raise
    return dataclasses.replace(series, worded=True)
