"""The flow as a measure: of one embedding, or of each of a scan's candidates."""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Collection, Iterator
from typing import TypedDict

import numpy as np

from .. import _core
from .._base import checks
from .._base.aliases import Figures, Floats, Ints, Report
from .._engine.intake import Study
from .._engine.measure import Doubt, Measure, Plots, Recipe, blank_for, ties_in
from .._engine.outcome import measure_one
from .._engine.problems import Problem, reasons
from .._engine.records import One
from .._input.coordinates import span_of
from .._input.options import Settings
from .._running.call import Call
from .._running.executors import Remote
from .._running.threads import share_of

NO_BASE: Ints = np.empty((0, 2), np.int64)
_FIELDS = 8


class Flows(Measure):
    width = _FIELDS

    def __call__(self, plots: Plots, settings: Settings, report: Report | None) -> Figures:
        return _core.flows(plots, settings, report)


def errors_of(figures: Figures, settings: Settings) -> Floats | None:
    """They are stated wherever the flood could have been sampled."""
    if not settings.precision and settings.entry != "anywhere":
        return None
    return np.where(np.isnan(figures["flow"]), np.nan, figures["error"])


class Thresholds(TypedDict):
    threshold: Floats
    rate: Floats
    exact: bool
    error: Floats | None


def thresholds_of(figures: Figures, settings: Settings) -> Thresholds:
    """The fields that every result with many flows has."""
    return Thresholds(
        threshold=figures["threshold"],
        rate=figures["rate"],
        exact=bool(figures["exact"].all()),
        error=errors_of(figures, settings),
    )


def states_left(length: int, base: Ints, candidates: Ints) -> Ints:
    delays = candidates[..., 0]
    first = np.minimum(delays.min(axis=1), base[:, 0].min())
    last = np.maximum(delays.max(axis=1), base[:, 0].max())
    left: Ints = length - (last - first)
    return left


def for_scan(settings: Settings, length: int, base: Ints, candidates: Ints) -> Settings:
    """Keeps a scan exact throughout, where a change of method halfway could pass for a peak."""
    limit = _core.MAX_STATES_EXACT_BY_DEFAULT
    if length <= limit or settings.exact is not None or settings.precision:
        return settings
    states = states_left(length, base, candidates)
    straddles = states.min() <= limit < states.max() <= 2 * limit
    return dataclasses.replace(settings, exact=True) if straddles else settings


def scan_table(
    base: Ints, settings: Settings, table: Floats, candidates: Ints, report: Report | None
) -> Figures:
    """Of one table, with a row for each candidate."""
    return _core.scans(Plots.of(table, base), candidates, settings, report)


def _end_to_end(parts: list[Figures]) -> Figures:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


