"""One plot, counted in parts on an executor."""

from __future__ import annotations

import dataclasses
import functools
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _core
from .._base.aliases import Figures, Floats, Ints, Report
from .._engine.measure import Measure, Plots, Recipe
from .._input.coordinates import span_of
from .._input.options import Settings
from .._running.executors import Remote
from .._running.threads import share_of

#: A part repeats the work that is in proportion to the record, so it must be worth much more.
_FEWEST_ROWS = 5000


def _plots(recipe: Recipe, tables: Sequence[Floats]) -> Plots:
    return Plots([[table] for table in tables], recipe)


def _whole(
    lines: Measure, recipe: Recipe, settings: Settings, *inputs: Any, report: Report
) -> Figures:
    return lines(_plots(recipe, inputs[:-1]), settings, report)


def _part(
    lines: Measure, recipe: Recipe, settings: Settings, parts: int, *inputs: Any, report: Report
) -> tuple[bytes, Any]:
    """The cells of its own diagonals, and its lines. All parts have much the same lengths of line,
    so those are packed tightly. The inputs are the tables, and the number of the part."""
    found = _core.count_part(
        _plots(recipe, inputs[:-1]), lines, inputs[-1], parts, settings, report
    )
    packed = zlib.compress(np.diff(found["lines"].reshape(-1, 3).T, prepend=0).tobytes())
    return packed, found["cells"]


def _unpacked(lines: bytes) -> Ints:
    return np.frombuffer(zlib.decompress(lines), np.int64).reshape(3, -1).cumsum(axis=1).T.ravel()


def _fixed(settings: Settings, threshold: float) -> Settings:
    return dataclasses.replace(settings, rate=None, threshold=threshold, relative_to=None)


def count_remotely(
    lines: Measure, can_be_parted: bool, plots: Plots, settings: Settings, report: Report
) -> Figures:
    """The thresholds are found once, here. A plot that is sampled, or counted by neighbour search,
    is one task."""
    remote, recipe = Remote(settings), plots.recipe
    tables = [plots.tables(side)[0] for side in range(len(plots.sides))]
    rows = len(tables[0]) - span_of(recipe.pairs[0][0])
    parts = min(4 * remote.slots, rows // _FEWEST_ROWS + 1)
    plan = None
    if can_be_parted and parts > 1 and not (settings.precision or settings.neighbors):
        plan = _core.plan_parts(plots, lines, settings, share_of(report, 0, 0))
    if plan is None:
        whole = functools.partial(_whole, lines, recipe, remote.settings)
        return remote.map(whole, tables, [0], report)[0]
    fixed, second = _fixed(remote.settings, plan["threshold"]), plan["y_threshold"]
    recipe = recipe._replace(y_settings=None if second is None else _fixed(fixed, second))
    work = functools.partial(_part, lines, recipe, fixed, parts)
    found = remote.map(work, tables, range(parts), report)
    counts = np.concatenate([_unpacked(packed) for packed, _ in found])
    cells = np.concatenate([own for _, own in found])
    figures = _core.join_parts(_plots(recipe, tables), lines, counts, cells, fixed)
    figures["exact"][0] = plan["exact"]
    is_counted = np.isnan(plan["rate"]) and settings.rate
    figures["rate"][0] = figures["recurrence_rate"][0] if is_counted else plan["rate"]
    return figures
