"""What each command does."""

from __future__ import annotations

import argparse
import dataclasses
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from .. import plot, systems
from .._base.aliases import Floats
from .._base.checks import warn
from .._base.tables import Columns
from .._embedding.reconstruction import reconstruct as find_embedding
from .._embedding.selection import select_delays
from .._engine.files import records_in
from .._flow.flow import flow as flow_of
from .._flow.flow_test import flow_test
from .._flow.nonlinearity import nonlinearity_test
from .._flow.rolling_flow import rolling_flow
from .._flow.scan import scan as scan_delays
from .._input import arrays, coordinates
from .._reading.inspection import inspect_file
from . import flags, output, studies
from .file_flags import reading_flags
from .invocation import Invocation
from .states import columns_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: For each name, its generator and the headings of its columns.
SYSTEMS: dict[str, tuple[Callable[..., Floats], str]] = {
    "rossler": (systems.rossler, "xyz"),
    "lorenz": (systems.lorenz, "xyz"),
    "enso": (systems.enso, "y"),
    "noisy_sine": (systems.noisy_sine, "x"),
    "coupled_sines": (systems.coupled_sines, "xy"),
}
_NO_PEAK = "none; the curve has no peak that will do inside this range"


def reconstruct(arguments: argparse.Namespace) -> None:
    run = Invocation(arguments)
    series = run.read(arguments.file, arguments.column)
    target = flags.target_among(series.names, arguments.target)
    run.answer(run.call(find_embedding, series, target=target), series.names)


def nonlinearity(arguments: argparse.Namespace) -> None:
    run = Invocation(arguments)
    series = run.read(arguments.file, arguments.column)
    run.answer(run.call(nonlinearity_test, series), series.names)


def embed(arguments: argparse.Namespace) -> None:
    run = Invocation(arguments)
    series = run.read(arguments.file, arguments.column)
    result = run.call(select_delays, series)
    lines = {"delays": run.in_time(*result.delays)}
    if len(series.names) > 1:
        lines["columns"] = ", ".join(series.names[c] for c in result.columns)
    lines |= {"dimension": str(result.dimension), "rule": result.rule}
    if not all(getattr(curve, "exact", True) for curve in result.scans):
        lines["note"] = run.sampled
    run.deliver(result, series.names, lines, None, result.plot)


def scan(arguments: argparse.Namespace) -> None:
    if len(arguments.column or ()) > 2 and not arguments.each:
        raise ValueError("scan takes one column, or two: that of the base and that of the delays")
    run = Invocation(arguments)
    if studies.is_study(run):
        studies.scan(run)
        return
    series = run.read(arguments.file, arguments.column)
    result = run.call(scan_delays, series, column=len(series.names) - 1)
    lines = {"best delay": _NO_PEAK}
    if result.best is not None:
        lines["best delay"] = run.in_time(result.best)
        lines["flow"] = f"{result.flow[result.delays == result.best][0]:.6g}"
    run.deliver(result, series.names, lines, None, result.plot)


def _coordinates(run: Invocation, width: int) -> tuple[list[int], list[int]]:
    delays = run.flags["delays"] or [0] * width
    columns = list(range(width)) if width > 1 else [0] * len(delays)
    if columns_for(run, width, delays) == "all":
        delays, columns = [d for d in delays for _ in columns], columns * len(delays)
    if width == len(delays) == 1 and delays[0]:
        warn(
            f"one delay is one coordinate, whatever its value; for two, give --delays 0,{delays[0]}"
        )
    return delays, columns


def _rolling_flow(run: Invocation) -> None:
    with run.in_pieces(run.flags["column"]) as pieces:
        source = pieces or run.read(run.files[0], run.flags["column"])
        record = records_in(pieces)[0] if pieces else source
        delays, columns = _coordinates(run, len(source.names))
        rolled = run.call(rolling_flow, record, delays=delays, columns=columns)
    run.warn_of_gaps([record])
    windows = f"{len(rolled.starts):,} of {rolled.labels.spell(rolled.window)}"
    lines = {
        "delays": run.in_time(*delays),
        "windows": f"{windows}; --output lists them",
        "flow": "from {:.4g} to {:.4g}".format(*arrays.extremes(rolled.flow)),
    }
    if rolled.bounds:
        lines["band"] = " ".join(rolled._verdicts(rolled.bounds, ["flow"]))
    run.deliver(rolled, source.names, lines, None, rolled.plot)
    run.require_an_answer(rolled.flow, rolled.problems, "window")


def flow(arguments: argparse.Namespace) -> None:
    run = Invocation(arguments)
    if studies.is_study(run):
        studies.flow(run)
        return
    if arguments.window is not None:
        _rolling_flow(run)
        return
    series = run.read(arguments.file, arguments.column)
    delays, columns = _coordinates(run, len(series.names))
    timed = series._as_series()

    def states() -> Floats:
        return coordinates.states_of(timed.table, coordinates.pairs_of(delays, columns))

    def table() -> Columns:
        return coordinates.state_table(states(), timed.labels, delays, columns)

    lines = {"delays": run.in_time(*delays)}
    if arguments.test:
        test = run.call(flow_test, series, delays=delays, columns=columns)
        lines |= {"flow": f"{test.statistic:.6g}", "p-value": run.p_value(test)}
        run.deliver(test, series.names, lines, table, test.plot)
        return
    result = run.call(flow_of, series, delays=delays, columns=columns)
    lines |= {
        "flow": f"{result.value:.6g}" + (f" ± {result.error:.2g}" if result.error else ""),
        "threshold": f"{result.threshold:.6g}",
        "rate": f"{result.rate:.4g}",
        "states": str(result.n),
    }
    shared = {k: v for k, v in run.options.items() if k not in ("delays", "columns", "precision")}

    def draw() -> Axes:
        labelled: Any = dataclasses.replace(timed, table=states())
        return plot.recurrence(labelled, **shared)

    run.deliver(result, series.names, lines, table, draw)


def inspect(arguments: argparse.Namespace) -> None:
    report = inspect_file(arguments.file, arguments.column, **reading_flags(vars(arguments)))
    if arguments.json:
        output.print_json(report.to_dict())
    else:
        print(report)


def generate(arguments: argparse.Namespace) -> None:
    output.check_targets(arguments.output, None, [])
    make, headings = SYSTEMS[arguments.system]
    noise = {"rng": arguments.seed} if "sine" in arguments.system else {}
    samples = make(arguments.n, **noise).reshape(arguments.n, -1)
    output.write_table(arguments.output or "-", list(zip(headings, samples.T, strict=True)))
