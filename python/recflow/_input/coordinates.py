"""Delay coordinates: as (delay, column) pairs for the core, and as an array for users."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.aliases import Floats, Integers, Ints
from .._base.labels import Labels
from .._base.tables import Columns
from .._core import MAX_COORDINATES
from . import arrays
from .series import ColumnKeys, Series, in_row_order


def pairs_of(delays: ArrayLike, columns: ArrayLike) -> Ints:
    """Delays and columns, broadcast and paired along a new last axis."""
    return np.stack(np.broadcast_arrays(delays, columns), axis=-1).astype(np.int64, order="C")


def span_of(pairs: Ints) -> int:
    delays = pairs[:, 0].tolist()
    return int(max(delays) - min(delays))


def coordinates(
    series: Series,
    delays: Integers | None,
    columns: ColumnKeys | None,
    names: tuple[str, str] = ("delays", "columns"),
) -> Ints:
    """Checked pairs. Without delays, a row is a state; without columns, the first is read.

    With columns="all", every column gets every delay, and with one name, that column does.
    """
    every = isinstance(columns, str) and columns == "all" and "all" not in series.names
    chosen = None if columns is None or every else series.columns(names[1], columns)
    width = series.table.shape[1]
    if delays is None:
        return pairs_of(0, np.arange(width) if chosen is None else chosen)
    offsets = checks.integers(names[0], delays, MAX_COORDINATES)
    if every and len(offsets) * width > MAX_COORDINATES:
        raise ValueError(
            f"{len(offsets)} delays of {width} columns pass the limit of {MAX_COORDINATES:,} "
            "coordinates"
        )
    if every:
        return pairs_of(offsets[:, None], np.arange(width)).reshape(-1, 2)
    if chosen is not None and len(chosen) != len(offsets) and not isinstance(columns, str):
        raise ValueError(
            f"{names[1]} must have the same length as {names[0]}, one entry a coordinate, "
            f"but has {len(chosen)} for {len(offsets)}"
        )
    pairs = np.zeros((len(offsets), 2), np.int64)
    pairs[:, 0] = offsets
    if chosen is not None:
        pairs[:, 1] = chosen
    return pairs


def warn_of_unused(name: str, series: Series, delays: object, columns: object) -> None:
    if delays is not None and columns is None and (width := series.table.shape[1]) > 1:
        checks.warn(
            f"{name} has {width:,} columns, and only the first is used; pass columns='all' to give "
            "every column every delay, or name one column for each delay"
        )


def used_columns(*embeddings: Ints) -> list[int]:
    """Those that the embeddings read, which are renumbered as if there were no others."""
    used = sorted({c for pairs in embeddings for c in pairs[..., 1].ravel().tolist()})
    if used[-1] >= len(used):
        for pairs in embeddings:
            pairs[..., 1] = np.searchsorted(used, pairs[..., 1])
    return used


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


def state_table(
    states: Floats, labels: Labels, delays: Sequence[int], columns: Sequence[int]
) -> Columns:
    """The states, under headings such as `y[t+5]`."""
    plain = [f"x{c}" if max(columns) else "x" for c in range(max(columns) + 1)]
    names = labels.names or plain
    headings = [f"{names[c]}[t{d:+}]" for d, c in zip(delays, columns, strict=True)]
    return list(zip(headings, states.T, strict=True))


def embed(x: ArrayLike, delays: Integers, columns: ColumnKeys | None = None) -> Floats:
    """The delay states of a series: `v[i] = (x[i + d - min(delays), c] for d, c)`.

    The other functions take `x` and `delays` directly and never build this array.

    Parameters
    ----------
    x : array_like, shape (N,) or (N, k)
        Time runs along the first axis. Missing values come through as NaN.
    delays : sequence of int
        One for each coordinate. They look forward, and may be negative.
    columns : sequence of int or str, optional
        The column of each coordinate, by number from 0 or by name; by default the first.
        One name gives that column every delay, and 'all' gives them to every column: (d0, c0),
        (d0, c1), and so on.

    Returns
    -------
    ndarray, shape (N - (max(delays) - min(delays)), len(delays))

    Examples
    --------
    >>> import recflow as rf
    >>> rf.embed([1, 2, 3, 4, 5], [0, 2]).tolist()
    [[1.0, 3.0], [2.0, 4.0], [3.0, 5.0]]
    """
    series = in_row_order("x", x)
    table = series.table
    pairs = coordinates(series, checks.integers("delays", delays, MAX_COORDINATES), columns)
    for column in np.unique(pairs[:, 1]):
        arrays.limits("x", table, column, "omit")
    return states_of(table, pairs)
