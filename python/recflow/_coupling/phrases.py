"""Lags in words."""

from __future__ import annotations

import numpy as np

from .._base.aliases import Ints
from .._base.labels import Labels

SIGNS = {1: "+", -1: "-", 0: "~"}


def who_follows(x: str, y: str, lag: int, labels: Labels) -> str:
    if lag == 0:
        return f"{x} and {y} vary together, at lag 0"
    leader, follower = (x, y) if lag > 0 else (y, x)
    samples = "" if labels.step is None else f" (lag {lag})"
    return f"{follower} follows {leader} by {labels.spell(abs(lag))}{samples}"


def listed(lags: Ints, most: int = 8) -> str:
    """Ascending lags, with each run as its two ends."""
    runs = np.split(lags, np.flatnonzero(np.diff(lags) > 1) + 1)
    words = [f"{r[0]} to {r[-1]}" if len(r) > 2 else ", ".join(map(str, r)) for r in runs[:most]]
    return ", ".join(words) + (" and more" if len(runs) > most else "")


def searched(lags: Ints) -> str:
    """Such as 'lags -20 to 20', and a range only if they are one."""
    distinct = np.unique(lags)
    return f"lag{'s' if len(distinct) > 1 else ''} {listed(distinct)}"