@dataclasses.dataclass(frozen=True)
class Scans(Measure):
    """Each field has the candidates as a last axis. A record's coordinates are those of the base,
    and then those of one candidate after another."""

    base_size: int
    #: The delays of all the candidates that any record has.
    delays: Ints
    #: What messages call one.
    word: str = "delay"
    candidate_size: int = 1
    #: Delays that cannot be chosen, so that ties at them are not worth a warning.
    idle: Collection[int] = ()

    def __post_init__(self) -> None:
        if self.base_size + self.candidate_size > _core.MAX_COORDINATES:
            raise ValueError(
                f"a state would pass the limit of {_core.MAX_COORDINATES:,} coordinates"
            )

    @property
    def width(self) -> int:
        return _FIELDS * len(self.delays)

    def split(self, pairs: Ints) -> tuple[Ints, Ints]:
        """Into the base and the candidates."""
        return pairs[: self.base_size], pairs[self.base_size :].reshape(-1, self.candidate_size, 2)

    def _by_record(self, found: Figures, candidates: Ints, lengths: list[int]) -> Figures:
        """From a row for each candidate. A record has a problem if none of them has a flow."""
        delays = candidates[:, 0, 0]
        figures = {name: values.reshape(-1, len(delays)) for name, values in found.items()}
        lost = figures.pop("problem")
        problem = np.where(lost.all(axis=1), lost.max(axis=1), 0).astype(np.int8)
        figures["lost"] = lost
        if not np.array_equal(delays, self.delays):
            places = self.delays.searchsorted(delays)
            for name, values in figures.items():
                nothing = blank_for(name, values)
                figures[name] = np.full((len(lost), len(self.delays)), nothing, values.dtype)
                figures[name][:, places] = values
        return figures | {"problem": problem, "length": np.array(lengths)}

    def __call__(self, plots: Plots, settings: Settings, report: Report | None) -> Figures:
        return self.flows(plots, settings, report)

    def flows(self, plots: Plots, settings: Settings, report: Report | None) -> Figures:
        recipe, stacks = plots.recipe, plots.sides[0]
        base, candidates = self.split(recipe.pairs[0][0])
        rows = [stack.shape[-2] for stack in stacks]
        own = [for_scan(settings, length, base, candidates) for length in set(rows)]
        if len(recipe.pairs) == 1 and all(each.exact == own[0].exact for each in own):
            alike = plots._replace(recipe=recipe._replace(pairs=[[base]]))
            counts = [math.prod(stack.shape[:-2]) for stack in stacks]
            found = _core.scans(alike, candidates, own[0], report)
            return self._by_record(found, candidates, np.repeat(rows, counts).tolist())
        tables = plots.tables()
        return _end_to_end(
            [
                self.flows(
                    Plots([[table]], recipe.of(np.array([k]))),
                    settings,
                    share_of(report, k / len(tables), 1 / len(tables)),
                )
                for k, table in enumerate(tables)
            ]
        )

    def spread(self, plots: Plots, settings: Settings, report: Report) -> Figures:
        table, pairs, _ = plots.states()
        base, candidates = self.split(pairs)
        remote = Remote(for_scan(settings, len(table), base, candidates))
        work = functools.partial(scan_table, base, remote.settings)
        found = remote.map(work, [table], remote.chunks_of(candidates), report)
        return self._by_record(_end_to_end(found), candidates, [len(table)])

    def _reach(self, length: int, recipe: Recipe, settings: Settings) -> str:
        base, room = self.split(recipe.pairs[0][0])[0], length - settings.fewest_states
        if room < span_of(base):
            return f"no {self.word} is usable"
        return f"the longest usable {self.word} is {base[:, 0].min() + room}"

    def finding(self, figures: Figures, recipe: Recipe, settings: Settings) -> str | None:
        if figures["problem"][0] != Problem.TOO_SHORT:
            return None
        length = int(figures["length"][0])
        reach = self._reach(length, recipe, settings)
        return f"its {length:,} samples are too short for every {self.word} given, and {reach}"

    def doubts(self, figures: Figures, recipe: Recipe, settings: Settings) -> Iterator[Doubt]:
        if (numbers := np.flatnonzero(figures["lost"].any(axis=1))).size:
            lost = figures["lost"][numbers[0]]
            reason = reasons(settings)[lost.max()]
            if (lost == Problem.TOO_SHORT).any():
                reach = self._reach(int(figures["length"][numbers[0]]), recipe, settings)
                reason = f"too few states are left: {settings.needs}, so {reach}"
            counts = f"{np.count_nonzero(lost):,} of {len(lost):,} {self.word}s"
            message = f"{counts} give NaN, because {reason}"
            yield Doubt("lost", numbers, message, checks.UnmeasuredWarning)
        is_idle = np.isnan(figures["flow"])
        if self.idle:
            is_idle |= np.isin(self.delays, list(self.idle))
        yield from ties_in(np.where(is_idle, np.nan, figures["rate"]), settings)


def scan_flows(
    table: Floats,
    base: Ints,
    candidates: Ints,
    word: str,
    call: Call,
    report: Report,
    idle: Collection[int] = (),
) -> Figures:
    """Of a table that has been checked, with a row for each candidate."""
    measure = Scans(len(base), candidates[:, 0, 0], word, candidates.shape[1], idle)
    recipe = Recipe("single", [[np.concatenate([base, candidates.reshape(-1, 2)])]])
    found = measure_one(measure, Study(One([table]), recipe, call.settings), call, report)
    return {name: values[0] for name, values in found.items()}
