"""What a search for lags is asked, checked and in the form that the core reads."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Integers, Ints, Report
from .._base.seeds import Seed, generator_of
from .._input.options import Settings
from .._input.removal import Removal
from .._nulls.resampling import DEFAULT_RESAMPLES

FEWEST_SAMPLES = 20
FEWEST_PAIRS = 10


@dataclasses.dataclass(frozen=True)
class Question:
    #: Empty for the default.
    lags: Ints
    alpha: float = 0.05
    surrogates: int = DEFAULT_RESAMPLES
    seed: int = 0
    fewest_pairs: int = FEWEST_PAIRS
    removal: Removal = dataclasses.field(default_factory=Removal)

    @classmethod
    def of(cls, lags: Integers | None, alpha: float, n_resamples: int, rng: Seed) -> Question:
        level = checks.fraction("alpha", alpha)
        count = checks.integer("n_resamples", n_resamples, 2, _core.MAX_CANDIDATES)
        if level * (count + 1) < 1 - 1e-12:
            checks.warn(
                f"{count} surrogates cannot give a p-value within alpha={level:g}; "
                f"use n_resamples={math.ceil(1 / level) - 1} or more"
            )
        given = np.empty(0, np.int64) if lags is None else checks.integers("lags", lags)
        is_pair = isinstance(lags, (tuple, list)) and len(given) == 2
        if is_pair and given[1] - given[0] > 1 and (isinstance(lags, tuple) or given[0] < 0):
            checks.warn(
                f"lags={lags} tests these two lags only; for all from one to the other, "
                f"pass range({given[0]}, {given[1] + 1})"
            )
        seed = int(generator_of(0 if rng is None else rng).integers(2**62))
        return cls(given, level, count, seed)

    def about(self, length: int, removal: Removal) -> Question:
        """For series of this length."""
        if self.lags.size and np.abs(self.lags).min() > length - FEWEST_PAIRS:
            raise ValueError(
                f"the series are too short for every lag given: they have {length:,} samples, "
                f"so the longest usable lag is {length - FEWEST_PAIRS}"
            )
        return dataclasses.replace(self, removal=removal)


def require_samples(name: str, table: Floats) -> None:
    present = int(np.count_nonzero(~np.isnan(table).any(axis=1)))
    if present < FEWEST_SAMPLES:
        raise ValueError(
            f"{name} is too short to look for a lag: it has {present} complete samples, "
            f"and {FEWEST_SAMPLES} are needed"
        )


def strongest_lag(
    x: Floats, y: Floats, lags: Ints, settings: Settings, report: Report, if_certain: bool = False
) -> int | None:
    """As `find_lag(...).best`. None if no lag leaves three pairs of samples or, `if_certain`,
    unless the evidence is twice that of any surrogate."""
    found = _core.strongest_lag(x, y, Question(lags, fewest_pairs=3), settings, report)
    return None if found is None or (if_certain and found[1] <= 2) else found[0]
