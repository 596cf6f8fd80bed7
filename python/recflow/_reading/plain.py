"""The quick way to read a table that holds plain numbers below its heading, and nothing else."""

from __future__ import annotations

import warnings

import numpy as np

from . import delimiters, grid
from .cells import Notation
from .table import Column, Table

HEAD_LINES = 400


def read(
    source: str | list[str],
    encoding: str | None,
    head: list[str],
    line_count: int,
    delimiter: str | None,
    notation: Notation,
) -> Table | None:
    """From a path or from lines, whose `head` shows the layout. None if the table is not plain."""
    head = head[:HEAD_LINES]
    try:
        delimiter = delimiter or delimiters.detect(head, notation.decimal)
        rows, comments = delimiters.rows_of(head, delimiter)
        if (notation.decimal or delimiters.usual_mark(rows, delimiter)) == ",":
            return None
        shape = grid.Shape.of(rows, notation)
        first = shape.edge(rows)
        line, spaced = rows[first].line, delimiter == delimiters.SPACES
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            values = np.loadtxt(
                source,
                encoding=encoding,
                skiprows=line - 1,
                delimiter=None if spaced else delimiter,
                comments=None,
                ndmin=2,
            )
    except ValueError:
        return None
    names = grid.names_above(rows[:first], comments, line, len(shape.kinds), spaced)
    lines = range(line, line_count + 1)
    if values.shape != (len(lines), len(names)) or np.isnan(values.min()):
        return None
    grid.warn_of_doubt(shape.in_doubt(rows[:first][::-1], line, False), "line", "heading")
    columns = [Column(c + 1, "number", values[:, c], names[c]) for c in range(len(names))]
    return Table(columns, lines)
