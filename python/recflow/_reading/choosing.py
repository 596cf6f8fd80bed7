"""Picks the columns that the user means."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from .._input.arrays import is_monotonic
from .table import Column, ReadError, Table, flag
from .time_axis import is_named


def _listing(columns: Sequence[Column]) -> str:
    more = f" and {len(columns) - 20} more" if len(columns) > 20 else ""
    return ", ".join(column.label for column in columns[:20]) + more


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _named(columns: Sequence[Column], wanted: str) -> list[Column]:
    """By the whole name, then in any case, then by its first words: 'time' for 'Time (ka)'."""
    start = re.compile(re.escape(_folded(wanted)) + r"[\W_]")
    return (
        [c for c in columns if wanted in c.names]
        or [c for c in columns if _folded(wanted) in map(_folded, c.names)]
        or [c for c in columns if any(start.match(_folded(name)) for name in c.names)]
    )


def find(table: Table, key: int | str) -> Column:
    if isinstance(key, bool) or not isinstance(key, (int, np.integer, str)):
        raise TypeError(f"a column is a name or a number from 1, not {key!r}")
    found = [column for column in table.columns if str(column.number) == str(key)]
    if not found and isinstance(key, str):
        found = _named(table.columns, key)
    if len(found) > 1:
        raise ReadError(f"{key!r} could be any of {_listing(found)}; choose by number")
    if not found:
        raise ReadError(f"there is no column {key!r}; it has {_listing(table.columns)}")
    return found[0]


def data_column(table: Table, key: int | str) -> Column:
    column = find(table, key)
    if column.kind != "number":
        held = "dates" if column.kind == "date" else "text"
        raise ReadError(f"{column.label} holds {held}, not numbers")
    return column


def only_data_column(table: Table, axes: Sequence[Column]) -> Column:
    numeric = [column for column in table.columns if column.kind == "number"]
    data = [column for column in numeric if all(column is not axis for axis in axes)]
    if len(data) > 1:
        raise ReadError(
            f"several columns hold data: {_listing(data)}; choose with {flag('column', 'C')}"
        )
    if not data or (is_named(data[0]) and is_monotonic(data[0].values)):
        raise ReadError(
            f"its only numbers look like a time axis: {_listing(numeric)}; "
            f"if they are data, choose with {flag('column', 'C')}"
        )
    return data[0]
