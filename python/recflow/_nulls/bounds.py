"""Bands that the windows of a record stay within, if a null holds.

By default the null is that the record does not change. Blocks of its states are shuffled, which
keeps what happens within a block and spreads any change over the whole record. The band is the
farthest that the windows of a shuffled record stray from their own median, laid round the median of
the real windows.

A great change makes the shuffled windows jump between its two levels, and so would hide in a wide
band. So where a curve, real or shuffled, takes unusually small steps from window to window, its
deviations are scaled by its median step.

Any other null names the level too, so its band is where the surrogates' own windows lie.
"""

from __future__ import annotations

import copy
import dataclasses
import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._base import checks
from .._base.aliases import Figures, Floats, Ints, Report, Stacks
from .._base.seeds import Seed, generator_of
from .._core import MAX_SAMPLES
from .._engine.intake import Study
from .._engine.measure import Measure, Plots
from .._engine.outcome import Outcome, call_for, measure_many
from .._engine.records import Loading, One
from .._engine.rolling_table import Bounds
from .._engine.run import run
from .._engine.windows import Windows, in_windows
from .._input import arrays
from .._input.coordinates import pairs_of, span_of, states_of
from .._input.memory import memory_of
from .._input.options import Settings
from .._running.threads import share_of
from .resampling import DEFAULT_RESAMPLES, Surrogates, null_for, require_null_for_words
from .shuffles import matched_blocks
from .surrogates import Maker, Null

_USUAL_ALPHA = 0.05
#: Of each surrogate, so many windows count toward a pointwise band.
_MOST_POOLED = 256
#: Of all the surrogates that are measured at once.
_MOST_WINDOWS = 100_000
#: Shorter blocks find more changes, but steady chaos leaves their band too often.
_BLOCKS_A_WINDOW = 4
#: The share of the shuffles that count as unusually calm, and the most that calm narrows a band.
_CALM, _NARROWEST = 0.25, 0.05
#: Measures between 0 and 1, and those of either sign. All others are positive.
_SHARES = (
    "flow",
    "recurrence_rate",
    "determinism",
    "laminarity",
    "relative_entropy",
    "transitivity",
    "mean_clustering",
)
_SIGNED = ("trend", "diagonal_entropy", "vertical_entropy", "recurrence_time_entropy")


def _evened(name: str, values: Floats) -> Floats:
    """On a scale where the scatter depends little on the level: the logit, or the logarithm."""
    if name in _SIGNED:
        return values
    values = np.maximum(values, 1e-9)
    return np.log(values / np.maximum(1 - values, 1e-9) if name in _SHARES else values)


def _restored(name: str, value: float) -> float:
    if name in _SIGNED:
        return value
    return 1 / (1 + math.exp(-value)) if name in _SHARES else math.exp(value)


