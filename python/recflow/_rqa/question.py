"""From the arguments of a call to checked states, and what to ask the core about them."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base import checks
from .._base.aliases import Floats, Integers, Ints
from .._base.labels import Labels
from .._flow.measure import require_states
from .._input import arrays, words
from .._input.aligning import misalignment, pair_labels, paired_in_time
from .._input.coordinates import coordinates, narrow, span_of, warn_of_unused
from .._input.options import Settings
from .._input.series import ColumnKeys, Data, Series, warn_of_order
from .request import Kind, Lines, Request

_RULES = ("rate", "threshold", "relative_to", "neighbors")


class Side(NamedTuple):
    """The checked states of x or of y."""

    series: Series
    table: Floats
    pairs: Ints

    @property
    def states(self) -> int:
        return len(self.table) - span_of(self.pairs)


def has_rule(options: Mapping[str, object]) -> bool:
    return any(options.get(name) is not None for name in _RULES)


def settings_for(options: Mapping[str, Any], worded: bool) -> Settings:
    if not worded:
        return Settings.of(options)
    given = Settings.of(options)
    if has_rule(options) and (given.threshold is None or given.threshold >= 1 or given.relative_to):
        raise ValueError(
            "words recur where they are equal, so they take no rate, threshold or neighbors; "
            "leave those out, or code the words as numbers whose distances mean something"
        )
    return dataclasses.replace(given, rate=None, threshold=0.0, standardize=False)


def both_settings(
    kind: Kind, options: Mapping[str, Any], worded: tuple[bool, bool]
) -> tuple[Settings, Settings | None]:
    """Those of the plot, and in a joint plot those of y's threshold if they differ."""
    given = options.get("threshold")
    if kind is Kind.JOINT and np.iterable(given) and not isinstance(given, str):
        if len(both := list(given)) != 2:
            raise ValueError(f"threshold must be one number, or two for x and y, not {len(both)}")
        first, second = (
            settings_for({**options, "threshold": t}, w) for t, w in zip(both, worded, strict=True)
        )
        return first, second
    if worded[0] == worded[1]:
        return settings_for(options, worded[0]), None
    if kind is Kind.CROSS:
        raise TypeError(
            f"{'x' if worded[0] else 'y'} holds words and the other numbers, so no state of one "
            "can equal a state of the other; write both in the same way"
        )
    bare = {name: value for name, value in options.items() if name not in _RULES}
    first, second = (settings_for(bare if w else options, w) for w in worded)
    return first, second


def lines_for(kind: Kind, lines: Lines, settings: Settings) -> Lines:
    if lines.network and (kind is Kind.CROSS or settings.neighbors):
        raise ValueError(
            "a network needs a symmetric plot, which neither a cross plot nor neighbors= gives"
        )
    if kind is not Kind.CROSS:
        return lines
    if settings.theiler:
        raise ValueError("a cross plot has no Theiler window; leave theiler out")
    return lines._replace(standardize=settings.standardize)


def warn_of_units(options: Mapping[str, object], settings: Settings) -> None:
    """For a cross plot."""
    is_absolute = settings.threshold is not None and settings.relative_to is None
    if is_absolute and settings.standardize and "standardize" not in options:
        checks.warn(
            f"each series is standardized by itself, so threshold={settings.threshold:g} counts "
            "standard deviations, and equal values of x and y need not recur. For the data's own "
            "units pass standardize=False (--no-standardize); standardize=True confirms this way"
        )


def kind_of(y: object, joint: bool) -> Kind:
    if checks.boolean("joint", joint) and y is None:
        raise ValueError("a joint plot needs a second series, y")
    return Kind.SINGLE if y is None else Kind.JOINT if joint else Kind.CROSS


def _pair(
    kind: Kind, x: Series, y: Series, given: tuple[Data, Data], in_windows: bool, policy: str
) -> tuple[Series, Series]:
    apart = len(x.table) != len(y.table) or misalignment(x, y)
    if kind is Kind.JOINT or (in_windows and apart):
        return paired_in_time(x, y, policy)
    for series, data in zip((x, y), given, strict=True):
        warn_of_order(series, data)
    if complaint := misalignment(x, y):
        checks.warn(complaint)
    return x, y


class Question(NamedTuple):
    x: Side
    #: For a single plot, x again.
    y: Side
    request: Request
    settings: Settings
    labels: Labels

    @classmethod
    def of(
        cls,
        kind: Kind,
        data: tuple[Data, Data],
        delays: Integers | None,
        columns: ColumnKeys | None,
        lines: Lines,
        options: Mapping[str, Any],
        in_windows: bool = False,
        names: Sequence[str] = "xy",
    ) -> Question:
        book: words.Book = {}
        names = names[:1] if kind is Kind.SINGLE else names
        given = [words.with_words(name, own, book) for name, own in zip(names, data, strict=False)]
        worded = given[0].worded, given[-1].worded
        if not (any(worded) or has_rule(options)):
            coded = [words.is_categorical(own) for own in data[: len(given)]]
            worded = (any(coded),) * 2 if kind is Kind.CROSS else (coded[0], coded[-1])
        settings, y_settings = both_settings(kind, options, worded)
        lines = lines_for(kind, lines, settings)
        if kind is Kind.SINGLE:
            warn_of_order(given[0], data[0])
        else:
            given = list(_pair(kind, given[0], given[1], data, in_windows, settings.nan_policy))
            delays = None if delays is None else checks.integers("delays", delays)
            columns = (
                list(columns) if np.iterable(columns) and not isinstance(columns, str) else columns
            )
        sides: list[Side] = []
        for name, series, own in zip(
            names, given, (settings, y_settings or settings), strict=False
        ):
            pairs = coordinates(series, delays, columns)
            warn_of_unused(name, series, delays, columns)
            table = narrow(
                name, series.table, settings.nan_policy, pairs, may_be_constant=kind is Kind.CROSS
            )
            if lines.standardize and not arrays.varies(table):
                raise ValueError(
                    f"{name} is constant, so it cannot be standardized; to compare the series in "
                    "their own units, pass standardize=False"
                )
            if not in_windows:
                # Neighbours are sought among the columns, which in a cross plot are y's.
                needs = (
                    dataclasses.replace(own, neighbors=None)
                    if kind is Kind.CROSS and not sides
                    else own
                )
                require_states(name, table, pairs, needs)
            sides.append(Side(series, table, pairs))
        x, y = sides[0], sides[-1]
        if kind is Kind.CROSS:
            if len(x.pairs) != len(y.pairs):
                raise ValueError(
                    f"x has {len(x.pairs)} column(s) and y {len(y.pairs)}, but a cross plot "
                    "compares like states"
                )
            if not (arrays.varies(x.table) or arrays.varies(y.table)):
                raise ValueError("x and y are constant, so there are no dynamics to measure")
            warn_of_units(options, settings)
        labels = x.series.labels if kind is Kind.SINGLE else pair_labels(x.series, y.series)
        labels = dataclasses.replace(labels, options=settings.of_flood())
        return cls(x, y, Request(kind, x.pairs, y.pairs, lines, y_settings), settings, labels)
