"""What all results share."""

from __future__ import annotations

import dataclasses
import functools
import importlib
from typing import TYPE_CHECKING, Any, ClassVar, cast

import numpy as np
from numpy.typing import NDArray

from . import tables
from .aliases import Ints
from .labels import Labels, by_heading
from .tables import Columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame
    from typing_extensions import Self


def _nested(value: object) -> object:
    if isinstance(value, tuple) and value and isinstance(value[0], Result):
        return list(map(_nested, value))
    return value._entries() if isinstance(value, Result) else value


def _equal(a: object, b: object) -> bool:
    if isinstance(a, dict) and isinstance(b, dict):
        if a.keys() != b.keys():  # so it is with NaN for a key, even in a copy
            return _equal(tuple(a.items()), tuple(b.items()))
        return all(_equal(a[key], b[key]) for key in a)
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and all(map(_equal, a, b))
    if isinstance(a, (np.ndarray, float)) and isinstance(b, (np.ndarray, float)):
        return np.array_equal(a, b, equal_nan=True)
    return not isinstance(a, np.ndarray) and not isinstance(b, np.ndarray) and a == b


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"<{value.size} from {value[0]} to {value[-1]}>" if value.size else "<none>"
    return f"{value:.4g}" if isinstance(value, float) else repr(value)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Result:
    _shown: ClassVar[tuple[str, ...]]
    #: The `function` that made it, its `options` and the package's `version`.
    _made = cast("dict[str, Any] | None", None)

    def __setstate__(self, state: dict[str, object]) -> None:
        """A field that is newer than a pickle gets its default."""
        for field in dataclasses.fields(self):
            if field.default_factory is not dataclasses.MISSING:
                state.setdefault(field.name, field.default_factory())
        vars(self).update(state)

    def _fields(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in dataclasses.fields(self)}

    def _entries(self) -> dict[str, Any]:
        """What `to_dict` holds of the result itself."""
        return {name: _nested(value) for name, value in self._fields().items()}

    def to_dict(self, *, allow_nan: bool = True) -> dict[str, Any]:
        """The fields by name, with the `function`, `options` and `version` that made them.

        All are plain numbers, text, lists and dictionaries, which `json.dumps` takes. With
        `allow_nan=False`, NaN and infinity become None, as strict JSON needs.
        """
        entries = self._entries() | (self._made or {})
        return cast("dict[str, Any]", tables.plain(entries, allow_nan))

    def _carrying(self, **extras: object) -> Self:
        """Adds what is only for display. That is no field, so comparisons pass over it, and the
        class's own attribute stands in where an older pickle lacks it."""
        vars(self).update(extras)
        return self

    def _show(self, name: str) -> str:
        return f"{name}={_brief(getattr(self, name))}"

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(self._show, self._shown))})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return _equal(self._fields(), other._fields())


class Tabular(Result):
    """A result that knows the names and the time of its data, and has a table."""

    labels = Labels()

    def _table(self) -> Columns:
        raise NotImplementedError

    def _rows(self) -> Columns:
        """The table for a file, which has no index and no `problems` beside it."""
        return self._table()

    def to_frame(self) -> DataFrame:
        """The result's table, with how it was made as `attrs`. Needs pandas."""
        return tables.frame_of(self._table(), self._made)

    def to_xarray(self) -> Any:
        """The result's table as a Dataset, with how it was made as `attrs`. Needs xarray."""
        return tables.dataset_of(self._table(), self._made)

    def _repr_html_(self) -> str:
        return tables.html_of(str(self), self._rows())


@functools.singledispatch
def draw(result: object, *, ax: Axes | None = None) -> Axes:
    """`recflow.plot` registers a picture for each result, so that no result need import it."""
    raise TypeError(f"a {type(result).__name__} has no picture")


class Drawable(Tabular):
    """A result that has a picture too."""

    def _show(self, name: str) -> str:
        value = getattr(self, name)
        timed = name in ("best", "lag", "delays", "window") and self.labels.step is not None
        if timed and isinstance(value, (int, tuple)):
            return f"{name}={value} ({self.labels.spell(*np.ravel(value))})"
        return super()._show(name)

    def __repr__(self) -> str:
        names = self.labels.names
        named = names and len(names) < 7 and "names" not in self._shown
        return super().__repr__()[:-1] + (f", names={names})" if named else ")")

    def _curve(self, heading: str, samples: Ints, **values: NDArray[Any] | None) -> Columns:
        """A table over delays or lags, which ends with the same in units of time."""
        known = [(name, column) for name, column in values.items() if column is not None]
        if self.labels.step:
            known.append((f"{heading} ({self.labels.shown_unit})", self.labels.in_time(samples)))
        return [(heading, samples), *known]

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw this result, on a new figure unless `ax` is given. Needs matplotlib."""
        importlib.import_module("..plot", __package__)
        return draw(self, ax=ax)


class Answer(Drawable):
    """A result that can say in words what it found."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the data, such as pairing them by date or turning them round."""
        return self.labels.notes

    def _noting(self, note: str | None) -> Self:
        notes = self.notes if note is None else (*self.notes, note)
        return self._carrying(labels=dataclasses.replace(self.labels, notes=notes))

    def _sentence(self) -> str:
        raise NotImplementedError

    def __str__(self) -> str:
        source = self.labels.time_source
        axis = [f"Time axis: {by_heading(source)}."] if source else []
        return "\n".join([self._sentence(), *axis, *(f"Note: {note}." for note in self.notes)])

    def _entries(self) -> dict[str, Any]:
        labels = self.labels
        said = {"answer": self._sentence(), "names": list(labels.names), "notes": list(self.notes)}
        return said | super()._entries() | {"step": labels.step, "time_unit": labels.unit}
