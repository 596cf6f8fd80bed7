"""Twin surrogates (Thiel, Romano, Kurths, Rolfs and Kliegl, 2006).

Twins are states whose neighbourhoods are nearly the same. A surrogate follows the record, and now
and then goes on from a twin of the state that it has reached. So it is another orbit of one system.
"""

from __future__ import annotations

import dataclasses

import numpy as np

from .. import _core
from .._base.aliases import Floats, Ints, Report
from .._input import arrays
from .._input.coordinates import pairs_of, span_of, states_of
from .._input.options import Settings

#: Of the threshold at the usual rate. Balls so close share over 80% of their volume.
_NEAR = 0.25
_MOST_TWINS = 4
#: With fewer states that have a twin, a surrogate would be long copies of the record.
_LEAST_SHARE = 0.05


@dataclasses.dataclass(frozen=True)
class Twins:
    #: The states that have twins, in order; their twins, the nearest first; and how many each has.
    states: Ints
    twins: Ints
    counts: Ints
    #: The usual number of samples between jumps.
    pace: int

    @classmethod
    def of(cls, table: Floats, delays: Ints, threads: int | None) -> Twins:
        width = table.shape[1]
        pairs = pairs_of(delays[:, None], np.arange(width)).reshape(-1, 2)
        states, pace = states_of(arrays.standardized(table), pairs), span_of(pairs) + 1
        settings = Settings.of({"theiler": pace, "nan_policy": "omit", "threads": threads})
        present = int(np.count_nonzero(~np.isnan(states).any(axis=1)))
        if present < max(settings.fewest_states, 4 * pace):
            raise ValueError(f"x is too short for twins: these delays leave {present:,} states")
        radius = (
            _NEAR * _core.threshold(states, pairs_of(0, np.arange(len(pairs))), settings, None)[0]
        )
        twins, distances = _core.neighbors(states, _MOST_TWINS, settings, None)
        twins = twins.reshape(len(states), -1)
        near = distances.reshape(twins.shape) <= radius
        found = np.flatnonzero(near[:, 0]).astype(np.int64)
        if len(found) < _LEAST_SHARE * present:
            raise ValueError(
                f"the plot has too few twins: {len(found):,} of {present:,} states have one, so "
                "the record never quite returns. Use fewer delays or a longer record, or 'block' "
                "surrogates"
            )
        return cls(found, twins[found], near[found].sum(axis=1), pace)

    def rows(self, length: int, rng: np.random.Generator, report: Report) -> Ints:
        """Those of a surrogate. From the last state that has twins, it always jumps."""
        rows, done = np.empty(length, np.int64), 0
        at = int(self.states[rng.integers(len(self.states))])
        while done < length:
            report(done / length)
            place = min(
                int(self.states.searchsorted(at + rng.geometric(1 / self.pace))),
                len(self.states) - 1,
            )
            count = int(np.clip(self.states[place] - at, 0, length - done))
            rows[done : done + count] = np.arange(at, at + count)
            done += count
            twins = self.twins[place, : self.counts[place]]
            # Only a twin before the last of these states leads on; ties may leave none.
            onward = twins[twins < self.states[-1]]
            at = int(rng.choice(onward if onward.size else self.states[:-1]))
        return rows
