"""Which delays and columns make up a state."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .._embedding.reconstruction import ReconstructionResult
from .._reading.file_series import FileSeries
from .invocation import Invocation


def columns_for(run: Invocation, width: int, delays: list[int]) -> list[int] | str | None:
    """One delay a column, if they are as many; or every delay for each, if that is asked for."""
    named_all = run.flags.get("column") == ["all"] and width != len(delays)
    if width > 1 and (run.flags["every_delay"] or named_all):
        return "all"
    if width not in (1, len(delays)):
        raise ValueError(
            f"{width} columns need {width} delays, one each, not {len(delays)}; or give each of "
            "them all the delays with --every-delay"
        )
    return list(range(width)) if width > 1 else None


def coordinates_for(
    run: Invocation, like: FileSeries, embedding: Callable[[], ReconstructionResult], source: str
) -> tuple[dict[str, Any], str | None]:
    """The delays and the columns: those given, or else those of an embedding; and a note."""
    delays, width = run.flags["delays"], len(like.names)
    if delays is not None:
        return {"columns": columns_for(run, width, delays)}, None
    if width > 1 or any(like._words):
        note = "each row of the columns is one state"
        return {"delays": [0] * width, "columns": list(range(width))}, note
    found = embedding()
    note = (
        f"the delays are those of {source}, whose states forecast {found.skill:.0%} of the variance"
    )
    return {"delays": list(found.delays)}, note
