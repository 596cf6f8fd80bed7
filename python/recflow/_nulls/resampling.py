"""The flows of surrogates, a batch at a time."""

from __future__ import annotations

import dataclasses

import numpy as np

from .. import _core
from .._base.aliases import Floats, Ints, Report
from .._input import arrays
from .._input.options import Settings
from .._measure.records import (
    values_of,
)
from .._running.distribute import distribute
from .._running.threads import share_of
from .surrogates import Null

DEFAULT_RESAMPLES = 199
_BATCH_VALUES = 2**21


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
        size = max(settings.threads or _core.default_threads(), _BATCH_VALUES // replaced.size)
        size = min(size, 64, _core.MAX_CANDIDATES // len(self.candidates))
        flows = np.empty((len(indices), len(self.candidates)))
        for start in range(0, len(indices), size):
            batch = indices[start : start + size]
            part = share_of(report, start / len(indices), len(batch) / len(indices))
            joined = arrays.join(
                self.standardize, kept, *self.null.batch(replaced, batch, settings)
            )
            candidates = np.concatenate(
                [np.add(self.candidates, (0, s * replaced.shape[1])) for s in range(len(batch))]
            )
            found = _core.scan(joined, self.base, candidates, settings, part)
            flows[start : start + size] = values_of(found).reshape(len(batch), -1)
            part(1)
        return flows

    def run(self, table: Floats, count: int, settings: Settings, report: Report) -> Floats:
        flows = distribute(self, table, np.arange(count, dtype=np.int64), settings, report)
        if np.isnan(flows).any():
            raise ValueError(
                "some surrogates have no flow, because every cell recurs or too few states are "
                "left; use a rate, a smaller threshold or shorter delays"
            )
        return flows
