"""Splits lines of text into cells, and works out what separates them."""

from __future__ import annotations

import csv
import itertools
import re
from collections.abc import Callable, Iterator, Sequence

from ..table import LayoutError, flag
from . import cells as _cells
from .rows import Row, sample_of, trimmed

SPACES = " "
_COMMENT = re.compile(r"\s*(?:#+(?!N/A|[A-Z/0]+[!?])|%+|//|!|@)")
_TRAILING_COMMENT = re.compile(r"\s#(?:\s|$).*")
_WORD = re.compile(r'"[^"]*"|[^ \t]+')
_BARE = re.compile(r"[-+.,;:/|\w \t]*", re.ASCII)
_PADDING = " \t\u00a0\u202f\u200b\ufeff\f"
_COMMA_DECIMAL = re.compile(r"[-+\u2212]?(?:\d+|[1-9]\d{,2}(?:\.\d{3})+),\d+(?:[eEdD][-+]?\d+)?%?")


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def unmarked(line: str) -> str:
    """Without the mark that makes it a comment."""
    return line[mark.end() :] if (mark := _COMMENT.match(line)) else line


def unquoted(cell: str) -> str:
    cell = cell.strip(_PADDING)
    quoted = len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "'\""
    return cell[1:-1].strip(_PADDING) if quoted else cell


def all_unquoted(cells: list[str]) -> list[str]:
    joined = "".join(cells)
    return list(map(unquoted, cells)) if any(c in joined for c in _PADDING + "'\"") else cells


def split(line: str, delimiter: str) -> list[str]:
    if _BARE.fullmatch(line):  # as most are, so that there is nothing to strip
        if delimiter == SPACES:
            return line.split()
        if " " not in line and (delimiter == "\t" or "\t" not in line):
            return trimmed(line.split(delimiter))
    if "#" in line and '"' not in line and (comment := _TRAILING_COMMENT.search(line)):
        before = line[: comment.start()]
        # In `trial # 3,0.5` the mark is part of a cell.
        if delimiter == SPACES or delimiter not in comment[0] or not before[-1:].isalpha():
            line = before
    if delimiter == SPACES:
        cells = _WORD.findall(line)
    elif '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.split(delimiter)
    else:
        cells = line.split(delimiter)
    cells = trimmed([unquoted(cell) for cell in cells])
    return ["NaN"] if line.strip() == '""' else cells  # how a lone empty cell is written


def _logical_lines(lines: Sequence[str], first_line: int) -> Iterator[tuple[int, str]]:
    """Numbers the lines, and joins the few that a quoted cell runs across."""
    skip_to = 0
    for index, line in enumerate(lines):
        if index < skip_to:
            continue
        if line.count('"') % 2 and re.search(r'(?:^|[,;\t|])"[^"]*$', line):
            for end in range(index + 1, min(index + 6, len(lines))):
                if '"' in lines[end]:
                    if re.match(r'[^"]*[^,;\t|"]"(?:[,;\t|]|$)', lines[end]):
                        line, skip_to = " ".join(lines[index : end + 1]), end + 1
                    break
        yield index + first_line, line


def row_of(number: int, line: str, delimiter: str) -> Row:
    return Row(number, split(line, delimiter), line)


def rows_of(
    lines: Sequence[str],
    delimiter: str,
    first_line: int = 1,
    is_data: Callable[[Row], bool] | None = None,
) -> tuple[list[Row], list[Row]]:
    """The ordinary rows, and the comments near the top. `is_data` can overrule a comment's mark."""
    rows: list[Row] = []
    comments: list[Row] = []
    for number, line in _logical_lines(lines, first_line):
        if not is_comment(line):
            rows.append(Row(number, split(line, delimiter), line))
        elif is_data and is_data(row := row_of(number, line, delimiter)):
            rows.append(row)
        elif len(rows) < 100:
            comments.append(row_of(number, unmarked(line), delimiter))
    return rows, comments


