"""Delay coordinates: as (delay, column) pairs for the core, and as an array for users."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.aliases import Floats, Integers, Ints
from .._core import MAX_COORDINATES
from . import arrays


def pairs_of(delays: ArrayLike, columns: ArrayLike) -> Ints:
    """Delays and columns, broadcast and paired along a new last axis."""
    return np.stack(np.broadcast_arrays(delays, columns), axis=-1).astype(np.int64, order="C")


def span_of(pairs: Ints) -> int:
    return int(pairs[:, 0].max() - pairs[:, 0].min())


def check_column_numbers(name: str, columns: Ints, table: Floats) -> None:
    width = table.shape[1]
    if (wrong := (columns < 0) | (columns >= width)).any():
        raise ValueError(
            f"{name} names column {columns[wrong][0]}, but x has {width} column(s), numbered from 0"
        )


def coordinates(
    table: Floats,
    delays: Integers | None,
    columns: Integers | None,
    names: tuple[str, str] = ("delays", "columns"),
) -> Ints:
    """Checked pairs. Without delays, a row is a state; without columns, the first is read."""
    chosen = None if columns is None else checks.integers(names[1], columns, MAX_COORDINATES)
    if chosen is not None:
        check_column_numbers(names[1], chosen, table)
    if delays is None:
        return pairs_of(0, np.arange(table.shape[1]) if chosen is None else chosen)
    offsets = checks.integers(names[0], delays, MAX_COORDINATES)
    if chosen is not None and len(chosen) != len(offsets):
        raise ValueError(
            f"{names[1]} must have the same length as {names[0]}, one entry a coordinate, "
            f"but has {len(chosen)} for {len(offsets)}"
        )
    return pairs_of(offsets, 0 if chosen is None else chosen)


def narrow(name: str, table: Floats, nan_policy: str, *embeddings: Ints) -> Floats:
    """Checks and keeps only the columns in use, renumbering them in the embeddings."""
    used = np.unique(np.concatenate([pairs[..., 1].ravel() for pairs in embeddings]))
    arrays.check_columns(name, table, used.tolist(), nan_policy)
    for pairs in embeddings:
        pairs[..., 1] = np.searchsorted(used, pairs[..., 1])
    adjacent = used[-1] - used[0] + 1 == len(used)
    return table[:, used[0] : used[-1] + 1] if adjacent else table[:, used]


def states_of(table: Floats, pairs: Ints) -> Floats:
    n = len(table) - span_of(pairs)
    if n < 1:
        raise ValueError(
            f"x is too short: it has {len(table):,} samples, and the delays span {span_of(pairs):,}"
        )
    starts = pairs[:, 0] - pairs[:, 0].min()
    return arrays.side_by_side(
        *(table[s : s + n, c : c + 1] for s, c in zip(starts, pairs[:, 1], strict=True))
    )


def embed(x: ArrayLike, delays: Integers, columns: Integers | None = None) -> Floats:
    """The delay states of a series: `v[i] = (x[i + d - min(delays), c] for d, c)`.

    The other functions take `x` and `delays` directly and never build this array.

    Parameters
    ----------
    x : array_like, shape (N,) or (N, k)
        Time runs along the first axis. Missing values come through as NaN.
    delays : sequence of int
        One for each coordinate. They look forward, and may be negative.
    columns : sequence of int, optional
        The column of each coordinate; by default the first.

    Returns
    -------
    ndarray, shape (N - (max(delays) - min(delays)), len(delays))
    """
    table = arrays.as_table("x", x)
    pairs = coordinates(table, checks.integers("delays", delays, MAX_COORDINATES), columns)
    for column in np.unique(pairs[:, 1]):
        arrays.limits("x", table, column, "omit")
    return states_of(table, pairs)
