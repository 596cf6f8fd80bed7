"""How high the curves of two independent series would rise."""

from __future__ import annotations

import dataclasses
import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .. import _core
from .._base.aliases import Floats, Ints, Report
from .._running.threads import share_of
from .curves import Curves, runs_of
from .features import LAYERS, VIEWS, Features

_MOST_FREQUENCIES = 768
#: The product of the kurtoses over the samples, from which chance sums are far from Gaussian.
_HEAVY_TAILS = 0.2
_SHORT_MEMORY = 20


def _thinned(power: Floats) -> tuple[Ints, Floats]:
    """Frequencies that stand for all: the strong ones, and a fair sample of the others.

    Each comes with the number of frequencies that it stands for.
    """
    if len(power) <= _MOST_FREQUENCIES:
        return np.arange(len(power)), np.ones(len(power))
    chances = power / power.sum()
    for _ in range(4):
        chances = np.minimum(chances * (_MOST_FREQUENCIES / chances.sum()), 1)
    picks = np.flatnonzero(np.diff(np.floor(np.cumsum(chances) + 0.5), prepend=0))
    return picks, 1 / chances[picks]


def both_drift(x: Features, y: Features) -> bool:
    """Whether both series are mostly a trend, or as slow as one."""
    return min(x.time_scale, y.time_scale) > x.length / 12


def _pairs_expected(x: Features, y: Features) -> Floats:
    """For each layer, the pairs of samples that a surrogate's sums stand for."""
    counts = [features.present.sum(axis=1) for features in (x, y)]
    expected: Floats = np.maximum(np.prod(counts, axis=0, dtype=np.float64) / x.size, 1)
    return expected


