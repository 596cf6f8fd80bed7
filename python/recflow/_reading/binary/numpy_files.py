""".npy and .npz files."""

from __future__ import annotations

import io
import math
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..opening import size_of, start_of
from ..table import ReadError
from .plain_array import PlainArray
from .variables import Index, Loader, Variable, nested

#: Of the format. It allows any letters in the fields' names, which only NumPy's own reader decodes.
_UTF8_VERSION = 3


def _described(file: IO[bytes], size: int) -> PlainArray:
    """NumPy would make room for whatever the header declares, so that is checked first."""
    formats: Any = np.lib.format
    start = io.BytesIO(file.read(2**17))  # the header's own length may be false too
    is_first = formats.read_magic(start) == (1, 0)
    header = formats.read_array_header_1_0 if is_first else formats.read_array_header_2_0
    shape, by_column, dtype = header(start)
    if not dtype.hasobject and math.prod(shape) * max(dtype.itemsize, 1) > size - start.tell():
        raise ReadError(f"it is cut short: an array of {size:,} bytes claims the shape {shape}")
    file.seek(0)
    return PlainArray(file, start.tell(), shape, dtype, by_column)


def _once(load: Loader) -> Loader:
    """So that the fields of the same records do not each read them."""
    latest: list[tuple[Index, NDArray[Any]]] = []

    def remembering(index: Index) -> NDArray[Any]:
        if not latest or latest[0][0] != index:
            latest[:] = [(index, load(index))]
        return latest[0][1]

    return remembering


def _whole(file: IO[bytes]) -> NDArray[Any]:
    formats: Any = np.lib.format
    return np.asarray(formats.read_array(file, allow_pickle=False))


def describe_npy(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    array = _described(file, size_of(file))
    shape, dtype = array.shape, array.dtype
    if dtype.hasobject:
        raise ReadError("it holds pickled objects, which are never opened; save plain numbers")
    if len(shape) not in (1, 2) or min(shape) < 1:
        raise ReadError(f"its shape is {shape}, not (samples,) or (samples, columns)")
    if not dtype.names and dtype.kind not in "biuf":
        raise ReadError(f"it holds {dtype} values, not real numbers")
    if len(shape) == 2 and shape[1] > max(12, 4 * shape[0]):
        raise ReadError(f"its shape {shape} looks transposed; time must run down the rows")
    if start_of(file, 7)[6] == _UTF8_VERSION:
        return Variable.of("", _whole(file), along=0)
    load = _once(array.load) if dtype.names else array.load
    return Variable("", shape, dtype, load, in_parts=True, along=0).fields()


def describe_npz(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    archive, arrays = stack.enter_context(zipfile.ZipFile(file)), {}
    for member in archive.infolist():
        with archive.open(member) as stored:
            if not _described(stored, member.file_size).dtype.hasobject:  # which is a pickle
                arrays[member.filename.removesuffix(".npy")] = _whole(stored)
    return nested(arrays)