def is_value(cell: str) -> bool:
    return _cells.is_meant_as_number(cell) or _cells.is_date(cell)


def _parts(lines: Sequence[str], delimiter: str) -> bool:
    """Whether the delimiter sets a number or a date apart in most lines."""
    count = 0
    for line in lines:
        outside_quotes = re.sub(r'"[^"]*"', "", line)
        count += delimiter in outside_quotes and any(map(is_value, split(line, delimiter)))
    return 2 * count > len(lines)


def _commas_are_decimal(lines: Sequence[str], names: str | None) -> bool:
    data = [line for line in lines if any(map(_cells.is_number, re.split(r"[\s,]", line)))]
    words = [word for line in data for word in line.split() if "," in word]
    if not words or not all(map(_COMMA_DECIMAL.fullmatch, words)):
        return False
    if any(re.search(r",0\d|^-0,", word) for word in words) or len(words) > len(data):
        return True
    if names is not None:
        return "," not in names
    if any("," not in line or len(line.split()) > 1 for line in data):
        return True
    starts = [float(re.sub(r"[^-\d]", "", word.split(",")[0])) for word in words]
    if len(starts) > 9 and all(b > a for a, b in itertools.pairwise(starts)):
        return False  # a time axis, and whole numbers
    raise LayoutError(
        f"{words[0]!r} could be two columns or one number with a decimal comma; "
        f"say which with {flag('delimiter', ',')} or {flag('decimal', ',')}"
    )


def _spaces_part_numbers(line: str) -> bool:
    """Whether a line of numbers would have several in one cell, if only tabs parted them."""
    return all(map(_cells.is_number, line.split())) and not all(
        _cells.is_number(cell) for cell in split(line, "\t") if cell
    )


def _tabs_are_padding(lines: Sequence[str], names: str | None) -> bool:
    """Whether lines with the same number of values have different numbers of tabs between them."""
    if not any("\t\t" in line for line in lines):
        return False
    rows = [split(unmarked(line), "\t") for line in lines]
    filled = [[cell for cell in row if cell] for row in rows]
    data = [n for n, cells in enumerate(filled) if len(cells) > 1 and all(map(is_value, cells))]
    data = [n for n in data if not is_comment(lines[n])]
    if len({len(filled[n]) for n in data}) != 1 or len({len(rows[n]) for n in data}) == 1:
        return False
    # If a name stands over each place, or each line has all its tabs, the empty cells are real.
    headings = [split(unmarked(names), "\t")] if names else filled[: data[0]][-3:]
    is_named = any(sum(map(bool, cells)) > len(filled[data[0]]) for cells in headings)
    return not is_named and len({lines[n].count("\t") for n in data}) > 1


def detect(lines: Sequence[str], decimal: str | None, names: str | None) -> str:
    plain = [line for line in lines if line.strip(" \t,;") and not _COMMENT.match(line)]
    sample = [line for line in sample_of(plain) if re.search(r"\d", line)]
    for delimiter in ";|":
        if _parts(sample, delimiter):
            return delimiter
    if _parts(sample, "\t"):
        first = [line for line in plain[:50] if len(line.split()) == len(sample[-1].split())]
        spaced = any(map(_spaces_part_numbers, [*first, *sample]))
        return SPACES if spaced or _tabs_are_padding(lines, names) else "\t"
    if not _parts(sample, ",") or (decimal == "," and not any('"' in line for line in sample)):
        return SPACES
    start = next(n for n, line in enumerate(plain) if any(map(is_value, split(line, ","))))
    names = names or (plain[start - 1] if start else None)
    return SPACES if decimal is None and _commas_are_decimal(sample, names) else ","


def usual_mark(rows: Sequence[Row], delimiter: str) -> str | None:
    """The decimal mark that the file shows, or that its delimiter suggests."""
    marks = _cells.decimal_marks(cell for row in sample_of(rows) for cell in row.cells[:1000])
    return marks.pop() if len(marks) == 1 else "," if delimiter == ";" and not marks else None
