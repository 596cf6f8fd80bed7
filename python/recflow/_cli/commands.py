"""What each command does."""

from __future__ import annotations

import argparse
import dataclasses
from collections.abc import Callable, Sequence

import numpy as np

from .. import plot, systems
from .._base.aliases import Floats
from .._base.checks import warn
from .._coupling.dependence import DependenceResult
from .._coupling.dependence import dependence as redundance
from .._coupling.significance import DependenceTestResult, dependence_test
from .._embedding.selection import select_delays
from .._input import coordinates
from .._measure.flow import flow as flow_of
from .._measure.scan import scan as scan_delays
from .._nulls.significance import flow_test
from .._reading import FileSeries
from . import output
from .invocation import Invocation

#: For each name, its generator and the headings of its columns.
SYSTEMS: dict[str, tuple[Callable[..., Floats], str]] = {
    "rossler": (systems.rossler, "xyz"),
    "lorenz": (systems.lorenz, "xyz"),
    "enso": (systems.enso, "y"),
    "noisy_sine": (systems.noisy_sine, "x"),
    "coupled_sines": (systems.coupled_sines, "xy"),
}
_NO_PEAK = "none; the curve has no peak inside this range"


def _state_columns(
    states: Floats, names: Sequence[str], delays: Sequence[int], columns: Sequence[int]
) -> output.Columns:
    headings = [f"{names[c]}[t{d:+}]" for d, c in zip(delays, columns, strict=True)]
    return list(zip(headings, states.T, strict=True))


def _fields(result: object, **fields: str) -> output.Columns:
    return [(heading, getattr(result, name)) for heading, name in fields.items()]


def embed(arguments: argparse.Namespace) -> None:
    run = Invocation(arguments)
    series = run.read(arguments.file, arguments.column)
    result = run.call(select_delays, series)
    lines = {"delays": run.in_time(*result.delays)}
    if len(series.names) > 1:
        lines["columns"] = ", ".join(series.names[c] for c in result.columns)
    lines |= {"dimension": str(result.dimension), "rule": result.rule}
    if not all(getattr(curve, "exact", True) for curve in result.scans):
        lines["note"] = run.SAMPLED
    table = _state_columns(result.states, series.names, result.delays, result.columns)
    run.deliver(result, series.names, lines, lambda: table, result.plot)


def scan(arguments: argparse.Namespace) -> None:
    if len(arguments.column or ()) > 2:
        raise ValueError("scan takes one column, or two: that of the base and that of the delays")
    run = Invocation(arguments)
    series = run.read(arguments.file, arguments.column)
    result = run.call(scan_delays, series, column=len(series.names) - 1)
    lines = {"best delay": _NO_PEAK}
    if result.best is not None:
        lines["best delay"] = run.in_time(result.best)
        lines["flow"] = f"{result.flow[result.delays == result.best][0]:.6g}"
    table = _fields(result, delay="delays", flow="flow", threshold="threshold", rate="rate")
    run.deliver(result, series.names, lines, lambda: table, result.plot)


def flow(arguments: argparse.Namespace) -> None:
    run = Invocation(arguments)
    series = run.read(arguments.file, arguments.column)
    width = len(series.names)
    delays = arguments.delays or [0] * width
    if width not in (1, len(delays)):
        raise ValueError(f"{width} columns need {width} delays, one each, not {len(delays)}")
    columns = list(range(width)) if width > 1 else [0] * len(delays)

    def states() -> Floats:
        return coordinates.embed(series, delays, columns)

    def table() -> output.Columns:
        return _state_columns(states(), series.names, delays, columns)

    lines = {"delays": run.in_time(*delays)}
    if arguments.test:
        test = run.call(flow_test, series, delays=delays, columns=columns)
        lines |= {"flow": f"{test.statistic:.6g}", "p-value": run.p_value(test)}
        run.deliver(test, series.names, lines, table, test.plot)
        return
    result = run.call(flow_of, series, delays=delays, columns=columns)
    lines |= {
        "flow": f"{result.value:.6g}",
        "threshold": f"{result.threshold:.6g}",
        "rate": f"{result.rate:.4g}",
        "states": str(result.n),
    }
    shared = {k: v for k, v in run.options.items() if k not in ("delays", "columns")}
    run.deliver(result, series.names, lines, table, lambda: plot.recurrence(states(), **shared))


def _read_pair(run: Invocation, arguments: argparse.Namespace) -> tuple[FileSeries, FileSeries]:
    if arguments.file2 is None:
        if not (arguments.x and arguments.y):
            raise ValueError("with one file, name both columns: -x C -y C")
        both, cut = run.read(arguments.file, arguments.x + arguments.y), len(arguments.x)
        x, y = (
            dataclasses.replace(both, values=both[:, part], names=both.names[part])
            for part in (slice(cut), slice(cut, None))
        )
        return x, y
    if arguments.file == arguments.file2 == "-":
        raise ValueError("standard input can be read once; give - alone, with -x and -y")
    x, y = run.read(arguments.file, arguments.x), run.read(arguments.file2, arguments.y)
    if x.time is not None and y.time is not None and len(x) == len(y) > 1:
        slack = 0.25 * np.nanmedian(np.abs(np.diff(x.time)))
        if (np.abs(x.time - y.time) > slack).any():
            warn("the two files' time axes differ; rows are paired in order, and lags count rows")
    return x, y


def dependence(arguments: argparse.Namespace) -> None:
    run = Invocation(arguments)
    x, y = _read_pair(run, arguments)
    result: DependenceResult | DependenceTestResult
    if arguments.test:
        result = run.call(dependence_test, x, y)
        lines = {"best lag": "none is significant", "p-value": run.p_value(result)}
        table = _fields(result, lag="lags", theta="theta", z="z", pvalue="pvalues")
    else:
        result = run.call(redundance, x, y)
        lines = {"best lag": _NO_PEAK}
        table = _fields(result, lag="lags", theta="theta", threshold="threshold", rate="rate")
    if result.best is not None:
        lines["best lag"] = run.in_time(result.best)
        lines["theta"] = f"{result.theta[result.lags == result.best][0]:.6g}"
        if result.best != 0:
            leader, follower = (x, y) if result.best > 0 else (y, x)
            roles = ("y", "x") if result.best > 0 else ("x", "y")
            lines["direction"] = (
                f"{roles[0]} ({', '.join(follower.names)}) follows "
                f"{roles[1]} ({', '.join(leader.names)})"
            )
    run.deliver(result, x.names + y.names, lines, lambda: table, result.plot)


def generate(arguments: argparse.Namespace) -> None:
    output.check_targets(arguments.output, None, [])
    make, headings = SYSTEMS[arguments.system]
    noise = {"rng": arguments.seed} if "sine" in arguments.system else {}
    samples = make(arguments.n, **noise).reshape(arguments.n, -1)
    output.write_csv(arguments.output or "-", list(zip(headings, samples.T, strict=True)))
