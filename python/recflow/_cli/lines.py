"""The command that quantifies a recurrence plot."""

from __future__ import annotations

import argparse
from typing import Any

from .._embedding.common import common_embedding
from .._embedding.reconstruction import reconstruct
from .._nulls.line_test import rqa_test
from .._rqa.rolling_rqa import rolling_rqa
from .._rqa.rqa import cross_rqa, joint_rqa
from .._rqa.rqa import rqa as quantify
from . import studies
from .invocation import Invocation
from .pairs import read_pair
from .states import coordinates_for


def _check_flags(arguments: argparse.Namespace) -> None:
    paired = bool(arguments.x or arguments.y)
    if paired and (arguments.column or arguments.each or not (arguments.x and arguments.y)):
        raise ValueError("a cross or joint plot takes -x C -y C, and neither --column nor --each")
    if paired and arguments.test and arguments.window is None:
        raise ValueError("--test takes one series, or with --window gives a band for two")
    if arguments.joint and not paired:
        raise ValueError("--joint needs two series: -x C -y C")
    is_cross = paired and not arguments.joint
    if arguments.standardize is not None and not is_cross:
        raise ValueError("only a cross plot, of -x and -y, is standardized")
    if is_cross and (arguments.theiler or arguments.whole_columns):
        raise ValueError(
            "a cross plot has no Theiler window, so leave out --theiler and --whole-columns"
        )


def rqa(arguments: argparse.Namespace) -> None:
    _check_flags(arguments)
    run = Invocation(arguments, words=True)
    if studies.is_study(run):
        studies.rqa(run)
        return
    if arguments.network and arguments.window is None and not arguments.test:
        raise ValueError(
            "--network goes with --window, --test or many records; in Python, use "
            "recurrence_network"
        )
    sides = (
        read_pair(run, arguments) if arguments.x else (run.read(arguments.file, arguments.column),)
    )

    def embedding() -> Any:
        if len(sides) > 1:
            return common_embedding([side.values for side in sides], **run.running)
        return reconstruct(sides[0]._as_series(), **run.running)  # type: ignore[arg-type]

    states, note = coordinates_for(run, sides[0], embedding, "reconstruct")
    function: Any = quantify if len(sides) == 1 else joint_rqa if arguments.joint else cross_rqa
    if arguments.window is None:
        result = run.call(rqa_test if arguments.test else function, *sides, **states)
    else:
        result = run.call(rolling_rqa, sides[0], y=sides[-1] if sides[1:] else None, **states)
    run.answer(result._noting(note), [name for side in sides for name in side.names])
