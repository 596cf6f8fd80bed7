"""Reads a text table."""

from __future__ import annotations

import codecs
import dataclasses
import warnings
from collections.abc import Sequence

import numpy as np

from . import cells, delimiters, grid
from .cells import Notation
from .table import Column, ReadError, Table

_MARKS = [
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_HEAD_LINES = 400
_HEAD_CHARACTERS = 2**17


def _encodings(data: bytes) -> list[str]:
    marked = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    head = data[:2000]
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if not marked and high_bytes.count(0) > len(head) / 4:
            return [name]
    # Numbers read the same in every legacy code page; only a heading could come out wrong.
    return marked or ["utf-8", "cp1252", "latin-1"]


def _decode(data: bytes, encoding: str | None) -> tuple[str, str]:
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


def _usual_mark(rows: Sequence[grid.Row], delimiter: str) -> str | None:
    marks = cells.decimal_marks(cell for row in grid.sample_of(rows) for cell in row.cells)
    return marks.pop() if len(marks) == 1 else "," if delimiter == ";" and not marks else None


def _read_plain(
    text: str, file: tuple[str, str] | None, delimiter: str | None, notation: Notation
) -> Table | None:
    """The quick way, if below its heading the text holds plain numbers and nothing else.

    NumPy reads a named file much faster than a string, so it gets the path and encoding if any.
    """
    head = text[:_HEAD_CHARACTERS].split("\n")[:-1][:_HEAD_LINES]
    if len(text) < _HEAD_CHARACTERS and len(head) < _HEAD_LINES:
        return None
    try:
        delimiter = delimiter or delimiters.detect(head, notation.decimal)
        rows, comments = delimiters.rows_of(head, delimiter)
        if (notation.decimal or _usual_mark(rows, delimiter)) == ",":
            return None
        shape = grid.Shape.of(rows, notation)
        first = shape.edge(rows)
        line, spaced = rows[first].line, delimiter == delimiters.SPACES
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            values = np.loadtxt(
                file[0] if file else text.split("\n"),
                encoding=file[1] if file else None,
                skiprows=line - 1,
                delimiter=None if spaced else delimiter,
                comments=None,
                ndmin=2,
            )
    except (ValueError, OSError):
        return None
    names = grid.names_above(rows[:first], comments, line, len(shape.kinds), spaced)
    lines = range(line, text.count("\n") + 2)
    if values.shape != (len(lines), len(names)) or np.isnan(values.min()):
        return None
    columns = [Column(c + 1, "number", values[:, c], names[c]) for c in range(len(names))]
    return Table(columns, lines)


def read_text(
    data: bytes, path: str | None, encoding: str | None, delimiter: str | None, notation: Notation
) -> Table:
    """`path`, if given, is that of a regular file that holds exactly `data`."""
    text, encoding = _decode(data, encoding)
    file = None if path is None else (path, encoding)
    if (table := _read_plain(text, file, delimiter, notation)) is not None:
        return table
    if not text.strip():
        raise ReadError("it is empty")
    lines = text.split("\n")
    delimiter = delimiter or delimiters.detect(lines, notation.decimal)
    rows, comments = delimiters.rows_of(lines, delimiter)
    notation = dataclasses.replace(notation, usual=_usual_mark(rows, delimiter))
    return grid.table_of(rows, comments, notation, delimiter == delimiters.SPACES, "line")
