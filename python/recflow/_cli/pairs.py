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
    if x and y:
        both = run.read(arguments.file, x + y)
        cut = place_of_y(both.names, x, y)
    elif x or y or not by_time:
        raise ValueError(_NAME_BOTH)
    else:
        both, cut = run.read(arguments.file, ["all"]), 1
        varied = np.flatnonzero(~(both.values == both.values[0]).all(axis=0))
        if len(both.names) > 2 and len(varied) == 2:  # beside such as a station's number
            both = _part(both, varied.tolist())
        if len(both.names) != 2:
            raise ValueError(
                f"{arguments.file} holds {len(both.names)} series ({', '.join(both.names[:20])}), "
                f"and a lag needs two; {_NAME_BOTH}, or take every pair with --column all"
            )
    return _part(both, range(cut)), _part(both, range(cut, len(both.names)))


def lag(arguments: argparse.Namespace) -> None:
    if arguments.column and (arguments.file2 or arguments.x or arguments.y):
        raise ValueError("--column takes the pairs of one file; for one pair, use -x and -y")
    run = Invocation(arguments)
    if arguments.column:
        table = run.read(arguments.file, arguments.column)
        run.answer(run.call(find_lags, table), table.names)
    else:
        x, y = read_pair(run)
        run.answer(run.call(find_lag, x, y), x.names + y.names)


def drivers(arguments: argparse.Namespace) -> None:
    run = Invocation(arguments)
    paths = run.files
    read = [run.read(path, arguments.column or ["all"], len(paths) > 1) for path in paths]
    names = [name for series in read for name in series.names]
    if len(paths) > 1 and len(set(names)) < len(names):  # as in one file for each station
        names = [
            Path(path).stem + (f": {name}" if len(series.names) > 1 else "")
            for path, series in zip(paths, read, strict=True)
            for name in series.names
        ]
    table = side_by_side([(path, s._as_series()) for path, s in zip(paths, read, strict=True)])
    table = dataclasses.replace(table, names=tuple(names))
    more = {"target": target_among(table.names, arguments.target)}
    if len(paths) > 1 and np.isnan(table.table).any():
        if not any(np.isnan(series.values).any() for series in read):
            warn("the files skip some steps of time, which are left out")
        more["nan_policy"] = "omit"
    found = run.call(find_drivers, table, **more)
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
