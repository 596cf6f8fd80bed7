"""The command that quantifies a recurrence plot."""

from __future__ import annotations

import argparse
from typing import Any

from .._embedding.reconstruction import reconstruct
from .._input.series import Series, in_row_order
from .._lines.rolling import rolling_rqa
from .._lines.rqa import rqa as quantify
from .invocation import Invocation


def _states(run: Invocation, timed: Series) -> tuple[Series, dict[str, object]]:
    """The series, and its delays and columns: those given, or else those of `reconstruct`."""
    delays, width = run.flags["delays"], len(timed.names)
    if delays is None and width == 1:
        policy: Any = "omit" if run.has_gaps else "raise"
        data: Any = timed
        found = reconstruct(data, nan_policy=policy, threads=run.flags["threads"])
        note = f"the delays are those of reconstruct, whose states forecast {found.skill:.0%}"
        return timed.noting(f"{note} of the variance"), {"delays": list(found.delays)}
    if delays is None:
        return timed.noting("each row of the columns is one state"), {
            "delays": [0] * width,
            "columns": list(range(width)),
        }
    if width not in (1, len(delays)):
        raise ValueError(f"{width} columns need {width} delays, one each, not {len(delays)}")
    return timed, {"columns": list(range(width)) if width > 1 else None}


def rqa(arguments: argparse.Namespace) -> None:
    if arguments.step is not None and arguments.window is None:
        raise ValueError("--step needs --window")
    run = Invocation(arguments)
    series = run.read(arguments.file, arguments.column)
    timed, states = _states(run, in_row_order("x", series))
    function: Any = quantify if arguments.window is None else rolling_rqa
    run.answer(run.call(function, timed, **states), series.names)
