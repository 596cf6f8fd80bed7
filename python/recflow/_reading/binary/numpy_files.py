""".npy and .npz files."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import IO

import numpy as np

from ..table import ReadError
from .variables import Variable, nested


def describe_npy(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    array = np.load(file, allow_pickle=False)
    if array.ndim not in (1, 2) or array.size == 0:
        raise ReadError(f"its shape is {array.shape}, not (samples,) or (samples, columns)")
    if not array.dtype.names and array.dtype.kind not in "biuf":
        raise ReadError(f"it holds {array.dtype} values, not real numbers")
    if array.ndim == 2 and array.shape[1] > max(12, 4 * len(array)):
        raise ReadError(f"its shape {array.shape} looks transposed; time must run down the rows")
    return Variable.of("", array, along=0)


def describe_npz(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    archive, arrays = stack.enter_context(np.load(file, allow_pickle=False)), {}
    for name in archive:
        with suppress(ValueError):  # pickled objects are never opened
            arrays[name] = archive[name]
    return nested(arrays)
