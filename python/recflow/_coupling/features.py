"""The functions of a series whose products make up its smooth recurrence plots.

Two samples recur, smoothly, to the degree that their ranks u and v are close. Such a kernel is a
short sum of `weight(k) * cos(pi k u) * cos(pi k v)`, so how much more often two series recur
together than by chance is a weighted sum of the squared correlations of their cosines.
"""

from __future__ import annotations

import dataclasses
import itertools
import math

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Floats, Report, Singles
from .._input.removal import Removal
from .._running.threads import each, share_of

#: The layers: the features themselves, and their changes from one sample to the next. Changes
#: show the lag where slow noise, a trend or a season blurs it in the values.
LAYERS = ("values", "changes")
#: For x and y, the order of cosine at which a view's weights have fallen to 1/e. A larger one is a
#: finer scale of recurrence; 0 stands for normal scores, with which the view is a correlation.
VIEWS = ((0, 0), (2.5, 2.5), (3, 0), (0, 3), (12, 1.5), (1.5, 12), (6, 6))
_MOST_COLUMNS = 16
#: Samples from which memory matters.
_LONG = 2**17
_SCORES = np.linspace(-6, 6, 601)
_QUANTILES = np.array([math.erfc(-score / math.sqrt(2)) / 2 for score in _SCORES])


@dataclasses.dataclass(frozen=True)
class _Ranks:
    """Each value's share of the values below it; ties share the whole stretch that they cover."""

    middle: Singles
    width: Singles | None
    scores: Singles

    @classmethod
    def of(cls, values: Floats) -> _Ranks:
        order = np.argsort(values)
        ordered = values[order]
        starts = np.flatnonzero(np.append(True, ordered[1:] != ordered[:-1]))
        del ordered
        counts = np.diff(starts, append=len(values))
        middles = (starts + counts / 2) / len(values)

        def spread(for_each_tie: Floats) -> Singles:
            for_each_row = np.empty(len(values), np.float32)
            for_each_row[order] = np.repeat(for_each_tie.astype(np.float32), counts)
            return for_each_row

        width = spread(counts / len(values)) if len(starts) < len(values) else None
        return cls(spread(middles), width, spread(np.interp(middles, _QUANTILES, _SCORES)))

    def feature(self, order: int) -> Singles:
        """Normal scores for order 0. A tie gets the cosine's mean over its stretch."""
        if order == 0:
            return self.scores.copy()
        wave: Singles = np.cos(np.float32(np.pi * order) * self.middle) * np.float32(math.sqrt(2))
        return wave if self.width is None else wave * np.sinc(np.float32(order / 2) * self.width)


def _terms(columns: int) -> list[tuple[tuple[int, int], ...]]:
    """Each feature, as the (column, order) of its factors. More columns get fewer orders."""
    highest, joint = {1: (8, 0), 2: (6, 4), 3: (4, 2), 4: (4, 2), 5: (3, 2), 6: (2, 2)}.get(
        columns, (2, 0)
    )
    alone = [((c, order),) for order in range(highest + 1) for c in range(columns)]
    return [
        *alone,
        *(
            ((c, k), (d, m))
            for c, d in itertools.combinations(range(columns), 2)
            for k in range(1, joint)
            for m in range(1, joint - k + 1)
        ),
    ]


def _ranks_of(table: Floats, threads: int | None) -> list[_Ranks]:
    """Of each column or, where there are many, of the leading principal components."""
    ranks = each(_Ranks.of, table.T, threads)
    if len(ranks) <= _MOST_COLUMNS:
        return ranks
    scores = np.array([rank.scores for rank in ranks])
    axes = np.linalg.eigh(np.einsum("jt,kt->jk", scores, scores))[1][:, -_MOST_COLUMNS:]
    return each(lambda axis: _Ranks.of(np.einsum("j,jt->t", axis, scores)), axes.T, threads)


