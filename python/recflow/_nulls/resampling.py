"""Surrogates as a kind of records, and a measure taken against them."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from .. import _core
from .._base import checks
from .._base.aliases import Figures, Floats, Ints, Stacks
from .._base.seeds import Seed, generator_of
from .._engine.intake import Study
from .._engine.layout import Layout
from .._engine.measure import Measure
from .._engine.outcome import call_for, measure_one
from .._engine.problems import reasons
from .._engine.records import EVERY_ROW, Chunk, Loading, Records
from .._engine.run import run
from .._input.options import Settings
from .._running.tasks import Shared
from .surrogates import Maker, Null
from .validity import warn_of_null

DEFAULT_RESAMPLES = 199
_MOST_AT_ONCE = 64
#: From the numbers of some surrogates and the record's tables, their series of x and of any y.
Make: TypeAlias = Callable[[Ints, Sequence[Any], Loading], list[Stacks]]


def _with_last_replaced(
    null: Null, numbers: Ints, tables: Sequence[Any], loading: Loading
) -> list[Stacks]:
    kept = [np.broadcast_to(table, (len(numbers), *table.shape)) for table in tables[:-1]]
    made = null.batch(tables[-1], numbers, loading.settings, loading.report)
    return [[stack] for stack in (*kept, made)]


class Surrogates(Records):
    """Each is made where it is measured, and is the same wherever that is."""

    noun = "surrogate"
    are_data = False

    def __init__(
        self, tables: Sequence[Floats], make: Make, count: int, settings: Settings
    ) -> None:
        self._tables, self._make = tables, make
        self._threads = settings.threads or _core.default_threads()
        self.layout = Layout.plain((count,))
        self.lengths = np.broadcast_to(np.int64(len(tables[0])), count)
        self.width = sum(table.shape[1] for table in tables)
        self.most_at_once = _MOST_AT_ONCE

    @classmethod
    def of(cls, tables: Sequence[Floats], null: Null, count: int, settings: Settings) -> Surrogates:
        """Of a single record, or of the y of a pair."""
        made = cls(tables, functools.partial(_with_last_replaced, null), count, settings)
        # IAAFT counts as half of the work, so an estimate of the time is out by two at most.
        made.building = 0.5 if null.method == "iaaft" else 0
        return made

    def parts(self, values: int, most: int) -> Iterator[Ints]:
        """One for each thread at least, since they are made side by side."""
        size = min(max(self._threads, values // self._tables[-1].size), most, self.most_at_once)
        count = self.layout.size
        return (np.arange(start, min(start + size, count)) for start in range(0, count, size))

    def take(self, numbers: Ints, rows: slice = EVERY_ROW) -> Chunk:
        return Chunk(list(map(Shared, self._tables)), functools.partial(self._make, numbers))


def require_null_for_words(study: Study, method: str | Maker | None) -> None:
    if study.sides[-1].like.worded and method in ("iaaft", "fourier", "ar1", "twin"):
        raise ValueError(
            f"words have no {method!r} surrogates; pass null='shuffle' or null='block'"
        )


def null_for(
    study: Study, method: str | Maker, rng: np.random.Generator, measure: Measure, in_windows: bool
) -> Null:
    """Of one record's x, or of its y if it has one. Warns where it is known not to hold."""
    tables, delays = study.tables(), study.recipe.pairs[0][-1][:, 0]
    null = Null.of("null", method, tables[-1], rng, delays, threads=study.settings.threads)
    warn_of_null(method, study.recipe.kind, tables[-1], measure.counts_lines, in_windows)
    return null


def require_all(figures: Figures, settings: Settings) -> None:
    """A test cannot rank a record among surrogates that have no answer."""
    if lost := np.count_nonzero(problems := figures["problem"]):
        raise ValueError(
            f"{lost:,} of {len(problems):,} surrogates cannot be measured, the first because "
            f"{reasons(settings)[problems[problems > 0][0]]}"
        )


def against_surrogates(
    measure: Measure, study: Study, method: str | Maker, n_resamples: int, rng: Seed
) -> tuple[Figures, Figures]:
    """The figures of a single call's record, and those of its surrogates."""
    count, source = checks.resamples(n_resamples), generator_of(rng)
    Null.check("null", method)
    require_null_for_words(study, method)
    with call_for(study, resampling=True) as call:
        own = measure_one(measure, study, call, call.part(1 / (count + 1)))
        null = null_for(study, method, source, measure, in_windows=False)
        records = Surrogates.of(study.tables(), null, count, study.settings)
        others = run(measure, study._replace(records=records), call.part())
    require_all(others, study.settings)
    return own, others
