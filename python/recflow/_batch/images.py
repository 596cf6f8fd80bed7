"""Each record's plot as a small square picture."""

from __future__ import annotations

import functools

import numpy as np

from .. import _core
from .._base.aliases import Floats, Ints, Payload, Report
from .._input.options import Settings
from .._running.call import Call
from . import running
from .records import Records
from .study import Outcome


def _work(
    pairs: Ints,
    recurrences: bool,
    size: int,
    sides: list[Payload],
    settings: Settings,
    report: Report | None,
) -> Floats:
    images, problems = _core.batch_images(sides[0], pairs, recurrences, size, settings, report)
    return np.column_stack([images.reshape(len(images), -1), problems])


def images_of(
    records: Records, pairs: Ints, recurrences: bool, size: int, settings: Settings
) -> Floats:
    """(records, size, size), with NaN for a record that has none. The states use every column."""
    work, used = (
        functools.partial(_work, pairs, recurrences, size),
        list(range(records.like.table.shape[1])),
    )
    with Call(settings) as call:
        found = running.run(work, size * size + 1, [records], [used], settings, call.part())
    Outcome.of(records, found[-1], settings)
    return np.ascontiguousarray(found[:-1].T).reshape(-1, size, size)
