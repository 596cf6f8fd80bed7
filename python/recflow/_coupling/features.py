"""The functions of a series whose products make up its smooth recurrence plots.

Two samples recur, smoothly, to the degree that their ranks u and v are close. Such a kernel is a
short sum of `weight(k) * cos(pi k u) * cos(pi k v)`, so how much more often two series recur
together than by chance is a weighted sum of the squared correlations of their cosines.
"""

from __future__ import annotations

import dataclasses
import functools
import itertools
import math

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Floats, Ints, Report, Singles
from .._input import arrays
from .._input.removal import Removal
from .._running.threads import INLINE, each, share_of

#: The layers: the features of the values, and of their changes from one sample to the next. Changes
#: show the lag where slow noise, a trend or a season blurs it in the values.
LAYERS = ("values", "changes")
#: For x and y, the order of cosine at which a view's weights have fallen to 1/e. A larger one is a
#: finer scale of recurrence; 0 stands for normal scores, with which the view is a correlation.
VIEWS = ((0, 0), (2.5, 2.5), (3, 0), (0, 3), (12, 1.5), (1.5, 12), (6, 6))
_STEPS = 24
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
        ordered, n = values[order], len(values)
        tied = bool((ordered[1:] == ordered[:-1]).any())
        middle, width, scores = (np.empty(size, np.float32) for size in (n, n * tied, n))
        start = 0
        while start < n:  # in pieces that split no tie, to save memory
            stop = int(np.searchsorted(ordered, ordered[min(start + _LONG, n) - 1], "right"))
            piece, rows = ordered[start:stop], order[start:stop]
            firsts = np.flatnonzero(np.append(True, piece[1:] != piece[:-1]))
            counts = np.diff(firsts, append=len(piece))
            middles = (start + firsts + counts / 2) / n
            middle[rows] = np.repeat(middles.astype(np.float32), counts)
            normal = np.interp(middles, _QUANTILES, _SCORES)
            scores[rows] = np.repeat(normal.astype(np.float32), counts)
            if tied:
                width[rows] = np.repeat((counts / n).astype(np.float32), counts)
            start = stop
        return cls(middle, width if tied else None, scores)

    def feature(self, order: int) -> Singles:
        """Normal scores for order 0. A tie gets the cosine's mean over its stretch."""
        if order == 0:
            return self.scores.copy()
        wave: Singles = np.cos(np.float32(np.pi * order) * self.middle) * np.float32(math.sqrt(2))
        return wave if self.width is None else wave * np.sinc(np.float32(order / 2) * self.width)


@dataclasses.dataclass(frozen=True)
class _Term:
    """A feature: the product of some (column, order) of the layer's ranks."""

    factors: tuple[tuple[int, int], ...]
    #: If set, it is instead the change in that feature of the values.
    change_of: int | None = None

    @property
    def squared_order(self) -> int:
        return sum(order**2 for _, order in self.factors)


