"""The flows of surrogates, a batch at a time."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable

import numpy as np

from .. import _core
from .._base.aliases import Floats, Ints, Report
from .._batch.flows import WIDTH
from .._flow.measure import (
    values_of,
)
from .._input import arrays
from .._input.options import Settings
from .._running.executors import distribute
from .._running.threads import share_of
from .surrogates import Null

DEFAULT_RESAMPLES = 199
_BATCH_VALUES = 2**21


def in_batches(
    measure: Callable[[Ints, Report], Floats],
    numbers: Ints,
    values: int,
    settings: Settings,
    report: Report | None,
    most: int = 64,
) -> Floats:
    """A row for each surrogate, of so many values, of which only a batch is ever held."""
    size = min(max(settings.threads or _core.default_threads(), _BATCH_VALUES // values), most)
    rows = []
    for start in range(0, len(numbers), size):
        batch = numbers[start : start + size]
        part = share_of(report, start / len(numbers), len(batch) / len(numbers))
        rows.append(measure(batch, part))
        part(1)
    return np.concatenate(rows)


@dataclasses.dataclass(frozen=True)
class Resampling:
    """The flows of each surrogate. The table's first `kept` columns stay; the rest are replaced."""

    null: Null
    kept: int
    base: Ints
    candidates: Ints
    standardize: bool

    def __call__(
        self, table: Floats, indices: Ints, settings: Settings, report: Report | None
    ) -> Floats:
        kept, replaced = table[:, : self.kept], table[:, self.kept :]

        def measure(batch: Ints, part: Report) -> Floats:
            made = self.null.batch(replaced, batch, settings)
            if not self.kept:
                flows = _core.batch_flow(made, self.candidates[0], settings, part)
                return flows[::WIDTH, None]
            # The candidates of a scan share the kept columns' work.
            joined = arrays.join(self.standardize, kept, *made)
            shifts = [(0, s * replaced.shape[1]) for s in range(len(batch))]
            candidates = np.concatenate([np.add(self.candidates, shift) for shift in shifts])
            return values_of(_core.scan(joined, self.base, candidates, settings, part)).reshape(
                len(batch), -1
            )

        most = min(64, _core.MAX_CANDIDATES // len(self.candidates))
        return in_batches(measure, indices, replaced.size, settings, report, most)

    def run(self, table: Floats, count: int, settings: Settings, report: Report) -> Floats:
        flows = distribute(self, table, np.arange(count, dtype=np.int64), settings, report)
        if np.isnan(flows).any():
            raise ValueError(
                "some surrogates have no flow, because every cell recurs or too few states are "
                "left; use a rate, a smaller threshold or shorter delays"
            )
        return flows
