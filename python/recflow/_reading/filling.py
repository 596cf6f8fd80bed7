"""How much of a resampled series is made up, and whether that can move an answer."""

from __future__ import annotations

import dataclasses

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Floats
from .._base.labels import Labels
from .._input.time_axis import Axis
from .table import flag

#: A gap is longer than so many steps, and than so many of the rows' usual spacings.
_GAP = 3.5
#: Straight lines across gaps matter from this share of the samples, or from one of this length,
#: which is enough to move the windows that hold it.
_SHARE_IN_GAPS, _LONG_LINE = 0.01, 20
#: Elsewhere, interpolated samples matter from this share.
_SHARE_FILLED = 0.25
#: Two stretches are unlike if one has so many times the rows, and more than chance would give. With
#: many rows to each sample even in the sparser one, the means are about as smooth in both.
_DENSER, _DEVIATIONS, _PLENTY = 1.5, 4, 10
#: A sample is blended if the farther of two rows has this weight in it. Rows at random times give
#: that a mean of a quarter, and rows that lie halfway between the samples give it a half.
_BLENDED, _HALFWAY = 0.1, 0.35
#: The mean weight is taken over stretches of so many samples, or more.
_STRETCH = 50


@dataclasses.dataclass(frozen=True)
class Filling:
    """Counts of samples, which add up over several series."""

    step: str
    samples: int
    #: Those with no row within half a step, but for the ones that `max_gap` leaves missing.
    filled: int
    left_missing: int
    #: Those that have a row within half a step, but are much of the next row too.
    blended: int

    def __add__(self, other: Filling) -> Filling:
        pairs = zip(dataclasses.astuple(self)[1:], dataclasses.astuple(other)[1:], strict=True)
        return Filling(self.step, *(a + b for a, b in pairs))

    @property
    def note(self) -> str:
        note = f"resampled to steps of {self.step}; "
        if self.filled:
            note += (
                f"{self.filled:,} of {self.samples:,} samples ({self.filled / self.samples:.1%}) "
                "have no row within half a step, and are interpolated"
            )
        else:
            note += "no sample is filled in"
        if self.blended:
            note += (
                f"; {self.blended:,} ({self.blended / self.samples:.1%}) lie between two near "
                "rows, and blend them"
            )
        if self.left_missing:
            note += f"; {self.left_missing:,} lie in gaps beyond max_gap, and are missing"
        return note


@dataclasses.dataclass(frozen=True)
class Coverage:
    """Where the rows lie among the samples of an even axis."""

    axis: Axis
    #: Of the rows, rising, in steps from the first sample.
    places: Floats
    #: The median of the steps between them.
    usual: float
    #: For each sample: the steps between the rows on either side of it, whether it is filled in,
    #: and whether it is left missing.
    spans: Floats
    filled: NDArray[np.bool_]
    left_missing: NDArray[np.bool_]
    #: For each sample that is interpolated beside a row, the weight of the farther row; else 0.
    blends: Floats

    def _spell(self, steps: float) -> str:
        return Labels(step=self.axis.chosen_step, unit=self.axis.unit).spell(steps)

    @property
    def filling(self) -> Filling:
        masks = self.filled, self.left_missing, self.blends > _BLENDED
        counts = (int(np.count_nonzero(mask)) for mask in masks)
        return Filling(self._spell(1), len(self.filled), *counts)

    def _of_gaps(self, in_gaps: NDArray[np.bool_], shortest: float) -> str | None:
        if not in_gaps.any():
            return None
        longest = int(np.where(in_gaps, self.spans, 0).argmax())
        if in_gaps.mean() < _SHARE_IN_GAPS and self.spans[longest] < _LONG_LINE:
            return None
        return (
            f"resampling draws straight lines across gaps, for {np.count_nonzero(in_gaps):,} "
            f"samples ({in_gaps.mean():.1%}); the longest gap, from {self.axis.show(longest)}, "
            f"lasts {self._spell(self.spans[longest])}. Such lines pass for determinism and for "
            f"nonlinearity; keep them missing with {flag('max-gap', self._as_flag(shortest))}"
        )

    def _as_flag(self, steps: float) -> str:
        """A time as it is typed. Dates get a unit, since resampling may have changed theirs."""
        units = {"seconds": "s", "days": "d", "months": "mo"} if self.axis.dated else {}
        time = float(f"{steps * (self.axis.chosen_step or 1):.2g}")
        return f"{time:.10g}{units.get(self.axis.unit, '')}"

    def _of_density(self, outside: NDArray[np.bool_]) -> str | None:
        """Compares the rows to a sample in stretches of equal length, gaps aside."""
        samples = np.flatnonzero(outside)
        for count in (8, 4, 2):
            if len(samples) < 10 * count:
                continue
            stretches = samples[: len(samples) // count * count].reshape(count, -1)
            firsts, ends = np.searchsorted(
                self.places, [stretches[:, 0] - 0.5, stretches[:, -1] + 0.5]
            )
            counts, length = ends - firsts, stretches.shape[1]
            low, high = max(int(counts.min()), 1), int(counts.max())
            is_clear = high - low > _DEVIATIONS * np.sqrt(high + low)
            if is_clear and high > _DENSER * low and low < _PLENTY * length:
                dense, sparse = stretches[[counts.argmax(), counts.argmin()], length // 2]
                return (
                    f"the rows' mean spacing changes from {self._spell(length / high)} round "
                    f"{self.axis.show(dense)} to {self._spell(length / low)} round "
                    f"{self.axis.show(sparse)}, so resampling smooths some stretches more than "
                    "others, which passes for a change of dynamics; compare only stretches that "
                    f"are sampled alike, as with {flag('lines', 'A:B')}"
                )
        return None

    def _of_blending(self) -> str | None:
        if not (count := min(8, len(self.blends) // _STRETCH)):
            return None
        means = [stretch.mean() for stretch in np.array_split(self.blends, count)]
        if max(means) <= _HALFWAY:
            return None
        middle = int((np.argmax(means) + 0.5) * len(self.blends) / count)
        return (
            f"round {self.axis.show(middle)} the samples fall about halfway between the rows, so "
            "resampling averages neighbours, which makes any series smoother and more "
            "deterministic; if the rows are even but for a shift of the clock, take them as they "
            f"come with {flag('time', 'none')} and no resampling"
        )

    def warnings(self) -> list[str]:
        shortest = _GAP * max(1, self.usual)
        is_gap = self.spans > shortest
        outside = ~(is_gap & self.filled) & ~self.left_missing
        found = [self._of_gaps(is_gap & self.filled, shortest), self._of_density(outside)]
        if outside.any() and (share := self.filled[outside].mean()) > _SHARE_FILLED:
            spacing = np.count_nonzero(outside) / len(self.places)
            found.append(
                f"resampling interpolates {share:.0%} of the samples, gaps aside, since its step "
                "is finer than the rows' spacing; that makes any series smoother and more "
                f"deterministic. The rows lie about {self._spell(spacing)} apart; take a coarser "
                f"step, or keep what lies between them missing with {flag('max-gap', 'GAP')}"
            )
        if not any(found[1:]):  # which tell of smoothing too
            found.append(self._of_blending())
        return [warning for warning in found if warning]
