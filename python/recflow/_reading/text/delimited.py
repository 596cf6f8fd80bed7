"""Reads a text table."""

from __future__ import annotations

import codecs
import dataclasses
import itertools
import re
from collections.abc import Iterator
from typing import IO

from ..._base.checks import warn
from .. import limits, opening
from ..read_request import ReadRequest, Span
from ..table import ReadError, Table
from . import delimiters, headings, preamble, unfolding
from .blocks import Collector
from .keys import KeyPlace, warn_of_marked_keys
from .rows import Row
from .spans import Kept
from .text_layout import TextLayout
from .vectors import Vectors

#: Characters at each end of a long file that are read cell by cell, and bytes in a block between.
_EDGE = 2**15
_BLOCK = 2**20
_DATA_LINE = re.compile(r"^[^#%!@\n\d]*\d", re.MULTILINE)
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


def _decoder(start: bytes, request: ReadRequest) -> codecs.IncrementalDecoder:
    """For the first encoding that fits the start. A stray byte further on spoils only its cell."""
    for name in [request.encoding] if request.encoding else _encodings(start):
        try:
            b"a".decode(name, "ignore")  # refuses codecs that are not for text
            codecs.getincrementaldecoder(name)().decode(start, final=len(start) < _BLOCK)
            request.seen["encoding"] = name
            return codecs.getincrementaldecoder(name)("replace")
        except LookupError:
            raise ReadError(f"{name!r} is not a known text encoding") from None
        except UnicodeError:
            continue
    raise ReadError(f"it is not valid {name} text")


