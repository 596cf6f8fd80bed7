"""What `find_lag` and `find_lags` check, choose and warn of before they search."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Integers, Ints, Seed
from .._input import removal as removing
from .._input.removal import Removal, Share
from .._input.time_axis import Axis
from .features import Features

FEWEST_SAMPLES = 20
FEWEST_PAIRS = 10


@dataclasses.dataclass(frozen=True)
class Test:
    alpha: float
    count: int
    seed: int

    @classmethod
    def of(cls, alpha: float, n_resamples: int, rng: Seed) -> Test:
        level = checks.fraction("alpha", alpha)
        count = checks.integer("n_resamples", n_resamples, 2, _core.MAX_CANDIDATES)
        if level * (count + 1) < 1 - 1e-12:
            checks.warn(
                f"{count} surrogates cannot give a p-value within alpha={level:g}; "
                f"use n_resamples={math.ceil(1 / level) - 1} or more"
            )
        return cls(level, count, int(checks.generator(0 if rng is None else rng).integers(2**62)))


def require_samples(name: str, table: Floats) -> None:
    present = int(np.count_nonzero(~np.isnan(table).any(axis=1)))
    if present < FEWEST_SAMPLES:
        raise ValueError(
            f"{name} is too short to look for a lag: it has {present} complete samples, "
            f"and {FEWEST_SAMPLES} are needed"
        )


def lags_for(given: Integers | None, series: Sequence[Features]) -> Ints:
    """By default, four of the usual time scale either way, and more for a long record."""
    length = series[0].length
    if given is not None:
        lags = checks.integers("lags", given)
        if np.abs(lags).min() > length - FEWEST_PAIRS:
            raise ValueError(
                f"the series are too short for every lag given: they have {length:,} samples, "
                f"so the longest usable lag is {length - FEWEST_PAIRS}"
            )
        return lags
    scale = sorted(features.time_scale for features in series)[len(series) // 2]
    reach = max(20, math.isqrt(length) // 2, min(4 * scale, 500))
    reach = min(reach, length // 4, 1000)
    return np.arange(-reach, reach + 1, dtype=np.int64)


def _culprits(names: Sequence[str], shares: Sequence[Share]) -> str:
    """The series that it dominates or, if it is clear in several, all of those."""
    pairs = list(zip(names, shares, strict=True))
    several = len({name for name, share in pairs if share.clear}) > 1
    found = {n: s.value for n, s in pairs if s.dominates or (several and s.clear)}
    listed = ", ".join(f"{share:.0%} of {name}" for name, share in list(found.items())[:4])
    return listed + (f" and much of {len(found) - 4} more" if len(found) > 4 else "")


def _shared_period(series: Sequence[Features]) -> float | None:
    """The period of a narrow spectral line that holds most of the variance of several series."""
    lines = []
    for features in series:
        power = features.first_power
        line = int(power.argmax())
        if line > 3 and power[line - 1 : line + 2].sum() > 0.5 * power.sum():
            lines.append(line)
    lines.sort()
    shared = np.flatnonzero(np.diff(lines) <= 1)
    return series[0].size / lines[shared[0]] if shared.size else None


def warn_of_common_causes(
    columns: Sequence[tuple[str, Floats]],
    series: Sequence[Features],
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
    elif period := _shared_period(series):
        checks.warn(
            f"the series share a cycle of about {period:.3g} samples, {harm}, and makes lags a "
            "period apart look alike; if it is a season, "
            f"give dates and {removing.remedy('season')}"
        )
