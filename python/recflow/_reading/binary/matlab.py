"""MATLAB files up to version 7. SciPy loads whatever one declares, so its sizes are read first."""

from __future__ import annotations

import io
import math
import struct
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO

from ..limits import MAX_HELD_BYTES, beyond
from ..opening import library
from ..table import ReadError
from .variables import Variable, nested

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
#: Classes of matrix: a cell, a struct and an object hold others; 6 to 15 are plain numbers.
_HOLDERS, _TEXT, _NUMBERS = (1, 2, 3), 4, range(6, 16)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    while len(data) >= 8:
        kind, size = struct.unpack_from(order + "2I", data)
        if kind >> 16:  # a small one shares eight bytes with its tag
            yield kind & 0xFFFF, data[4 : 4 + (kind >> 16)]
            size = 0
        elif size > len(data) - 8:
            raise ReadError("it is cut short")
        else:
            yield kind, data[8 : 8 + size]
        data = data[8 + size + (0 if kind == _COMPRESSED else -size % 8) :]


def _checked_class(matrix: memoryview, order: str) -> int:
    """Refuses a matrix that declares more than it holds."""
    parts = list(_elements(matrix, order))
    kind = struct.unpack_from(order + "I", parts[0][1])[0] & 0xFF if parts else 0
    if kind in (*_HOLDERS, _TEXT, *_NUMBERS):
        shape = struct.unpack(f"{order}{len(parts[1][1]) // 4}i", parts[1][1])
        if math.prod(shape) > len(matrix):
            raise ReadError(f"it is damaged: an array of {len(matrix):,} bytes claims {shape}")
    for inner_kind, inner in parts:
        if inner_kind == _MATRIX:
            _checked_class(inner, order)
    return int(kind)


def _loaded(file: IO[bytes]) -> Iterator[Variable]:
    values = library("scipy.io", "MATLAB files").loadmat(file, simplify_cells=True)
    return nested({name: value for name, value in values.items() if not name.startswith("__")})


def describe(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    header, kept = file.read(_HEADER), io.BytesIO()
    order = "<" if header.endswith(b"IM") else ">"
    kept.write(header)
    for kind, matrix in _elements(memoryview(file.read()), order):
        if kind == _COMPRESSED:
            expanded = zlib.decompressobj().decompress(matrix, MAX_HELD_BYTES + 1)
            if kept.tell() + len(expanded) > MAX_HELD_BYTES:
                raise beyond("it expands beyond", MAX_HELD_BYTES, "bytes")
            kind, matrix = next(_elements(memoryview(expanded), order))
        # Objects and sparse arrays are passed over.
        if kind == _MATRIX and _checked_class(matrix, order) in (1, 2, *_NUMBERS):
            kept.writelines([struct.pack(order + "2I", kind, len(matrix)), matrix])
    return _loaded(kept)


def describe_version_4(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    """Each matrix has five integers (type, rows, columns, complex, name's length) and its data."""
    data, kept = memoryview(file.read()), io.BytesIO()
    while len(data) >= 20:
        order = "<" if struct.unpack_from("<I", data)[0] < 1000 else ">"
        kind, rows, columns, is_complex, letters = struct.unpack_from(order + "5I", data)
        size = (
            20 + letters + rows * columns * (8, 4, 4, 2, 2, 1)[kind // 10 % 10] * (1 + is_complex)
        )
        if size > len(data):
            raise ReadError("it is cut short")
        if kind % 10 == 0:  # text and sparse arrays are passed over
            kept.write(data[:size])
        data = data[size:]
    return _loaded(kept)
