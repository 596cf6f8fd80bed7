"""One plot, counted in parts on an executor."""

from __future__ import annotations

import dataclasses
import functools
import zlib
from typing import Any

import numpy as np

from .. import _core
from .._base.aliases import Floats, Ints
from .._input.options import Settings
from .._running.call import Call
from .._running.executors import Remote
from .question import Question
from .request import FIGURES, Request

#: A part repeats the work that is in proportion to the record, so it must be worth much more.
_FEWEST_ROWS = 5000


def _whole(request: Request, settings: Settings, x: Floats, y: Floats, _: int) -> tuple[Any, ...]:
    return _core.rqa(x, y, request, settings, None)


def _part(
    request: Request, settings: Settings, parts: int, x: Floats, y: Floats, part: int
) -> tuple[Any, ...]:
    """The cells of its own diagonals, and its lines. All parts have much the same lengths of line,
    so those are packed tightly."""
    rows, cells = _core.rqa_part(x, y, request, part, parts, settings)
    return zlib.compress(np.diff(rows.reshape(-1, 3).T, prepend=0).tobytes()), cells


def _unpacked(lines: bytes) -> Ints:
    return np.frombuffer(zlib.decompress(lines), np.int64).reshape(3, -1).cumsum(axis=1).T.ravel()


def _fixed(settings: Settings, threshold: float) -> Settings:
    return dataclasses.replace(settings, rate=None, threshold=threshold, relative_to=None)


def count_remotely(question: Question, call: Call) -> tuple[Any, ...]:
    """What `_core.rqa` gives. The thresholds are found once, here.

    A plot that is sampled, or counted by neighbour search, is one task.
    """
    request, settings, tables = (
        question.request,
        question.settings,
        (question.x.table, question.y.table),
    )
    with Remote(settings) as remote:
        parts = min(4 * remote.slots, question.x.states // _FEWEST_ROWS + 1)
        is_dense = parts > 1 and not (settings.precision or settings.neighbors)
        if is_dense:
            first, second, exact, reached, is_dense = _core.rqa_plan(
                *tables, request, settings, call.part(0.05)
            )
        if not is_dense:
            return remote.map(
                functools.partial(_whole, request, remote.settings), tables, [0], call.part()
            )[0]
        fixed = _fixed(remote.settings, first)
        request = request._replace(y_settings=None if second is None else _fixed(fixed, second))
        work = functools.partial(_part, request, fixed, parts)
        found = remote.map(work, tables, range(parts), call.part())
    rows = np.concatenate([_unpacked(lines) for lines, _ in found])
    cells = np.concatenate([own for _, own in found])
    figures, *rest = _core.rqa_of_parts(*tables, request, rows, cells, fixed)
    figures[FIGURES.index("exact")] = exact
    figures[FIGURES.index("reached")] = (
        figures[0] if np.isnan(reached) and settings.rate else reached
    )
    return figures, *rest
