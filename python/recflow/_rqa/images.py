"""Each record's plot as a small square picture."""

from __future__ import annotations

import dataclasses

from .. import _core
from .._base.aliases import Figures, Report
from .._engine.measure import Measure, Plots
from .._input.options import Settings


@dataclasses.dataclass(frozen=True)
class Images(Measure):
    size: int
    #: Whether a pixel is the share that recurs, or the mean distance.
    recurrences: bool

    @property
    def width(self) -> int:
        return self.size**2

    def __call__(self, plots: Plots, settings: Settings, report: Report | None) -> Figures:
        return _core.images(plots, self.recurrences, self.size, settings, report)
