"""Which cells recur: the settings of x's plot and of y's, given the kind of their values."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base import checks
from .._base.aliases import Floats, Kind
from .._input.options import Settings
from .._input.series import Series
from .layout import Layout
from .per_record import names_the_records, thresholds_for_each

RULES = ("rate", "threshold", "relative_to", "neighbors")


class Rules(NamedTuple):
    settings: Settings
    #: In a joint plot, those that give y's threshold, if they are not x's.
    y_settings: Settings | None = None
    #: If each record has its own: a column for x, and one for any y. The settings hold the largest.
    thresholds: Floats | None = None


def _settings_for(options: Mapping[str, Any], by_equality: bool) -> Settings:
    given = Settings.of(options)
    if not by_equality:
        return given
    has_rule = any(options.get(name) is not None for name in RULES)
    if has_rule and (given.threshold is None or given.threshold >= 1 or given.relative_to):
        raise ValueError(
            "words recur where they are equal, so they take no rate, threshold or neighbors; "
            "leave those out, or code the words as numbers whose distances mean something"
        )
    return dataclasses.replace(given, rate=None, threshold=0.0, standardize=False)


def _by_equality(kind: Kind, likes: Sequence[Series], options: Mapping[str, Any]) -> list[bool]:
    """For each side. Words recur where they are equal; so do categories, unless told otherwise."""
    worded = [like.worded for like in likes]
    if kind == "cross" and worded[0] != worded[1]:
        raise TypeError(
            f"{'x' if worded[0] else 'y'} holds words and the other numbers, so no state of one "
            "can equal a state of the other; write both in the same way"
        )
    coded = [like.categorical for like in likes]
    if any(worded) or not any(coded) or any(options.get(name) is not None for name in RULES):
        return worded
    return [True, True] if kind == "cross" else coded


def _is_several(given: object) -> bool:
    return np.iterable(given) and not isinstance(given, str)


def _is_pair(given: Any, layout: Layout) -> bool:
    """Whether the threshold of a joint plot is x's and y's, and not one for each record."""
    if not _is_several(given) or isinstance(given, Mapping):
        return False
    if layout.shape and names_the_records(given, layout):
        return False
    if not layout.shape and len(given) != 2:
        raise ValueError(f"threshold must be one number, or two for x and y, not {len(given)}")
    if len(given) != 2 or isinstance(given, tuple):
        return len(given) == 2
    is_pair = not any(map(_is_several, given))
    if is_pair and layout.shape == (2,):
        checks.warn(
            "the two thresholds are taken for x's and y's, and not for those of the two records; "
            "a tuple confirms that, and a dict by label gives each record its own"
        )
    return is_pair


def _thresholds(given: Any, kind: Kind, layout: Layout) -> tuple[list[Any], Floats | None]:
    """One for both sides or one for each; and those of each record, if they have their own."""
    if kind == "joint" and _is_several(given) and not hasattr(given, "__len__"):
        given = list(given)
    both = list(given) if kind == "joint" and _is_pair(given, layout) else [given]
    if not layout.shape or not any(map(_is_several, both)):
        return both, None
    each = [
        thresholds_for_each(own, layout, kind == "joint" and len(both) == 1)
        if _is_several(own)
        else np.full((layout.size, 1), checks.real("threshold", own, 0))
        for own in both
    ]
    values = np.hstack(each)
    return np.nan_to_num(values).max(axis=0).tolist(), values


def rules_for(
    kind: Kind, likes: Sequence[Series], options: Mapping[str, Any], layout: Layout, lines: bool
) -> Rules:
    """Only `lines` are measured on words and categories."""
    equal = _by_equality(kind, likes, options) if lines else [False]
    if not any(equal) and not _is_several(options.get("threshold")):
        return Rules(Settings.of(options))
    given, thresholds = _thresholds(options.get("threshold"), kind, layout)
    each = [{**options, "threshold": value} for value in (given[0], given[-1])]
    equal = [equal[0], equal[-1]]
    if len(given) == 1 and equal[0] != equal[1]:  # the rule is for the side that has numbers
        each[equal.index(True)] = {k: v for k, v in options.items() if k not in RULES}
    first, second = map(_settings_for, each, equal)
    if thresholds is not None:
        thresholds = np.where(equal, 0, thresholds) if kind == "joint" or equal[0] else thresholds
    return Rules(first, second if kind == "joint" and second != first else None, thresholds)
