"""What the caller has said about a file."""

from __future__ import annotations

import dataclasses
import re
from typing import Literal, NamedTuple

import numpy as np

from .._base import checks
from .._base.aliases import Report
from .choosing import Choice
from .text.cells import Notation

_NO_END = 2**62


class Span(NamedTuple):
    """Lines of a file, counted from 1, with both ends included."""

    first: int = 1
    last: int = _NO_END

    @classmethod
    def of(cls, lines: str | None) -> Span:
        if lines is None:
            return cls()
        expected = (
            f"lines must be FIRST:LAST, counted from 1, such as '3:' or '1:600', not {lines!r}"
        )
        if not isinstance(lines, str):
            raise TypeError(expected)
        match = re.fullmatch(r" *(\d{0,15}) *: *(\d{0,15}) *", lines, re.ASCII)
        span = cls(int(match[1] or 1), int(match[2] or _NO_END)) if match else cls(0)
        if not 1 <= span.first <= span.last:
            raise ValueError(expected)
        return span

    def rows_of(self, length: int) -> range:
        """Those of an array of this length, from 0."""
        return range(length)[self.first - 1 : self.last]


def header_of(header: int | str | None, lines: Span) -> int | Literal["none"] | None:
    if isinstance(header, str) and header.lower() == "none":
        return "none"
    if header is None:
        return None
    number: object = int(header) if isinstance(header, str) and header.isdecimal() else header
    if not isinstance(number, (int, np.integer)):
        raise ValueError(f"header must be a line's number, from 1, or 'none', not {header!r}")
    return checks.integer("header", number, 1, lines.last - 1)


@dataclasses.dataclass(frozen=True)
class ReadRequest:
    #: What to call a series that has no heading of its own.
    name: str
    notation: Notation
    delimiter: str | None
    encoding: str | None
    sheet: str | None
    lines: Span
    header: int | Literal["none"] | None
    date_format: str | None
    choice: Choice
    report: Report
    #: The readers note here what they have made of the file, such as its delimiter.
    seen: dict[str, str]

    @property
    def kept(self) -> Span:
        """The lines that may hold data."""
        below = self.header + 1 if isinstance(self.header, int) else 1
        return Span(max(self.lines.first, below), self.lines.last)

    @property
    def by_column(self) -> bool:
        """Whether the table is to be taken as it stands, with time down its rows."""
        named = self.choice.time, self.choice.by, self.date_format
        return bool(self.choice.keys) or any(given is not None for given in named)
