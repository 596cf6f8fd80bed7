"""Makes a function's results record how they were made."""

from __future__ import annotations

import functools
import inspect
import itertools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np

from .._core import VERSION
from .result import Result

P = ParamSpec("P")
R = TypeVar("R")

#: The data, and the options that cannot change a result.
_LEFT_OUT = frozenset(["x", "y", "records", "table", "threads", "progress", "executor"])
#: The types of values that cannot change, and hold on to nothing.
PLAIN = frozenset([bool, int, float, str, type(None)])
_MOST_LISTED = 1000


def _noted(value: Any) -> object:
    """A value that any format can store, and that holds on to nothing of the caller's."""
    if type(value) in PLAIN:
        return value
    if type(value) is list and len(value) <= _MOST_LISTED and PLAIN.issuperset(map(type, value)):
        return value.copy()
    if isinstance(value, np.generic):
        return _noted(value.item())
    if isinstance(value, range) and len(value) > _MOST_LISTED:
        return repr(value)
    if isinstance(value, (list, tuple, range, np.ndarray)):
        if (value.size if isinstance(value, np.ndarray) else len(value)) > _MOST_LISTED:
            return f"<{len(value):,} entries>"
        items = value.tolist() if isinstance(value, np.ndarray) else value
        if not np.iterable(items):
            return _noted(items)
        return list(map(_noted, items))
    if isinstance(value, dict) and len(value) <= _MOST_LISTED:
        return {str(key): _noted(item) for key, item in value.items()}
    return f"<{getattr(value, '__name__', type(value).__name__)}>"


def recorded(
    function: Callable[P, R],
    signature: inspect.Signature | None = None,
    complete: Callable[[dict[str, Any], object], None] | None = None,
) -> Callable[P, R]:
    """`complete(options, result)` may fill in what the signature leaves open."""
    parameters = (signature or inspect.signature(function)).parameters
    names = tuple(parameters)
    defaults = {n: _noted(p.default) for n, p in parameters.items() if n not in _LEFT_OUT}

    @functools.wraps(function)
    def recording(*args: P.args, **kwargs: P.kwargs) -> R:
        result = function(*args, **kwargs)
        if isinstance(result, Result):
            options = defaults.copy()
            for name, value in itertools.chain(zip(names, args, strict=False), kwargs.items()):
                if name in options:
                    options[name] = _noted(value)
            if complete is not None:
                complete(options, result)
            made = {"function": function.__name__, "options": options, "version": VERSION}
            vars(result)["_made"] = made
        return result

    return recording
