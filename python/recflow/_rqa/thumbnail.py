"""What a result keeps for its picture."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Floats, Ints
from .._engine.intake import Study
from .._engine.measure import Recipe
from .._engine.precomputed import Given
from .._input import arrays
from .._input.coordinates import span_of
from .._input.time_axis import Axis

_MOST_STATES, _MOST_VALUES = 3000, 60_000
#: Along each side of the picture.
PIXELS = 500


class Thumbnail(NamedTuple):
    """A fair sample of the states, from which the plot can be drawn."""

    #: For each plot that a cell must recur in: the states of the rows, and of the columns.
    states: list[tuple[Floats, Floats]]
    #: The times of the first and the last state, for the rows and for the columns.
    spans: tuple[NDArray[Any], NDArray[Any]]

    def built(self) -> Thumbnail:
        return self


def _sample(table: Floats, pairs: Ints, most: int) -> Floats:
    """One state from each of some even stretches, at random so as not to beat with a cycle."""
    states = len(table) - span_of(pairs)
    kept = min(states, most)
    edges = np.arange(kept + 1) * states // kept
    rows = np.random.default_rng(0).integers(edges[:-1], edges[1:])
    delays, columns = pairs.T
    return np.asarray(table[rows[:, None] + delays - delays.min(), columns])


def _span(table: Floats, pairs: Ints, axis: Axis | None) -> NDArray[Any]:
    ends = np.array([0, len(table) - span_of(pairs) - 1])
    return ends if axis is None else axis.at(ends).shown


class Deferred(NamedTuple):
    """A thumbnail that is built only when it is drawn or stored."""

    recipe: Recipe
    tables: Sequence[Floats]
    axes: Sequence[Axis | None]

    def built(self) -> Thumbnail:
        recipe, tables, pairs = self.recipe, self.tables, self.recipe.pairs[0]
        most = min(_MOST_STATES, _MOST_VALUES // max(map(len, pairs)))
        scaled = map(arrays.standardized, tables) if recipe.standardize else tables
        samples = [_sample(table, own, most) for table, own in zip(scaled, pairs, strict=True)]
        states = (
            [(samples[0], samples[-1])] if recipe.kind == "cross" else [(s, s) for s in samples]
        )
        spans = list(map(_span, tables, pairs, self.axes))
        return Thumbnail(states, (spans[0], spans[-1]))

    def __reduce__(self) -> tuple[Any, ...]:
        return Thumbnail, tuple(self.built())


def thumbnail_of(study: Study) -> Thumbnail | Deferred:
    """The caller may change the data later, so a short record is copied and a long one sampled."""
    tables, axes = study.tables(), study.records.axes_of(0)
    if max(table.size for table in tables) > _MOST_VALUES:
        return Deferred(study.recipe, tables, axes).built()
    return Deferred(study.recipe, [table.copy() for table in tables], axes)


class Shares(NamedTuple):
    """Of a precomputed matrix, which has no states: the share of each pixel's cells that recur."""

    shares: NDArray[np.float32]
    spans: tuple[NDArray[Any], NDArray[Any]]


def shares_of(given: Given) -> Shares:
    study = given.study
    span = _span(study.tables()[0], study.recipe.pairs[0][0], study.records.axes_of(0)[0])
    return Shares(given.plot.shares(min(study.states, PIXELS), study.settings), (span, span))


Picture: TypeAlias = Thumbnail | Deferred | Shares
