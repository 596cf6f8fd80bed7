"""Keeps only some lines of a text."""

from __future__ import annotations

from collections.abc import Iterator

from ..read_request import ReadRequest, Span
from ..table import ReadError


class Kept:
    """The pieces of text in the lines that were asked for; and the line of names, once passed."""

    def __init__(self, pieces: Iterator[str], request: ReadRequest) -> None:
        self.heading: str | None = None
        self.pieces = pieces if request.kept == Span() else self._within(pieces, request)

    def _within(self, pieces: Iterator[str], request: ReadRequest) -> Iterator[str]:
        (first, last), passed = request.kept, 0
        for piece in pieces:
            count = piece.count("\n") + (piece[-1:] not in ("", "\n"))
            if first <= passed + 1 and passed + count <= last:
                yield piece
            elif piece:
                lines = piece.split("\n")[:count]
                if isinstance(request.header, int) and 0 < request.header - passed <= count:
                    self.heading = lines[request.header - passed - 1].lstrip("\ufeff")
                if kept := lines[max(first - passed - 1, 0) : last - passed]:
                    yield "\n".join(kept) + "\n"
            if (passed := passed + count) >= last:
                return
        if passed < first:
            raise ReadError(f"it ends at line {passed:,}, so no data begin at line {first:,}")
