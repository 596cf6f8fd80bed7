"""The states that a result keeps for its picture."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Floats
from .._input import arrays
from .question import Question, Side
from .request import Kind
from .results import Thumbnail

_MOST_STATES, _MOST_VALUES = 3000, 60_000


def _sample(side: Side, most: int, standardize: bool) -> Floats:
    """One state from each of some even stretches, at random so as not to beat with a cycle."""
    table = arrays.standardized(side.table) if standardize else side.table
    kept = min(side.states, most)
    edges = np.arange(kept + 1) * side.states // kept
    rows = np.random.default_rng(0).integers(edges[:-1], edges[1:])
    delays, columns = side.pairs.T
    return np.asarray(table[rows[:, None] + delays - delays.min(), columns])


def _span(side: Side) -> NDArray[Any]:
    ends = np.array([0, side.states - 1])
    return ends if side.series.axis is None else side.series.axis.at(ends).shown


class Deferred(NamedTuple):
    """A thumbnail that is built only when it is drawn or stored."""

    kind: Kind
    x: Side
    y: Side
    standardize: bool

    def built(self) -> Thumbnail:
        most = min(_MOST_STATES, _MOST_VALUES // max(len(self.x.pairs), len(self.y.pairs)))
        first, second = (_sample(side, most, self.standardize) for side in (self.x, self.y))
        states = {
            Kind.SINGLE: [(first, first)],
            Kind.CROSS: [(first, second)],
            Kind.JOINT: [(first, first), (second, second)],
        }
        return Thumbnail(states[self.kind], (_span(self.x), _span(self.y)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Thumbnail, tuple(self.built())


def thumbnail_of(question: Question) -> Thumbnail | Deferred:
    """The caller may change the data later, so a short record is copied and a long one sampled."""
    x, y, request = question.x, question.y, question.request
    if max(x.series.table.size, y.series.table.size) > _MOST_VALUES:
        return Deferred(request.kind, x, y, request.lines.standardize).built()
    first = Side(x.series, x.table.copy(), x.pairs)
    second = first if y is x else Side(y.series, y.table.copy(), y.pairs)
    return Deferred(request.kind, first, second, request.lines.standardize)
