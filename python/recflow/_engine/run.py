"""Takes the records through a measure a chunk at a time: here, on an executor, or where a Dask
array lies. Memory does not grow with their number or their length, beyond the results."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import _core
from .._base.aliases import Figures, Ints, Report
from .._input.options import Settings
from .._running import dask
from .._running.executors import Remote
from .._running.tasks import in_memory
from .._running.threads import share_of
from .doubts import traits_of
from .intake import Study
from .layout import require_room
from .measure import Measure, Plots, Recipe
from .records import Build, Loading

#: In a chunk: of the records, and of their figures.
_MOST_VALUES = 2**21


@dataclasses.dataclass(frozen=True)
class _Task:
    measure: Measure
    build: Build
    recipe: Recipe
    settings: Settings
    wants_traits: bool
    #: The share of the work that goes into building the chunk.
    building: float

    def __call__(self, *inputs: Any, report: Report) -> Figures:
        loading = Loading(self.settings, share_of(report, 0, self.building), {})
        plots = Plots(self.build(inputs, loading), self.recipe)
        traits = traits_of(plots, self.settings) if self.wants_traits else {}
        rest = share_of(report, self.building, 1 - self.building)
        return self.measure(plots.scaled(self.settings), self.settings, rest) | traits


def _results(measure: Measure, study: Study, report: Report) -> Iterator[tuple[Ints, Figures]]:
    """The figures of each chunk, with the numbers of its records, in any order."""
    records, settings = study.records, study.settings
    most = max(1, _MOST_VALUES // measure.width)
    is_dask = records.are_data and any(side.is_dask for side in study.sides)
    remote = Remote(settings) if settings.executor is not None else None
    if remote is not None and not is_dask:
        most = min(most, max(1, records.count // (4 * remote.slots)))
        values = dask.PIECE_BYTES // 8
    else:
        threads = settings.threads or _core.default_threads()
        longest = min(records.longest, _core.LONGEST_SIDE_BY_SIDE)
        values = max(_MOST_VALUES, 4 * threads * longest)
        if is_dask:
            most = min(most, max(1, records.count // (2 * threads)))
    parts = list(records.parts(values, most))
    weights = list(map(records.work, parts))
    own = settings.for_tasks() if remote or is_dask else settings

    def task_of(numbers: Ints) -> tuple[_Task, list[Any]]:
        inputs, build = records.take(numbers)
        recipe = study.recipe.of(records.owners(numbers))
        return _Task(measure, build, recipe, own, records.are_data, records.building), inputs

    if is_dask:
        tasks = list(map(task_of, parts))
        yield from zip(parts, dask.compute(tasks, weights, settings.executor, report), strict=True)
    elif remote is not None:
        for place, figures in remote.finished(
            map(task_of, parts), weights, report, 2 * remote.slots
        ):
            yield parts[place], figures
    else:
        shares, done = np.divide(weights, sum(weights)).tolist(), 0.0
        for numbers, share in zip(parts, shares, strict=True):
            task, inputs = task_of(numbers)
            yield numbers, task(*map(in_memory, inputs), report=share_of(report, done, share))
            report(done := done + share)


def run(measure: Measure, study: Study, report: Report) -> Figures:
    """The figures of every record, with zeros at the places that its layout leaves empty."""
    records, settings = study.records, study.settings
    if records.is_single:
        plots = Plots([[table] for table in study.tables()], study.recipe)
        traits = traits_of(plots, settings) if study.sides else {}
        work = measure if settings.executor is None else measure.spread
        return work(plots.scaled(settings), settings, report) | traits
    size = records.layout.size
    require_room(size, measure.width, records.noun)
    figures: Figures = {}
    for numbers, part in _results(measure, study, report):
        for name, values in part.items():
            if name not in figures:
                figures[name] = np.zeros((size, *values.shape[1:]), values.dtype)
            figures[name][numbers] = values
    return figures