def _with_plain_ends(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def pieces_of(file: IO[bytes], request: ReadRequest) -> Iterator[str]:
    """The text, in pieces of whole lines that each end in a single LF."""
    size, decoder = opening.size_of(file), _decoder(opening.start_of(file, _BLOCK), request)
    held: list[str] = []
    while chunk := file.read(_BLOCK):
        request.report(file.tell() / size)
        text = decoder.decode(chunk)
        if "\x00" in text and text.rstrip("\x00").count("\x00") > max(1, len(text) // 1000):
            raise ReadError("it is binary, and in none of the formats that can be read")
        room = limits.MAX_LINE - sum(map(len, held))
        if len(text) > room and not re.search("[\r\n]", text[: room + 1]):
            raise limits.beyond("a line passes", limits.MAX_LINE, "characters")
        cut = text.rfind("\n") + 1 or text.rstrip("\r").rfind("\r") + 1
        if cut:
            yield _with_plain_ends("".join([*held, text[:cut]]))
        held = [text[cut:]] if cut else [*held, text]
    yield _with_plain_ends("".join([*held, decoder.decode(b"", final=True)]))


def _trimmed(text: str) -> str:
    return text.rstrip("\x1a\x00\n")


def _head_of(pieces: Iterator[str]) -> tuple[str, str]:
    """The start of the text, with its first rows of data, and what has been read beyond that."""
    text, searched, rows = "", 0, list[int]()
    for piece in pieces:
        text += piece
        found = itertools.islice(_DATA_LINE.finditer(text, searched), 30 - len(rows))
        rows, searched = rows + [match.end() for match in found], len(text)
        end = text.find("\n", rows[-1] + _EDGE) if len(rows) == 30 else -1
        if end >= 0 and len(text) > end + 5 * _EDGE:
            return text[:end], text[end + 1 :]
        if len(text) > limits.MAX_LINE + _BLOCK or text.count("\n") > 10**6:
            raise limits.beyond(
                "its first 30 rows of numbers lie beyond",
                limits.MAX_LINE,
                "characters or a million lines",
            )
    return _trimmed(text), ""


@dataclasses.dataclass(frozen=True)
class _Start:
    """The first lines of a text, split into cells."""

    delimiter: str
    rows: list[Row]
    comments: list[Row]
    #: The row of names, if the user gave its line.
    heading: Row | None
    key: KeyPlace | None
    vectors: Vectors | None

    @classmethod
    def of(cls, lines: list[str], first: int, names: str | None, request: ReadRequest) -> _Start:
        """`first` is the number of the first line, and `names` the line that the user named."""
        short, by = [line[:_EDGE] for line in lines], request.choice.by
        if by is not None and not _DATA_LINE.search("\n".join(short[1:])):
            short = list(map(delimiters.unmarked, short))  # every key may begin like a comment
        if vectors := Vectors.among(short, request):
            lines = [
                text if delimiters.is_comment(text) else vectors.opened(text) for text in lines
            ]
            delimiter = vectors.delimiter
        else:
            delimiter = request.delimiter or delimiters.detect(
                short, request.notation.decimal, names
            )
        rows, comments = delimiters.rows_of(lines, delimiter, first)
        heading = None
        if names is not None and isinstance(request.header, int):
            heading = delimiters.row_of(request.header, delimiters.unmarked(names), delimiter)
        key = KeyPlace.of(by, [heading], []) if heading else KeyPlace.of(by, rows, comments)
        if key and any(map(delimiters.is_comment, lines)):
            rows, comments = delimiters.rows_of(lines, delimiter, first, key.begins)
        if vectors:
            rows = [r if any(map(delimiters.is_value, r.cells)) else vectors.named(r) for r in rows]
            comments, heading = (
                list(map(vectors.named, comments)),
                heading and vectors.named(heading),
            )
        return cls(delimiter, rows, comments, heading, key, vectors)

    def opened(self, text: str) -> str:
        """Any further lines, made like these."""
        return self.vectors.opened(text) if self.vectors else text


def _add_the_rest(collector: Collector, start: _Start, pieces: Iterator[str], line: int) -> None:
    rest = ""
    for piece in pieces:
        rest += piece
        if "[" in rest and (mark := preamble.SECTION.search(rest)):
            warn(f"read up to {mark[0]}, which begins another section; --lines reads any other")
            rest = rest[: mark.start()]
            break
        # The end is held back, since it may turn out to be a footer.
        if (cut := rest.rfind("\n", 0, max(0, len(rest) - _EDGE))) >= 0:
            line += collector.add_text(start.opened(rest[:cut]), line, ends_here=False)
            rest = rest[cut + 1 :]
    collector.add_text(start.opened(_trimmed(rest)), line, ends_here=True)


def read_text(file: IO[bytes], request: ReadRequest) -> Table:
    request.seen["format"] = "text"
    opening.require_small_text(file)
    kept, offset = Kept(pieces_of(file, request), request), request.kept.first - 1
    head, rest = _head_of(kept.pieces)
    if not head.strip():
        raise ReadError("it is empty" if request.kept == Span() else "those lines are empty")
    whole = head.lstrip("\ufeff").split("\n")
    lines, runs_on = preamble.main_section(whole, offset)
    rest = rest if runs_on else ""
    start = _Start.of(lines, offset + 1, kept.heading, request)
    delimiter, rows, comments, heading = start.delimiter, start.rows, start.comments, start.heading
    request.seen["delimiter"] = {"\t": "tab", " ": "spaces"}.get(delimiter, repr(delimiter))
    notation = dataclasses.replace(request.notation, usual=delimiters.usual_mark(rows, delimiter))
    request = dataclasses.replace(request, notation=notation)
    request.seen["decimal mark"] = repr(notation.decimal or notation.usual or ".")
    if not rest and (table := unfolding.unfolded(rows, comments, heading, request, "line")):
        return table
    spaced = delimiter == delimiters.SPACES
    layout, data = TextLayout.of(rows, comments, request, spaced, "line", heading, start.key)
    above = whole[: data[0].line - 1 - offset]
    if legends := request.header is None and preamble.legends(above):
        names = [[legends[c]] if c in legends else own for c, own in enumerate(layout.names)]
        layout = dataclasses.replace(layout, names=names)
    body = layout.body(data, ends_here=not rest)
    layout, table = layout.as_asked(body, request)
    stated = preamble.stated_step(above, delimiter)
    for column in table.columns:
        column.stated = stated
    if rest:
        collector = Collector(layout, delimiter, table, request.choice.wanted(table))
        collector.add_body(body)
        pieces = itertools.chain([rest], kept.pieces)
        _add_the_rest(collector, start, pieces, offset + len(lines) + 1)
        table = collector.table()
    if start.key and start.key.place == 0:
        warn_of_marked_keys(table.columns[0])
    if request.header is None and not table.columns[0].names:
        table.unsplit_heading = headings.of_an_age(above)
    return table
