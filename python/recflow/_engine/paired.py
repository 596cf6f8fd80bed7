"""Each record of x beside one of y: broadcast, and where their rows must match, paired by time."""

from __future__ import annotations

import dataclasses
import functools
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base import checks
from .._base.aliases import Ints, Stacks
from .._base.labels import Labels
from .._base.tables import as_text
from .._input import arrays
from .._input.aligning import misalignment, on_same_steps, pair_labels
from .._input.series import Series
from .._input.time_axis import Axis
from .layout import Layout
from .records import EVERY_ROW, Build, Chunk, Loading, Records, joined
from .sides import Side


def _require_same_order(dim: str, x: Iterable[Any], y: Iterable[Any], is_same_dim: bool) -> None:
    """Along two dimensions of their own, x and y may have labels of their own; but a label that
    both have must stand beside itself."""
    texts = list(map(as_text, x)), list(map(as_text, y))
    if texts[0] == texts[1] or list(x) == list(y):
        return
    shared = set(texts[0]) & set(texts[1])
    if is_same_dim or any(a != b and shared & {a, b} for a, b in zip(*texts, strict=True)):
        raise ValueError(
            f"the records of x and y differ in their labels along {dim!r}, or in their order; give "
            "both in one order, or to pair them as they stand, pass y without labels"
        )


def _merged(x: Layout, y: Layout, dims: Sequence[str], places: Sequence[Sequence[int]]) -> Layout:
    """`places` says where each side's dimensions are among the `dims`."""
    shape = [1] * len(dims)
    labels: dict[str, Any] = {}
    levels: dict[str, tuple[str, ...]] = {}
    coords: dict[str, Any] = {}
    for side, own in zip((y, x), reversed(places), strict=True):
        for size, dim, place in zip(side.shape, side.dims, own, strict=True):
            if size == 1 and shape[place] > 1:
                continue
            if shape[place] not in (1, size):
                raise ValueError(
                    "y must have a record for each of x's, or a shape that broadcasts with "
                    f"theirs, but the shapes of their records are {x.shape} and {y.shape}"
                )
            name = dims[place]
            if shape[place] != size:
                labels.pop(name, None)
                levels.pop(name, None)
            shape[place] = size
            if dim not in side.labels:
                continue
            if name in labels:
                _require_same_order(dim, side.labels[dim], labels[name], dim in y.dims)
            labels[name] = side.labels[dim]
            levels.pop(name, None)
            if dim in side.levels:
                levels[name] = side.levels[dim]
    sizes = dict(zip(dims, shape, strict=True))
    for side in (y, x):
        fits = {d for d, size in zip(side.dims, side.shape, strict=True) if sizes.get(d) == size}
        coords |= {key: own for key, own in side.coords.items() if fits.issuperset(own[0])}
    return Layout(tuple(shape), tuple(dims), labels, levels, coords, x.is_named)


def broadcast(x: Layout, y: Layout) -> tuple[Layout, list[Sequence[int]]]:
    """The layout of the pairs, and where the dimensions of x and of y are in it.

    Shapes broadcast as in NumPy, or for two xarrays of unequal shapes by the names of their
    dimensions.
    """
    if not x.shape and not y.shape:
        return x, [(), ()]
    if x.is_named and y.is_named and (x.shape != y.shape or set(x.dims) == set(y.dims)):
        dims: Sequence[str] = list(dict.fromkeys(x.dims + y.dims))
        places: list[Sequence[int]] = [[dims.index(d) for d in side.dims] for side in (x, y)]
    else:
        rank = max(len(x.shape), len(y.shape))
        places = [range(rank - len(side.shape), rank) for side in (x, y)]
        names = dict(enumerate(Layout.plain((1,) * rank).dims))
        for side, own in zip((y, x), reversed(places), strict=True):
            for dim, place, size in zip(side.dims, own, side.shape, strict=True):
                is_own = side.is_named or dim in side.labels
                if is_own and (size > 1 or x.shape == y.shape) and dim not in names.values():
                    names[place] = dim
        dims = list(names.values())
    return _merged(x, y, dims, places), places


def _warn_of_other_names(x: Layout, y: Layout) -> None:
    if x.is_named and y.is_named and x.shape == y.shape and set(x.dims) != set(y.dims):
        checks.warn(
            f"x has its records along {x.dims} and y along {y.dims}, but their shapes are equal, "
            "so they are paired one to one; to confirm that, give the dimensions the same names, "
            "and for all pairs, pass what xarray.broadcast(x, y) gives"
        )


