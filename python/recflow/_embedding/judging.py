"""The two judges of a set of coordinates: a forecast, and the flow where forecasts are alike.

Here a coordinate is (steps into the past, column).
"""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from .. import _core
from .._base.aliases import Figures, Floats, Ints, Report
from .._flow.flow_measure import NO_BASE, scan_table
from .._input.coordinates import pairs_of
from .._input.options import Settings
from .sample import Sampler, spread_over

Coordinates: TypeAlias = tuple[tuple[int, int], ...]

#: How far ahead to forecast, and how far back a coordinate may lie, in time scales.
HORIZONS = (0.4, 0.8, 1.5, 2.5, 3.5)
REACH = 6
BANDS = 16
FEWEST_FORECASTS = 10
#: A horizon needs the first skill to count, and a time scale the second at a later horizon.
_HOPELESS, _WORTHWHILE = 0.05, 0.2
_NEIGHBORS = 5
_FOLDS = 8
_MOST_QUESTIONS = 1000
_FLOOD_STATES = 2400


@dataclasses.dataclass(frozen=True)
class Forecaster:
    sampler: Sampler
    settings: Settings
    #: The time scale that the horizons go by.
    scale: int
    horizons: Ints
    times: Ints
    futures: Floats
    #: For each state to forecast: its row, and the range of rows that are too near it in time.
    questions: Ints
    #: The usual step between the distinct values of the target, in standard deviations.
    resolution: float

    @classmethod
    def of(cls, sampler: Sampler, target: int, scale: int, settings: Settings) -> Forecaster:
        """With horizons that can be forecast. Without a cycle, a series' time scale is already its
        memory, so the scale is halved until a plain embedding has skill at a later one."""
        while True:
            made = cls._at(sampler, target, scale, settings)
            steps = {max(1, scale // parts) for parts in (2, 6)}
            plain = [tuple((step * k, target) for k in range(4)) for step in sorted(steps)]
            skills = np.max([made.skills(squares) for squares in made.squares(plain)], axis=0)
            if scale == 1 or skills[len(skills) // 2 :].max() > _WORTHWHILE:
                break
            scale = (scale + 1) // 2
        kept = (skills > _HOPELESS) | (skills.max() <= _HOPELESS)
        return dataclasses.replace(
            made, horizons=made.horizons[kept], futures=made.futures[:, kept]
        )

    @classmethod
    def _at(cls, sampler: Sampler, target: int, scale: int, settings: Settings) -> Forecaster:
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
        return cls(sampler, settings, scale, horizons, times, futures, questions, resolution)

    def squares(self, candidates: Sequence[Coordinates], report: Report | None = None) -> Floats:
        """(candidates, questions, horizons): the squared errors; NaN where gaps forbid."""
        if not len(self.times):
            return np.full((len(candidates), 0, len(self.horizons)), np.nan)
        used, places = np.unique(np.reshape(candidates, (-1, 2)), axis=0, return_inverse=True)
        pool = self.sampler.at(self.times, -used[:, 0], used[:, 1])
        embeddings = pairs_of(0, places.reshape(len(candidates), -1))
        squares = _core.forecast_errors(
            pool, embeddings, self.futures, self.questions, _NEIGHBORS, self.settings, report
        )
        return squares.reshape(len(candidates), len(self.questions), -1)

    def skills(self, squares: Floats) -> Floats:
        """For each horizon, the share of the variance that is forecast; never below 0."""
        futures = np.where(np.isnan(squares), np.nan, self.futures[self.questions[:, 0]])
        variances = mean_of((futures - mean_of(futures, 0)) ** 2, 0)
        left = mean_of(squares, 0) / np.where(variances > 0, variances, np.nan)
        return np.asarray(np.fmax(1 - left, 0))

    def skill(self, squares: Floats) -> float:
        return float(self.skills(squares).mean())

    def linear_skill(self, chosen: Coordinates) -> float:
        """Of least squares on the same coordinates, with each block of time left out in turn."""
        back, columns = np.array(chosen).T
        past = np.column_stack(
            [self.sampler.at(self.times, -back, columns), np.ones(len(self.times))]
        )
        known = ~np.isnan(past + self.futures.sum(axis=1, keepdims=True)).any(axis=1)
        blocks = np.arange(len(past)) * _FOLDS // len(past)
        forecasts = np.full(self.futures.shape, np.nan)
        for block in range(_FOLDS):
            used = known & (blocks != block)
            weights = np.linalg.lstsq(past[used], self.futures[used], rcond=None)[0]
            forecasts[blocks == block] = past[blocks == block] @ weights
        return self.skill(((forecasts - self.futures) ** 2)[self.questions[:, 0]])


def mean_of(values: Floats, axis: int) -> Floats:
    """Of those that are not NaN; NaN, without a warning, if none is."""
    counts = np.count_nonzero(values == values, axis=axis)
    return np.asarray(np.nansum(values, axis=axis) / np.where(counts > 0, counts, np.nan))


def flood_settings(states: int, threads: int | None) -> Settings:
    bands = min(BANDS, max(1, states // 30))
    return Settings.of({"bands": bands, "precision": 0.1, "nan_policy": "omit", "threads": threads})


@dataclasses.dataclass(frozen=True)
class Flooder:
    """Floods an excerpt: one stretch of the record for each band, thinned to its time scale."""

    sampler: Sampler
    settings: Settings
    times: Ints

    @classmethod
    def of(cls, sampler: Sampler, scale: int, threads: int | None) -> Flooder:
        first, last = REACH * scale, len(sampler)
        stride = max(1, min(scale // 8, (last - first) // _FLOOD_STATES))
        stretch = stride * np.arange(_FLOOD_STATES // BANDS)
        if last - first <= stride * _FLOOD_STATES:
            times = np.arange(first, last, stride)
        else:
            starts = np.linspace(first, last - 1 - stretch[-1], BANDS).astype(np.int64)
            times = (starts[:, None] + stretch).ravel()
        return cls(sampler, flood_settings(len(times), threads), times)

    def flows_of(self, candidates: Sequence[Coordinates], report: Report) -> Floats:
        """NaN where there is nothing to flood."""
        used, places = np.unique(np.reshape(candidates, (-1, 2)), axis=0, return_inverse=True)
        table = self.sampler.at(self.times, -used[:, 0], used[:, 1])
        pairs = pairs_of(0, places.reshape(len(candidates), -1))
        return scan_table(NO_BASE, self.settings, table, pairs, report)["flow"]

    def scan(self, chosen: Coordinates, delays: Ints, column: int, report: Report) -> Figures:
        """Of the chosen coordinates with each of these delays of a column."""
        back, columns = np.vstack([chosen, pairs_of(delays, column)]).T
        table = self.sampler.at(self.times, -back, columns)
        pairs = pairs_of(0, np.arange(len(back)))
        return scan_table(
            pairs[: len(chosen)], self.settings, table, pairs[len(chosen) :, None], report
        )