def _terms(columns: int) -> tuple[list[_Term], list[_Term]]:
    """Those of each layer. More columns get fewer orders."""
    limits = {1: (8, 0), 2: (6, 4), 3: (4, 2), 4: (4, 2), 5: (3, 2), 6: (2, 2)}
    highest, joint = limits.get(columns, (2, 0))
    values = [_Term(((c, order),)) for order in range(highest + 1) for c in range(columns)]
    alone = len(values)
    values += [
        _Term(((c, k), (d, m)))
        for c, d in itertools.combinations(range(columns), 2)
        for k in range(1, joint)
        for m in range(1, joint - k + 1)
    ]
    # If y = f(x) + slow noise, y's changes follow those of f(x), not a function of x's changes.
    coarse = columns * (highest // 2 + 1)
    followed = [*range(2 * columns, 2 * columns + alone - coarse), *range(alone, len(values))]
    return values, values[:coarse] + [_Term(values[place].factors, place) for place in followed]


def _ranks_of(table: Floats, threads: int | None) -> tuple[NDArray[np.bool_], list[_Ranks]]:
    """Which rows are complete, and the ranks of each column there.

    Many columns are reduced to their leading principal components.
    """
    present = np.asarray(~np.isnan(table).any(axis=1))
    if not present.any():
        return present, []
    ranks = each(_Ranks.of, (table if present.all() else table[present]).T, threads)
    if len(ranks) > _MOST_COLUMNS:
        scores = np.array([rank.scores for rank in ranks])
        axes = np.linalg.eigh(np.einsum("jt,kt->jk", scores, scores))[1][:, -_MOST_COLUMNS:]
        ranks = each(
            lambda axis: _Ranks.of(np.einsum("j,jt->t", axis, scores)), axes.T[::-1], threads
        )
    return present, ranks


def fast_length(at_least: int) -> int:
    """The next length that an FFT likes."""
    odd_parts = (1, 3, 5, 9, 15, 25, 27, 45, 75, 81, 125, 135)
    return min(odd << max(1, ((at_least - 1) // odd).bit_length()) for odd in odd_parts)


def _changes(table: Floats) -> Floats:
    """Steps that differ only by rounding are ties, as they would be between whole numbers."""
    steps = arrays.rescaled(table)
    steps[1:] -= steps[:-1]
    steps[0] = np.nan
    return np.rint(np.ldexp(steps, 44, out=steps), out=steps)


@dataclasses.dataclass(frozen=True)
class Features:
    """Of one series. Low precision is ample for correlations, and saves memory."""

    #: (layers, features, samples), centred, times `_STEPS`, and 0 where a sample is missing.
    values: NDArray[np.int8 | np.float32]
    #: (layers, samples).
    present: NDArray[np.bool_]
    #: (layers, features): the squared order of each, and whether it is the change of a feature.
    orders: Floats
    derived: NDArray[np.bool_]
    #: (layers, features, frequencies), with a mean square of 1; not kept for a long series.
    spectra: NDArray[np.complex64] | None
    #: (layers, features): the variance, and the mean fourth power over its square.
    variances: Singles
    kurtoses: Singles
    #: (layers, frequencies): the power of the features, with the first ones counting most.
    power: Singles
    #: The power of the first column's normal scores.
    first_power: Singles

    @classmethod
    def of(
        cls, table: Floats, removal: Removal, threads: int | None, report: Report | None = None
    ) -> Features:
        length, terms = len(table), _terms(min(table.shape[1], _MOST_COLUMNS))
        shape, frequencies = (len(LAYERS), len(terms[0])), fast_length(length) // 2 + 1
        made = cls(
            np.zeros((*shape, length), np.int8 if length > _LONG else np.float32),
            np.empty((len(LAYERS), length), bool),
            np.array([[term.squared_order for term in layer] for layer in terms], np.float64),
            np.array([[term.change_of is not None for term in layer] for layer in terms]),
            None if length > _LONG else np.zeros((*shape, frequencies), np.complex64),
            np.zeros(shape, np.float32),
            np.zeros(shape, np.float32),
            np.zeros((len(LAYERS), frequencies), np.float32),
            np.zeros(frequencies, np.float32),
        )
        few = made._few(threads)
        for layer in range(len(LAYERS)):
            made.present[layer], ranks = _ranks_of(_changes(table) if layer else table, few)
            if ranks:
                fill = functools.partial(made._fill, layer, ranks, removal)
                part = share_of(report, layer / 2, 0.5)
                made.power[layer] = sum(each(fill, enumerate(terms[layer]), few, part))
                del fill, ranks
        return made

    def _few(self, threads: int | None) -> int | None:
        """Each thread needs room for a few copies of the series."""
        return threads if self.length <= _LONG or threads in (1, INLINE) else 2

    def _fill(
        self, layer: int, ranks: list[_Ranks], removal: Removal, feature: tuple[int, _Term]
    ) -> Singles:
        """Stores one feature, and returns its part of `power`."""
        place, term = feature
        present = self.present[layer]
        rows = slice(None) if present.all() else present
        if term.change_of is None:
            values = functools.reduce(np.multiply, (ranks[c].feature(k) for c, k in term.factors))
        else:
            followed = self.values[0, term.change_of]
            values = followed.astype(np.float32)
            values[1:] -= followed[:-1]
            values = values[rows]
            values /= values.std() + np.float32(1e-9)
        if removal:  # a season can also set the spread, or how often a value is 0
            spread = np.full(len(present), np.nan)
            spread[rows] = values
            values[:] = removal.from_column(spread)[rows]
        values -= np.float32(values.mean(dtype=np.float64))
        values *= np.float32(_STEPS)
        if self.values.dtype == np.int8:
            np.clip(np.rint(values, out=values), -127, 127, out=values)
        self.values[layer, place, rows] = values
        np.square(values, out=values)
        variance = float(values.mean(dtype=np.float64))
        if variance >= 1e-8:
            self.variances[layer, place] = variance / _STEPS**2
            self.kurtoses[layer, place] = np.square(values, out=values).mean() / variance**2
        spectrum = self._spectrum(layer, place)
        if self.spectra is not None:
            self.spectra[layer, place] = spectrum
        power: Singles = np.square(spectrum.real) + np.square(spectrum.imag)
        if (layer, place) == (0, 0):
            self.first_power[:] = power
        return power / np.float32(1 + self.orders[layer, place] / 4)

    def _spectrum(self, layer: int, place: int) -> NDArray[np.complex64]:
        squares = float(self.variances[layer, place]) * np.count_nonzero(self.present[layer])
        scale = np.float32(math.sqrt(self.size / squares) / _STEPS if squares else 0)
        values = np.zeros(self.size, np.float32)
        np.multiply(self.values[layer, place], scale, out=values[: self.length])
        spectrum = np.asarray(np.fft.rfft(values, norm="ortho"), np.complex64)
        spectrum[0] = 0
        return spectrum

    def spectra_at(self, picks: Ints, threads: int | None) -> NDArray[np.complex64]:
        """(picks, layers, features)."""
        if self.spectra is not None:
            return self.spectra[:, :, picks].transpose(2, 0, 1)
        places = np.ndindex(self.orders.shape)
        found = each(lambda at: self._spectrum(*at)[picks], places, self._few(threads))
        return np.transpose(found).reshape(len(picks), *self.orders.shape)

    def __len__(self) -> int:
        return int(self.orders.shape[1])

    @property
    def length(self) -> int:
        """The number of samples."""
        return int(self.present.shape[1])

    @property
    def size(self) -> int:
        """The length of the transforms."""
        return 2 * (int(self.power.shape[1]) - 1)

    @property
    def kurtosis(self) -> float:
        """The highest of the coarse features, which decide most views."""
        return float(self.kurtoses[(self.orders <= 4) & ~self.derived].max())

    def stretch(self, layer: int, start: int, stop: int) -> Singles:
        """A layer's features over some samples, and below them 1 for those that are present."""
        values = np.zeros((len(self) + 1, stop - start), np.float32)
        first, last = max(start, 0), min(stop, self.length)
        if first < last:
            to = values[:, first - start : last - start]
            np.multiply(self.values[layer, :, first:last], np.float32(1 / _STEPS), out=to[:-1])
            to[-1] = self.present[layer, first:last]
        return values

    def weights(self, side: int) -> Singles:
        """(layers, views, features), for x (side 0) or y. Ties shrink the finer features."""
        scales = np.array([view[side] for view in VIEWS])[:, None]
        orders = self.orders[:, None]
        cosines = np.exp(-orders / np.maximum(scales, 1) ** 2) * (orders > 0)
        # The size of a feature's changes can drift slowly. Only the finest scale takes them, and it
        # is paired with a coarse one, since drifts on both sides would pass for dependence.
        cosines[1] *= self.derived[1] == (scales == scales.max())
        chosen = np.where(scales > 0, cosines * self.variances[:, None], orders == 0)
        return np.asarray(chosen, np.float32)

    @functools.cached_property
    def time_scale(self) -> int:
        """The lag at which the first column's autocorrelation falls to 1/e."""
        curve = np.fft.irfft(self.first_power)[: self.size // 2]
        return int(np.append(curve <= curve[0] / math.e, True).argmax())
