"""What the analysing commands share: reading, passing options on, and delivering the result."""

from __future__ import annotations

import argparse
import inspect
import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from .._base.config import __version__
from .._base.result import Result
from .._coupling.significance import DependenceTestResult
from .._input.options import DEFAULT_RATE
from .._nulls.significance import FlowTestResult
from .._reading import FileSeries, read_series
from . import output
from .cluster import executor_at

if TYPE_CHECKING:
    from matplotlib.axes import Axes

R = TypeVar("R", bound=Result)
_READING = ("missing", "resample", "time", "delimiter", "decimal", "encoding", "sheet")


class Invocation:
    SAMPLED = "thresholds are from sampled pairs; --exact counts them all"

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.flags = vars(arguments)
        self.options: dict[str, Any] = {}
        self._step: tuple[float, str | None] | None = None
        self._files = [self.flags[key] for key in ("file", "file2") if self.flags.get(key)]
        if not self.flags.get("test") and (
            self.flags.get("null") or self.flags.get("n_resamples") is not None
        ):
            raise ValueError("--null and --resamples need --test")
        if arguments.output == "-" and arguments.json:
            raise ValueError("--json and --output - would both write to standard output")
        output.check_targets(arguments.output, arguments.plot, self._files)

    def read(self, path: str, columns: Sequence[str] | None) -> FileSeries:
        reading = {name: self.flags[name] for name in _READING}
        series = read_series(path, columns, check_codes=not self.flags["no_code_check"], **reading)
        if series.step is not None:
            self._step = series.step, series.time_unit
        return series

    def call(self, function: Callable[..., R], *data: object, **more: object) -> R:
        """Passes on each flag that the function has a parameter for, and notes what was used."""
        parameters = list(inspect.signature(function).parameters.values())[len(data) :]
        offered = {
            **self.flags,
            "rng": self.flags["seed"],
            "nan_policy": "omit" if self.flags["missing"] else None,
            "progress": sys.stderr.isatty()
            if self.flags["progress"] is None
            else self.flags["progress"],
            **more,
        }
        given = {p.name: offered[p.name] for p in parameters if offered.get(p.name) is not None}
        self.options = {p.name: given.get(p.name, p.default) for p in parameters}
        del self.options["progress"]
        if self.options["rate"] is None and self.options["threshold"] is None:
            self.options["rate"] = DEFAULT_RATE
        spreads = self.options.pop("executor", False) is None
        if self.flags["scheduler"] and not spreads:
            raise ValueError("a single flow runs on one machine; --scheduler needs --test here")
        with executor_at(self.flags["scheduler"]) as executor:
            return function(*data, **given, **({"executor": executor} if spreads else {}))

    def in_time(self, *delays: int) -> str:
        """Delays in samples and, if the time axis is even, in its units."""
        samples = ", ".join(map(str, delays))
        if self._step is None:
            return samples
        step, unit = self._step
        return f"{samples}  (= {', '.join(f'{d * step:.5g}' for d in delays)} in {unit})"

    def p_value(self, test: FlowTestResult | DependenceTestResult) -> str:
        surrogates = f"{len(test.null_distribution)} {self.options['null']} surrogates"
        return f"{test.pvalue:.3g}  (against {surrogates})"

    def deliver(
        self,
        result: Result,
        names: Sequence[str],
        lines: dict[str, str],
        table: Callable[[], output.Columns],
        draw: Callable[[], Axes],
    ) -> None:
        if self.flags["output"]:
            output.write_csv(self.flags["output"], table())
        if self.flags["plot"]:
            output.write_picture(self.flags["plot"], draw)
        if self.flags["json"]:
            step, unit = self._step or (None, None)
            source = {"files": self._files, "columns": names, "step": step, "time_unit": unit}
            source |= {name: self.flags[name] for name in ("missing", "resample")}
            extras = {"options": self.options, "input": source, "version": __version__}
            output.print_json(result.to_dict() | extras)
        elif self.flags["output"] != "-":
            if not getattr(result, "exact", True):
                lines["note"] = self.SAMPLED
            for label, text in lines.items():
                print(f"{label}: {text}")
