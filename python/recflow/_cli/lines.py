"""The command that quantifies a recurrence plot."""

from __future__ import annotations

import argparse
from typing import Any

from .._embedding.common import common_embedding
from .._embedding.reconstruction import reconstruct
from .._engine.files import records_in
from .._reading.file_series import FileSeries
from .._reading.pieces import FilePieces
from .._rqa.rolling_rqa import rolling_rqa
from .._rqa.rqa import cross_rqa, joint_rqa
from .._rqa.rqa import rqa as quantify
from .._rqa.rqa_test import rqa_test
from . import studies
from .invocation import Invocation
from .pairs import place_of_y, read_pair
from .states import coordinates_for

#: Of a record that is too long to hold, the rows that its delays are found from.
_ROWS_EMBEDDED = 1_000_000


def _check_flags(arguments: argparse.Namespace) -> None:
    paired = bool(arguments.x or arguments.y)
    if paired and (arguments.column or arguments.each or not (arguments.x and arguments.y)):
        raise ValueError("a cross or joint plot takes -x C -y C, and neither --column nor --each")
    if arguments.joint and not paired:
        raise ValueError("--joint needs two series: -x C -y C")
    is_cross = paired and not arguments.joint
    if is_cross and (arguments.theiler or arguments.whole_columns):
        raise ValueError(
            "a cross plot has no Theiler window, so leave out --theiler and --whole-columns"
        )
    if is_cross and arguments.network:
        raise ValueError("a cross plot is no network, so leave out --network")
    if arguments.lags and arguments.test and arguments.window is None:
        raise ValueError("--lags gives a profile, which --test does not test; leave one out")


def _sides(run: Invocation, pieces: FilePieces | None) -> tuple[list[Any], list[FileSeries]]:
    """x and any y; and the same as they are held, which of a file in pieces is their start."""
    flags = run.flags
    if pieces is None:
        held = read_pair(run) if flags["x"] else [run.read(run.files[0], flags["column"])]
        return list(held), list(held)
    parts = [slice(None)]
    if flags["x"]:
        cut = place_of_y(pieces.names, flags["x"], flags["y"])
        parts = [slice(cut), slice(cut, None)]
    start = pieces.read(0, _ROWS_EMBEDDED).astype(float)
    return records_in(pieces, parts), [FileSeries(start[:, p], pieces.names[p]) for p in parts]


def rqa(arguments: argparse.Namespace) -> None:
    _check_flags(arguments)
    run = Invocation(arguments, words=True)
    if studies.is_study(run):
        studies.rqa(run)
        return
    with run.in_pieces(arguments.x + arguments.y if arguments.x else arguments.column) as pieces:
        sides, held = _sides(run, pieces)

        def embedding() -> Any:
            if len(held) > 1:
                return common_embedding([side.values for side in held], **run.running)
            return reconstruct(held[0]._as_series(), **run.running)  # type: ignore[arg-type]

        source = f"reconstruct on the first {_ROWS_EMBEDDED:,} rows" if pieces else "reconstruct"
        states, note = coordinates_for(run, held[0], embedding, source)
        result: Any
        if arguments.window is not None or arguments.test:
            function: Any = rqa_test if arguments.window is None else rolling_rqa
            result = run.call(function, sides[0], y=sides[1] if sides[1:] else None, **states)
        else:
            function = quantify if len(sides) == 1 else joint_rqa if arguments.joint else cross_rqa
            result = run.call(function, *sides, **states)
    run.warn_of_gaps(sides)
    run.answer(result._noting(note), [name for side in held for name in side.names])
    if arguments.window is not None:
        run.require_an_answer(result.threshold, result.problems, "window")
