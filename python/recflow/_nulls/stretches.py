"""A stretch of a record, with surrogates that are linear Gaussian noise on its own scale."""

from __future__ import annotations

import dataclasses

import numpy as np

from .._base.aliases import Floats, Ints
from .._input.memory import memory_of
from .latent import latent_series, normal_levels

_ROUNDS = 12
#: Of the length, that may be cut off so that the ends meet.
_MOST_CUT = 0.1
#: In standard deviations.
_MOST_NOISE = 0.2


def _is_smooth(number: int) -> bool:
    """Whether a Fourier transform of this length is quick."""
    for factor in (2, 3, 5, 7, 11):
        while number % factor == 0:
            number //= factor
    return number == 1


def _where_ends_meet(z: Floats) -> slice:
    """A Fourier transform joins the ends, and would spread a jump there over the whole record."""
    cuts = []
    for length in filter(_is_smooth, range(int(len(z) * (1 - _MOST_CUT)) - 2, len(z) - 1)):
        jumps = z[length:] - z[: len(z) - length]
        misses = jumps[:-1] ** 2 + jumps[1:] ** 2
        cuts.append((misses.min(), int(misses.argmin()), length))
    _, start, length = min(cuts)
    return slice(start, start + length)


@dataclasses.dataclass(frozen=True)
class Stretch:
    #: Each value's place among the distinct ones; NaN if it is missing.
    codes: Floats
    latent: Floats

    @classmethod
    def of(cls, values: Floats, rng: np.random.Generator) -> Stretch:
        latent = latent_series(values, rng)
        kept = _where_ends_meet(latent)
        places = np.unique(values[kept], return_inverse=True)[1]
        # Ranks give a series' Gaussian scale only to about 1 / sqrt(independent samples), and what
        # is left of the distortion would count as nonlinear. White noise of that size covers it.
        latent = latent[kept]
        blur = min(_MOST_NOISE, (memory_of(latent[:, None]) / len(latent)) ** 0.5)
        codes = np.where(np.isnan(values[kept]), np.nan, places)
        return cls(codes, latent + blur * rng.normal(size=len(latent)))

    def scores(self, ranked: Floats, rngs: list[np.random.Generator]) -> Floats:
        """Each row with this stretch's gaps and ties, and then as normal scores. Ties are broken
        blindly, in the data and in the surrogates alike."""
        known = np.flatnonzero(~np.isnan(self.codes))
        order, codes = np.argsort(ranked[:, known]), np.sort(self.codes[known])
        if not np.diff(codes).all():
            within = np.argsort(codes + np.array([rng.random(len(codes)) for rng in rngs]) / 2)
            order = np.take_along_axis(order, within, axis=1)
        scores = np.full(ranked.shape, np.nan)
        np.put_along_axis(scores, known[order], normal_levels(len(known))[None], axis=1)
        return scores

    def surrogates(self, rngs: list[np.random.Generator]) -> Floats:
        """Of the latent series: with its values, and nearly its spectrum (IAAFT; Schreiber and
        Schmitz, 1996)."""
        levels, size = np.sort(self.latent), np.abs(np.fft.rfft(self.latent))
        turns = np.exp(2j * np.pi * np.array([rng.random(len(size)) for rng in rngs]))
        made = np.empty((len(rngs), len(levels)))
        offsets: Ints = len(levels) * np.arange(len(rngs), dtype=np.int64)[:, None]
        for _ in range(_ROUNDS):
            made.ravel()[np.argsort(np.fft.irfft(size * turns, len(levels))) + offsets] = levels
            turns = np.fft.rfft(made)
            turns /= np.maximum(np.abs(turns), 1e-300)
        return made
