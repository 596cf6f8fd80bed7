"""From the features of two series to the lag of their strongest dependence."""

from __future__ import annotations

import dataclasses
import functools

import numpy as np

from .._base.aliases import Floats, Ints, Report
from .._input.options import Settings
from .._input.removal import Removal
from .._nulls.resampling import DEFAULT_RESAMPLES
from .._nulls.scores import pvalues_of
from .._running.threads import INLINE, share_of
from .chance import Chance, both_drift
from .curves import Curves
from .features import Features

BLOCKS = 16
#: Up to here, NumPy's steps are too short for threads to pay.
FEW_SAMPLES = 20_000
#: Standard errors by which a lag may trail the best and stay plausible.
_PLAUSIBLE_WITHIN = 2.3


@dataclasses.dataclass(frozen=True)
class Search:
    curves: Curves
    chance: Chance
    #: Which of the curves' lags may be named.
    eligible: np.typing.NDArray[np.bool_]
    alpha: float | None

    @functools.cached_property
    def _ratios(self) -> Floats:
        """The highest of each view."""
        ratios = self.chance.ratios(self.curves)[..., self.eligible]
        return np.asarray(ratios.max(axis=2, keepdims=True))

    @property
    def evidence(self) -> float:
        return float(self.chance.evidence(self._ratios).max())

    @property
    def pvalue(self) -> float:
        return float(pvalues_of(np.array([self.evidence]), self.chance.highest)[0])

    @property
    def is_certain(self) -> bool:
        return self.evidence > 2 * float(self.chance.highest.max())

    @functools.cached_property
    def _cycle(self) -> tuple[int, int] | None:
        """A view of the values with a high correlation. If that is no evidence, it is because the
        surrogates share the series' cycle; but it still shows which lags fit."""
        heights = (self.curves.excess * self.chance.overlap(self.curves))[0][:4, self.eligible].max(
            axis=1
        )
        return (0, int(heights.argmax())) if heights.max() > 0.25 and not self.is_certain else None

    @functools.cached_property
    def needed(self) -> float:
        """The evidence above which the p-value is within alpha."""
        beaten = int((self.alpha or 0) * (len(self.chance.highest) + 1) * (1 + 1e-12))
        return float(np.sort(self.chance.highest)[-beaten]) if beaten else np.inf

    @functools.cached_property
    def view(self) -> tuple[int, int]:
        """The layer and the view that name the lag.

        Of those with about the most evidence, it is the one that stands the most deviations above
        chance. That favours views of few features, whose peaks are the steadiest.
        """
        notable = min(self.needed, np.quantile(self.chance.highest, 0.95))
        if self._cycle and self.evidence <= notable:
            return self._cycle
        evidence = self.chance.evidence(self._ratios)
        if self.chance.drifting and evidence[1].max() > notable:
            evidence[0] = 0  # two trends fit at any lag, so only their changes can tell
        enough = evidence >= evidence.max() / 2
        if evidence.max() > self.needed:
            enough &= evidence > self.needed
        scores = np.where(enough, (self._ratios - 1) * np.sqrt(self.chance.freedom), -np.inf)
        layer, view, _ = np.unravel_index(scores.argmax(), scores.shape)
        return int(layer), int(view)

    @functools.cached_property
    def trust(self) -> Floats:
        """For each lag: below 1 where under half of the usual samples overlap."""
        return np.asarray(np.minimum(2 * self.chance.overlap(self.curves)[self.view[0], 0], 1))

    @functools.cached_property
    def curve(self) -> Floats:
        excess: Floats = np.maximum(self.curves.excess[self.view], 0) * self.trust
        return excess

    @functools.cached_property
    def top(self) -> int:
        """The place of the best lag. Of equals, it is the one nearest 0."""
        heights = np.where(self.eligible, self.curve, -1)
        equals = np.flatnonzero(heights >= heights.max() * (1 - 1e-6))
        return int(equals[np.abs(self.curves.lags[equals]).argmin()])

    @property
    def best(self) -> int:
        return int(self.curves.lags[self.top])

    @property
    def level(self) -> Floats:
        """For each lag, the height from which `curve` is significant."""
        if self.needed == np.inf:
            return np.full(len(self.curve), np.nan)
        height = (self.chance.ratio_at(self.needed) * self.chance.mean)[self.view]
        overlap = self.chance.overlap(self.curves)[self.view[0], 0]
        level: Floats = height * self.trust / np.maximum(overlap, 1e-9)
        return level

    @property
    def plausible(self) -> Ints:
        """The lags that neither the scatter between blocks of time nor the evidence rules out."""
        near = self._near_the_top(self.view) & self._in_the_running()
        if self._cycle:
            near |= self._near_the_top(self._cycle)
        near[self.top] = True
        return np.compress(near, self.curves.lags)

    def _near_the_top(self, view: tuple[int, int]) -> np.typing.NDArray[np.bool_]:
        # On roots, the error of a correlation does not grow with its size.
        root = np.sqrt(np.maximum(self.curves.excess[view], 0) * self.trust) + 1e-30
        top = np.where(self.eligible, root, 0).argmax()
        influence = self.curves.influence[:, view[0], view[1]] * self.trust / (2 * root)
        moves = influence - influence[:, [top]]
        error = np.sqrt(len(moves) * moves.var(axis=0, ddof=1))
        return np.asarray(
            self.eligible & (root >= root[top] * (1 - 1e-6) - _PLAUSIBLE_WITHIN * error)
        )

    def _in_the_running(self) -> np.typing.NDArray[np.bool_]:
        """False for insignificant lags that, with evidence as log odds, hold 0.5% between them."""
        evidence = self.chance.evidence(self.chance.ratios(self.curves))[self.view]
        odds = np.exp(evidence - evidence.max()) * self.eligible
        ascending = np.sort(odds)
        least = ascending[np.searchsorted(ascending.cumsum(), 0.005 * odds.sum())]
        return np.asarray((odds >= least) | (evidence > self.needed))


def strongest_lag(
    x: Floats, y: Floats, lags: Ints, settings: Settings, report: Report, if_certain: bool = False
) -> int | None:
    """As `find_lag(...).best`, without the test. None if no lag leaves three pairs of samples or,
    `if_certain`, unless the evidence leaves no doubt."""
    threads = settings.threads if len(x) > FEW_SAMPLES else INLINE
    first, second = (
        Features.of(table, Removal(), threads, share_of(report, start, 0.3))
        for table, start in ((x, 0), (y, 0.3))
    )
    curves = Curves.of(first, second, np.unique(lags), 1, threads, share_of(report, 0.6, 0.3))
    eligible = curves.pairs[0] >= 3
    if not eligible.any():
        return None
    # To name a lag mostly takes only the mean and the scatter by chance, the same at every lag.
    simulated = curves.lags[eligible] if if_certain or both_drift(first, second) else np.arange(8)
    chance = Chance.of(first, second, simulated, DEFAULT_RESAMPLES, 0, settings.threads)
    if if_certain:
        chance = chance.checked(first, second, curves, simulated, 0.05, threads)
    search = Search(curves, chance, eligible, None)
    return None if if_certain and not search.is_certain else search.best
