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

from ..opening import size_of
from ..table import ReadError
from .variables import Variable, nested


def _array(file: IO[bytes], size: int) -> NDArray[Any]:
    """NumPy would make room for whatever the header declares, so that is checked first."""
    formats: Any = np.lib.format
    start = io.BytesIO(file.read(2**17))  # the header's own length may be false too
    is_first = formats.read_magic(start) == (1, 0)
    header = formats.read_array_header_1_0 if is_first else formats.read_array_header_2_0
    shape, _, dtype = header(start)
    if not dtype.hasobject and math.prod(shape) * max(dtype.itemsize, 1) > size:
        raise ReadError(f"it is cut short: an array of {size:,} bytes claims the shape {shape}")
    file.seek(0)
    return np.asarray(formats.read_array(file, allow_pickle=False))


def describe_npy(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    array = _array(file, size_of(file))
    if array.ndim not in (1, 2) or array.size == 0:
        raise ReadError(f"its shape is {array.shape}, not (samples,) or (samples, columns)")
    if not array.dtype.names and array.dtype.kind not in "biuf":
        raise ReadError(f"it holds {array.dtype} values, not real numbers")
    if array.ndim == 2 and array.shape[1] > max(12, 4 * len(array)):
        raise ReadError(f"its shape {array.shape} looks transposed; time must run down the rows")
    return Variable.of("", array, along=0)


def describe_npz(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    archive, arrays = stack.enter_context(zipfile.ZipFile(file)), {}
    for member in archive.infolist():
        try:
            with archive.open(member) as stored:
                arrays[member.filename.removesuffix(".npy")] = _array(stored, member.file_size)
        except ValueError as error:
            if "pickle" not in str(error):  # pickled objects are never opened
                raise
    return nested(arrays)
