"""The best delay of a scan, and whether it hinges on where the record starts."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.aliases import Floats, Ints
from .._input.coordinates import pairs_of
from .._input.options import Settings
from . import peaks
from .flow_measure import scan_table

#: The flood from the top hardly sees more rows than these, so the other starts go by no more.
_STRETCH = 6000
#: The rows that are dropped for the other starts. The record's end is tried first.
_DROPPED = (100, 25)
#: Two delays are the same answer within this share of the larger, or within one sample.
_SAME = 0.25
#: The check floods one plot for so many of the scan's, with these many delays from each start.
_PLOTS_FOR_ONE, _FEWEST_TRIED, _MOST_TRIED = 5, 4, 7


def hinging(best: float, rival: float) -> str:
    return (
        f"the best delay, {best:g}, hinges on where the record starts: from another start, "
        f"{rival:g} does better. entry='anywhere' (--entry anywhere), without bands, weighs the "
        "whole record, and entry='top' confirms the paper's measure"
    )


@dataclasses.dataclass(frozen=True)
class Choice:
    delays: Ints
    settings: Settings
    tolerance: float
    #: The delays of this column that the embedding has already.
    taken: Collection[int] = ()

    def best_of_each(self, curves: Floats) -> Floats:
        """For each row, by the rule that goes with the entry; NaN for none."""
        if self.settings.entry != "anywhere":
            return peaks.best_delays(self.delays, curves, self.tolerance, self.taken)
        if not self.delays.min() < 0 < self.delays.max():
            return self._first_hills(curves, np.ones(len(self.delays), bool))[0]
        ahead, heights = self._first_hills(curves, self.delays >= 0)
        behind, others = self._first_hills(curves, self.delays <= 0)
        return np.where(others > heights, behind, ahead)

    def _first_hills(self, curves: Floats, side: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        """Among some delays of one sign: each curve's best, and its flow; or NaN, and -inf."""
        # Hills are counted outward from delay 0, which adds no coordinate and is left out.
        order = np.unique(np.abs(self.delays[side]), return_index=True)[1]
        order = np.flatnonzero(side)[order]
        order = order[self.delays[order] != 0] if 0 in self.taken and order[1:].size else order
        barred = [delay in self.taken for delay in self.delays[order].tolist()]
        places = _core.best_places(curves[:, order], None, barred)
        flows = curves[np.arange(len(curves)), order[places]]
        return np.where(places < 0, np.nan, self.delays[order[places]]), np.where(
            places < 0, -np.inf, flows
        )

    def best_of(self, curve: Floats) -> int | None:
        (best,) = self.best_of_each(curve[None])
        return None if np.isnan(best) else int(best)

    def _rivals(self, curve: Floats, best: int, most: int) -> list[int]:
        """The highest peaks that would be another answer than the best, and than each other."""
        delays, values = peaks.in_order(self.delays, curve)
        tops = peaks.local_maxima(values)
        found = [best]
        for delay in delays[tops[np.argsort(-values[tops], kind="stable")]].tolist():
            apart = (abs(delay - own) > max(1, _SAME * max(abs(delay), abs(own))) for own in found)
            if delay not in self.taken and all(apart):
                found.append(delay)
            if len(found) > most:
                break
        return found[1:]

    def rival_of(
        self, table: Floats, base: Ints, column: int, curve: Floats, best: int
    ) -> int | None:
        """A delay that would be chosen over the best if the record started a little later, or at
        its other end. Only the paper's measure is in doubt, and only if nobody has asked for it."""
        budget = max(len(self.delays) // _PLOTS_FOR_ONE, _FEWEST_TRIED)
        dropped = [k for k in _DROPPED if 3 * k < len(table)][: budget // _FEWEST_TRIED - 1]
        most = min(budget // (1 + len(dropped)), _MOST_TRIED) - 1
        if self.settings.entry is not None or not (rivals := self._rivals(curve, best, most)):
            return None
        tried = np.array([best, *rivals])
        candidates, back = pairs_of(tried[:, None], column), np.array([-1, 1])
        rows = _STRETCH + int(np.ptp(np.append(tried, base[:, 0])))
        starts = [(table[::-1], base * back, candidates * back)]  # the same states, in reverse
        starts += [(table[k:], base, candidates) for k in dropped]
        # Of two peaks within the tolerance, the earlier is chosen.
        allowance = self.tolerance * (np.fmax.reduce(curve) - np.fmin.reduce(curve))
        handicaps = np.where(np.abs(tried[1:]) < abs(best), -allowance, allowance)
        settings = self.settings
        if settings.precision:
            settings = dataclasses.replace(settings, precision=None)
        for own, fixed, varied in starts:
            flows = scan_table(fixed, settings, own[:rows], varied, None)["flow"]
            if (leads := flows[1:] - flows[0] - handicaps > 0).any():
                return rivals[int(leads.argmax())]
        return None
