"""The two judges of a set of coordinates: the flow, which proposes, and a forecast, which decides.

Here a coordinate is (steps into the past, column).
"""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from .. import _core
from .._base.aliases import Floats, Ints, Records, Report
from .._input.coordinates import pairs_of
from .._input.options import Settings
from .sample import Sampler, spread_over

Coordinates: TypeAlias = tuple[tuple[int, int], ...]

#: How far ahead to forecast, and how far back a coordinate may lie, in time scales.
HORIZONS = (0.4, 0.8, 1.5, 2.5, 3.5)
REACH = 6
BANDS = 16
FEWEST_FORECASTS = 10
_NEIGHBORS = 5
_MOST_QUESTIONS = 1000
_FLOOD_STATES = 2400


@dataclasses.dataclass(frozen=True)
class Forecaster:
    sampler: Sampler
    settings: Settings
    horizons: Ints
    times: Ints
    futures: Floats
    #: For each state to forecast: its row, and the range of rows that are too near it in time.
    questions: Ints
    #: The usual step between the distinct values of the target, in standard deviations.
    resolution: float

    @classmethod
    def of(cls, sampler: Sampler, target: int, scale: int, settings: Settings) -> Forecaster:
        horizons = np.unique(np.ceil(np.multiply(HORIZONS, scale) - 0.5).clip(1)).astype(np.int64)
        times = spread_over(0, len(sampler) - int(horizons[0]))
        times = times[~np.isnan(sampler.table[times, target])]
        rows = spread_over(0, len(times), _MOST_QUESTIONS)
        apart = min(int(horizons[-1]) + scale, len(sampler) // 10)
        barred = np.searchsorted(times, times[rows, None] + [-apart, apart + 1])
        futures = sampler.at(times, horizons, target)
        steps = np.diff(np.unique(futures[~np.isnan(futures)]))
        resolution = min(float(np.median(steps)), 0.5) if steps.size else 0.0
        questions = np.column_stack([rows, barred])
        return cls(sampler, settings, horizons, times, futures, questions, resolution)

    def errors(self, candidates: Sequence[Coordinates], report: Report | None = None) -> Floats:
        """(candidates, questions): root mean squares over the horizons; NaN where gaps forbid."""
        if not len(self.times):
            return np.full((len(candidates), 0), np.nan)
        used, places = np.unique(np.reshape(candidates, (-1, 2)), axis=0, return_inverse=True)
        pool = self.sampler.at(self.times, -used[:, 0], used[:, 1])
        embeddings = pairs_of(0, places.reshape(len(candidates), -1))
        squares = _core.forecast_errors(
            pool, embeddings, self.futures, self.questions, _NEIGHBORS, self.settings, report
        )
        return np.sqrt(squares).reshape(len(candidates), -1)

    def skill(self, errors: Floats) -> float:
        """The share of the variance that is forecast."""
        answered = ~np.isnan(errors)
        variance = np.nanvar(self.futures[self.questions[answered, 0]])
        return max(0.0, 1 - float(np.mean(errors[answered] ** 2) / variance)) if variance else 0.0


def flood_settings(states: int, threads: int | None) -> Settings:
    bands = min(BANDS, max(1, states // 30))
    return Settings.of({"bands": bands, "precision": 0.1, "nan_policy": "omit", "threads": threads})


@dataclasses.dataclass(frozen=True)
class Proposer:
    """Floods an excerpt: one stretch of the record for each band, thinned to its time scale."""

    sampler: Sampler
    settings: Settings
    times: Ints

    @classmethod
    def of(cls, sampler: Sampler, scale: int, threads: int | None) -> Proposer:
        first, last = REACH * scale, len(sampler)
        stride = max(1, min(scale // 8, (last - first) // _FLOOD_STATES))
        stretch = stride * np.arange(_FLOOD_STATES // BANDS)
        if last - first <= stride * _FLOOD_STATES:
            times = np.arange(first, last, stride)
        else:
            starts = np.linspace(first, last - 1 - stretch[-1], BANDS).astype(np.int64)
            times = (starts[:, None] + stretch).ravel()
        return cls(sampler, flood_settings(len(times), threads), times)

    def flows(self, chosen: Coordinates, delays: Ints, column: int, report: Report) -> Records:
        """Of the chosen coordinates with each of these delays of a column."""
        back, columns = np.vstack([chosen, pairs_of(delays, column)]).T
        table = self.sampler.at(self.times, -back, columns)
        pairs = pairs_of(0, np.arange(len(back)))
        return _core.scan(
            table, pairs[: len(chosen)], pairs[len(chosen) :, None], self.settings, report
        )
