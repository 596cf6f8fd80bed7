"""What the analysing commands share: reading, passing options on, and delivering the result."""

from __future__ import annotations

import argparse
import contextlib
import copy
import glob
import inspect
import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from .._base.aliases import Floats
from .._base.checks import collected, warn
from .._base.config import __version__
from .._base.labels import by_heading, printable
from .._base.result import Answer, Result, Tabular
from .._base.tables import Columns
from .._core import MAX_SAMPLES
from .._coupling.dependence_test import DependenceTestResult
from .._flow.flow_test import FlowTestResult
from .._input.options import Settings
from .._input.series import Labelled
from .._nulls.resampling import DEFAULT_RESAMPLES
from .._reading.file_series import FileSeries
from .._reading.pieces import FilePieces
from .._reading.reading import Reading
from .._running.call import Call
from .._running.dask import executor_at
from . import output
from .file_flags import reading_flags

if TYPE_CHECKING:
    from matplotlib.axes import Axes

R = TypeVar("R", bound=Result)
#: The windows of a longer record are read a piece at a time.
_LONGEST_HELD = 2**22


class Unfinished(Exception):  # the rest has been delivered
    """Some of the records could not be read, or none could be measured."""


def _expanded(path: str) -> list[str]:
    """The shells of Windows leave wildcards to the program."""
    if os.path.exists(path) or not re.search(r"[*?]", path):
        return [path]
    return sorted(glob.glob(path)) or [path]


