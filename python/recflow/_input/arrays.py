"""Turns what users pass into checked float64 tables, with time along the first axis."""

from __future__ import annotations

import numbers
import sys
from collections.abc import Iterator, Sequence, Sized
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.aliases import Floats
from .._base.checks import ScaleWarning, warn
from .._core import MAX_COORDINATES, MAX_SAMPLES

_KINDS = {
    "c": "complex numbers; pass the real and imaginary parts as two columns",
    "U": "text; convert it to numbers, or load the file with read_series()",
    "M": "dates; leave the time axis out, or make it the index",
    "m": "time spans; leave the time axis out",
    "V": "records; pass one of their fields",
}
_KINDS["S"] = _KINDS["T"] = _KINDS["U"]
#: About 500 steps of a double, which is what a stable filter leaves of a constant; as in the core.
_ROUND_OFF = 2.0**-43


def blocks(table: Floats) -> Iterator[Floats]:
    """Views of a table's rows, each short enough that work on it does not hold up Ctrl-C."""
    return (table[start : start + 2**20] for start in range(0, len(table), 2**20))


def _from_objects(name: str, objects: NDArray[Any]) -> Floats:
    from decimal import Decimal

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


def check_shape(
    name: str, shape: tuple[int, ...], along_time: bool = False, any_length: bool = False
) -> None:
    """`along_time` says that the first axis is known to be time, however short it is."""
    if len(shape) > 2:
        raise ValueError(f"{name} has shape {shape}; it must be (samples,) or (samples, columns)")
    if 0 in shape:
        raise ValueError(f"{name} is empty")
    rows, columns = (*shape, 1)[:2]
    if rows > MAX_SAMPLES and not any_length:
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


def loaded(cells: Any) -> NDArray[Any]:
    """In memory, with any mask. A lazy array may keep its masks only through `compute`."""
    if not isinstance(cells, np.ndarray) and hasattr(cells, "compute"):
        cells = cells.compute()
    array = np.asanyarray(cells)
    return array if type(array) is np.ndarray or np.ma.isMaskedArray(array) else np.asarray(array)


def can_be_sliced(data: object) -> bool:
    """Whether it is an array that need not be read whole, as those of h5py, Zarr and Dask are."""
    is_array = isinstance(getattr(data, "dtype", None), np.dtype) and hasattr(data, "shape")
    is_other = isinstance(data, np.generic) or hasattr(data, "iloc") or hasattr(data, "toarray")
    return is_array and hasattr(data, "__getitem__") and not is_other


def as_cells(name: str, data: Any) -> Any:
    """An array of at least one axis, with its values as they are stored: they may be masked, lazy,
    or words."""
    cells = np.asarray(data) if isinstance(data, np.matrix) else data
    if isinstance(data, Sequence) and len(data) > MAX_SAMPLES:
        check_shape(name, (len(data),))
    if not can_be_sliced(cells):
        try:
            cells = _from_sequence(data) if isinstance(data, (list, tuple)) else loaded(data)
        except ValueError as error:
            raise ValueError(f"{name} must have rows of equal length") from error
    if not cells.shape:
        hint = "; pass a list or an array" if isinstance(data, (Sized, Iterator)) else ""
        raise TypeError(f"{name} must be an array of real numbers, not {type(data).__name__}{hint}")
    if any(size != size for size in cells.shape):
        raise ValueError(f"the shape of {name} is unknown; call its compute_chunk_sizes() first")
    return cells


def _from_sequence(items: Sequence[Any]) -> NDArray[Any]:
    """`np.asarray` would drop masks, and turn numbers and NaN into text beside words."""
    subclasses = set(map(type, items)) - {float, int, list, np.ndarray}  # np.ma is slow to load
    if any(issubclass(kind, np.ma.MaskedArray) for kind in subclasses):
        return np.ma.stack(items)
    cells = np.asarray(items)
    return np.asarray(items, object) if cells.dtype.kind in "US" else cells


def require_numbers(name: str, cells: Any) -> None:
    if cells.dtype.kind in _KINDS:
        raise TypeError(f"{name} must hold real numbers, but holds {_KINDS[cells.dtype.kind]}")


def as_floats(name: str, cells: NDArray[Any]) -> Floats:
    """An array of any shape with NaN for what is missing; the same array where possible."""
    is_plain = type(cells) in (np.ndarray, np.memmap)
    if is_plain and cells.dtype == np.float64 and cells.flags.aligned:
        return np.asarray(cells)
    require_numbers(name, cells)
    plain = np.asarray(cells)
    if plain.dtype.kind == "O":
        values = _from_objects(name, np.where(np.ma.getmask(cells), None, plain))  # type: ignore[call-overload]
    else:
        values = np.empty_like(plain, np.float64)
        with np.errstate(over="ignore"):
            for to, part in zip(blocks(values), blocks(plain), strict=True):
                to[...] = part
    if not is_plain and np.ma.is_masked(cells):
        values[np.ma.getmask(cells)] = np.nan
    return values


def as_table(name: str, data: ArrayLike, along_time: bool = False) -> Floats:
    """A (samples, columns) array with NaN for what is missing; a view where possible."""
    cells = as_cells(name, data)
    require_numbers(name, cells)
    check_shape(name, cells.shape, along_time)
    return as_floats(name, loaded(cells)).reshape(cells.shape[0], -1)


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


def like_time(name: str, column: int) -> str:
    return (
        f"column {column} of {name} only ever rises or falls, like a time axis, but is being used "
        "as data; if it is one, leave it out"
    )


def like_round_off(label: str, is_alone: bool) -> str:
    fault = f"{label} is constant but for its last digits"
    if is_alone:
        return f"{fault}, so all that is measured of it is round-off"
    return f"{fault}; leave it out, since standardizing gives its round-off the weight of a signal"


def check_columns(
    name: str,
    table: Floats,
    columns: Sequence[int],
    nan_policy: str,
    each_varies: bool = False,
) -> None:
    """Checks the values of the columns in use. Unless `each_varies`, one that varies will do."""
    constant, round_off = [], []
    for column in columns:
        low, high = limits(name, table, column, nan_policy)
        label = name if table.shape[1] == 1 else f"column {column} of {name}"
        if low != low:
            raise ValueError(f"{label} holds only missing values")
        if low == high:
            constant.append(label)
        elif high - low <= _ROUND_OFF * max(-low, high):
            round_off.append(label)
    if len(constant) == len(columns) or (each_varies and constant):
        if len(table) == 1:
            raise ValueError(f"{name} is too short: it has one sample")
        raise ValueError(f"{constant[0]} is constant, so there are no dynamics to measure")
    if round_off:
        warn(like_round_off(round_off[0], is_alone=len(columns) == 1), ScaleWarning)
    if table.shape[1] > 1 and len(table) >= 20:
        axes = [c for c in columns if is_monotonic(table[:, c])]
        if axes and not all(is_monotonic(values) for values in table.T):
            warn(like_time(name, axes[0]))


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
