"""WAV files, in their little-endian, big-endian and 64-bit forms."""

from __future__ import annotations

import functools
import struct
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..opening import size_of, start_of
from ..stated import Stated
from ..table import ReadError
from .plain_array import PlainArray
from .variables import Index, Loader, Variable

_INTEGERS, _FLOATS, _EXTENSIBLE = 1, 3, 0xFFFE
#: Of a chunk before the samples, the bytes that matter.
_HEAD = 40


def _chunks(file: IO[bytes], order: str) -> tuple[bytes, int, int]:
    """The format's chunk; and where the samples begin, and their size in bytes."""
    end, heads = size_of(file), dict[bytes, bytes]()
    form, whole = struct.unpack(order + "4sI", file.read(8))
    place = 12
    while True:
        file.seek(place)
        if len(tag := file.read(8)) < 8:
            raise ReadError("it is cut short, before its samples")
        name, size = struct.unpack(order + "4sI", tag)
        if name == b"data":
            break
        if name in (b"fmt ", b"ds64"):
            heads[name] = file.read(min(size, _HEAD))
        place += 8 + size + size % 2
    if b"fmt " not in heads:
        raise ReadError("it is damaged: nothing says in what format its samples are")
    if form == b"RF64":
        whole, size = struct.unpack_from("<2Q", heads[b"ds64"])
    elif end > 2**32 + 8:
        raise ReadError("it passes the 4 GiB whose length a WAV file can state; save it as RF64")
    start = place + 8
    if start + size > end and whole + 8 > end:
        raise ReadError(f"it is cut short: it holds {end - start:,} of {size:,} bytes of samples")
    return heads[b"fmt "], start, min(size, end - start)


def _widened(array: PlainArray, wide: np.dtype[Any], index: Index) -> NDArray[Any]:
    """Samples of 3, 5, 6 or 7 bytes fill the high end of a larger integer, as in SciPy."""
    stored = array.load((*index, slice(None)))
    values = np.zeros((*stored.shape[:2], wide.itemsize), np.uint8)
    size = stored.shape[2]
    values[..., slice(size) if wide.str[0] == ">" else slice(-size, None)] = stored
    return values.view(wide)[..., 0]


def describe(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    order = ">" if start_of(file, 4) == b"RIFX" else "<"
    head, start, count = _chunks(file, order)
    coding, channels, rate, _, frame = struct.unpack_from(order + "2H2IH", head)
    if coding == _EXTENSIBLE:
        coding = struct.unpack_from(order + "I", head, 24)[0]
    if coding not in (_INTEGERS, _FLOATS):
        raise ReadError(f"its samples are compressed, by codec {coding:#06x}; save it as plain PCM")
    size = frame // max(channels, 1)
    sizes = (4, 8) if coding == _FLOATS else range(1, 9)
    if not rate or size not in sizes or size * channels != frame:
        raise ReadError(
            f"it is damaged: it claims {channels} channels in {frame} bytes at {rate} Hz"
        )
    shape = count // frame, channels
    if size in (1, 2, 4, 8):
        dtype = np.dtype(f"{order}{'f' if coding == _FLOATS else 'i' if size > 1 else 'u'}{size}")
        load: Loader = PlainArray(file, start, shape, dtype).load
    else:
        dtype = np.dtype(f"{order}i{4 if size == 3 else 8}")
        stored = PlainArray(file, start, (*shape, size), np.dtype(np.uint8))
        load = functools.partial(_widened, stored, dtype)
    yield Variable(
        "sound",
        shape,
        dtype,
        load,
        in_parts=True,
        along=0,
        columns=[[f"channel {number + 1}"] for number in range(channels)] if channels > 1 else (),
        stated=Stated(1 / rate, "the recording's rate"),
        vouched=True,
    )