@dataclasses.dataclass(frozen=True)
class Chance:
    """From surrogates in which all of y's features have their phases turned alike, at random."""

    #: (layers, views, 1): of the excess at one lag.
    mean: Floats
    freedom: Floats
    #: (layers, 1, 1).
    pairs: Floats
    #: For each surrogate, the highest evidence at any lag in any view.
    highest: Floats
    #: The lags over which the curves stay alike.
    memory: int
    drifting: bool

    @classmethod
    def of(
        cls,
        x: Features,
        y: Features,
        lags: Ints,
        count: int,
        seed: int,
        threads: int | None,
        report: Report | None = None,
    ) -> Chance:
        power = np.zeros(x.power.shape[1])
        for early, late in zip(x.power, y.power, strict=True):
            product = early * late.astype(np.float64) + 1e-30
            power += product / product.sum()
        # Windows of one draw are independent once they are further apart than the curves' memory.
        memory = math.ceil(x.size * np.einsum("f,f->", power, power) / power.sum() ** 2)
        picks, stands_for = _thinned(power)
        scale = (np.sqrt(stands_for) * 2 / x.size).astype(np.float32)[:, None, None]
        early = np.ascontiguousarray(x.spectra_at(picks, threads) * scale)
        late = np.ascontiguousarray(y.spectra_at(picks, threads))
        runs, found = runs_of(lags), []
        for place, run in enumerate(runs):
            span = int(run[-1] - run[0]) + 1
            spacing = max(span, memory)
            room = min(x.size, 1 << (max(4 * span, 1024) - 1).bit_length())
            summaries = _core.phase_null(
                early,
                x.weights(0),
                late,
                y.weights(1),
                (picks / x.size).tolist(),
                (run - run[0]).tolist(),
                max(1, room // spacing),
                spacing,
                count,
                seed + (place << 32),
                threads or 0,
                share_of(report, place / len(runs), 1 / len(runs)),
            )
            found.append(summaries.reshape(count, len(LAYERS), len(VIEWS), 3, 1))
        every = np.array(found)
        mean, square = np.moveaxis(every[..., 1:, :].mean(axis=(0, 1)) + 1e-30, 2, 0)
        freedom = np.clip(2 * mean**2 / np.maximum(square - mean**2, 1e-60), 1, 1e4)
        pairs = _pairs_expected(x, y)[:, None, None]
        # A surrogate spreads over the gaps, where the data's correlations rest on fewer pairs.
        made = cls(mean * x.size / pairs, freedom, pairs, np.empty(0), memory, both_drift(x, y))
        highest = made.evidence(every[..., 0, :].max(axis=0) / mean).max(axis=(1, 2, 3))
        return dataclasses.replace(made, highest=highest)

    def ratios(self, curves: Curves) -> Floats:
        """The excess over its mean by chance, which is higher where few samples overlap."""
        ratios: Floats = curves.excess / self.mean * self.overlap(curves)
        return ratios

    def overlap(self, curves: Curves) -> Floats:
        """The share of the usual number of pairs that each lag has."""
        return np.asarray(np.minimum(curves.pairs[:, None] / self.pairs, 1))

    def evidence(self, ratios: Floats) -> Floats:
        """About minus the log of a chi-squared tail, so that all views are on one scale."""
        over = np.maximum(ratios - 1, 0)
        evidence: Floats = self.freedom / 2 * (over - np.log1p(over))
        evidence += np.log1p(over * np.sqrt(self.freedom))
        return evidence

    def ratio_at(self, evidence: float) -> Floats:
        """The inverse of `evidence`."""
        low, high = np.ones_like(self.mean), np.full_like(self.mean, 4 * evidence + 8)
        for _ in range(30):
            middle = (low + high) / 2
            above = self.evidence(middle) > evidence
            low, high = np.where(above, low, middle), np.where(above, middle, high)
        return high

    def checked(
        self,
        x: Features,
        y: Features,
        curves: Curves,
        lags: Ints,
        alpha: float,
        threads: int | None,
    ) -> Chance:
        """Holds the surrogates against the series' own windows at lags that are not tested.

        Random phases understate chance for rare events, and for cycles whose harmonics keep step.
        There, each quantile is raised to that of the windows. A p-value far above `alpha` needs
        no such check.
        """
        heavy = x.kurtosis * y.kurtosis > _HEAVY_TAILS * self.pairs.min()
        notable, rare = np.quantile(self.highest, [max(0, 1 - 3 * alpha), 0.95])
        evidence = self.evidence(self.ratios(curves)).max()
        # A cycle gains on the surrogates with its number of harmonics, which the memory bounds.
        no_cycle_could = evidence > 3 * self.highest.max() * max(1, self.memory / _SHORT_MEMORY)
        if not heavy and (evidence < notable or no_cycle_could):
            return self
        span, far = int(lags[-1] - lags[0]) + 1, 3 * x.length // 5
        reach = max(min(span * (50 if heavy else 15), 4000), 2 * span)
        sides = (
            np.arange(max(lags[0] - reach, -far), lags[0] - span // 4),
            np.arange(lags[-1] + 1 + span // 4, min(lags[-1] + reach, far)),
        )
        windows = []
        for side in (side for side in sides if len(side) >= span):
            beside = Curves.of(x, y, side, 1, threads)
            ratios = self.ratios(beside)
            # A cycle's correlations do not shrink with the overlap, so half of that is given back.
            given_back = 1 + (ratios - 1) / np.sqrt(np.maximum(self.overlap(beside), 0.3))
            both = np.array([ratios, given_back])
            over_lags = self.evidence(both).max(axis=(1, 2))
            windows.append(sliding_window_view(over_lags, span, 1)[:, :: span // 8 + 1].max(axis=2))
        plain, generous = np.hstack([np.empty((2, 0)), *windows])
        if not plain.size or not (heavy or np.mean(plain > rare) > 0.1):
            return self
        places = (np.argsort(np.argsort(self.highest)) + 1) / len(self.highest)
        shifted = np.quantile(plain if heavy else generous, places, method="higher")
        return dataclasses.replace(self, highest=np.maximum(self.highest, shifted))
