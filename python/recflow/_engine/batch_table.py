"""What the results of many records share."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from .._base import tables
from .._base.aliases import Floats, Ints
from .._base.labels import Labels
from .._base.result import Answer
from .._base.tables import Columns
from .layout import Layout, labels_of
from .outcome import Outcome
from .rolling_table import Banded, profile_columns
from .windows import Windows

if TYPE_CHECKING:
    from pandas import DataFrame
    from typing_extensions import Self

#: Those of all records, or by label those of each; None for a record whose delays were missing.
BatchDelays: TypeAlias = tuple[int, ...] | dict[Hashable, tuple[int, ...] | None]


def setting_of(delays: BatchDelays, labels: Labels) -> str:
    if isinstance(delays, dict):
        return "each at its own delays"
    words = f"delays {', '.join(map(str, delays))}"
    if labels.step is not None:
        words += f" ({labels.spell(*delays)})"
    return words if any(delays) else f"{len(delays)} coordinate(s) without delays"


def spreads(figures: Mapping[str, NDArray[Any]]) -> list[str]:
    """The lines of a table of each measure's quantiles."""
    lines = [f"  {'':<25}{'5%':>11}{'median':>11}{'95%':>11}"]
    for name, values in figures.items():
        known = values[~np.isnan(values)]
        quantiles = np.quantile(known, [0.05, 0.5, 0.95]) if known.size else [np.nan] * 3
        lines.append(f"  {name.replace('_', ' '):<25}" + "".join(f"{q:>11.4g}" for q in quantiles))
    return lines


def _own_delays(outcome: Outcome) -> list[tuple[int, ...] | None] | None:
    """For each of the given records, if they have their own."""
    recipe, missing = outcome.study.recipe, outcome.study.unspecified
    if recipe.choices is None:
        return None
    distinct = [tuple(pairs[0][:, 0].tolist()) for pairs in recipe.pairs]
    return [
        None if "delays" in missing.get(number, "") else distinct[choice]
        for number, choice in enumerate(recipe.choices.tolist())
    ]


def shared_fields(outcome: Outcome) -> dict[str, Any]:
    """Those of every batch of one embedding a record."""
    study, records = outcome.study, outcome.study.records
    fields = {"exact": bool(outcome.figures["exact"].all()), "problems": outcome.problems}
    if isinstance(records, Windows):
        fields |= {"window": records.window, "starts": records.starts}
        records = records.records
    if (own := _own_delays(outcome)) is None:
        return fields | {"delays": study.delays}
    labels = records.layout.names(np.arange(len(own)))
    return fields | {"delays": dict(zip(labels, own, strict=True))}


