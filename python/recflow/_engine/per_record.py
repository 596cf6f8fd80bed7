"""Delays and thresholds that are given for each record: by label, or in the records' shape."""

from __future__ import annotations

import datetime
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks
from .._base.aliases import Floats, Ints
from .._input import arrays
from .._input.series import is_from
from .layout import Layout, labels_of

#: In the records' shape with one more axis, or by label.
DelaysForEach: TypeAlias = ArrayLike | Mapping[Any, Any]


def _key(label: Hashable) -> Hashable:
    """The same for the same date, whichever library holds it."""
    if isinstance(label, tuple):
        return tuple(map(_key, label))
    is_naive = isinstance(label, datetime.datetime) and label.tzinfo is None
    if is_naive or isinstance(label, np.datetime64):
        return str(np.datetime64(label, "us"))  # type: ignore[call-overload]
    return "nan" if label != label else label


def _by_label(name: str, given: Mapping[Any, Any], layout: Layout) -> list[Any]:
    labels = layout.names(np.arange(layout.size))
    own, known = {_key(label): value for label, value in given.items()}, set(map(_key, labels))
    if missing := [label for label in labels if _key(label) not in own]:
        raise ValueError(
            f"{name} has no entry for {len(missing):,} of the records, such as {missing[0]!r}"
        )
    if extra := [label for label in given if _key(label) not in known]:
        raise ValueError(f"{name} has an entry for {extra[0]!r}, which is none of the records")
    return [own[_key(label)] for label in labels]


def _in_order(name: str, given: Any, layout: Layout) -> Any:
    """An xarray with the records' dimensions first, and in their order."""
    shared = [dim for dim in layout.dims if dim in given.dims]
    for dim in shared:
        keys = layout.labels.get(dim)
        if keys is not None and dim in given.coords and list(given[dim].values) != list(keys):
            raise ValueError(f"{name} and the records differ in their labels along {dim!r}")
    if not shared and (layout.is_named or (layout.labels and given.indexes)):
        raise ValueError(
            f"{name} lies along {given.dims}, but the records along {layout.dims}; give it their "
            "dimensions, or pass its values in the records' order"
        )
    if not shared:
        return given
    lacking = [dim for dim in layout.dims if dim not in shared]
    return given.expand_dims(lacking).transpose(*layout.dims, ...)


def _labelled_rows(given: Any, layout: Layout) -> tuple[Any, Any] | None:
    """The labels along the first axis and the values, where only those can match the records."""
    if is_from("pandas", given, "Series", "DataFrame"):
        return given.index, given.to_numpy()
    is_other = is_from("xarray", given, "DataArray") and set(given.dims).isdisjoint(layout.dims)
    if is_other and given.ndim and len(layout.shape) == 1 and layout.labels:
        index = given.indexes.get(given.dims[0])
        return None if index is None else (index, given.to_numpy())
    return None


def names_the_records(given: Any, layout: Layout) -> bool:
    """Whether its labels or its dimensions say that it has an entry for each record."""
    if rows := _labelled_rows(given, layout):
        keys = set(map(_key, layout.names(np.arange(layout.size))))
        return bool(layout.labels) and set(map(_key, rows[0])) == keys
    return is_from("xarray", given, "DataArray") and not set(given.dims).isdisjoint(layout.dims)


def _entries(name: str, given: Any, layout: Layout, inner: Sequence[int]) -> NDArray[Any]:
    """An entry for each record along the first axis. In an array, it may have `inner` axes."""
    if rows := _labelled_rows(given, layout):
        if not rows[0].is_unique:
            raise ValueError(f"{name} repeats a label; pass its values in the records' order")
        given = dict(zip(*rows, strict=True))
    if isinstance(given, Mapping):
        return labels_of(_by_label(name, given, layout))
    if is_from("xarray", given, "DataArray"):
        given = _in_order(name, given, layout)
    rank = len(layout.shape)
    try:
        cells = arrays.loaded(given)
    except ValueError:  # the entries differ in length
        cells, inner = np.array(given, object), (0,)
    outer = cells.shape[:rank]
    # Along one of several dimensions, one entry may stand for all.
    fits = outer == layout.shape or (
        len(outer) == rank > 1
        and all(a in (1, b) for a, b in zip(outer, layout.shape, strict=True))
    )
    if not fits or cells.ndim - rank not in inner:
        more = " and one more axis" if 0 not in inner else ""
        raise ValueError(
            f"{name} has the shape {cells.shape}; to give each record its own, it must have the "
            f"records' shape, {layout.shape},{more} or be a dict by label"
        )
    if np.ma.isMaskedArray(cells):
        cells = arrays.as_floats(name, cells)
    return np.broadcast_to(cells, layout.shape + cells.shape[rank:]).reshape(
        -1, *cells.shape[rank:]
    )


def are_per_record(delays: Any) -> bool:
    if isinstance(delays, (list, tuple)) or is_from("pandas", delays, "Series"):
        return any(map(np.iterable, delays))
    holds_lists = getattr(getattr(delays, "dtype", None), "kind", "") == "O" and any(
        map(np.iterable, delays)
    )
    return isinstance(delays, Mapping) or getattr(delays, "ndim", 0) > 1 or holds_lists


def delays_for_each(given: Any, layout: Layout) -> tuple[list[Ints], Ints]:
    """The distinct delays, and each record's place among them: -1 where they hold a NaN, as the
    `best` of a scan without a peak does."""
    entries = _entries("delays", given, layout, (1,))
    places: dict[object, int] = {}
    distinct: list[Ints] = []
    choices = []
    for entry in entries.tolist():
        own = tuple(entry) if np.iterable(entry) and not isinstance(entry, str) else entry
        parts = own if isinstance(own, tuple) else (own,)
        if any(map(np.iterable, parts)):
            raise TypeError(f"each record's delays must be integers, not {entry!r}")
        if own is None or any(delay != delay for delay in parts):
            choices.append(-1)
            continue
        if own not in places:
            distinct.append(checks.integers("each record's delays", own))
            places[own] = len(distinct) - 1
        choices.append(places[own])
    if not distinct:
        raise ValueError("the delays of every record are missing (NaN)")
    return distinct, np.array(choices, np.int64)


def thresholds_for_each(given: Any, layout: Layout, may_be_pairs: bool) -> Floats:
    """As (records, 1), or for pairs as (records, 2). NaN stays."""
    entries = _entries("threshold", given, layout, (0, 1) if may_be_pairs else (0,))
    try:
        values = np.array(entries.tolist() if entries.dtype == object else entries, float)
    except (TypeError, ValueError):
        raise TypeError("each record's threshold must be a real number") from None
    values = values.reshape(layout.size, -1)
    if values.shape[1] > (2 if may_be_pairs else 1):
        raise ValueError(f"each record's threshold must be one number, not {values.shape[1]}")
    if (wrong := np.argwhere((values < 0) | np.isinf(values))).size:
        raise ValueError(
            f"threshold must be finite and at least 0, but that of record "
            f"{layout.name(int(wrong[0, 0]))} is {values[tuple(wrong[0])]:g}"
        )
    return values
