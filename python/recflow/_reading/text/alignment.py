"""Columns that are lined up with spaces, in which a blank cell shows only by its place."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from .rows import Row


def _extents(row: Row) -> list[tuple[int, int]]:
    return [word.span() for word in re.finditer(r"\S+", row.text)]


def with_blank_cells(rows: Sequence[Row]) -> list[Row] | None:
    """Each row with a cell for every column, or None unless every word's column is beyond doubt."""
    extents = list(map(_extents, rows))
    if any("\t" in r.text or len(e) != len(r.cells) for r, e in zip(rows, extents, strict=True)):
        return None
    taken = np.zeros(max(len(row.text) for row in rows) + 2, bool)
    for start, end in set().union(*extents):
        taken[start + 1 : end + 1] = True
    # A column is a run of places that some row takes.
    column_at = (np.diff(taken.astype(np.int8)) > 0).cumsum() - 1
    width = int(column_at[-1]) + 1
    starts, ends, points = ([set[int]() for _ in range(width)] for _ in range(3))
    placed, is_padded = [], False
    for row, own in zip(rows, extents, strict=True):
        cells = [""] * width
        for cell, (start, end) in zip(row.cells, own, strict=True):
            if cells[column := column_at[start]]:
                return None
            cells[column] = cell
            starts[column].add(start)
            ends[column].add(end)
            points[column].add(start + len(cell.partition(".")[0]))
        is_padded = is_padded or (len(own) > 1 and "  " in row.text.strip())
        placed.append(row._replace(cells=cells if own else []))
    # Words of one length line up by chance, and a row that has slipped spoils its column's edge.
    edges = zip(starts, ends, points, strict=True)
    return placed if is_padded and all(1 in map(len, edge) for edge in edges) else None
