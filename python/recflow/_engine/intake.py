"""From the records and the options of a call to a checked study. Every mode comes through here."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._base import checks
from .._base.aliases import Floats, Ints, Kind
from .._base.labels import Labels
from .._base.provenance import PLAIN
from .._core import MAX_COORDINATES, MAX_SAMPLES
from .._input import arrays
from .._input.coordinates import coordinates, span_of, used_columns, warn_of_unused
from .._input.options import Settings
from .._input.series import USUAL_COLUMNS, ColumnKeys, Data, refuse_words
from .._running.tasks import in_memory
from . import containers, files, per_record
from .layout import require_room
from .measure import Plots, Recipe
from .paired import Pairs, broadcast, kinds_among
from .records import Loading, One, Records
from .rules import Rules, rules_for
from .sides import Side
from .windows import Windows

#: From a side and the delays that were given, its (delay, column) pairs.
Coordinates: TypeAlias = Callable[[Side, Any], Ints]
#: What any measure gives for a record, with the bookkeeping.
_FEWEST_FIGURES = 12


class Study(NamedTuple):
    """All that a call is to measure."""

    records: Records
    recipe: Recipe
    settings: Settings
    labels: Labels = Labels()
    #: The x and any y that the records are made from, for messages.
    sides: Sequence[Side] = ()
    #: For the given records whose delays or threshold are missing, that reason.
    unspecified: Mapping[int, str] = {}

    def tables(self, number: int = 0) -> list[Floats]:
        """The x and any y of one record."""
        if isinstance(self.records, One):
            return self.records.tables
        inputs, build = self.records.take(np.array([number]))
        sides = build(list(map(in_memory, inputs)), Loading(self.settings, None, {}))
        return [stack.reshape(stack.shape[-2:]) for (stack,) in sides]

    def plots(self) -> Plots:
        """Of a single call."""
        return Plots([[table] for table in self.tables()], self.recipe).scaled(self.settings)

    def of_record(self, number: int) -> Study:
        """One of the given records by itself, loaded, with its own delays and threshold."""
        records = self.records.records if isinstance(self.records, Windows) else self.records
        one = One(self._replace(records=records).tables(number))
        recipe, settings = self.recipe.of(np.array([number])), self.settings
        second = recipe.y_settings
        if recipe.kind == "joint" and recipe.thresholds is not None:
            second = recipe.settings_for_one(second or settings.for_tasks(), -1)
        plain = recipe._replace(choices=None, thresholds=None, y_settings=second)
        return Study(one, plain, recipe.settings_for_one(settings), self.labels, self.sides)

    @property
    def delays(self) -> tuple[int, ...]:
        """Those of x, in the first embedding."""
        return tuple(self.recipe.pairs[0][0][:, 0].tolist())

    @property
    def states(self) -> int:
        """Those of x, in a single call."""
        return self.records.longest - span_of(self.recipe.pairs[0][0])


def kind_of(y: object, joint: bool) -> Kind:
    if checks.boolean("joint", joint) and y is None:
        raise ValueError("a joint plot needs a second series, y")
    return "single" if y is None else "joint" if joint else "cross"


def _states(side: Side, delays: Any) -> Ints:
    return coordinates(side.like, delays, side.columns)


def _embeddings(
    sides: Sequence[Side], each: Sequence[Any], coordinates_of: Coordinates | None
) -> list[list[Ints]]:
    """For each of the distinct delays, the pairs of each side, which keeps only their columns."""
    pairs = [[(coordinates_of or _states)(side, delays) for side in sides] for delays in each]
    for place, side in enumerate(sides):
        if coordinates_of is None:
            name = "each of the records" if side.name == "records" else side.name
            warn_of_unused(name, side.like, each[0], side.columns)
        side.keep_columns(used_columns(*(own[place] for own in pairs)))
    return pairs


def warn_of_column_order(sides: Sequence[Side], pairs: Sequence[Ints]) -> None:
    """Where two sets of states are compared coordinate by coordinate."""
    if not all(side.like.names and side.used for side in sides):
        return
    x, y = (
        [side.like.names[(side.used or [])[column]] for column in own[:, 1].tolist()]
        for side, own in zip(sides, pairs, strict=True)
    )
    if x != y and sorted(x) == sorted(y):
        checks.warn(
            f"the columns of {sides[0].name} and {sides[1].name} have the same names in another "
            "order, and are compared by position; to compare them by name, list them in columns="
        )


def _check_cross(pairs: Sequence[Ints], settings: Settings) -> None:
    if settings.theiler:
        raise ValueError("a cross plot has no Theiler window; leave theiler out")
    if len(pairs[0]) != len(pairs[1]):
        raise ValueError(
            f"the states of x have {len(pairs[0])} coordinate(s) and those of y {len(pairs[1])}, "
            "but a cross plot compares like states; give both the same columns"
        )
    is_absolute = settings.threshold is not None and settings.relative_to is None
    if is_absolute and settings.standardize is None:
        checks.warn(
            f"each series is standardized by itself, so threshold={settings.threshold:g} counts "
            "standard deviations, and equal values of x and y need not recur. For the data's own "
            "units pass standardize=False (--no-standardize); standardize=True confirms this way",
            checks.ScaleWarning,
        )


def _warn_of_order(side: Side) -> None:
    """Where time does not run evenly down the rows."""
    if (
        side.like.axis is None
        and side.clock_kinds() is None
        and (side.along_time or side.width <= USUAL_COLUMNS)
    ):
        return
    firsts, kinds = kinds_among([side.clock_kinds(), side.lengths], side.layout.size)
    side.warn(kinds, map(side.complaints, firsts.tolist()))


def _records(
    sides: Sequence[Side], kind: Kind, in_windows: bool, is_single: bool, policy: str
) -> tuple[Records, Labels]:
    is_single = is_single or (in_windows and not sides[0].layout.shape)
    if kind == "single":
        sides[0].is_single = is_single
        _warn_of_order(sides[0])
        return sides[0], sides[0].like.labels
    pairs = Pairs(sides, kind == "joint", in_windows, policy)
    pairs.is_single = is_single and not pairs.layout.shape
    if not pairs.lengths.any() and pairs.refused:
        raise ValueError(next(iter(pairs.refused.values())))
    pairs.warn(pairs.kinds, (pairing.warnings for pairing in pairs.pairings))
    return pairs, pairs.labels


def _recipe(
    kind: Kind, pairs: list[list[Ints]], choices: Ints | None, rules: Rules
) -> tuple[Recipe, dict[int, str]]:
    """The recipe; and the records whose delays or threshold are missing, which get stand-ins."""
    settings, y_settings, thresholds = rules
    unspecified: dict[int, str] = {}
    if thresholds is not None:
        lost = np.flatnonzero(np.isnan(thresholds).any(axis=1)).tolist()
        unspecified |= dict.fromkeys(lost, "its threshold is missing")
        thresholds = np.nan_to_num(thresholds)
    if choices is not None:
        unspecified |= dict.fromkeys(np.flatnonzero(choices < 0).tolist(), "its delays are missing")
        choices = np.maximum(choices, 0)
    standardize = kind == "cross" if settings.standardize is None else settings.standardize
    y_settings = y_settings and y_settings.for_tasks()
    return Recipe(kind, pairs, choices, thresholds, y_settings, standardize), unspecified


def intake(
    sides: Sequence[Side],
    delays: Any,
    options: Mapping[str, Any],
    kind: Kind = "single",
    *,
    lines: bool = False,
    window: int | str | None = None,
    step: int | str | None = None,
    coordinates_of: Coordinates | None = None,
    is_single: bool = False,
) -> Study:
    """Checks all that can be checked without reading the values, and warns of what that shows.

    Only a call for `lines` takes words. `coordinates_of` is for those that are not one embedding.
    """
    if window is None and step is not None:
        raise ValueError("step is that between windows, so it needs window=")
    layout = sides[0].layout if len(sides) == 1 else broadcast(sides[0].layout, sides[1].layout)[0]
    require_room(layout.size, _FEWEST_FIGURES, "record")
    each, choices = [delays], None
    if layout.shape and per_record.are_per_record(delays):
        each, choices = per_record.delays_for_each(delays, layout)
    elif isinstance(delays, Iterator):  # which both sides must be able to read
        each = [checks.integers("delays", delays)]
    pairs = _embeddings(sides, each, coordinates_of)
    for side in sides:
        if not lines:
            refuse_words(side.name, side.like)
        if window is None and side.longest > MAX_SAMPLES:
            arrays.check_shape(side.name, (side.longest,))
    rules = rules_for(kind, [side.like for side in sides], options, layout, lines)
    settings = rules.settings
    if kind == "cross":
        _check_cross(pairs[0], settings)
        warn_of_column_order(sides, pairs[0])
    recipe, unspecified = _recipe(kind, pairs, choices, rules)
    records, labels = _records(sides, kind, window is not None, is_single, settings.nan_policy)
    if window is not None:
        records = Windows(records, window, step, recipe.standardize)
        records.check(min(span_of(own[0]) for own in pairs), settings)
    shown = dataclasses.replace(settings, standardize=True) if recipe.standardize else settings
    labels = dataclasses.replace(labels, options=shown.for_labels())
    study = Study(records, recipe, settings, labels, sides, unspecified)
    return study._replace(records=One(study.tables(), records.axes_of(0))) if is_single else study


def _single(
    data: Mapping[str, Data],
    delays: Any,
    columns: ColumnKeys | None,
    options: Mapping[str, Any],
    kind: Kind,
    lines: bool,
    any_shape: bool,
) -> Study:
    columns = containers.listed(columns)
    sides = [containers.one(name, own, columns, any_shape) for name, own in data.items()]
    return intake(sides, delays, options, kind, lines=lines, is_single=True)


@functools.lru_cache(64, typed=True)
def _for_plain_arrays(
    shapes: tuple[tuple[str, tuple[int, ...]], ...],
    delays: tuple[int, ...] | None,
    kind: Kind,
    lines: bool,
    any_shape: bool,
    **options: Any,
) -> tuple[Study, list[str]]:
    """The study of any unlabelled arrays of these shapes, and its warnings."""
    stand_ins = {name: np.broadcast_to(0.0, shape) for name, shape in shapes}
    with checks.collected() as warnings:
        return _single(stand_ins, delays, None, options, kind, lines, any_shape), warnings


def one_record(
    data: Mapping[str, Data],
    delays: Any,
    columns: ColumnKeys | None,
    options: Mapping[str, Any],
    kind: Kind = "single",
    lines: bool = False,
    any_shape: bool = False,
) -> Study:
    """For a single call. `data` holds x and any y, under what messages call them.

    The intake takes longer than a small plot does. Of plain arrays it sees only the shape, so in a
    loop over such records it is done once.
    """
    if type(delays) is range and not delays[MAX_COORDINATES:]:
        delays = tuple(delays)
    shapes = []
    for name, own in data.items():
        if type(own) is np.ndarray and own.dtype.kind in "fiu":
            shapes.append((name, own.shape))
    is_plain = (
        columns is None
        and len(shapes) == len(data)
        and (delays is None or (type(delays) in (list, tuple) and set(map(type, delays)) == {int}))
        and PLAIN.issuperset(map(type, options.values()))
    )
    if not is_plain:
        return _single(data, delays, columns, options, kind, lines, any_shape)
    study, warnings = _for_plain_arrays(
        tuple(shapes), delays and tuple(delays), kind, lines, any_shape, **options
    )
    for warning in warnings:
        checks.warn(warning)
    tables = []
    for side in study.sides:
        cells: Any = data[side.name]
        tables.append(side.conversion(cells.reshape(len(cells), -1), {}))
    return Study(One(tables, (None,) * len(tables)), *study[1:])


@contextlib.contextmanager
def windows_of_one(
    data: Mapping[str, Any],
    delays: Any,
    columns: ColumnKeys | None,
    options: Mapping[str, Any],
    window: int | str,
    step: int | str | None,
    kind: Kind = "single",
    lines: bool = False,
) -> Iterator[Study]:
    """For a rolling call, whose record may be a file that stays open meanwhile."""
    if window is None:
        raise TypeError("window must be a number of samples, or a time such as '10s', not None")
    columns = containers.listed(columns)
    with files.opened(data, columns) as records:
        sides = [containers.one(name, own, columns) for name, own in records.items()]
        yield intake(sides, delays, options, kind, lines=lines, window=window, step=step)