class Pairing(NamedTuple):
    """Which rows of two records go together."""

    #: For x and for y, the row at each time, or -1 where there is none; None if they are as given.
    rows: Sequence[Ints | None]
    #: With the names, the time axis and the notes of each, once paired.
    likes: Sequence[Series]
    length: int
    warnings: Sequence[str]
    refusal: str | None = None


def _by_time(x: Series, y: Series, policy: str) -> tuple[list[Ints | None], Sequence[Series]]:
    """Pairs the numbers of their rows, which then serve every record with these time axes."""
    numbered = (
        dataclasses.replace(own, table=np.arange(len(own.table), dtype=float)[:, None])
        for own in (x, y)
    )
    pair = on_same_steps(*numbered, policy)  # type: ignore[call-arg, arg-type]
    rows = [np.nan_to_num(own.table[:, 0], nan=-1).astype(np.int64) for own in pair]
    as_given = (np.arange(len(own.table)) for own in (x, y))
    return [None if np.array_equal(*b) else b[0] for b in zip(rows, as_given, strict=True)], pair


def _pairing(
    x: Series, y: Series, complaints: list[str], is_joint: bool, in_windows: bool, policy: str
) -> Pairing:
    """A joint plot, and windows, need rows that are at one time. A cross plot takes them as they
    come, and so does any pair whose times are the same but cannot be made even. Those draw the
    `complaints` of their two records."""
    differing = misalignment(x, y) if x.axis is not y.axis else None
    is_ready = x.axis is y.axis and (x.axis is None or not complaints)
    is_apart = len(x.table) != len(y.table) or differing is not None
    with checks.collected() as warnings:
        try:
            if is_ready and (is_joint or in_windows):
                arrays.require_same_length(x.table, y.table)
            elif is_joint or (in_windows and is_apart):
                rows, pair = _by_time(x, y, policy)
                return Pairing(rows, pair, len(pair[0].table), warnings)
        except ValueError as error:
            if is_apart:
                return Pairing([None, None], (x, y), 0, [], str(error))
    said = [*complaints, differing] if differing else complaints
    return Pairing([None, None], (x, y), len(x.table), said)


def _at_rows(build: Build, rows: Ints, inputs: Sequence[Any], loading: Loading) -> list[Stacks]:
    (stacks,) = build(inputs, loading)
    return [[np.where(rows[:, None] < 0, np.nan, stack[..., rows, :]) for stack in stacks]]


def kinds_among(keys: Sequence[Any], count: int) -> tuple[Ints, Ints]:
    """The first record of each distinct combination of the keys, in order; and each one's kind."""
    varied = [key for key in keys if key is not None and count > 1 and np.ptp(key) != 0]
    if not varied:
        return np.zeros(1, np.int64), np.broadcast_to(np.int64(0), count)
    _, firsts, kinds = np.unique(
        np.column_stack(varied), axis=0, return_index=True, return_inverse=True
    )
    return np.sort(firsts), np.argsort(np.argsort(firsts))[kinds.ravel()]