def _coordinate(keys: NDArray[Any]) -> NDArray[Any]:
    """Labels as an array of their own type, or where they have none in common, as text."""
    if keys.dtype != object:
        return keys
    index = tables.library("pandas", "to_xarray()").Index(keys.tolist(), tupleize_cols=False)
    if index.dtype.kind != "O" and getattr(index, "tz", None) is None:
        return np.asarray(index)
    if all(isinstance(key, tuple) for key in keys):
        return keys
    return np.array(list(map(tables.as_text, keys)))


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Batch(Banded, Answer):
    times = cast("NDArray[Any] | None", None)
    _layout = cast("Layout", None)
    #: For each record, the place of its problem among the reasons; 0 for none.
    _faults = cast("tuple[Ints, list[str]]", None)
    #: The places of the windows that a shorter record does not have.
    _empty = cast("NDArray[np.bool_] | None", None)
    #: If each record has its own delays, those in the records' order.
    _delays = cast("list[tuple[int, ...] | None] | None", None)
    #: The fields that have a value for each record.
    _each: ClassVar[tuple[str, ...]]

    def _of(self, outcome: Outcome) -> Self:
        records = outcome.study.records
        if isinstance(records, Windows) and (times := records.times()) is not None:
            self._carrying(times=times[1], _ends=(times[0], times[2]))
        return self._carrying(
            labels=outcome.study.labels,
            _layout=records.layout,
            _faults=(outcome.faults, outcome.reasons),
            _empty=outcome.empty,
            _delays=_own_delays(outcome),
        )

    def _field(self, name: str) -> Any:
        """One that not every kind of batch has."""
        return getattr(self, name, None)

    @property
    def _noun(self) -> str:
        return "record" if self._field("window") is None else "window"

    @property
    def _numbers(self) -> Ints:
        """Of the records, or the windows, that there are."""
        return np.arange(self._layout.size) if self._empty is None else np.flatnonzero(~self._empty)

    def _values(self) -> dict[str, NDArray[Any]]:
        found = {name: getattr(self, name) for name in self._each}
        found |= {f"{name}_error": v for name, v in (self._field("errors") or {}).items()}
        return {name: values for name, values in found.items() if values is not None}

    def _places(self) -> dict[str, NDArray[Any]]:
        """Of the windows, along the last axis or in the whole shape."""
        ends = self._ends or (None, None)
        places = {"start": self._field("starts"), "time": self.times}
        places |= {"first_time": ends[0], "last_time": ends[1]}
        return {name: values for name, values in places.items() if values is not None}

    def _per_record(self) -> dict[str, NDArray[Any]]:
        """What holds for all the windows of a record, in the shape of the records."""
        shape = self._layout.shape[:-1] if self._noun == "window" else self._layout.shape
        found = {
            f"{name}_{side}": np.asarray(end)
            for name, ends in (self._field("bounds") or {}).items()
            for side, end in zip(("low", "high"), ends, strict=True)
        }
        if self._delays is not None:
            texts = [", ".join(map(str, own or ())) for own in self._delays]
            found["delays"] = np.array(texts).reshape(shape)
        return found

    def _curves(self) -> Columns:
        """A column for each place along the fields' further axis."""
        return profile_columns(self._field("lags"), self._field("profile"))

    def _figures(self) -> Columns:
        shape, rank = self._layout.shape, len(self._layout.shape)
        own = {name: values for name, values in self._values().items() if values.ndim == rank}
        shared = {n: v if v.ndim == rank else v[..., None] for n, v in self._per_record().items()}
        columns = [
            (name, np.broadcast_to(values, shape).ravel())
            for name, values in (self._places() | own | shared).items()
        ]
        kept = slice(None) if self._empty is None else ~self._empty
        return [(name, values[kept]) for name, values in columns + self._curves()]

    def _table(self) -> Columns:
        (faults, reasons), numbers = self._faults, self._numbers
        problems = np.array(reasons, object)[faults[numbers]]
        return [*self._layout.columns(numbers), *self._figures(), ("problem", problems)]

    def _entries(self) -> dict[str, Any]:
        labels = {dim: self._layout.along(axis) for axis, dim in enumerate(self._layout.dims)}
        entries = super()._entries() | {"records": labels}
        return entries if self._noun == "record" else entries | {"times": self.times}

    def to_frame(self) -> DataFrame:
        """A row for each record or window, indexed by its label. Needs pandas."""
        index = self._layout.index(tables.library("pandas", "to_frame()"), self._numbers)
        return tables.frame_of(self._figures(), self._made, index)

    def _further_axis(self) -> tuple[str, Ints | None]:
        return "lag", self._field("lags")

    def to_xarray(self) -> Any:
        """A Dataset with the records' own dimensions and coordinates. Needs xarray."""
        xarray, layout = tables.library("xarray", "to_xarray()"), self._layout
        further, places = self._further_axis()
        fields = self._values() | self._per_record()
        if self._field("profile") is not None:
            fields["profile"] = self._field("profile")
        taken = {*fields, *self._places(), *([] if places is None else [further])}

        def named(names: Sequence[str]) -> tuple[str, ...]:
            return tuple(tables.storable(name, taken) for name in names)

        dims = named(layout.dims)
        coords: dict[str, Any] = {
            named([key])[0]: (named(along), values, attrs)
            for key, (along, values, attrs) in layout.coords.items()
        }
        for dim, keys in layout.labels.items():
            (own,), levels = named([dim]), named(layout.levels.get(dim, ()))
            for k, level in enumerate(levels):
                coords.setdefault(level, (own, _coordinate(labels_of([key[k] for key in keys]))))
            if levels:
                coords.pop(own, None)
            else:
                coords.setdefault(own, (own, _coordinate(keys)))
        coords |= {name: (dims[-v.ndim :], v) for name, v in self._places().items()}
        if places is not None:
            coords[further] = places
        variables = {name: ((*dims, further)[: v.ndim], v) for name, v in fields.items()}
        data = xarray.Dataset(variables, coords, tables.attrs_of(self._made))
        if layout.is_named:  # a stacked dimension, which can then be unstacked
            data = data.set_index({named([d])[0]: named(own) for d, own in layout.levels.items()})
        return data

    def _summary(self, title: str, names: Sequence[str]) -> str:
        figures: dict[str, Floats] = {name: np.ravel(getattr(self, name)) for name in names}
        lines = [f"{title}:", *spreads(figures)]
        if lost := np.count_nonzero(self._faults[0]):
            lines.append(f"{lost:,} {self._noun}(s) give NaN; `problems` says why.")
        if self._field("bounds"):
            lines.append(self._band_kind)
        return "\n".join(lines)

    def _counted(self, what: str, holder: str = "record") -> str:
        """Such as '12 record(s)'; or the windows, and how many of `holder` they lie in."""
        if self._noun == "record":
            return f"{self._layout.size:,} {what}(s)"
        records = self._layout.size // self._layout.shape[-1]
        window = self.labels.spell(self._field("window"))
        return f"{len(self._numbers):,} window(s) of {window} in {records:,} {holder}(s)"

    def _show(self, name: str) -> str:
        if name == "shape":
            return f"shape={self._layout.shape}"
        if name == "delays" and isinstance(self._field(name), dict):
            return "delays=<each record's own>"
        return f"problems={len(getattr(self, name))}" if name == "problems" else super()._show(name)
