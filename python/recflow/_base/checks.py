"""Checks of plain arguments, and the package's warnings."""

from __future__ import annotations

import contextlib
import contextvars
import itertools
import math
import numbers
import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence, Sized
from types import FrameType
from typing import TypeAlias

import numpy as np

from .._core import MAX_CANDIDATES, MAX_SAMPLES
from .aliases import Ints
from .public import public

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_HELD = contextvars.ContextVar[list[str] | None]("held warnings", default=None)


@public
class RecflowWarning(UserWarning):
    """The call went through, but its result may not mean what was intended."""


@public
class RateWarning(RecflowWarning):
    """Ties, or the cells that do not count, have moved the recurrence rate."""


@public
class UnmeasuredWarning(RecflowWarning):
    """Some records, windows or delays give NaN."""


@public
class ScaleWarning(RecflowWarning):
    """The units of the columns, their offsets or round-off decide the plot."""


@public
class StartWarning(RecflowWarning):
    """The best delay hinges on where the record starts."""


@public
class LongRunWarning(RecflowWarning):
    """The call will take over a minute."""


Category: TypeAlias = type[RecflowWarning]


class Held(str):
    """The text of a warning that was held back. `warn` gives it its category again."""

    category: Category


def category_of(message: str, default: Category = RecflowWarning) -> Category:
    return message.category if isinstance(message, Held) else default


def warn(message: str, category: Category = RecflowWarning) -> None:
    """Warn, pointing at the first line outside this package."""
    category = category_of(message, category)
    if (held := _HELD.get()) is not None and category is not LongRunWarning:
        kept = Held(message)
        kept.category = category
        held.append(kept)
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(str(message), category, stacklevel=level)


@contextlib.contextmanager
def collected() -> Iterator[list[str]]:
    """Holds back the package's warnings, in this thread only, and lists them. That a call will
    take long cannot wait."""
    held: list[str] = []
    token = _HELD.set(held)
    try:
        yield held
    finally:
        _HELD.reset(token)


def warn_of_no_effect(option: str, why: str) -> None:
    """For an option that a release took. Any other that has no effect is an error."""
    warn(f"{option} has no effect {why}")


def suggestion(word: str, known: Iterable[str]) -> str:
    import difflib

    close = difflib.get_close_matches(word.lower(), list(known), n=1)
    return f"; did you mean {close[0]!r}?" if close else ""


def choice(name: str, value: object, choices: Sequence[str]) -> str:
    expected = f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}"
    if not isinstance(value, str):
        raise TypeError(expected)
    if value not in choices:
        raise ValueError(expected + suggestion(value, choices))
    return value


def boolean(name: str, value: object) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def integer(name: str, value: object, least: int, most: int = MAX_SAMPLES) -> int:
    if isinstance(value, bool) or not isinstance(value, (int, np.integer)):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if value < least:
        raise ValueError(f"{name} must be at least {least:,}, not {value}")
    if value > most:
        raise ValueError(f"{name} is {value}, above the limit of {most:,}")
    return int(value)


def real(name: str, value: object, least: float = -math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, not {value!r}")
    number = float(value)
    if not math.isfinite(number):
        raise ValueError(f"{name} must be finite, not {number}")
    if number < least:
        raise ValueError(f"{name} must be at least {least:g}, not {number:g}")
    return number


def positive(name: str, value: object) -> float:
    number = real(name, value)
    if number <= 0:
        raise ValueError(f"{name} must be above 0, not {number:g}")
    return number


def fraction(name: str, value: object) -> float:
    number = real(name, value)
    if not 0 < number < 1:
        raise ValueError(
            f"{name} must lie strictly between 0 and 1, not {number:g}; for 5%, give 0.05"
        )
    return number


def integers(name: str, values: object, limit: int = MAX_CANDIDATES) -> Ints:
    """A new array of delays, lags or columns. Whole floats pass."""
    is_few = isinstance(values, (list, tuple, range)) and 0 < len(values[:101]) <= min(limit, 100)
    if is_few and all(type(value) is int and abs(value) <= MAX_SAMPLES for value in values):  # type: ignore[attr-defined]
        return np.array(values, np.int64)
    if isinstance(values, (str, bytes)) or not np.iterable(values):
        raise TypeError(
            f"{name} must be a sequence of integers, such as [0, 5] or range(1, 50), not {values!r}"
        )
    assert isinstance(values, Iterable)
    if not isinstance(values, np.ndarray):
        values = list(itertools.islice(values, limit + 1))
    assert isinstance(values, Sized)
    if len(values) > limit:
        raise ValueError(f"{name} has more than the limit of {limit:,} entries; use fewer")
    if len(values) == 0:
        raise ValueError(f"{name} is empty; give at least one")
    if isinstance(values, list) and any(np.iterable(value) for value in values[:100]):
        raise TypeError(f"{name} must be a flat sequence of integers")
    array = np.asarray(values)
    if array.ndim != 1 or array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be a flat sequence of integers, not of {array.dtype} values")
    wide = array.astype(np.float64)
    if (broken := wide != np.round(wide)).any():
        raise ValueError(
            f"{name} must be integers, but holds {wide[broken][0]:g}; "
            "they count samples, so divide times by the sampling step and round"
        )
    if np.abs(wide).max() > MAX_SAMPLES:
        raise ValueError(f"{name} goes beyond the limit of {MAX_SAMPLES:,} samples")
    return wide.astype(np.int64)


def resamples(value: object, alpha: float = 1) -> int:
    count = integer("n_resamples", value, 1, MAX_CANDIDATES)
    if alpha * (count + 1) < 1 - 1e-9:
        raise ValueError(
            f"with n_resamples={count}, nothing could be significant; this alpha needs at least "
            f"{math.ceil(1 / alpha - 1 - 1e-9):,}"
        )
    return count