class Pairs(Records):
    def __init__(
        self, sides: Sequence[Side], is_joint: bool, in_windows: bool, nan_policy: str
    ) -> None:
        self.sides = x, y = sides
        self.layout, self._places = broadcast(x.layout, y.layout)
        _warn_of_other_names(x.layout, y.layout)
        self.width = x.width + y.width
        every = np.arange(self.layout.size)
        self._sources = [self._source(side, every) for side in (0, 1)]

        def for_pairs(side: int, values: Any) -> Any:
            return None if values is None else values[self._sources[side]]

        keys = [for_pairs(k, own.clock_kinds()) for k, own in enumerate(sides)]
        starts = [for_pairs(k, own.clock_starts()) for k, own in enumerate(sides)]
        if getattr(x, "clocks", None) is not getattr(y, "clocks", None):  # unless of one table
            keys += [own if own is None else np.nan_to_num(own) for own in starts]
        keys += [for_pairs(k, own.lengths) for k, own in enumerate(sides)]
        firsts, self.kinds = kinds_among(keys, len(every))
        self._pair = functools.partial(self._paired, is_joint, in_windows, nan_policy)
        self.pairings = list(map(self._pair, firsts.tolist()))
        self.lengths = np.array([pairing.length for pairing in self.pairings])[self.kinds]

    def _source(self, side: int, numbers: Ints) -> Ints:
        """The records of one side that these pairs hold."""
        shape = self.sides[side].layout.shape
        if not shape:
            return np.zeros(len(numbers), np.int64)
        places = np.unravel_index(numbers, self.layout.shape)
        own = [places[place] % size for place, size in zip(self._places[side], shape, strict=True)]
        return np.asarray(np.ravel_multi_index(own, shape))

    def _paired(self, is_joint: bool, in_windows: bool, nan_policy: str, number: int) -> Pairing:
        pair, complaints = [], []
        for side, sources in zip(self.sides, self._sources, strict=True):
            own = int(sources[number])
            table = np.empty((side.lengths[own], 0))
            axis = side.axes_of(own)[0] if len(table) else None
            complaints += side.complaints(own)
            pair.append(dataclasses.replace(side.like, table=table, axis=axis))
        if not all(len(series.table) for series in pair):
            return Pairing([None, None], pair, 0, [])
        return _pairing(pair[0], pair[1], complaints, is_joint, in_windows, nan_policy)

    @property
    def labels(self) -> Labels:
        """Those of the first pair that can be measured, with its time axis if all share it."""
        x, y = next((p for p in self.pairings if p.length), self.pairings[0]).likes
        if self.layout.shape and len(self.pairings) > 1:
            axis = x.axis if self.sides[0].like.axis else None
            x = dataclasses.replace(x, axis=axis, notes=self.sides[0].like.notes)
        return pair_labels(x, y)

    @functools.cached_property
    def refused(self) -> Mapping[int, str]:
        found = {}
        for number in np.flatnonzero(self.lengths == 0).tolist():
            reasons = [
                s.refused.get(own[number]) for s, own in zip(self.sides, self._sources, strict=True)
            ]
            if reason := reasons[0] or reasons[1] or self.pairings[self.kinds[number]].refusal:
                found[number] = reason
        return found

    def groups(self) -> Iterator[Ints | range]:
        """Those of a side that is not broadcast, and is stored in blocks."""
        for side, sources in zip(self.sides, self._sources, strict=True):
            if side.layout.size == self.layout.size and len(own := list(side.groups())) > 1:
                pairs = np.argsort(sources)
                yield from (np.sort(pairs[group]) for group in own)
                return
        yield from super().groups()

    def _take(self, side: int, numbers: Ints, kind: int, rows: slice) -> Chunk:
        records, own, pairing = self.sides[side], self._sources[side][numbers], self.pairings[kind]
        places = pairing.rows[side]
        if not pairing.length:
            return records.take(own, slice(1))
        if places is None:
            return records.take(own, rows)
        places = places[rows]
        present = places[places >= 0]
        first, last = (int(present.min()), int(present.max())) if present.size else (0, 0)
        inputs, build = records.take(own, slice(first, last + 1))
        within = np.where(places < 0, -1, places - first)
        return Chunk(inputs, functools.partial(_at_rows, build, within))

    def take(self, numbers: Ints, rows: slice = EVERY_ROW) -> Chunk:
        as_given = [bool(p.length) and all(r is None for r in p.rows) for p in self.pairings]
        kinds = self.kinds[numbers]
        kinds = np.where(np.array(as_given)[kinds], np.argmax(as_given), kinds)
        edges = [0, *(np.flatnonzero(np.diff(kinds)) + 1).tolist(), len(numbers)]
        runs = [(numbers[a:b], int(kinds[a])) for a, b in itertools.pairwise(edges)]
        sides = [joined([self._take(side, *run, rows) for run in runs]) for side in (0, 1)]
        return joined(sides, as_sides=True)

    def axes_of(self, number: int) -> Sequence[Axis | None]:
        pairing = self.pairings[self.kinds[number]]
        if self.sides[0].clock_starts() is not None:  # its kind has the axes of another pair
            pairing = self._pair(number)
        return [like.axis for like in pairing.likes]

    def clock_kinds(self) -> Ints | None:
        is_one = len(self.pairings) == 1 and all(s.clock_kinds() is None for s in self.sides)
        return None if is_one else self.kinds
