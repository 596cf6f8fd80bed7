"""Long tables, in which a key column says which series each row belongs to."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Mapping, Sequence

import numpy as np

from .._base.aliases import Floats
from .._base.checks import warn
from .._input.arrays import is_monotonic
from .._input.decoding import seconds_of
from .._input.time_axis import Axis
from .limits import beyond, most_values
from .table import Column, ReadError, Table, flag
from .time_columns import could_be_time


def _label(key: Column, code: float) -> str:
    return key.words[int(code)] if key.words else str(float(code)).removesuffix(".0")


def groups_of(table: Table, key: Column) -> dict[str, Table]:
    """The rows of each value of the key, in the order in which the values first come."""
    if key.rows != max(column.rows for column in table.columns):
        raise ReadError(f"{key.label} has no value for each row, so it cannot split the table")
    if (unknown := np.isnan(key.values)).any():
        raise ReadError(
            f"{table.place(int(unknown.argmax()), key)}: the key is missing, so the row belongs "
            "to no series; fill it in"
        )
    order = np.argsort(key.values, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(key.values[order])) + 1)
    # Within a group the key is neither data nor time.
    aside = dataclasses.replace(key, kind="text", values=np.empty(0), problem=None)
    rest = dataclasses.replace(table, columns=[aside if c is key else c for c in table.columns])
    return {
        _label(key, key.values[rows[0]]): rest.at(rows)
        for rows in sorted(parts, key=lambda rows: rows[0])
    }


def warn_once(said: Mapping[str, Sequence[str]]) -> None:
    """Of the warnings for each series, the first of each kind, which its first words tell."""
    kinds: dict[str, list[tuple[str, str]]] = {}
    for label, warnings in said.items():
        for warning in warnings:
            kinds.setdefault(re.sub(r"\d", "", warning)[:24], []).append((label, warning))
    for (label, warning), *others in kinds.values():
        more = f" (and of {len(others):,} more)" if others else ""
        warn(f"in the rows of {label!r}{more}, {warning}")


def repeats_often(axis: Axis) -> bool:
    times = axis.values
    return not is_monotonic(times) and len(np.unique(times)) < 0.8 * len(times)


def key_among(columns: Sequence[Column], times: Floats) -> Column | None:
    """A column of few values that tells the rows of one time apart."""
    for column in sorted(columns, key=lambda column: not column.words):
        if len(column.values) != len(times) or could_be_time(column):
            continue
        codes, places = np.unique(column.values, return_inverse=True)
        if 1 < len(codes) <= len(times) / 5 and (codes % 1 == 0).all():
            order = np.lexsort((times, places))
            alike = (np.diff(places[order]) == 0) & (np.diff(times[order]) == 0)
            if alike.mean() < 0.01:
                return column
    return None


def advice_to_split(key: Column) -> str:
    name = repr(key.name) if key.names else str(key.number)
    return (
        f"{key.label} tells the rows of one time apart, so split the table with {flag('by', name)}"
    )


def _times_of(axis: Axis) -> Floats:
    return seconds_of(axis.shown) if axis.dated else axis.values


def side_by_side(parts: Sequence[tuple[str, Floats, Axis | None]]) -> tuple[Floats, Axis | None]:
    """Labelled tables as one, with NaN at the times, or the last rows, that a part lacks."""
    axes = [axis for _, _, axis in parts if axis is not None]
    axis, places = None, [np.arange(len(values)) for _, values, _ in parts]
    if axes and len({(axis.dated, axis.name) for axis in axes}) + len(parts) - len(axes) > 1:
        raise ReadError(f"the series have unlike time axes; name one with {flag('time', 'C')}")
    if axes and all(np.array_equal(axis.values, axes[0].values) for axis in axes):
        axis = axes[0]
    elif axes:
        for (label, _, _), own in zip(parts, axes, strict=True):
            if not is_monotonic(own.values):
                raise ReadError(f"in the rows of {label!r}, {own.unevenness()}; {own.remedy}")
        first = axes[0]
        way = 1 if first.values[-1] >= first.values[0] else -1
        times = np.unique(np.concatenate([way * _times_of(own) for own in axes]))
        places = [np.searchsorted(times, way * _times_of(own)) for own in axes]
        axis = dataclasses.replace(first, values=way * times)
        if first.dated:
            dates = Axis.of_dates(way * times, first.name)
            axis = dataclasses.replace(first, values=dates.values, unit=dates.unit)
    shape = max(int(rows.max()) for rows in places) + 1, sum(v.shape[1] for _, v, _ in parts)
    if shape[0] * shape[1] > most_values():
        raise beyond("side by side, its series pass", most_values(), "values")
    table, start = np.full(shape, np.nan), 0
    for (_, values, _), rows in zip(parts, places, strict=True):
        table[rows, start : start + values.shape[1]] = values
        start += values.shape[1]
    return table, axis
