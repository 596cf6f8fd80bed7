"""Turns what users pass into checked float64 tables, with time along the first axis."""

from __future__ import annotations

import numbers
import sys
from collections.abc import Iterator, Sequence, Sized
from decimal import Decimal
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.aliases import Floats
from .._base.checks import warn
from .._core import MAX_COORDINATES, MAX_SAMPLES

_KINDS = {
    "c": "complex numbers; pass the real and imaginary parts as two columns",
    "U": "text; convert it to numbers, or load the file with read_series()",
    "M": "dates; leave the time axis out, or make it the index",
    "m": "time spans; leave the time axis out",
    "V": "records; pass one of their fields",
}
_KINDS["S"] = _KINDS["T"] = _KINDS["U"]


def blocks(table: Floats) -> Iterator[Floats]:
    """Views of a table's rows, each short enough that work on it does not hold up Ctrl-C."""
    return (table[start : start + 2**20] for start in range(0, len(table), 2**20))


def _from_objects(name: str, objects: NDArray[Any]) -> Floats:
    absent = getattr(sys.modules.get("pandas"), "NA", None)

    def convert(value: object) -> float:
        if value is None or value is absent or value is np.ma.masked:
            return np.nan
        if isinstance(value, (numbers.Real, Decimal, np.bool_)):
            try:
                return float(value)
            except OverflowError:
                return np.inf
        kind = "text" if isinstance(value, (str, bytes)) else f"a {type(value).__name__}"
        raise TypeError(
            f"{name} must hold real numbers, but holds {kind}: {value!r}; pass only numeric columns"
        )

    return np.fromiter(map(convert, objects.flat), np.float64, objects.size).reshape(objects.shape)


def _check_shape(name: str, shape: tuple[int, ...], along_time: bool = False) -> None:
    if len(shape) > 2:
        raise ValueError(f"{name} has shape {shape}; it must be (samples,) or (samples, columns)")
    if 0 in shape:
        raise ValueError(f"{name} is empty")
    rows, columns = (*shape, 1)[:2]
    if rows > MAX_SAMPLES:
        raise ValueError(
            f"{name} has {rows:,} samples, above the limit of {MAX_SAMPLES:,}; use a part of it"
        )
    wide = (rows <= 32 and columns > max(12, 4 * rows)) or columns > max(rows, MAX_COORDINATES)
    if wide and not along_time:
        raise ValueError(
            f"{name} has shape {shape}, which looks transposed or has too many columns (the limit "
            f"is {MAX_COORDINATES:,}); time runs along the first axis, so try {name}.T"
        )
    if columns > MAX_COORDINATES:
        raise ValueError(
            f"{name} has {columns:,} columns, above the limit of {MAX_COORDINATES:,} coordinates"
        )


def _unmasked(data: ArrayLike) -> tuple[NDArray[Any], NDArray[np.bool_] | np.bool_]:
    """The values and the mask, which `np.asarray` would drop."""
    if isinstance(data, (list, tuple)):
        kinds = set(map(type, data))
        if any(issubclass(kind, np.ma.MaskedArray) for kind in kinds):
            data = np.ma.stack(data)
    given: Any = data
    is_dask = hasattr(given, "numblocks")  # which keeps its masks only through compute()
    array = np.asanyarray(given.compute() if is_dask else given)
    mask = np.ma.getmask(array) if array.dtype.names is None else np.False_
    return np.asarray(array), mask