def fast_length(at_least: int) -> int:
    """The next length that an FFT likes."""
    odd_parts = (1, 3, 5, 9, 15, 25, 27, 45, 75, 81, 125, 135)
    return min(odd << max(1, ((at_least - 1) // odd).bit_length()) for odd in odd_parts)


@dataclasses.dataclass(frozen=True)
class Features:
    """Of one series. Half precision is ample for correlations, and halves the memory."""

    #: (features, samples), centred, and 0 where a sample is missing.
    values: NDArray[np.float16 | np.float32]
    present: NDArray[np.bool_]
    #: The squared order of each feature.
    orders: Floats
    #: (layers, features, frequencies, 2): real and imaginary parts, with a mean square of 1.
    spectra: NDArray[np.float16]
    #: (layers, features): the mean square of the values that are present.
    variances: Singles
    #: (layers, features): their mean fourth power, over the squared variance.
    kurtoses: Singles
    #: (layers, frequencies): the power of the features, with the first ones counting most.
    power: Singles

    @classmethod
    def of(
        cls, table: Floats, removal: Removal, threads: int | None, report: Report | None = None
    ) -> Features:
        present = np.asarray(~np.isnan(table).any(axis=1))
        rows = slice(None) if present.all() else present
        ranks = _ranks_of(table[rows], threads)
        terms = _terms(len(ranks))
        orders = np.array([sum(order**2 for _, order in term) for term in terms], np.float64)
        size = fast_length(len(table))
        made = cls(
            np.empty((len(terms), len(table)), np.float16 if len(table) > _LONG else np.float32),
            present,
            orders,
            np.empty((len(LAYERS), len(terms), size // 2 + 1, 2), np.float16),
            np.empty((len(LAYERS), len(terms)), np.float32),
            np.empty((len(LAYERS), len(terms)), np.float32),
            np.zeros((len(LAYERS), size // 2 + 1), np.float32),
        )

        def fill(place: int) -> None:
            values = np.full(len(table), np.nan, np.float32)
            factors = [ranks[column].feature(order) for column, order in terms[place]]
            values[rows] = factors[0] if len(factors) == 1 else factors[0] * factors[1]
            del factors
            if removal:  # a season can also set the spread, or how often a value is 0
                values[:] = removal.from_column(values.astype(np.float64))
            values -= values[rows].mean(dtype=np.float64)
            values[~present] = 0
            made.values[place] = values
            del values
            for layer in range(len(LAYERS)):
                made._transform(layer, place)

        # Each thread needs room for a few copies of the series.
        few = threads if len(table) <= _LONG or threads == 1 else 2
        each(fill, range(len(terms)), few, share_of(report, 0.2, 0.8))
        for layer, place in np.ndindex(made.variances.shape):
            parts = made.spectra[layer, place].astype(np.float32) ** 2
            made.power[layer] += (parts[:, 0] + parts[:, 1]) / np.float32(1 + orders[place] / 4)
        return made

    def _transform(self, layer: int, place: int) -> None:
        values, present = self.stretch(layer, 0, len(self.present), slice(place, place + 1))
        squares = np.einsum("jt,jt->", values, values, dtype=np.float64)
        self.variances[layer, place] = squares / max(np.count_nonzero(present), 1)
        values *= np.float32(1 / math.sqrt(squares) if squares else 0)
        self.kurtoses[layer, place] = np.square(np.square(values)).sum() * np.count_nonzero(present)
        values *= np.float32(math.sqrt(self.size))
        spectrum = np.asarray(np.fft.rfft(values[0], self.size, norm="ortho"), np.complex64)
        spectrum[0] = 0
        self.spectra[layer, place] = spectrum.view(np.float32).reshape(-1, 2)

    @property
    def kurtosis(self) -> float:
        """The highest of the coarse features, which decide most views."""
        return float(self.kurtoses[:, self.orders <= 4].max())

    @property
    def size(self) -> int:
        """The length of the transforms."""
        return 2 * (int(self.power.shape[1]) - 1)

    def stretch(
        self, layer: int, start: int, stop: int, which: slice = slice(None)
    ) -> tuple[Singles, NDArray[np.bool_]]:
        """A layer's features over some samples, and which are present; none is beyond the ends."""
        values = np.zeros((len(self.values[which]), stop - start + layer), np.float32)
        present = np.zeros(values.shape[1], bool)
        first, last = max(start - layer, 0), min(stop, len(self.present))
        if first < last:
            to = slice(first - start + layer, last - start + layer)
            values[:, to], present[to] = self.values[which, first:last], self.present[first:last]
        if layer == 0:
            return values, present
        present = present[1:] & present[:-1]
        values = values[:, 1:] - values[:, :-1]
        values *= present
        return values, present

    def weights(self, side: int) -> Singles:
        """(views, features), for x (side 0) or y. Ties have shrunk the finer features."""
        scales = np.array([view[side] for view in VIEWS])[:, None]
        cosines = np.exp(-self.orders / np.maximum(scales, 1) ** 2) * (self.orders > 0)
        chosen = np.where(scales > 0, cosines * self.variances[0], self.orders == 0)
        return np.asarray(chosen, np.float32)

    @property
    def time_scale(self) -> int:
        """The lag at which the autocorrelation of the first feature falls to 1/e."""
        parts = self.spectra[0, 0].astype(np.float32) ** 2
        curve = np.fft.irfft(parts[:, 0] + parts[:, 1])[: self.size // 2]
        return int(np.append(curve <= curve[0] / math.e, True).argmax())
