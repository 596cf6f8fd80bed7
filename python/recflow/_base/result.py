"""What all results share."""

from __future__ import annotations

import dataclasses
import functools
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _plain(value: object) -> object:
    if isinstance(value, Result):
        return value.to_dict()
    if isinstance(value, np.ndarray):
        return value.tolist()
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"<{value.size} from {value[0]} to {value[-1]}>" if value.size else "<none>"
    return f"{value:.4g}" if isinstance(value, float) else repr(value)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Result:
    _shown: ClassVar[tuple[str, ...]]

    def _fields(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def to_dict(self) -> dict[str, Any]:
        """The fields by name, as plain numbers, lists and dictionaries."""
        return {name: _plain(value) for name, value in self._fields().items()}

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={_brief(getattr(self, name))}" for name in self._shown)
        return f"{type(self).__name__}({shown})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return all(
            np.array_equal(a, b, equal_nan=True) if isinstance(a, np.ndarray) else a == b
            for a, b in zip(self._fields().values(), other._fields().values(), strict=True)
        )


@functools.singledispatch
def draw(result: object, *, ax: Axes | None = None) -> Axes:
    """`recflow.plot` registers a picture for each result, so that no result need import it."""
    raise TypeError(f"a {type(result).__name__} has no picture")


class Drawable(Result):
    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw this result, on a new figure unless `ax` is given. Needs matplotlib."""
        return draw(self, ax=ax)
