"""What all results share."""

from __future__ import annotations

import dataclasses
import functools
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .aliases import Ints
from .labels import Labels, by_heading

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame
    from typing_extensions import Self

#: A table, as headings with their values.
Columns: TypeAlias = list[tuple[str, NDArray[Any]]]


def _plain(value: object) -> object:
    if isinstance(value, Result):
        return value.to_dict()
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def _equal(a: object, b: object) -> bool:
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_equal(a[key], b[key]) for key in a)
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

    def _fields(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in dataclasses.fields(self)}

    def to_dict(self) -> dict[str, Any]:
        """The fields by name, as plain numbers, lists and dictionaries."""
        return {name: _plain(value) for name, value in self._fields().items()}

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


def frame_of(table: Columns) -> DataFrame:
    try:
        import pandas
    except ImportError:
        raise ImportError("to_frame() needs pandas: pip install pandas") from None
    headings, columns = zip(*table, strict=True)
    return pandas.DataFrame(dict(enumerate(columns))).set_axis(list(headings), axis=1)


@functools.singledispatch
def draw(result: object, *, ax: Axes | None = None) -> Axes:
    """`recflow.plot` registers a picture for each result, so that no result need import it."""
    raise TypeError(f"a {type(result).__name__} has no picture")


class Drawable(Result):
    """A result that knows the names and the time of its data, and has a picture and a table."""

    labels = Labels()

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

    def _table(self) -> Columns:
        raise NotImplementedError

    def _curve(self, heading: str, samples: Ints, **values: NDArray[Any] | None) -> Columns:
        """A table over delays or lags, which ends with the same in units of time."""
        known = [(name, column) for name, column in values.items() if column is not None]
        timed = (f"{heading} ({self.labels.shown_unit})", self.labels.in_time(samples))
        return [(heading, samples), *known, *([timed] if self.labels.step else [])]

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw this result, on a new figure unless `ax` is given. Needs matplotlib."""
        return draw(self, ax=ax)

    def to_frame(self) -> DataFrame:
        """The curve, or for an embedding the states, as a table. Needs pandas."""
        return frame_of(self._table())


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

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain values, with `answer`, `names`, `step`, `time_unit` and `notes`."""
        labels = self.labels
        said = {"answer": self._sentence(), "names": list(labels.names), "notes": list(self.notes)}
        return said | super().to_dict() | {"step": labels.step, "time_unit": labels.unit}