class Invocation:
    """One run of a command."""

    def __init__(self, arguments: argparse.Namespace, words: bool = False) -> None:
        self._words = words
        self.flags = vars(arguments)
        self.options: dict[str, Any] = {}
        self.has_gaps = bool(self.flags["missing"])
        self._progress = sys.stderr.isatty() if arguments.progress is None else arguments.progress
        self._step: tuple[float, str | None] | None = None
        self._time_source: str | None = None
        self._names_axis = False
        self.files = [self.flags[key] for key in ("file", "file2") if self.flags.get(key)]
        if "more_files" in self.flags:
            given = [*self.files, *self.flags["more_files"]]
            self.files = [path for pattern in given for path in _expanded(pattern)]
            arguments.file = self.files[0]
            if self.files.count("-") > 1:
                raise ValueError("standard input can be read once")
        self._check_tests()
        if arguments.output == "-" and arguments.json:
            raise ValueError("--json and --output - would both write to standard output")
        output.check_targets(arguments.output, arguments.plot, self.files)

    def _check_tests(self) -> None:
        """In windows, --test and --resamples each ask for a band."""
        flags = self.flags
        if flags.get("step") is not None and flags["window"] is None:
            raise ValueError("--step needs --window")
        if flags.get("window") is not None:
            if flags["n_resamples"] is None and (flags["test"] or flags["alpha"] is not None):
                flags["n_resamples"] = DEFAULT_RESAMPLES
        elif "window" in flags and (flags["alpha"] is not None or flags["pointwise"]):
            raise ValueError("--alpha and --pointwise are those of a band, and need --window")
        elif not flags.get("test", True) and (flags["null"] or flags["n_resamples"] is not None):
            raise ValueError("--null and --resamples need --test")

    @property
    def sampled(self) -> str:
        if precision := self.flags.get("precision"):
            return f"flows are sampled, to a relative standard error of {precision:g} or less"
        return "thresholds are from sampled pairs; --exact counts them all"

    @property
    def running(self) -> dict[str, Any]:
        """The options of a call that only prepares the main one."""
        return {
            "nan_policy": "omit" if self.has_gaps else "raise",
            "threads": self.flags["threads"],
        }

    def each_file(self) -> Iterator[str]:
        with Call(Settings.of({"progress": self._progress and len(self.files) > 20})) as call:
            report = call.part()
            for done, path in enumerate(self.files):
                report(done / len(self.files))
                yield path

    def reading(self, **more: Any) -> Reading:
        usual: dict[str, Any] = {"progress": self._progress, "words": self._words}
        return Reading(**reading_flags(self.flags) | usual | more)

    def read(self, path: str, columns: Sequence[str] | None, anchored: bool = False) -> FileSeries:
        return self._noted(path, self.reading(anchored=anchored).read(path, columns))

    def read_apart(
        self, path: str, columns: Sequence[str], anchored: bool = False
    ) -> list[FileSeries]:
        """One series, unless the columns have times of their own."""
        parts = self.reading(anchored=anchored).read_apart(path, columns)
        return [self._noted(path, series) for series in parts]

    def _noted(self, path: str, series: FileSeries) -> FileSeries:
        if not self.flags["missing"] and (count := np.count_nonzero(np.isnan(series.values))):
            how = "marks {} as missing" if self.flags["by"] is None else "lacks {} in some series"
            if self.flags["max_gap"] is not None:
                how = "lacks {} once it is resampled"
            warn(f"{path} {how.format(f'{count:,} value(s)')}, and they are left out")
            self.has_gaps = True
        self.note_source(series)
        return series

    @contextlib.contextmanager
    def in_pieces(self, columns: Sequence[str] | None) -> Iterator[FilePieces | None]:
        """The one file, if it is long and its windows can be read one piece after another."""
        if self.flags["window"] is None:
            yield None
            return
        with contextlib.ExitStack() as stack:
            with collected() as warnings:
                pieces = stack.enter_context(self.reading().in_pieces(self.files[0], columns))
            # Delays that are to be found go by the whole record, as long as that can be held.
            longest = _LONGEST_HELD if self.flags["delays"] else MAX_SAMPLES
            if pieces is None or pieces.length <= longest:
                yield None
                return
            for warning in warnings:
                warn(warning)
            labels = pieces.labels
            self._step = None if labels.step is None else (labels.step, labels.unit)
            self._time_source, self._names_axis = labels.time_source, bool(labels.time_source)
            self.has_gaps = True
            yield pieces

    def warn_of_gaps(self, records: Sequence[Any]) -> None:
        """Once a file has been read in pieces."""
        gappy = any(isinstance(r, Labelled) and r.cells.has_shown_gaps for r in records)
        if gappy and not self.flags["missing"]:
            warn(f"{self.files[0]} has missing values, and they are left out")

    def require_an_answer(self, values: Floats, problems: Mapping[Any, str], noun: str) -> None:
        if problems and np.isnan(values).all():
            raise Unfinished(
                f"no {noun} could be measured; for the first, {next(iter(problems.values()))}"
            )

    def note_source(self, series: FileSeries) -> None:
        if series.step is not None:
            self._step = series.step, series.time_unit
        if series.step is not None or series._axis():
            self._time_source = series.time_source
        self._names_axis = self._names_axis or series._axis() is not None

    def call(self, function: Callable[..., R], *data: object, **more: object) -> R:
        """Passes on each flag that the function has a parameter for, and notes what was used."""
        parameters = list(inspect.signature(function).parameters.values())[len(data) :]
        offered = {
            **self.flags,
            "rng": self.flags.get("seed"),
            "nan_policy": "omit" if self.has_gaps else None,
            "progress": self._progress,
            **more,
        }
        given = {p.name: offered[p.name] for p in parameters if offered.get(p.name) is not None}
        self.options = {p.name: given.get(p.name, p.default) for p in parameters}
        del self.options["progress"]
        self.options.pop("y", None)
        spreads = self.options.pop("executor", False) is None
        if self.flags.get("scheduler") and not spreads:
            needed = "--test" if "test" in self.flags else "--column"
            raise ValueError(f"this runs on one machine; --scheduler needs {needed} here")
        with executor_at(self.flags.get("scheduler")) as executor:
            result = function(*data, **given, **({"executor": executor} if spreads else {}))
        used = result._made["options"] if result._made else {}
        self.options |= {name: used.get(name) for name, v in self.options.items() if v is None}
        return result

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

    def answer(self, result: Answer, names: Sequence[str]) -> None:
        self.deliver(result, names, {}, None, result.plot)

    def deliver(
        self,
        result: Tabular,
        names: Sequence[str],
        lines: dict[str, str],
        table: Callable[[], Columns] | None,
        draw: Callable[[], Axes],
    ) -> None:
        """Writes the result's own table, unless another is given."""
        if target := self.flags["output"]:
            dataset = None if table else result.to_xarray
            output.write_table(target, (table or result._rows)(), result._made, dataset)
        if self.flags["plot"]:
            output.write_picture(self.flags["plot"], draw)
        if self.flags["json"]:
            step, unit = self._step or (None, None)
            source = {"files": self.files, "columns": names, "step": step, "time_unit": unit}
            source["time_source"] = self._time_source
            source |= {name: self.flags[name] for name in ("missing", "resample", "max_gap")}
            source["notes"] = list(result.labels.notes)
            extras = {"options": self.options, "input": source, "version": __version__}
            if isinstance(result, Answer):  # the bulk of the data is for --output
                bulk = {name: np.empty(0) for name in ("states", "points") if hasattr(result, name)}
                fields = copy.copy(result)._carrying(**bulk).to_dict()
                output.print_json({k: v for k, v in fields.items() if k not in bulk} | extras)
            else:
                output.print_json(result.to_dict() | extras)
        elif isinstance(result, Answer):
            print(result, file=sys.stderr if self.flags["output"] == "-" else sys.stdout)
        elif self.flags["output"] == "-":
            for note in result.labels.notes:
                print(printable(f"note: {note}"), file=sys.stderr)
        else:
            if self._names_axis:
                lines["time axis"] = by_heading(str(self._time_source))
            if not getattr(result, "exact", True):
                lines["note"] = self.sampled
            for label, text in [*lines.items(), *(("note", note) for note in result.labels.notes)]:
                print(printable(f"{label}: {text}"))
