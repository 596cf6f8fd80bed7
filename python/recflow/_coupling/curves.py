"""The correlations of two series' features over lags, and each view's curve."""

from __future__ import annotations

import dataclasses
import itertools
import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._base.aliases import Floats, Ints, Report
from .._running.threads import each, share_of
from .features import LAYERS, Features, fast_length

#: Lags are taken in runs no wider than this, which bounds the memory.
_WIDEST_RUN = 2048
_BATCH_SAMPLES = 2**12
#: For a correlation to two decimals, from batches all over the record.
_ENOUGH_SAMPLES = 2**18


def runs_of(lags: Ints) -> list[Ints]:
    """Ascending lags, in runs that each span less than `_WIDEST_RUN`."""
    edges = [0]
    while edges[-1] < len(lags):
        edges.append(int(np.searchsorted(lags, lags[edges[-1]] + _WIDEST_RUN)))
    return [lags[start:stop] for start, stop in itertools.pairwise(edges)]


@dataclasses.dataclass(frozen=True)
class Sums:
    """Over the times t at which x[t] and y[t + lag] are both present. Lags are the last axis."""

    #: (features of x, features of y, lags).
    products: Floats
    #: (features + 1, lags): the sums of squares, and then the number of pairs.
    x_squares: Floats
    y_squares: Floats

    @classmethod
    def of(cls, x: Features, y: Features, layer: int, rows: range, lags: Ints) -> Sums:
        """By FFT, over pieces a few times as long as the run of lags."""
        first, span = int(lags[0]), int(lags[-1] - lags[0])
        size = fast_length(min(len(rows), max(4 * span, 200)) + span)
        hop, p, q = size - span, len(x), len(y)
        batch = hop * max(1, _BATCH_SAMPLES // size)
        products = np.zeros((p, q, size // 2 + 1), np.complex128)
        x_squares, y_squares = (np.zeros((n + 1, size // 2 + 1), np.complex128) for n in (p, q))
        for start in rows[::batch]:
            used = min(batch, rows.stop - start)
            length = hop * math.ceil(used / hop)
            early = _with_squares(x, layer, start, start + length)
            early[:, used:] = 0
            late = _with_squares(y, layer, start + first, start + first + length + span)
            # NumPy's FFT is several times faster on rows that need no padding, and with a norm.
            padded = np.zeros((len(early), length // hop, size), np.float32)
            padded[..., :hop] = early.reshape(len(early), -1, hop)
            a = np.fft.rfft(padded, norm="ortho")
            b = np.fft.rfft(sliding_window_view(late, size, axis=1)[:, ::hop], norm="ortho")
            np.conjugate(a, out=a)
            products += np.einsum("jsf,ksf->jkf", a[:p], b[:q])
            x_squares += np.einsum("jsf,sf->jf", a[p:], b[-1])
            y_squares += np.einsum("sf,ksf->kf", a[-1], b[q:])
        sums = (products, x_squares, y_squares)
        return cls(
            *(np.fft.irfft(spectrum, norm="forward")[..., lags - first] for spectrum in sums)
        )

    def __add__(self, other: Sums) -> Sums:
        return Sums(
            *(a + b for a, b in zip(vars(self).values(), vars(other).values(), strict=True))
        )

    @property
    def pairs(self) -> Floats:
        return np.asarray(self.x_squares[-1].round())

    def scales(self, x: Features, y: Features, layer: int) -> tuple[Floats, Floats]:
        """The sums of squares, kept from 0 where the overlap misses all that a feature does."""
        least = 0.25 * np.maximum(self.pairs, 1)
        return (
            np.maximum(self.x_squares[:-1], x.variances[layer, :, None] * least + 1e-30),
            np.maximum(self.y_squares[:-1], y.variances[layer, :, None] * least + 1e-30),
        )


def _with_squares(features: Features, layer: int, start: int, stop: int) -> Floats:
    values = features.stretch(layer, start, stop)
    return np.vstack([values[:-1], values * values])


@dataclasses.dataclass(frozen=True)
class Curves:
    """The excess of joint recurrences at each lag."""

    lags: Ints
    #: (layers, views, lags): weighted sums of squared correlations.
    excess: Floats
    #: (layers, lags): the number of pairs of samples.
    pairs: Floats
    #: (blocks, layers, views, lags): how much each block of time moves `excess`.
    influence: Floats

    @classmethod
    def of(
        cls,
        x: Features,
        y: Features,
        lags: Ints,
        blocks: int,
        threads: int | None,
        report: Report | None = None,
    ) -> Curves:
        """For ascending, distinct lags."""
        runs = runs_of(lags)
        parts = [
            _of_run(x, y, run, blocks, threads, share_of(report, place / len(runs), 1 / len(runs)))
            for place, run in enumerate(runs)
        ]
        return cls(lags, *(np.concatenate(part, axis=-1) for part in zip(*parts, strict=True)))


def _of_run(
    x: Features, y: Features, lags: Ints, blocks: int, threads: int | None, report: Report
) -> tuple[Floats, Floats, Floats]:
    edges = np.unique(np.arange(blocks + 1) * x.length // blocks).tolist()
    stretches = [range(*pair) for pair in itertools.pairwise(edges)]
    tasks = list(itertools.product(range(len(LAYERS)), stretches))
    found = each(lambda task: Sums.of(x, y, *task, lags), tasks, threads, report)
    x_weights, y_weights = x.weights(0), y.weights(1)

    def weighed(layer: int, terms: Floats) -> Floats:
        viewed: Floats = np.einsum(
            "vkl,vk->vl", np.einsum("vj,jkl->vkl", x_weights[layer], terms), y_weights[layer]
        )
        return viewed

    excess, pairs, influence = [], [], []
    for layer in range(len(LAYERS)):
        parts = found[layer * len(stretches) :][: len(stretches)]
        total = sum(parts[1:], parts[0])
        x_scale, y_scale = total.scales(x, y, layer)
        slope = total.products / (x_scale[:, None] * y_scale)
        squared = slope * total.products
        excess.append(weighed(layer, squared))
        pairs.append(total.pairs)
        shares = ((p.x_squares[:-1] / x_scale)[:, None] + p.y_squares[:-1] / y_scale for p in parts)
        influence.append(
            [
                weighed(layer, 2 * slope * p.products - squared * s)
                for p, s in zip(parts, shares, strict=True)
            ]
        )
    return np.array(excess), np.array(pairs), np.swapaxes(influence, 0, 1)


def correlation_at(x: Features, y: Features, lag: int, threads: int | None) -> float:
    """The highest correlation between the two functions, of x and of y, that any view fits best."""

    def in_layer(layer: int) -> float:
        x_roots, y_roots = np.sqrt(x.weights(0)[layer]), np.sqrt(y.weights(1)[layer])
        p, length = len(x), x.length
        sums = np.zeros((p + len(y),) * 2)
        for start in range(0, length, _BATCH_SAMPLES * (1 + length // _ENOUGH_SAMPLES)):
            stop = min(start + _BATCH_SAMPLES, length)
            early = x.stretch(layer, start, stop)
            late = y.stretch(layer, start + lag, stop + lag)
            both = np.vstack([early[:-1], late[:-1]]) * (early[-1] * late[-1])
            sums += np.einsum("jt,kt->jk", both, both)
        spread = np.sqrt(np.diag(sums)) + 1e-30
        r = sums / np.outer(spread, spread)
        left, _, right = np.linalg.svd(x_roots[:, :, None] * r[:p, p:] * y_roots[:, None])
        f, g = left[:, :, 0] * x_roots, right[:, 0] * y_roots

        def form(a: Floats, matrix: Floats, b: Floats) -> Floats:
            values: Floats = np.einsum("vj,jk,vk->v", a, matrix, b)
            return values

        variances = form(f, r[:p, :p], f) * form(g, r[p:, p:], g)
        return float(np.max(form(f, r[:p, p:], g) / np.sqrt(np.maximum(variances, 1e-30))))

    return min(1.0, max(each(in_layer, range(len(LAYERS)), threads)))
