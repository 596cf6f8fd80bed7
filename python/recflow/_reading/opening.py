"""Opens a file, a pipe or gzip data, and refuses what is too large before it is parsed."""

from __future__ import annotations

import contextlib
import gzip
import importlib
import io
import os
import sys
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from . import limits
from .table import ReadError

_CHUNK = 2**20


def _held(stream: IO[bytes] | gzip.GzipFile, what: str) -> io.BytesIO:
    held = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        if held.tell() + len(chunk) > limits.MAX_HELD_BYTES:
            raise limits.beyond(what, limits.MAX_HELD_BYTES, "bytes")
        held.write(chunk)
    held.seek(0)
    return held


def start_of(file: IO[bytes], count: int) -> bytes:
    start = file.read(count)
    file.seek(0)
    return start


def size_of(file: IO[bytes]) -> int:
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    return size


@contextlib.contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """The contents, expanded if they are gzip data, in a file that can be rewound."""
    with contextlib.ExitStack() as stack:
        file: IO[bytes] = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
        if path == "-" or not os.path.isfile(path):
            file = _held(file, "it passes, for a pipe,")
        if start_of(file, 2) == b"\x1f\x8b":
            try:
                file = _held(gzip.GzipFile(fileobj=file), "it expands beyond")
            except (OSError, EOFError, zlib.error) as error:
                raise ReadError(f"its gzip data are damaged: {error}") from error
        yield file


def require_small_text(file: IO[bytes]) -> None:
    size = size_of(file)
    if size > limits.MAX_TEXT_BYTES:
        raise limits.beyond("it passes", limits.MAX_TEXT_BYTES, "bytes of text")
    ends = np.zeros(2, np.int64)
    while size > limits.MAX_ROWS and (chunk := file.read(_CHUNK)):
        codes = np.frombuffer(chunk, np.uint8)
        ends += np.count_nonzero(codes == ord("\n")), np.count_nonzero(codes == ord("\r"))
        if ends.max() > limits.MAX_ROWS + 1000:  # which leaves room for headings
            raise limits.beyond("it passes", limits.MAX_ROWS, "rows")
    file.seek(0)


def members_of(file: IO[bytes]) -> list[str]:
    """The names in a zip archive, which must not expand too far."""
    try:
        members = zipfile.ZipFile(file).infolist()
    except Exception as error:  # a damaged archive can fail in any way
        raise ReadError(f"it is a damaged zip archive, .npz or .xlsx file: {error}") from error
    file.seek(0)
    if sum(member.file_size for member in members) > limits.MAX_HELD_BYTES:
        raise limits.beyond("it expands beyond", limits.MAX_HELD_BYTES, "bytes")
    return [member.filename for member in members]


def library(module: str, kind: str, extra: str = "files") -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise ReadError(
            f"reading {kind} needs {package}, from the {extra!r} extra: pip install {package}"
        ) from None
