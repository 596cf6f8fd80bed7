"""Reads the text of cells as numbers."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Collection, Iterable, Sequence
from itertools import filterfalse

import numpy as np

from ..dates import DATE
from ..table import CellProblem, Column, flag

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
_DATE_OR_SETTING = re.compile(r"\w\s*[:=]|(?:19|20)\d\d[-/._]?[01]\d[-/._]?[0-3]\d")
_ACCOUNTED = re.compile(r"\((.+)\)|(.+)-")


def is_number(cell: str) -> bool:
    return bool(NUMBER["."].fullmatch(cell) or NUMBER[","].fullmatch(cell))


def is_date(cell: str) -> bool:
    return bool(DATE.fullmatch(cell)) and not is_number(cell)


def sign_problem(cell: str) -> str | None:
    """For a negative number as accountants write it. Brackets could also hold a note or a label."""
    match = _ACCOUNTED.fullmatch(cell)
    if not match or not is_number(match[1] or match[2]):
        return None
    if match[1]:
        return (
            f"{cell[:40]!r} is in brackets; save the file with leading minus signs if they mark a "
            "negative number, and without the brackets if they hold a deviation or the like"
        )
    return f"{cell[:40]!r} has its minus sign last; save the file with leading minus signs"


def is_percentage(cell: str) -> bool:
    return cell.endswith("%") and is_number(cell[:-1].rstrip())


def is_amount(cell: str) -> bool:
    return is_number(cell) or is_percentage(cell)


def is_meant_as_number(cell: str) -> bool:
    return is_amount(cell) or sign_problem(cell) is not None


def _not_a_number(row: int, cell: str) -> CellProblem:
    """Only a word could be a code. A date or a setting, once declared, would be a sample."""
    remedy = "correct it or, if it marks a missing value, declare it with " + flag(
        "missing", repr(cell[:200])
    )
    if len(cell.split()) > 2 or is_date(cell) or _DATE_OR_SETTING.search(cell):
        remedy = (
            "correct it or, if it is part of a heading or a footer, keep one side of it with "
            + flag("lines", "A:B")
        )
    return CellProblem(row, f"{cell[:200]!r} is not a number", remedy)


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell can only be read with."""
    marks = set()
    for cell in cells:
        readings = [mark for mark, number in NUMBER.items() if number.fullmatch(cell)]
        if len(readings) == 1:
            marks.add(readings[0])
    return marks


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
        one_kind = "," not in joined or "." not in joined
        own = (one_kind and decimal_marks(cells[:200])) or decimal_marks(cells)
        if len(own) > 1:  # the rarer kind will be reported as stray
            return "." if joined.count(".") >= joined.count(",") else ","
        if own:
            return own.pop()
        return "," if self.usual == "," and "," in joined else None

    def _read_plain(self, column: Column, cells: Sequence[str], mark: str) -> bool:
        """All at once, if the cells hold only digits, the mark, signs, exponents and blanks."""
        words = {cell for cell in cells if not cell[-1:].isdigit()}
        blanks = set(filter(self.is_blank, words))
        filled = ~np.fromiter(map(blanks.__contains__, cells), bool, len(cells))
        joined = "\n".join(filterfalse(blanks.__contains__, cells))
        if not re.fullmatch(rf"[-+{mark}\deE\n]+", joined, re.ASCII):
            return False
        try:
            column.values[filled] = np.array(joined.replace(",", ".").split("\n"), np.float64)
        except ValueError:
            return False
        undeclared = [cells.index(cell) for cell in blanks if cell.lower() not in self.words]
        column.first_blank = min(undeclared, default=None)
        return True

    def _read_percentages(self, number: int, cells: Sequence[str]) -> Column:
        """12.5% is 12.5. Among them, a number without the sign could be on either scale."""
        signed = np.fromiter(map(is_percentage, cells), bool, len(cells))
        column = self._read(
            number, [c[:-1].rstrip() if s else c for c, s in zip(cells, signed, strict=True)]
        )
        plain = ~signed & (np.abs(column.values) > 0)
        if plain.any() and signed.any() and column.problem is None:
            row = int(min(plain, signed, key=np.count_nonzero).argmax())
            fault = f"{cells[row]!r}: only some numbers here have a percent sign"
            column.problem = CellProblem(row, fault, "write all alike")
        return column

    def read(self, number: int, cells: Sequence[str]) -> Column:
        return (self._read_percentages if "%" in "".join(cells) else self._read)(number, cells)

    def _read(self, number: int, cells: Sequence[str]) -> Column:
        mark = self._mark(cells, "".join(cells))
        column = Column(number, "number", np.full(len(cells), np.nan))
        if mark is not None and self._read_plain(column, cells, mark):
            return column
        pattern, clean = NUMBER[mark or "."], _CLEAN[mark or "."]
        for row, cell in enumerate(cells):
            if pattern.fullmatch(cell):
                column.values[row] = float(cell.translate(clean))
                if mark is None and column.problem is None and ("," in cell or "." in cell):
                    column.problem = CellProblem(
                        row,
                        f"{cell!r} could have a decimal mark or a thousands separator",
                        f"say which mark is decimal with {flag('decimal', 'MARK')}",
                    )
            elif not self.is_blank(cell):
                if column.problem is None:
                    signed = sign_problem(cell)
                    column.problem = (
                        CellProblem(row, signed) if signed else _not_a_number(row, cell)
                    )
            elif cell.lower() not in self.words and column.first_blank is None:
                column.first_blank = row
        return column
