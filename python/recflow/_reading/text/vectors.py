"""Numbers in brackets, such as `(1.2 0.4 0.3)`, of which each is a column."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Sequence

from ..read_request import ReadRequest
from . import delimiters
from .name_rows import as_wide_as
from .rows import Row, sample_of

_NUMBER = r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?|(?i:nan|inf))"
_BETWEEN = re.compile(r" *, *| +")
#: With any further brackets round it, as where it is the first or the last of several.
_VECTOR = re.compile(
    rf"[(\[]{{1,4}} *({_NUMBER}(?:(?:{_BETWEEN.pattern}){_NUMBER})+) *[)\]]{{1,4}}"
)
_STAND_IN = "0.0e-999"


@dataclasses.dataclass(frozen=True)
class Vectors:
    delimiter: str
    #: For each cell of a line, a vector being one, the number of its columns.
    sizes: list[int]

    @classmethod
    def among(cls, lines: Sequence[str], request: ReadRequest) -> Vectors | None:
        """None if most lines hold none, or if each is a cell of text beside other data."""
        sample = [
            line for line in sample_of(lines) if line.strip() and not delimiters.is_comment(line)
        ]
        holding = [line for line in sample if '"' not in line and _VECTOR.search(line)]
        if 2 * len(holding) <= len(sample):
            return None
        masked = [_VECTOR.sub(_STAND_IN, line) for line in holding]
        delimiter = request.delimiter or delimiters.detect(masked, ".", None)
        cells, vectors = delimiters.split(masked[-1], delimiter), _VECTOR.findall(holding[-1])
        if cells.count(_STAND_IN) != len(vectors):
            return None
        if delimiter != "," and re.fullmatch(r"\d+(,\d+)+", vectors[0]):
            return None  # a negative amount, with a decimal comma or separated thousands
        if delimiter not in vectors[0] and any(cell != _STAND_IN for cell in cells[1:]):
            return None
        sizes = (len(_BETWEEN.split(vector)) for vector in vectors)
        return cls(delimiter, [next(sizes) if cell == _STAND_IN else 1 for cell in cells])

    def opened(self, text: str) -> str:
        """With the delimiter between the numbers, and no brackets."""
        return _VECTOR.sub(lambda match: self.delimiter.join(_BETWEEN.split(match[1])), text)

    def named(self, row: Row) -> Row:
        """A heading with one name for each vector gets one for each of its columns."""
        if _VECTOR.search(row.text):
            return Row(row.line, [])  # it gives a place or a setting
        row = as_wide_as(row, len(self.sizes), self.delimiter == delimiters.SPACES)
        if len(row.cells) != len(self.sizes) or not re.search(r"\w", row.text):
            return row
        names = [
            name if size == 1 else f"{name}[{place + 1}]"
            for name, size in zip(row.cells, self.sizes, strict=True)
            for place in range(size)
        ]
        return Row(row.line, names)
