"""Reads the text of cells as numbers or dates."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime, timezone

import numpy as np

from .._base.aliases import Floats
from .table import Column, flag

BLANKS = frozenset(
    ["", "nan", "-nan", "+nan", "na", "n/a", "#n/a", "<na>", "null", "none", "-", "--", ".", "?"]
)

_EXPONENT = r"(?:[eEdD][+-]?\d+)?"
_GAP = "[ '\u2019\u00a0\u202f\u2009]"


def _number(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:{other}|{_GAP})\d{{3}})+"
    digits = rf"(?:(?:\d+|{grouped})(?:{mark}\d*)?|{mark}\d+)"
    return re.compile(rf"[+\-\u2212]?(?:{digits}{_EXPONENT}|(?i:inf|infinity))", re.ASCII)


NUMBER = {".": _number(r"\.", ","), ",": _number(",", r"\.")}
_CLEAN = {
    mark: str.maketrans({**dict.fromkeys(_GAP[1:-1] + other), mark: ".", "\u2212": "-"})
    | str.maketrans("dD", "ee")
    for mark, other in (".,", ",.")
}
_CLOCK = r"\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?"
_DATE = re.compile(
    r"(?:\d{4}-\d\d|\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d{1,2}[- ][A-Za-z]{3,9}[- ]\d{2,4}"
    rf"|[A-Za-z]{{3,9}} \d{{1,2}}, \d{{4}})(?:[T ]{_CLOCK}.{{0,7}})?|{_CLOCK}",
    re.ASCII,
)
_DAYS = ["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y-%m", "%b %d, %Y", "%B %d, %Y"] + [
    day + year
    for day in ("%d.%m.", "%d/%m/", "%m/%d/", "%d-%m-", "%m-%d-", "%d-%b-", "%d %b ", "%d %B ")
    for year in ("%Y", "%y")
]
_TIMES = ["%H:%M", "%H:%M:%S", "%H:%M:%S.%f", "%H:%M:%S%z", "%H:%M:%S.%f%z", "%I:%M:%S %p"]
_FORMATS = [*_DAYS, *(d + s + t for d in _DAYS for s in " T" for t in _TIMES), *_TIMES]


def is_number(cell: str) -> bool:
    return bool(NUMBER["."].fullmatch(cell) or NUMBER[","].fullmatch(cell))


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell)) and not is_number(cell)


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell can only be read with."""
    marks = set()
    for cell in cells:
        readings = [mark for mark, number in NUMBER.items() if number.fullmatch(cell)]
        if len(readings) == 1:
            marks.add(readings[0])
    return marks


def _seconds(cell: str, layout: str) -> float:
    moment = datetime.strptime(cell, layout) if layout else datetime.fromisoformat(cell)
    return (moment if moment.tzinfo else moment.replace(tzinfo=timezone.utc)).timestamp()


def read_dates(cells: Sequence[str]) -> Floats | None:
    """Seconds. Where day and month could be either way round, the more regular reading wins."""
    readings = []
    for layout in ["", *_FORMATS]:
        try:
            _seconds(cells[-1], layout)
            readings.append(np.array([_seconds(cell, layout) for cell in cells]))
        except (ValueError, OverflowError):
            continue
        if not layout:
            break
    return min(readings, key=lambda t: np.ptp(np.diff(t)) if len(t) > 1 else 0, default=None)


@dataclasses.dataclass(frozen=True)
class Notation:
    """How a file writes numbers."""

    #: The decimal mark, if the user gave it.
    decimal: str | None
    #: The mark to go by where a column does not show its own, if the file shows one.
    usual: str | None
    #: Words declared to be missing values, in lower case.
    words: Collection[str]

    def is_blank(self, cell: str) -> bool:
        return cell.lower() in BLANKS or cell.lower() in self.words

    def _mark(self, cells: Sequence[str], joined: str) -> str | None:
        if self.decimal or ("," not in joined and (self.usual != "," or "." not in joined)):
            return self.decimal or "."
        own = decimal_marks(cells)
        if len(own) > 1:  # the rarer kind will be reported as stray
            return "." if joined.count(".") >= joined.count(",") else ","
        if own:
            return own.pop()
        return "," if self.usual == "," and "," in joined else None

    def read(self, number: int, cells: Sequence[str]) -> Column:
        joined = "".join(cells)
        mark = self._mark(cells, joined)
        column = Column(number, "number", np.full(len(cells), np.nan))
        if mark == "." and re.fullmatch(r"[-+.\deE]*", joined, re.ASCII):
            try:
                column.values = np.array(cells, dtype=np.float64)
                return column
            except ValueError:
                pass
        pattern, clean = NUMBER[mark or "."], _CLEAN[mark or "."]
        for row, cell in enumerate(cells):
            reason = None
            if pattern.fullmatch(cell):
                column.values[row] = float(cell.translate(clean))
                if mark is None and ("," in cell or "." in cell):
                    reason = (
                        f"{cell!r} could have a decimal mark or a thousands separator; "
                        f"say which mark is decimal with {flag('decimal', 'MARK')}"
                    )
            elif not self.is_blank(cell):
                reason = (
                    f"{cell[:40]!r} is not a number; correct it or, if it marks a missing value, "
                    f"declare it with {flag('missing', repr(cell[:40]))}"
                )
            elif cell.lower() not in self.words and column.first_blank is None:
                column.first_blank = row
            if reason and column.problem is None:
                column.problem = row, reason
        return column
