"""The groups of a long DataFrame, as records."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._base.aliases import Ints
from .._base.tables import library
from .._input import decoding, words
from .._input.series import heading, is_categorical, is_from
from .._input.time_axis import Axis, kind_of_name
from .layout import Layout, labels_of
from .sides import Clocks, Conversion, Listed, Side

_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal")
#: Steps that differ by less than this share are the same, but for rounding.
_SAME_STEP = 1e-3


def as_pandas(frame: Any) -> Any:
    """A polars frame, column by column, which needs no pyarrow."""
    pandas = library("pandas", "a polars table of records")
    columns = {}
    for column in frame.iter_columns():
        values = columns[column.name] = column.to_numpy()
        if zone := getattr(column.dtype, "time_zone", None):
            columns[column.name] = pandas.DatetimeIndex(values, tz="UTC").tz_convert(zone)
    return pandas.DataFrame(columns)


@dataclasses.dataclass(kw_only=True)
class Grouped(Listed):
    """Its tables are cut only once the columns are known, so that no other is ever converted."""

    data: Any
    #: The rows, group by group, and where each group ends among them.
    order: Ints
    ends: Ints

    @functools.cached_property
    def lengths(self) -> Ints:  # type: ignore[override]
        return np.diff(self.ends, prepend=0)

    def keep_columns(self, used: list[int]) -> None:
        chosen = self.data.iloc[:, used]
        cells = chosen.to_numpy()[self.order]
        self.like = dataclasses.replace(
            self.like, worded=words.holds_words(cells), categorical=is_categorical(chosen)
        )
        self.tables = np.split(cells, self.ends[:-1])
        super().keep_columns(used)

    @functools.cached_property
    def conversion(self) -> Conversion:
        return Conversion(self.name, self.like.worded, slice(None))


def _clocks(times: Any, order: Ints, ends: Ints) -> Clocks | None:
    """From a pandas Index. Groups that rise in the same even step are of one kind, and so are those
    with the very same times: of a million groups, only a few need an axis built."""
    ordered, firsts = times[order], np.append(0, ends[:-1])

    @functools.lru_cache(64)
    def axis_of(number: int) -> Axis | None:
        return decoding.axis_of_index(ordered[firsts[number] : ends[number]])

    if axis_of(0) is None:
        return None
    if hasattr(ordered, "asi8"):
        ticks = ordered.asi8.astype(float) - float(ordered.asi8[0])
    elif ordered.dtype.kind in "iuf":
        ticks = ordered.to_numpy(float, na_value=np.nan)
    else:
        return Clocks(np.arange(len(ends)), None, axis_of)
    steps = np.diff(ticks, append=np.nan)
    usual = steps[firsts[np.diff(ends, prepend=0).argmax()]]
    steps[ends - 1] = usual
    is_even = np.logical_and.reduceat(np.abs(steps - usual) < _SAME_STEP * abs(usual), firsts)
    kinds = np.full(len(ends), -1)
    seen: dict[bytes, int] = {}
    for group in np.flatnonzero(~is_even).tolist():
        kinds[group] = seen.setdefault(ticks[firsts[group] : ends[group]].tobytes(), group)
    return Clocks(kinds, ticks[firsts], axis_of)


def _is_time(name: object, values: Any) -> bool:
    kind = getattr(values.dtype, "kind", "O")
    if kind == "O":
        return len(values) > 0 and any(hasattr(values.array[0], a) for a in ("timetuple", "freq"))
    return kind in "Mm" or (kind in "iuf" and kind_of_name(str(name)) is not None)


def _holds_numbers(column: Any) -> bool:
    if column.dtype == object:
        return library("pandas", "by=").api.types.infer_dtype(column) in _NUMBERS
    return getattr(column.dtype, "kind", "O") in "biuf"


class _Groups:
    """Of one table."""

    def __init__(self, name: str, frame: Any, by: Any) -> None:
        if is_from("polars", frame, "DataFrame"):
            frame = as_pandas(frame)
        if not is_from("pandas", frame, "DataFrame"):
            raise TypeError(f"by= splits a DataFrame, but {name} is a {type(frame).__name__}")
        keys = list(by) if isinstance(by, (list, tuple)) else [by]
        if missing := [k for k in keys if k not in frame.columns and k not in frame.index.names]:
            raise ValueError(
                f"by names {missing[0]!r}, which is none of the columns {list(frame.columns)}"
            )
        if not len(frame):
            raise ValueError(f"{name} is empty")
        if not frame.columns.is_unique:
            twice = frame.columns[frame.columns.duplicated()][0]
            raise ValueError(f"{name} has several columns named {twice!r}; give each its own name")
        groups = frame.groupby(keys, sort=False, observed=True, dropna=False).ngroup().to_numpy()
        self.order = np.argsort(groups, kind="stable")
        self.ends = np.bincount(groups).cumsum()
        firsts = frame.iloc[self.order[np.append(0, self.ends[:-1])]]
        found = [
            (firsts[k] if k in frame.columns else firsts.index.get_level_values(k)).tolist()
            for k in keys
        ]
        labels = found[0] if len(keys) == 1 else list(zip(*found, strict=True))
        self.layout = Layout.keyed(labels_of(labels), keys)
        self._name, self._keys = name, keys
        self.rest = frame.drop(columns=[key for key in keys if key in frame.columns])

    def named(self, keys: Sequence[object]) -> list[Any]:
        """The columns that these keys name, in any case."""
        names = {key.casefold() for key in keys if isinstance(key, str)}
        return [column for column in self.rest.columns if str(column).casefold() in names]

    def data_and_clocks(self, named: Sequence[Any]) -> tuple[list[Any], Clocks | None]:
        """The time axis is the first column of time, or else the index. The data are the other
        numbers. Text beside numbers describes the records, as a condition or a site does."""
        rest, index = self.rest, self.rest.index
        times = [k for k in rest.columns if k not in named and _is_time(k, rest[k])]
        times = times[: len(rest.columns) - 1]
        others = [key for key in rest.columns if key not in times]
        data = [key for key in others if key in named or _holds_numbers(rest[key])] or others
        levels = [k for k, name in enumerate(index.names) if name not in self._keys]
        axes = [library("pandas", "by=").Index(rest[key]) for key in times]
        axes += map(index.get_level_values, levels)
        clocks = (_clocks(axis, self.order, self.ends) for axis in axes)
        return data, next(filter(None, clocks), None)

    def side(self, name: str, data: Sequence[Any], clocks: Clocks | None) -> Grouped:
        if not data:
            raise ValueError(f"{self._name} has no column of data beside {self._keys}")
        is_even = clocks is not None and len(np.unique(clocks.kinds)) == 1
        return Grouped(
            name=name,
            layout=self.layout,
            like=heading(len(data), data, clocks.axis_of(0) if clocks and is_even else None),
            along_time=True,
            tables=(),
            clocks=clocks,
            data=self.rest[list(data)],
            order=self.order,
            ends=self.ends,
        )


def grouped(given: Mapping[str, Any], by: Any, keys: Sequence[object]) -> list[Side]:
    """The records, and those of any y, which is another table or the name of a column."""
    groups, y = _Groups("records", given["records"], by), given.get("y")
    named = groups.named(keys)
    if not isinstance(y, str):
        sides: list[Side] = [groups.side("records", *groups.data_and_clocks(named))]
        if y is not None:
            other = _Groups("y", y, by)
            sides.append(other.side("y", *other.data_and_clocks(other.named(keys))))
        return sides
    of_y = [key for key in groups.rest.columns if key == y] or groups.named([y])
    if len(of_y) != 1:
        raise ValueError(
            f"y names {y!r}, which is not exactly one of the columns {list(groups.rest.columns)}"
        )
    data, clocks = groups.data_and_clocks([*named, *of_y])
    of_x = [key for key in data if key in named or key not in of_y]
    beside = [k for k in groups.rest.columns if k not in of_y and not _is_time(k, groups.rest[k])]
    second = groups.side("y", of_y, clocks)
    second.columns = "all"
    return [groups.side("records", of_x or beside, clocks), second]
