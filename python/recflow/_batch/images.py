"""Each record's plot as a small square picture."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.aliases import Floats, Ints, Payload, Report
from .._input.options import Settings
from .._running.call import Call
from . import running
from .records import Records
from .study import Outcome


def images_of(
    records: Records, pairs: Ints, recurrences: bool, size: int, settings: Settings
) -> Floats:
    """(records, size, size), with NaN for a record that has none. The states use every column.

    The records are an array in memory, and are drawn here, in order, straight into the result.
    """
    images, done = np.empty((records.layout.size, size, size)), 0

    def paint(sides: list[Payload], own: Settings, report: Report | None) -> Floats:
        nonlocal done
        out = images[done : done + len(sides[0])]
        done += len(out)
        return _core.batch_images(sides[0], pairs, recurrences, out, own, report)

    used = list(range(records.like.table.shape[1]))
    with Call(settings) as call:
        (problems,) = running.run(paint, 1, [records], [used], settings, call.part())
    Outcome.of(records, problems, settings)
    return images
