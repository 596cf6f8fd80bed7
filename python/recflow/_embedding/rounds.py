"""Adds coordinates one round at a time, for as long as they improve the forecast."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator

import numpy as np

from .._base.aliases import Floats, Ints, Report
from .._measure import peaks
from .._measure.scan import ScanResult, scan_result
from .._running.threads import share_of
from .judging import FEWEST_FORECASTS, REACH, Coordinates, Forecaster, Proposer
from .sample import geometric

#: As shares of the forecast's error: what the m-th coordinate must remove is m times the first, and
#: each time scale of window costs the second.
_COORDINATE_COST = 0.002
_WINDOW_COST = 0.008
#: In standard deviations. This and the data's resolution are added to each error, so that there is
#: no contest among forecasts that are all good.
_GOOD_ENOUGH = 0.1
_BLOCKS = 16
_PEAKS = 3
_MOST_COLUMNS = 6


@dataclasses.dataclass(frozen=True)
class Round:
    scan: ScanResult
    #: The delays of the scan's column that were tried as one more coordinate.
    tried: tuple[int, ...]
    winner: Coordinates
    gain: float
    pays: bool
    errors: Floats


def _window(coordinates: Coordinates) -> int:
    return max(back for back, _ in coordinates)


def _highest_peaks(scan: ScanResult, taken: Coordinates) -> Ints:
    """Highest first. The shortest delay counts as one if the flow falls from there."""
    free = np.array([(delay, scan.column) not in taken for delay in scan.delays])
    flow = np.nan_to_num(scan.flow)
    tops = peaks.local_maxima(np.append(-1, flow)) - 1
    tops = tops[free[tops]]
    return np.asarray(scan.delays[tops[np.argsort(-flow[tops], kind="stable")]])


@dataclasses.dataclass(frozen=True)
class Search:
    proposer: Proposer
    forecaster: Forecaster
    target: int
    scale: int

    def _scans(self, chosen: Coordinates, report: Report) -> dict[int, ScanResult]:
        scans, width = {}, self.proposer.sampler.table.shape[1]
        for column in range(width):
            delays = geometric(REACH * self.scale, 2**0.25 if column == self.target else 2**0.5)
            delays = delays if column == self.target else np.append(0, delays)
            records = self.proposer.flows(
                chosen, delays, column, share_of(report, column / width, 1 / width)
            )
            scans[column] = scan_result(delays, records, None, column, self.proposer.settings)
        return scans

    def _additions(
        self, chosen: Coordinates, scans: dict[int, ScanResult]
    ) -> Iterator[tuple[int, int]]:
        yield from (
            (int(d), self.target) for d in _highest_peaks(scans[self.target], chosen)[:_PEAKS]
        )
        others = sorted(
            set(scans) - {self.target}, key=lambda c: -np.nan_to_num(scans[c].flow).max()
        )
        for column in others[:_MOST_COLUMNS]:
            yield from ((int(d), column) for d in [0, *_highest_peaks(scans[column], chosen)[:1]])
        own = sorted(back for back, column in chosen if column == self.target)
        if len(own) == 1:
            steps = [self.scale // 4, self.scale // 2, self.scale]
        else:
            widest, step = int(np.diff(own).argmax()), own[-1] // (len(own) - 1)
            steps = [
                (own[widest] + own[widest + 1]) // 2,
                own[-1] + max(step // 2, 1),
                own[-1] + step,
            ]
        yield from ((max(back, 1), self.target) for back in steps)

    def _respaced(self, chosen: Coordinates) -> Iterator[Coordinates]:
        """Even spacings with one more coordinate, which can undo an early choice."""
        others = tuple(pair for pair in chosen if pair[1] != self.target)
        own = [back for back, column in chosen if column == self.target]
        for stretch in (1, 1.25, 1.55):
            backs = np.linspace(0, max(max(own) * stretch, len(own)), len(own) + 1).round()
            yield (*others, *((int(back), self.target) for back in backs))

    def _fits(self, candidate: Coordinates) -> bool:
        """A much shorter window of one column would lie flat along the diagonal."""
        several = len({column for _, column in candidate}) > 1
        return (0 if several else self.scale // 2) <= _window(candidate) <= REACH * self.scale

    def _gains(self, before: Floats, after: Floats) -> tuple[Floats, Floats]:
        """The logarithm of the factor by which each candidate cuts the error, and its standard
        error over blocks of time. Gaps leave each other states, so each is compared on its own."""
        floor = _GOOD_ENOUGH + self.forecaster.resolution
        both = ~np.isnan(before + after)
        old, new = (np.where(both, errors + floor, 0) for errors in (before, after))
        total = np.where(both.sum(axis=1) >= FEWEST_FORECASTS, old.sum(axis=1), np.nan)
        blocks = [block.sum(axis=1) for block in np.array_split(old - new, _BLOCKS, axis=1)]
        return np.log(total / new.sum(axis=1)), np.std(blocks, axis=0) * _BLOCKS**0.5 / total

    def round_after(self, chosen: Coordinates, errors: Floats, report: Report) -> Round | None:
        """The best way to add a coordinate; None if there is none."""
        scans = self._scans(chosen, share_of(report, 0, 0.4))
        additions = [pair for pair in self._additions(chosen, scans) if pair not in chosen]
        proposed = {
            tuple(sorted(c)) for c in [*((*chosen, a) for a in additions), *self._respaced(chosen)]
        }
        candidates = sorted(filter(self._fits, proposed))
        if not candidates:
            return None
        found = self.forecaster.errors(candidates, share_of(report, 0.4, 0.6))
        gains, doubts = self._gains(errors, found)
        longer = np.array([_window(c) - _window(chosen) for c in candidates]) / self.scale
        merits = gains - doubts - _WINDOW_COST * longer - _COORDINATE_COST * (len(chosen) + 1)
        if np.isnan(merits).all():
            return None
        best = int(np.nanargmax(merits))
        added = sorted(set(candidates[best]) - set(chosen))
        back, column = added[0] if len(added) == 1 else (None, self.target)
        tried = sorted({d for d, c in additions if c == column and d <= REACH * self.scale})
        scan = dataclasses.replace(scans[column], best=back)
        return Round(
            scan,
            tuple(tried),
            candidates[best],
            float(-np.expm1(-gains[best])),
            bool(merits[best] > 0),
            found[best],
        )
