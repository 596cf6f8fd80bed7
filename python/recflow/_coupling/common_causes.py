"""Warns of trends and cycles, which link any series that share them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._base import checks
from .._base.aliases import Floats
from .._input import removal as removing
from .._input.removal import Removal, Share
from .._input.time_axis import Axis


def _culprits(names: Sequence[str], shares: Sequence[Share]) -> str:
    """The series that it dominates or, if it is clear in several, all of those."""
    pairs = list(zip(names, shares, strict=True))
    several = len({name for name, share in pairs if share.clear}) > 1
    found = {n: s.value for n, s in pairs if s.dominates or (several and s.clear)}
    listed = ", ".join(f"{share:.0%} of {name}" for name, share in list(found.items())[:4])
    return listed + (f" and much of {len(found) - 4} more" if len(found) > 4 else "")


def _shared_period(periods: Sequence[float], length: int) -> float | None:
    """One that several series have, to within a cycle over the whole record."""
    known = np.sort([period for period in periods if period > 0])
    shared = np.flatnonzero(-np.diff(length / known) <= 1.01)
    return float(known[shared[0]]) if shared.size else None


def warn_of_common_causes(
    columns: Sequence[tuple[str, Floats]],
    periods: Sequence[float],
    axis: Axis | None,
    removal: Removal,
) -> None:
    names = [name for name, _ in columns]
    harm = "which makes any such series seem to depend on each other"
    if not removal.trend:
        trends = [removing.trend_share(values) for _, values in columns]
        if found := _culprits(names, trends):
            checks.warn(f"a trend explains {found}, {harm}; {removing.remedy('trend')}")
    if removal.cycles:
        return
    cycles = removing.cycles_of(axis)
    seasons = [removing.season_share(values, cycles) for _, values in columns] if cycles else []
    if seasons and (found := _culprits(names, [share for share, _ in seasons])):
        cycle = max(seasons, key=lambda season: season[0].value)[1]
        checks.warn(
            f"a season, the {cycle} cycle, explains {found}, {harm}; {removing.remedy('season')}"
        )
    elif period := _shared_period(periods, len(columns[0][1])):
        checks.warn(
            f"the series share a cycle of about {period:.3g} samples, {harm}, and makes lags a "
            "period apart look alike; if it is a season, give dates and "
            f"{removing.remedy('season')}"
        )