def as_table(name: str, data: ArrayLike, along_time: bool = False) -> Floats:
    """A (samples, columns) array with NaN for what is missing; a view where possible.

    `along_time` says that the first axis is known to be time, however short it is.
    """
    if type(data) is np.ndarray and data.dtype == np.float64 and data.ndim and data.flags.aligned:
        _check_shape(name, data.shape, along_time)
        return data.reshape(len(data), -1)
    if isinstance(data, Sequence) and len(data) > MAX_SAMPLES:
        _check_shape(name, (len(data),))
    try:
        array, mask = _unmasked(data)
    except ValueError as error:
        raise ValueError(f"{name} must have rows of equal length") from error
    if array.dtype.kind in _KINDS:
        raise TypeError(f"{name} must hold real numbers, but holds {_KINDS[array.dtype.kind]}")
    if array.ndim == 0:
        hint = "; pass a list or an array" if isinstance(data, (Sized, Iterator)) else ""
        raise TypeError(f"{name} must be an array of real numbers, not {type(data).__name__}{hint}")
    _check_shape(name, array.shape, along_time)
    if array.dtype.kind == "O":
        array = _from_objects(name, array)
    table = array.reshape(len(array), -1)
    masked = mask.any()
    if masked or table.dtype != np.float64 or not table.flags.aligned:
        source, table = table, np.empty(table.shape)
        with np.errstate(over="ignore"):
            for to, part in zip(blocks(table), blocks(source), strict=True):
                to[...] = part
        if masked:
            table[mask.reshape(table.shape)] = np.nan
    return table


def as_floats(name: str, cells: NDArray[Any]) -> Floats:
    """A copy of an array of any shape, with NaN for what is missing."""
    if cells.dtype.kind in _KINDS:
        raise TypeError(f"{name} must hold real numbers, but holds {_KINDS[cells.dtype.kind]}")
    plain = np.asarray(cells)
    with np.errstate(over="ignore"):
        values = _from_objects(name, plain) if plain.dtype.kind == "O" else plain.astype(np.float64)
    if np.ma.is_masked(cells):
        values[np.ma.getmask(cells)] = np.nan
    return values


def _place(name: str, table: Floats, column: int, found: NDArray[np.bool_]) -> str:
    row = int(found.argmax())
    return f"{name}[{row}]" if table.shape[1] == 1 else f"{name}[{row}, {column}]"


def extremes(values: Floats) -> tuple[float, float]:
    """The least and the greatest value that is not NaN; NaN if there is none."""
    if len(values) <= 2**20:
        return float(np.fmin.reduce(values)), float(np.fmax.reduce(values))
    lows, highs = zip(
        *((np.fmin.reduce(b), np.fmax.reduce(b)) for b in blocks(values)), strict=True
    )
    return float(np.fmin.reduce(lows)), float(np.fmax.reduce(highs))


def limits(name: str, table: Floats, column: int, nan_policy: str) -> tuple[float, float]:
    """A column's least and greatest value, NaN if it has none. Refuses what is not allowed."""
    values = table[:, column]
    if len(values) <= 2**20:
        low, high = float(np.minimum.reduce(values)), float(np.maximum.reduce(values))
        if -np.inf < low <= high < np.inf:
            return low, high
    low, high = extremes(values)
    gappy = any(np.isnan(block.min()) for block in blocks(values))
    if np.isinf(low) or np.isinf(high):
        raise ValueError(
            f"{_place(name, table, column, np.isinf(values))} is infinite; "
            "if it stands for a missing value, set it to NaN and pass nan_policy='omit'"
        )
    if gappy and nan_policy != "omit":
        raise ValueError(
            f"{_place(name, table, column, np.isnan(values))} is missing (NaN or masked); "
            "pass nan_policy='omit' to leave missing values out"
        )
    return low, high


def varies(table: Floats) -> bool:
    return any(np.less(*extremes(column)) for column in table.T)


def is_monotonic(values: Floats) -> bool:
    """Whether the values strictly rise, or strictly fall."""
    return all(
        bool((part[1:] > part[:-1]).all() or (part[1:] < part[:-1]).all())
        for part in (values[:64], values)
    )


