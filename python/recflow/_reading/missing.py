"""Finds missing values, declared or not."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Floats
from .._input.arrays import extremes
from .table import CellProblem, Column, LayoutError, ReadError, Table, flag
from .text.cells import BLANKS

_KEEP = "keep it with --no-code-check (check_codes=False)"
#: The rows of a heading that pass for data are among so many at the top.
_MOST_HEADINGS = 20
_CODE = re.compile(r"-?9{2,}(\.9+)?|-9\.9+|-999\.25|-?32767|-32768|65535|-8{3,}|-7{3,}")


@dataclasses.dataclass(frozen=True)
class Declared:
    """What the user has said stands for a missing value."""

    numbers: list[float]
    words: frozenset[str]
    blanks: bool

    @classmethod
    def of(cls, missing: float | str | Iterable[float | str] | None) -> Declared:
        codes = [missing] if isinstance(missing, str) or not np.iterable(missing) else missing
        assert isinstance(codes, Iterable)
        numbers, words = [], set()
        for code in (str(code).strip().lower() for code in codes if code is not None):
            try:
                number = float(code)
            except ValueError:
                number = np.nan
            if np.isnan(number):
                words.add(code)
            else:
                numbers.append(number)
        return cls(numbers, frozenset(words), not BLANKS.isdisjoint(words))

    def with_all_but_numbers(self) -> Declared:
        """As if NaN and both infinities had been declared too."""
        return Declared([*self.numbers, np.inf, -np.inf], self.words, True)

    def taken_out_of(self, values: Floats) -> Floats:
        """With NaN for the declared numbers."""
        for code in self.numbers:
            values = np.where(_equal(values, code), np.nan, values)
        return values


def _equal(values: Floats, code: float) -> np.typing.NDArray[np.bool_]:
    with np.errstate(over="ignore"):
        in_float32 = float(np.float32(code))
    same: np.typing.NDArray[np.bool_] = values == code
    return same | (values == in_float32) if 0 < abs(in_float32) < np.inf else same


def _looks_like_code(value: float) -> bool:
    return abs(value) >= 1e20 or bool(_CODE.fullmatch(f"{value:.7g}"))


def _undeclared_code(values: Floats) -> float | None:
    """A value at either extreme that is spelt like a code and lies far from the rest."""
    codes: list[float] = []
    while values.size and len(codes) < 8:
        low, high = extremes(values)
        found = [value for value in (low, high) if _looks_like_code(value)]
        if not found:
            break
        codes += found
        values = values[~np.isin(values, found)]
    else:
        return None
    for code in codes:
        far_below = low - code > (high - low) / 2 or (code <= -99 and low >= 0)
        if high > low and (far_below or code - high > 2 * (high - low)):
            return code
    return None


def _repeated_outlier(values: Floats) -> float | None:
    """A value at either extreme that comes again and again, far from varied data."""
    for code in extremes(values):
        same = values == code
        rest = values[~same & ~np.isnan(values)] if np.count_nonzero(same) > 2 else values[:0]
        if len(np.unique(rest[:: len(rest) // 10_000 + 1])) < 10:
            continue
        low, high = extremes(rest)
        gap = max(low - code, code - high)
        if gap > 2 * (high - low) or (code <= -9 and low >= 0 and gap > (high - low) / 20):
            return code
    return None


def _like_a_code(value: float) -> str:
    spelt = f"{value:.7g}"
    if abs(value) >= 1e20 or not _equal(np.array([value]), float(spelt))[0]:
        spelt = repr(value)
    return (
        f"{spelt} lies far outside the data, like a code for a missing value; declare it with "
        f"{flag('missing', spelt)}, or {_KEEP}"
    )


def code_in_piece(piece: NDArray[Any], seen: Floats) -> tuple[int, str] | None:
    """The row of a value that is spelt like a code, far from the rest and from the `seen` ones."""
    if not any(map(_looks_like_code, extremes(piece))):
        return None
    values = np.concatenate([piece, seen])
    code = _undeclared_code(values[np.isfinite(values)])
    if code is None or not (found := values[: len(piece)] == code).any():
        return None
    return int(found.argmax()), _like_a_code(code)


def _refuse_wild_start(table: Table, column: Column, values: Floats) -> None:
    """Some instruments write a start time or a rate above the samples."""
    low, high = extremes(values[5:]) if len(values) > 30 else (0, 0)
    wild = np.flatnonzero(np.fmax(low - values[:5], values[:5] - high) > 10 * (high - low))
    if wild.size and high > low:
        raise LayoutError(
            f"{table.place(int(wild[0]), column)}: {values[wild[0]]:.10g} lies far outside the "
            f"data, which begin {', '.join(f'{v:.10g}' for v in values[:5])}. If the first rows "
            f"are a start time or a rate, begin below all of them, as with "
            f"{table.flags_from(int(wild[-1]) + 1)}; or {_KEEP}"
        )


def _is_out_of_line(column: Column, row: int, below: int) -> bool:
    """Whether a row's value is missing, or much further from those below than they are apart."""
    after = column.values[below : below + _MOST_HEADINGS]
    after = after[np.isfinite(after)]
    if len(after) < 3 or not (stride := np.abs(np.diff(after)).max()):
        return False
    return not abs(column.values[row] - after[0]) <= 3 * stride * (below - row)


