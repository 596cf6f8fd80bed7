"""Adds coordinates one round at a time, for as long as they improve the forecast."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator

import numpy as np

from .._base.aliases import Floats, Report
from .._flow.scan import ScanResult, scan_result
from .._running.threads import share_of
from .judging import FEWEST_FORECASTS, REACH, Coordinates, Flooder, Forecaster, mean_of
from .sample import geometric

#: As shares of the forecast's error: what the m-th coordinate must remove is m times the first, and
#: each time scale of window costs the second.
_COORDINATE_COST = 0.002
_WINDOW_COST = 0.008
#: In standard deviations. This and twice the data's resolution are added to each error, so that
#: there is no contest among forecasts that are all good.
_GOOD_ENOUGH = 0.1
_BLOCKS = 16
#: The flow chooses among the candidates whose gains are so close to the best.
_ALIKE = 0.02
_MOST_COLUMNS = 6
#: In time scales, beside those that fill or extend the window.
_DELAYS = (0.75, 1.5, 2.5)


@dataclasses.dataclass(frozen=True)
class Round:
    scan: ScanResult
    #: The delays of the scan's column that were tried as one more coordinate.
    tried: tuple[int, ...]
    winner: Coordinates
    gain: float
    pays: bool
    #: Whether the flow chose the winner, over one that forecasts a little better.
    by_flow: bool
    squares: Floats


def _window(coordinates: Coordinates) -> int:
    return max(back for back, _ in coordinates)


@dataclasses.dataclass(frozen=True)
class Search:
    flooder: Flooder
    forecaster: Forecaster
    target: int

    @property
    def scale(self) -> int:
        return self.forecaster.scale

    def _scan(self, chosen: Coordinates, column: int, report: Report) -> ScanResult:
        delays = geometric(REACH * self.scale, 2**0.5)
        delays = delays if column == self.target else np.append(0, delays)
        records = self.flooder.scan(chosen, delays, column, report)
        return scan_result(delays, records, None, column, self.flooder.settings)

    def _other_columns(self, chosen: Coordinates, report: Report) -> list[int]:
        """Of too many to forecast with, those whose present value gives the highest flow."""
        others = [c for c in range(self.flooder.sampler.table.shape[1]) if c != self.target]
        if len(others) <= _MOST_COLUMNS:
            return others
        flows = self.flooder.flows_of([(*chosen, (0, column)) for column in others], report)
        return [others[place] for place in np.argsort(-flows, kind="stable")[:_MOST_COLUMNS]]

    def _additions(self, chosen: Coordinates, report: Report) -> Iterator[tuple[int, int]]:
        for column in self._other_columns(chosen, report):
            yield from ((back, column) for back in (0, self.scale // 2, self.scale))
        yield from ((max(1, round(share * self.scale)), self.target) for share in _DELAYS)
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
        widest = min(REACH * self.scale, self.flooder.sampler.widest)
        return (0 if several else self.scale // 2) <= _window(candidate) <= widest

    def _gains(self, before: Floats, after: Floats) -> tuple[Floats, Floats]:
        """The logarithm of the factor by which each candidate cuts the error, and its standard
        error over blocks of time. Gaps leave each other states, so each is compared on its own."""
        before, after = (np.sqrt(mean_of(squares, -1)) for squares in (before, after))
        floor = _GOOD_ENOUGH + 2 * self.forecaster.resolution
        both = ~np.isnan(before + after)
        old, new = (np.where(both, errors + floor, 0) for errors in (before, after))
        total = np.where(both.sum(axis=1) >= FEWEST_FORECASTS, old.sum(axis=1), np.nan)
        blocks = [block.sum(axis=1) for block in np.array_split(old - new, _BLOCKS, axis=1)]
        return np.log(total / new.sum(axis=1)), np.std(blocks, axis=0) * _BLOCKS**0.5 / total

    def round_after(self, chosen: Coordinates, squares: Floats, report: Report) -> Round | None:
        """The best way to add a coordinate; None if there is none."""
        additions = [
            a for a in self._additions(chosen, share_of(report, 0, 0.1)) if a not in chosen
        ]
        proposed = {
            tuple(sorted(c)) for c in [*((*chosen, a) for a in additions), *self._respaced(chosen)]
        }
        candidates = sorted(filter(self._fits, proposed))
        if not candidates:
            return None
        found = self.forecaster.squares(candidates, share_of(report, 0.1, 0.6))
        gains, doubts = self._gains(squares, found)
        longer = np.array([_window(c) - _window(chosen) for c in candidates]) / self.scale
        merits = gains - doubts - _WINDOW_COST * longer - _COORDINATE_COST * (len(chosen) + 1)
        if np.isnan(merits).all():
            return None
        best = top = int(np.nanargmax(merits))
        alike = np.flatnonzero(merits > max(merits[top] - _ALIKE, 0))
        if len(alike) > 1:
            flows = self.flooder.flows_of(
                [candidates[c] for c in alike], share_of(report, 0.7, 0.1)
            )
            best = top if np.isnan(flows).all() else int(alike[np.nanargmax(flows)])
        added = sorted(set(candidates[best]) - set(chosen))
        back, column = added[0] if len(added) == 1 else (None, self.target)
        tried = sorted({d for d, c in additions if c == column and d <= REACH * self.scale})
        scan = dataclasses.replace(
            self._scan(chosen, column, share_of(report, 0.8, 0.2)), best=back
        )
        return Round(
            scan,
            tuple(tried),
            candidates[best],
            float(-np.expm1(-gains[best])),
            bool(merits[best] > 0),
            best != top,
            found[best],
        )
