"""The options that many functions share: declared, checked and documented once, here."""

from __future__ import annotations

import dataclasses
import functools
import inspect
import math
import textwrap
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import Any, ParamSpec, TypedDict, TypeVar

from .._base import checks
from .._base.aliases import Metric, NanPolicy

P = ParamSpec("P")
R = TypeVar("R")

DEFAULT_RATE = 0.05
METRICS = ("euclidean", "chebyshev", "manhattan")
NAN_POLICIES = ("raise", "omit")


class RunOptions(TypedDict, total=False):
    nan_policy: NanPolicy
    threads: int | None
    progress: bool | Callable[[int, int], object]


class NeighborOptions(RunOptions, total=False):
    metric: Metric
    theiler: int


class PairOptions(RunOptions, total=False):
    metric: Metric
    exact: bool | None


class PlotOptions(PairOptions, total=False):
    rate: float | None
    threshold: float | None


class FloodOptions(PlotOptions, total=False):
    theiler: int
    bands: int


class FlowOptions(FloodOptions, total=False):
    precision: float | None


class SpreadOptions(RunOptions, total=False):
    executor: Executor | None


class LineOptions(PlotOptions, SpreadOptions, total=False):
    precision: float | None


class WindowedLineOptions(LineOptions, total=False):
    theiler: int


class ScanOptions(FlowOptions, SpreadOptions, total=False):
    pass


def _option(default: object, kind: str, meaning: str) -> Any:
    return dataclasses.field(default=default, metadata={"kind": kind, "meaning": meaning})


@dataclasses.dataclass(frozen=True)
class Settings:
    """Checked options. The compiled core reads these attributes."""

    rate: float | None = _option(
        None,
        "float, optional",
        f"The share of all cells that should recur; {DEFAULT_RATE} unless `threshold` is given.",
    )
    threshold: float | None = _option(
        None, "float, optional", "The largest distance that recurs, in place of `rate`."
    )
    metric: str = _option(
        "euclidean", "{'euclidean', 'chebyshev', 'manhattan'}", "The distance between two states."
    )
    theiler: int = _option(
        0,
        "int",
        "Pairs of states this close in time, or closer, are left out. Thresholds ignore it.",
    )
    bands: int = _option(
        1, "int", "The flood starts afresh this many times, at evenly spaced rows."
    )
    exact: bool | None = _option(
        None,
        "bool, optional",
        "True counts all pairs. False estimates the threshold and the non-recurrent cells from a "
        "fixed sample of pairs, to 0.5% of the rate. None goes by the number of states.",
    )
    precision: float | None = _option(
        None,
        "float, optional",
        "The relative standard error to allow in each flow or line measure, such as 0.02. Only as "
        "much of the plot is then sampled as that needs, and the result states its errors.",
    )
    nan_policy: str = _option(
        "raise",
        "{'raise', 'omit'}",
        "With 'omit', a state that holds a missing value keeps its place in time but is left out.",
    )
    threads: int | None = _option(
        None,
        "int, optional",
        "By default, as OMP_NUM_THREADS, threadpoolctl and CPU affinity allow; one for each task "
        "of an `executor`. Results do not depend on it.",
    )
    progress: bool | Callable[[int, int], object] = _option(
        False, "bool or callable", "True shows a bar. A callable receives `(done, total)`."
    )
    executor: Executor | None = _option(
        None,
        "concurrent.futures.Executor, optional",
        "Runs the work in chunks, with equal results.",
    )

    @classmethod
    def of(cls, options: Mapping[str, object], **more: object) -> Settings:
        given: dict[str, Any] = {**_DEFAULTS, **options, **more}
        if given["threshold"] is None:
            rate = DEFAULT_RATE if given["rate"] is None else given["rate"]
            given["rate"] = checks.fraction("rate", rate)
        elif given["rate"] is None:
            given["threshold"] = checks.real("threshold", given["threshold"], 0)
        else:
            raise ValueError("give rate or threshold, not both")
        checks.choice("metric", given["metric"], METRICS)
        checks.choice("nan_policy", given["nan_policy"], NAN_POLICIES)
        given["theiler"] = checks.integer("theiler", given["theiler"], 0)
        given["bands"] = checks.integer("bands", given["bands"], 1)
        if given["exact"] is not None:
            given["exact"] = checks.boolean("exact", given["exact"])
        if given["precision"] is not None:
            given["precision"] = checks.fraction("precision", given["precision"])
            if given["exact"]:
                raise ValueError("give precision or exact=True, not both")
        if given["threads"] is not None:
            given["threads"] = checks.integer("threads", given["threads"], 1)
        if not callable(given["progress"]):
            given["progress"] = checks.boolean("progress", given["progress"] or False)
        if given["executor"] is not None and not isinstance(given["executor"], Executor):
            raise TypeError(
                "executor must be a concurrent.futures.Executor, not "
                f"{type(given['executor']).__name__}; with Dask, pass client.get_executor()"
            )
        return cls(**given)

    def of_flood(self) -> tuple[tuple[str, object], ...]:
        """The options that decide what a picture of the flood shows."""
        names = ("rate", "threshold", "metric", "theiler", "bands")
        return tuple((name, getattr(self, name)) for name in names)

    @property
    def fewest_present(self) -> int:
        """The states without a missing value that a threshold needs."""
        return 2 if self.rate is None else math.ceil(min(2 / self.rate, 1e18))

    @property
    def fewest_states(self) -> int:
        """The states that a flood needs."""
        return max(self.fewest_present, self.theiler + 2)


_FIELDS = {field.name: field for field in dataclasses.fields(Settings)}
_DEFAULTS = {name: field.default for name, field in _FIELDS.items()}


def shares(group: type, **defaults: object) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Spells out a function's `**options` in its signature and docstring, and refuses others."""
    names = [name for name in _FIELDS if name in group.__annotations__]

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        added = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=defaults.get(name, _DEFAULTS[name]),
                annotation=_FIELDS[name].type,
            )
            for name in names
        ]
        signature = signature.replace(parameters=[*own, *added])

        @functools.wraps(function)
        def checked(*args: P.args, **kwargs: P.kwargs) -> R:
            for name in kwargs:
                if name not in signature.parameters:
                    raise TypeError(
                        f"{function.__name__}() has no option {name!r}"
                        + checks.suggestion(name, signature.parameters)
                    )
            for name, default in defaults.items():
                kwargs.setdefault(name, default)
            return function(*args, **kwargs)

        entries = (
            f"{name} : {_FIELDS[name].metadata['kind']}\n"
            + textwrap.indent(textwrap.fill(_FIELDS[name].metadata["meaning"], 88), "    ")
            for name in names
        )
        text, heading, examples = (inspect.getdoc(function) or "").partition("\n\nExamples\n")
        others = "\n".join(["Other Parameters", "-" * 16, *entries])
        checked.__doc__ = f"{text}\n\n{others}{heading}{examples}"
        checked.__signature__ = signature  # type: ignore[attr-defined]
        return checked

    return decorate