def check_columns(
    name: str,
    table: Floats,
    columns: Sequence[int],
    nan_policy: str,
    each_varies: bool = False,
    may_be_constant: bool = False,
) -> None:
    """Checks the values of the columns in use. Unless `each_varies`, one that varies will do."""
    constant = []
    for column in columns:
        low, high = limits(name, table, column, nan_policy)
        label = name if table.shape[1] == 1 else f"column {column} of {name}"
        if low != low:
            raise ValueError(f"{label} holds only missing values")
        if low == high and not may_be_constant:
            constant.append(label)
    if len(constant) == len(columns) or (each_varies and constant):
        if len(table) == 1:
            raise ValueError(f"{name} is too short: it has one sample")
        raise ValueError(f"{constant[0]} is constant, so there are no dynamics to measure")
    if table.shape[1] > 1 and len(table) >= 20:
        axes = [c for c in columns if is_monotonic(table[:, c])]
        if axes and not all(is_monotonic(values) for values in table.T):
            warn(
                f"column {axes[0]} of {name} only ever rises or falls, like a time axis, but is "
                "being used as data; if it is one, leave it out"
            )


def as_checked(name: str, table: Floats, nan_policy: str, each_varies: bool = False) -> Floats:
    """The table, with every column checked."""
    check_columns(name, table, range(table.shape[1]), nan_policy, each_varies)
    return table


def as_column(name: str, table: Floats, nan_policy: str) -> Floats:
    """as_checked(), for methods that take a single series; the shape is (samples, 1)."""
    if table.shape[1] > 1:
        raise ValueError(f"{name} has {table.shape[1]} columns; this method takes one series")
    return as_checked(name, table, nan_policy)


def require_same_length(x: Floats, y: Floats) -> None:
    if len(x) != len(y):
        raise ValueError(
            f"x and y must have the same length, but x has {len(x):,} samples and y {len(y):,}"
        )


def exponents(table: Floats) -> NDArray[np.intc]:
    """For each column, the power of two that brings it within (-1, 1), where squares are safe."""
    peaks = [max(map(abs, extremes(values))) for values in table.T]
    return -np.frexp(peaks)[1]


def side_by_side(*tables: Floats, order: Literal["C", "F"] = "C") -> Floats:
    """A new table of all the columns."""
    joined = np.empty((len(tables[0]), sum(table.shape[1] for table in tables)), order=order)
    for to, *parts in zip(blocks(joined), *map(blocks, tables), strict=True):
        np.concatenate(parts, axis=1, out=to)
    return joined


def rescaled(*tables: Floats, order: Literal["C", "F"] = "C") -> Floats:
    """The tables side by side, each column multiplied, exactly, by its power from exponents()."""
    table = side_by_side(*tables, order=order)
    scale = exponents(table)
    for block in blocks(table):
        np.ldexp(block, scale, out=block)
    return table


def _column_sums(block: Floats) -> Floats:
    """Without NaN. Several columns are summed row by row, as NumPy would in a row-major table."""
    known = np.where(block == block, block, 0) if np.isnan(block.max()) else block
    return np.asarray(known.sum(axis=0) if block.shape[1] == 1 else known.cumsum(axis=0)[-1])


def _standardized_by_column(*tables: Floats) -> Floats:
    """Column-major, since NumPy is slow along short rows."""
    table = rescaled(*tables, order="F")
    count = sum(np.count_nonzero(block == block, axis=0) for block in blocks(table))
    mean = sum(_column_sums(block) for block in blocks(table)) / count
    for block in blocks(table):
        block -= mean
    spread = np.sqrt(sum(_column_sums(block * block) for block in blocks(table)) / count)
    for block in blocks(table):
        block /= np.where(spread > 0, spread, 1)
    return table


def standardized(*tables: Floats) -> Floats:
    """The tables side by side, each column with mean 0 and population standard deviation 1."""
    table = _standardized_by_column(*tables)
    return table if table.flags.c_contiguous else side_by_side(table)


def join(standardize: bool, *tables: Floats) -> Floats:
    """For the core, which takes either layout."""
    return _standardized_by_column(*tables) if standardize else side_by_side(*tables, order="F")
