"""Reads a text table."""

from __future__ import annotations

import codecs
import dataclasses

import numpy as np

from . import delimiters, grid, plain
from .cells import Notation
from .table import ReadError, Table

_MARKS = [
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def _encodings(data: bytes) -> list[str]:
    marked = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    head = data[:2000]
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if not marked and high_bytes.count(0) > len(head) / 4:
            return [name]
    # Numbers read the same in every legacy code page; only a heading could come out wrong.
    return marked or ["utf-8", "cp1252", "latin-1"]


def decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, with every line ending in a single LF, and its encoding."""
    for name in [encoding] if encoding else _encodings(data):
        try:
            text = data.decode(name)
            break
        except LookupError:
            raise ReadError(f"{name!r} is not a known text encoding") from None
        except UnicodeError:
            continue
    else:
        raise ReadError(f"it is not valid {name} text")
    text = text.lstrip("\ufeff").rstrip("\x1a\x00\r\n")
    if "\x00" in text and text.count("\x00") > max(1, len(text) // 1000):
        raise ReadError("it is binary, and none of text, gzip, .npy and .xlsx")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, name


def read_text(
    data: bytes, encoding: str | None, delimiter: str | None, notation: Notation
) -> Table:
    lines = decode(data, encoding)[0].split("\n")
    if not any(map(str.strip, lines)):
        raise ReadError("it is empty")
    if len(lines) > plain.HEAD_LINES:
        table = plain.read(lines, None, lines, len(lines), delimiter, notation)
        if table is not None:
            return table
    delimiter = delimiter or delimiters.detect(lines, notation.decimal)
    rows, comments = delimiters.rows_of(lines, delimiter)
    notation = dataclasses.replace(notation, usual=delimiters.usual_mark(rows, delimiter))
    return grid.table_of(rows, comments, notation, delimiter == delimiters.SPACES, "line")


def read_plain_file(
    path: str, encoding: str | None, delimiter: str | None, notation: Notation
) -> Table | None:
    """The quick way for a long file, which is then never held in memory as text."""
    with open(path, "rb") as file:
        head = file.read(2**17)
        if len(head) < 2**17 or b"\x00" in head:
            return None
        count, block, tail = 0, head, b""
        while block:
            count += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
            tail, block = (tail[-256:] + block[-256:]), file.read(2**17)
    count += 1 - tail[len(tail.rstrip(b"\r\n")) :].count(b"\n")
    text, encoding = decode(head[: head.rfind(b"\n") + 1], encoding)
    return plain.read(path, encoding, text.split("\n"), count, delimiter, notation)
