"""The commands that take two series, or a table of many."""

from __future__ import annotations

import argparse
import dataclasses
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .. import plot
from .._base.checks import warn
from .._coupling.all_pairs import find_lags
from .._coupling.dependence import DependenceResult
from .._coupling.dependence import dependence as redundance
from .._coupling.dependence_test import DependenceTestResult, dependence_test
from .._coupling.drivers import find_drivers
from .._coupling.lag import find_lag
from .._input.aligning import side_by_side
from .._input.series import Series
from .._reading.choosing import EVERY
from .._reading.file_series import FileSeries
from .flags import target_among
from .invocation import Invocation

_NAME_BOTH = "with one file, name both columns: -x C -y C"


def _count(keys: list[str]) -> int:
    ranges = (re.fullmatch(r"(\d+):(\d+)", key) for key in keys)
    return sum(int(ends[2]) - int(ends[1]) + 1 if ends else 1 for ends in ranges)


def _part(series: FileSeries, columns: Sequence[int]) -> FileSeries:
    names = tuple(series.names[c] for c in columns)
    part = dataclasses.replace(series, values=series[:, list(columns)], names=names)
    return part._carrying(
        _clock=series._clock,
        _dated=series._dated,
        _notes=series._notes,
        _words=series._words and [series._words[c] for c in columns],
    )


def place_of_y(names: Sequence[str], x: list[str], y: list[str]) -> int:
    """Among the names that the keys of x and then those of y have given."""
    if len(names) != _count(x) + _count(y):
        raise ValueError(
            "-x and -y take names, numbers or ranges of single series, but these give "
            + ", ".join(names[:20])
        )
    return _count(x)


def read_pair(run: Invocation) -> tuple[FileSeries, FileSeries]:
    arguments = argparse.Namespace(**run.flags)
    x, y, by_time = arguments.x, arguments.y, arguments.command == "lag"
    second = getattr(arguments, "file2", None)
    if arguments.file == second == "-":
        raise ValueError("standard input can be read once; give - alone, with -x and -y")
    if second is not None:
        return run.read(arguments.file, x, by_time), run.read(second, y, by_time)
    if not (x and y) and (x or y or not by_time):
        raise ValueError(_NAME_BOTH)
    both, *others = parts = run.read_apart(arguments.file, x + y if x else [EVERY])
    names = [name for series in parts for name in series.names]
    cut = place_of_y(names, x, y) if x else 1
    if others:
        if len(others) > 1 or len(both.names) != cut or not (x or len(names) == 2):
            raise ValueError(
                f"the columns of {arguments.file} ({', '.join(names[:20])}) have several time "
                "axes; give -x only columns of one time, and -y too"
            )
        return both, others[0]
    if not x:
        varied = np.flatnonzero(~(both.values == both.values[0]).all(axis=0))
        if len(both.names) > 2 and len(varied) == 2:  # beside such as a station's number
            both = _part(both, varied.tolist())
        if len(both.names) != 2:
            raise ValueError(
                f"{arguments.file} holds {len(both.names)} series ({', '.join(both.names[:20])}), "
                f"and a lag needs two; {_NAME_BOTH}, or take every pair with --column all"
            )
    return _part(both, range(cut)), _part(both, range(cut, len(both.names)))


def _joined(run: Invocation, parts: Sequence[tuple[str, FileSeries]]) -> Series:
    """From files, or from the parts of one, on their common times."""
    table = side_by_side([(name, series._as_series()) for name, series in parts])
    if len(parts) > 1 and np.isnan(table.table).any():
        if not any(np.isnan(series.values).any() for _, series in parts):
            warn("the files skip some steps of time, which are left out")
        run.has_gaps = True
    return table


def _parts_of(run: Invocation, path: str, anchored: bool) -> list[tuple[str, FileSeries]]:
    """Each with what a message calls it."""
    parts = run.read_apart(path, run.flags["column"] or [EVERY], anchored)
    return [(f"{path} ({own.names[0]})" if parts[1:] else path, own) for own in parts]


def lag(arguments: argparse.Namespace) -> None:
    if arguments.column and (arguments.file2 or arguments.x or arguments.y):
        raise ValueError("--column takes the pairs of one file; for one pair, use -x and -y")
    run = Invocation(arguments)
    if arguments.column:
        table = _joined(run, _parts_of(run, arguments.file, False))
        run.answer(run.call(find_lags, table), table.names)
    else:
        x, y = read_pair(run)
        run.answer(run.call(find_lag, x, y), x.names + y.names)


def drivers(arguments: argparse.Namespace) -> None:
    run = Invocation(arguments)
    paths = run.files
    read = [_parts_of(run, path, len(paths) > 1) for path in paths]
    by_file = [[name for _, series in parts for name in series.names] for parts in read]
    names = [name for own in by_file for name in own]
    if len(paths) > 1 and len(set(names)) < len(names):  # as in one file for each station
        names = [
            Path(path).stem + (f": {name}" if len(own) > 1 else "")
            for path, own in zip(paths, by_file, strict=True)
            for name in own
        ]
    table = _joined(run, [part for parts in read for part in parts])
    table = dataclasses.replace(table, names=tuple(names))
    found = run.call(find_drivers, table, target=target_among(table.names, arguments.target))
    if arguments.scores:
        run.deliver(found, table.names, {}, found._ranking, lambda: plot.scores(found))
    else:
        run.answer(found, table.names)


def dependence(arguments: argparse.Namespace) -> None:
    run = Invocation(arguments)
    x, y = read_pair(run)
    result: DependenceResult | DependenceTestResult
    if arguments.test:
        result = run.call(dependence_test, x, y)
        lines = {"best lag": "none is significant", "p-value": run.p_value(result)}
    else:
        result = run.call(redundance, x, y)
        lines = {"best lag": "none; the series are too short"}
    if result.best is not None:
        lines["best lag"] = run.in_time(result.best)
        lines["theta"] = f"{result.theta[result.lags == result.best][0]:.6g}"
    rows_are_misaligned = x._axis() and y._axis() and result.labels.unit is None
    if getattr(result, "pvalue", 1) <= 0.05 and result.best and not rows_are_misaligned:
        roles = [f"x ({', '.join(x.names)})", f"y ({', '.join(y.names)})"]
        leader, follower = roles if (result.best > 0) != result.labels.backward else roles[::-1]
        lines["direction"] = f"{follower} follows {leader}"
    lines["see also"] = "recflow lag, which tests the lag and gives its direction, and is quicker"
    run.deliver(result, x.names + y.names, lines, None, result.plot)