def _in_a_heading(table: Table, column: Column, row: int) -> str | None:
    """The remedy for a cell without a number, if its row is at the top and unlike the data."""
    unknown = np.isnan(column.values[: min(_MOST_HEADINGS, len(column.values) // 4)])
    if row >= len(unknown) or not unknown[row]:
        return None
    below = row + int(np.append(unknown[row:], False).argmin())
    if below == len(unknown):
        return None
    others = [c for c in table.columns if c is not column and c.rows == column.rows]
    # Of the other columns, a time is the one that is sure to be read, and to be regular.
    first = next((c for c in others if c.kind != "text"), None)
    is_odd = first is not None and _is_out_of_line(first, row, below)
    if column.problem and "--lines" in column.problem.remedy:
        is_odd = True
    if not is_odd or column.extent:
        return None
    return (
        "the row is unlike the data, as a date or a setting in a heading would be; begin below it "
        f"with {table.flags_from(below)}"
    )


def problem_of(table: Table, column: Column) -> CellProblem | None:
    """The column's own, with the remedy that its place in the table calls for."""
    problem = column.problem
    if problem is not None and (remedy := _in_a_heading(table, column, problem.row)):
        return problem._replace(remedy=remedy)
    return problem


def values_of(table: Table, column: Column, declared: Declared, check_codes: bool) -> Floats:
    """The column with NaN for what is declared missing. Anything else amiss is an error."""
    values = column.values
    if not column.words and (problem := problem_of(table, column)):
        raise LayoutError(f"{table.place(problem.row, column)}: {problem}")
    if column.first_blank is not None and not declared.blanks:
        fault = f"{table.place(column.first_blank, column)}: a value is missing"
        if remedy := _in_a_heading(table, column, column.first_blank):
            raise LayoutError(f"{fault}; {remedy}")
        if (share := np.isnan(values).mean()) == 1:
            raise ReadError(f"{fault}, as all of them are; choose another column")
        if share > 0.5:
            raise ReadError(
                f"{fault}, as {share:.0%} of them are; if this column has a longer step than the "
                f"table, take that step with --resample STEP {flag('missing', 'NaN')}"
            )
        raise ReadError(
            f"{fault}; to leave such values out, declare them with {flag('missing', 'NaN')}"
        )
    if column.words:
        lost = [code for code, word in enumerate(column.words) if word.lower() in declared.words]
        return np.where(np.isin(values, lost), np.nan, values)
    values = declared.taken_out_of(values)
    if (infinite := np.isinf(values)).any():
        row = int(infinite.argmax())
        raise ReadError(
            f"{table.place(row, column)}: the value is infinite; if it marks a missing value, "
            f"declare it with {flag('missing', str(values[row]))}"
        )
    if not check_codes or column.vouched:
        return values
    suspect = _undeclared_code(values)
    if suspect is not None or (suspect := _repeated_outlier(values)) is not None:
        raise ReadError(
            f"{table.place(int((values == suspect).argmax()), column)}: {_like_a_code(suspect)}"
        )
    _refuse_wild_start(table, column, values)
    return values
