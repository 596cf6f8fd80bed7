"""Orders of a record's rows that keep short stretches of it whole."""

from __future__ import annotations

import numpy as np

from .._base.aliases import Floats, Ints

#: The states of each block among which a join is sought.
_MOST_TRIED = 48


def _rows(starts: Ints, order: Ints, length: int) -> Ints:
    """Of the pieces that begin at `starts`, taken in this order."""
    sizes = np.diff(starts, append=length)[order]
    shifts: Ints = np.repeat(starts[order] - (sizes.cumsum() - sizes), sizes)
    return shifts + np.arange(length)


def shuffled_blocks(length: int, block: int, rng: np.random.Generator) -> Ints:
    """Blocks that start anywhere. The first and the last may be shorter."""
    starts = np.append(0, np.arange(rng.integers(1, block + 1), length, block))
    return _rows(starts, rng.permutation(len(starts)), length)


def matched_blocks(states: Floats, block: int, rng: np.random.Generator) -> Ints:
    """Blocks that are joined where their states match (after Carlstein et al., 1998).

    Blocks are paired by lot. At the two states of a pair that are nearest to each other, the orbits
    change places. So every state is used once, and lines and floods run on across most joins.
    """
    firsts = rng.permutation(np.arange(rng.integers(1, block + 1), len(states) - block + 1, block))
    pairs, tried = firsts[: len(firsts) // 2 * 2].reshape(-1, 2), min(block, _MOST_TRIED)
    rows = pairs[..., None] + np.arange(tried)
    apart = np.zeros((len(pairs), tried, tried), np.float32)
    for column in states.T:
        values = column[rows].astype(np.float32)
        apart += (values[:, 0, :, None] - values[:, 1, None, :]) ** 2
    nearest = np.fmin(apart, np.inf).reshape(len(pairs), tried**2).argmin(axis=1)
    joins = pairs + np.column_stack(np.divmod(nearest, tried))

    starts = np.append(0, np.sort(joins, axis=None))
    pieces = starts.searchsorted(joins)
    following = np.roll(np.arange(len(starts)), -1)
    following[pieces - 1] = pieces[:, ::-1]
    # The pieces now form a few loops, which are laid end to end.
    order: dict[int, None] = {}
    for piece in rng.permutation(len(starts)).tolist():
        while piece not in order:
            order[piece] = None
            piece = int(following[piece])
    return _rows(starts, np.array(list(order)), len(states))