def _median(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if known.size else math.nan


def _summary(name: str, curve: Floats, apart: int) -> tuple[float, float, float, float]:
    """The median; the lowest and the highest window, less it; and the usual step of the curve."""
    values = _evened(name, curve)
    middle, step = _median(values), _median(np.abs(values[apart:] - values[:-apart]))
    return middle, np.fmin.reduce(values) - middle, np.fmax.reduce(values) - middle, step


def _shuffled(
    block: int, seed: list[int], numbers: Ints, states: Sequence[Any], loading: Loading
) -> list[Stacks]:
    """The states of x and of y stay side by side as they are shuffled."""
    scaled = arrays.standardized(*states)
    rngs = (np.random.default_rng([*seed, number]) for number in numbers.tolist())
    rows = np.array([matched_blocks(scaled, block, rng) for rng in rngs])
    return [[own[rows]] for own in states]


@dataclasses.dataclass(frozen=True)
class _Strays(Measure):
    """For each surrogate and measure: the summary of its curve over the windows, and some of it."""

    measure: Measure
    names: Sequence[str]
    window: int
    step: int
    #: In windows: how far apart two are compared for the usual step of a curve.
    apart: int
    standardize: bool

    @property
    def width(self) -> int:
        return len(self.names) * (4 + _MOST_POOLED)

    def __call__(self, plots: Plots, settings: Settings, report: Report | None) -> Figures:
        sides = [[in_windows(stack, self.window, self.step)] for (stack,) in plots.sides]
        count, places = sides[0][0].shape[:2]
        windows = Plots(sides, plots.recipe._replace(standardize=self.standardize))
        figures = self.measure(windows.scaled(settings), settings, report)
        found = {}
        for name in self.names:
            curves = np.where(figures["problem"] > 0, np.nan, figures[name]).reshape(count, places)
            found[name] = np.array([_summary(name, curve, self.apart) for curve in curves])
            found[f"{name} curve"] = _evened(name, curves[:, :: -(-places // _MOST_POOLED)])
        return found


def _within(low: Floats, high: Floats, alpha: float) -> tuple[float, float]:
    """What a share alpha / 2 of the lows lie below, and as many of the highs above."""
    ends = []
    for values in low, -high:
        known = np.sort(values[~np.isnan(values)])
        rank = max(int(alpha / 2 * (len(known) + 1) + 1e-9) - 1, 0)
        ends.append(float(known[rank]) if known.size else math.nan)
    return ends[0], -ends[1]


@dataclasses.dataclass(frozen=True)
class Banding:
    """The checked arguments of a call that is to give bands."""

    count: int
    alpha: float
    null: str | Maker | None
    pointwise: bool
    rng: np.random.Generator

    @classmethod
    def of(
        cls,
        n_resamples: int | None,
        alpha: float,
        null: str | Maker | None,
        pointwise: bool,
        rng: Seed,
    ) -> Banding | None:
        alpha, pointwise = checks.fraction("alpha", alpha), checks.boolean("pointwise", pointwise)
        if null is not None:
            Null.check("null", null)
        elif n_resamples is None and not pointwise:
            if alpha != _USUAL_ALPHA or rng is not None:
                option = "alpha" if rng is None else "rng"
                checks.warn_of_no_effect(option, "without a band; ask for one with n_resamples")
            return None
        count = checks.resamples(
            DEFAULT_RESAMPLES if n_resamples is None else n_resamples, alpha / 2
        )
        return cls(count, alpha, null, pointwise, generator_of(rng))

    def _band(self, name: str, own: Sequence[float], found: Figures) -> tuple[float, float]:
        """From the summary of the real curve, and the surrogates' figures."""
        middles, lows, highs, steps = found[name].T
        strays = found[f"{name} curve"] - middles[:, None]
        low, high = (strays, strays) if self.pointwise else (lows[:, None], highs[:, None])
        if self.null is None:
            steps = np.append(own[3], steps)
            calm = np.sort(steps)[int(_CALM * len(steps))]
            scales = np.ones(len(steps))
            if calm > 0:
                scales = np.fmin(np.maximum(steps / calm, _NARROWEST), 1)
            down, up = _within(low / scales[1:, None], high / scales[1:, None], self.alpha)
            down, up = own[0] + scales[0] * down, own[0] + scales[0] * up
        else:
            down, up = _within(low + middles[:, None], high + middles[:, None], self.alpha)
        # The margin keeps rounding from putting a measure that never varies outside its band.
        down, up = _restored(name, down - 1e-8), _restored(name, up + 1e-8)
        return 0.0 if 0 < down < 2e-9 else down, 1.0 if name in _SHARES and up > 1 - 2e-9 else up

    def _steady(self, record: Study, size: int, rng: np.random.Generator) -> Study:
        """Shuffles of the record's states, for windows of so many."""
        states = list(map(states_of, record.tables(), record.recipe.pairs[0]))
        both = arrays.side_by_side(*states)
        memory = memory_of(both[:, :: max(1, both.shape[1] // 4)])
        if (needed := math.ceil(2 * memory * _BLOCKS_A_WINDOW)) > size:
            checks.warn(
                f"the series remembers about {memory:,.0f} samples, too long for windows of "
                f"{size:,} states, so a steady record may leave the band; use {needed:,} or more"
            )
        block, seed = max(1, size // _BLOCKS_A_WINDOW), rng.integers(2**32, size=4).tolist()
        make = functools.partial(_shuffled, block, seed)
        whole_rows = [pairs_of(0, np.arange(own.shape[1])) for own in states]
        return record._replace(
            records=Surrogates(states, make, self.count, record.settings),
            recipe=record.recipe._replace(pairs=[whole_rows]),
        )

    def surrogates_of(
        self, measure: Measure, study: Study, number: int, count: int, rng: np.random.Generator
    ) -> Study:
        """Of one of the given records, which has so many windows. Raises if it can have none."""
        windows = study.records
        assert isinstance(windows, Windows)
        if count < 2:
            raise ValueError("a band needs at least two windows; use a shorter window or step")
        record = study.of_record(number)
        tables = [np.where(np.isinf(table), np.nan, table) for table in record.tables()]
        record = record._replace(records=One(tables))
        if self.null is None:
            record = self._steady(record, windows.window - span_of(record.recipe.pairs[0][0]), rng)
        else:
            null = null_for(record, self.null, rng, measure, in_windows=True)
            made = Surrogates.of(tables, null, self.count, record.settings)
            record = record._replace(records=made)
        assert isinstance(record.records, Surrogates)
        record.records.most_at_once = int(np.clip(_MOST_WINDOWS // count, 1, 16))
        return record

    def bounds(
        self,
        measure: Measure,
        curves: Mapping[str, Floats],
        record: Study,
        windows: Windows,
        size: int,
        report: Report,
    ) -> dict[str, tuple[float, float]]:
        """From the surrogates of a record whose windows, of `size` states, gave these curves."""
        count = len(next(iter(curves.values())))
        window = size + span_of(record.recipe.pairs[0][0])
        apart = int(np.clip(round(size / 2 / windows.step), 1, count - 1))
        standardize = record.recipe.standardize
        strays = _Strays(measure, list(curves), window, windows.step, apart, standardize)
        found = run(
            strays, record._replace(recipe=record.recipe._replace(standardize=False)), report
        )
        return {n: self._band(n, _summary(n, curve, apart), found) for n, curve in curves.items()}


def _bounds_of_each(
    banding: Banding, measure: Measure, names: Sequence[str], outcome: Outcome, report: Report
) -> Bounds:
    """Every record's surrogates start from the same seed, as in a call of its own. One that can
    have no band gets NaN and a warning."""
    study, windows = outcome.study, outcome.study.records
    assert isinstance(windows, Windows)
    records, counts = windows.records, windows.counts.tolist()
    curves = {name: outcome.floats(name).reshape(len(counts), -1) for name in names}
    ends = np.full((len(names), 2, len(counts)), np.nan)
    start, done, warnings = copy.deepcopy(banding.rng), 0, []
    for number, count in enumerate(counts):
        own = {name: values[number, :count] for name, values in curves.items()}
        rng = copy.deepcopy(start) if number else banding.rng
        part = share_of(report, done / sum(counts), count / sum(counts))
        made = None
        with checks.collected() as said:
            try:
                if not np.isnan(own[names[0]]).all():
                    made = banding.surrogates_of(measure, study, number, count, rng)
            except ValueError as error:
                if not records.layout.shape:
                    raise
                checks.warn(f"it has no band, since {error}", checks.UnmeasuredWarning)
            if made is not None:
                size = windows.window - span_of(study.recipe.of(np.array([number])).pairs[0][0])
                bands = banding.bounds(measure, own, made, windows, size, part)
                ends[..., number] = list(bands.values())
        warnings.append(said)
        done += count
    records.warn(np.arange(len(counts)), warnings)
    shaped = ends.reshape(len(names), 2, *records.layout.shape)
    both = shaped if records.layout.shape else shaped.tolist()
    return {name: (low, high) for name, (low, high) in zip(names, both, strict=True)}


def measure_with_bands(
    measure: Measure, names: Sequence[str], study: Study, banding: Banding | None
) -> tuple[Outcome, dict[str, Any]]:
    """Measures many records or windows. Also gives what the result is to carry of any bands, which
    are of the fields with these names."""
    if banding is None:
        with call_for(study) as call:
            return measure_many(measure, study, call, call.part()), {}
    if not isinstance(study.records, Windows):
        raise ValueError("a band is that of a record's windows, so it needs window=")
    if study.records.records.longest > MAX_SAMPLES:
        raise ValueError(
            f"surrogates are made of a whole record, so a band has the limit of {MAX_SAMPLES:,} "
            "samples; take the band from a part of it"
        )
    require_null_for_words(study, banding.null)
    with call_for(study, resampling=True) as call:
        outcome = measure_many(measure, study, call, call.part(1 / (banding.count + 1)))
        bounds = _bounds_of_each(banding, measure, names, outcome, call.part())
    null = "custom" if callable(banding.null) else banding.null
    return outcome, {"bounds": bounds, "_band": (null, banding.pointwise)}
