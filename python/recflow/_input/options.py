"""The options that many functions share: declared, checked and documented once, here."""

from __future__ import annotations

import dataclasses
import functools
import inspect
import math
import textwrap
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import Any, Literal, ParamSpec, TypedDict, TypeVar

from numpy.typing import ArrayLike

from .._base import checks
from .._base.aliases import Metric, NanPolicy
from .._base.provenance import recorded

P = ParamSpec("P")
R = TypeVar("R")

DEFAULT_RATE = 0.05
METRICS = ("euclidean", "chebyshev", "manhattan")
PRECOMPUTED = "precomputed"
NAN_POLICIES = ("raise", "omit")
SCALES = ("std", "mean", "max")
ENTRIES = ("top", "anywhere")
RATES_OF = ("all", "counted")


class RunOptions(TypedDict, total=False):
    nan_policy: NanPolicy
    threads: int | None
    progress: bool | Callable[[int, int], object]


class NeighborOptions(RunOptions, total=False):
    metric: Metric
    theiler: int


class DistanceOptions(RunOptions, total=False):
    metric: Metric


class Scaling(TypedDict, total=False):
    standardize: bool | None


class ScaledDistanceOptions(DistanceOptions, Scaling, total=False):
    pass


class PairOptions(ScaledDistanceOptions, total=False):
    exact: bool | None


class _Rule(DistanceOptions, total=False):
    exact: bool | None
    rate: float | None
    relative_to: Literal["std", "mean", "max"] | None


class _Threshold(TypedDict, total=False):
    threshold: float | None


class _Thresholds(TypedDict, total=False):
    """One; or a pair for a joint plot; or in a batch, one for each record."""

    threshold: ArrayLike | Mapping[Any, Any] | None


class _Theiler(TypedDict, total=False):
    theiler: int
    rate_of: Literal["all", "counted"]


class _Flood(_Rule, _Theiler, total=False):
    bands: int
    entry: Literal["top", "anywhere"] | None


class _Sampling(TypedDict, total=False):
    precision: float | None


class SpreadOptions(RunOptions, total=False):
    executor: Executor | None


class _Lines(_Rule, Scaling, _Sampling, SpreadOptions, total=False):
    neighbors: int | None


class PlotOptions(_Rule, _Threshold, Scaling, total=False):
    pass


class MatrixOptions(PlotOptions, _Theiler, total=False):
    neighbors: int | None


class NetworkOptions(PlotOptions, _Theiler, _Sampling, total=False):
    pass


class FloodOptions(_Flood, _Threshold, Scaling, total=False):
    pass


class FlowOptions(FloodOptions, _Sampling, total=False):
    pass


class UnscaledScanOptions(_Flood, _Threshold, _Sampling, SpreadOptions, total=False):
    """For the calls that have a `standardize` of their own."""


class ScanOptions(UnscaledScanOptions, Scaling, total=False):
    pass


class BatchFlowOptions(_Flood, _Thresholds, Scaling, _Sampling, SpreadOptions, total=False):
    pass


class CrossOptions(_Lines, _Threshold, total=False):
    pass


class LineOptions(CrossOptions, _Theiler, total=False):
    pass


class PairedLineOptions(_Lines, _Theiler, _Thresholds, total=False):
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
        "euclidean",
        "{'euclidean', 'chebyshev', 'manhattan'}",
        "The distance between two states.",
    )
    theiler: int = _option(
        0,
        "int",
        "Pairs of states this close in time, or closer, are left out. A rate ignores it, unless "
        "`rate_of` says otherwise.",
    )
    bands: int = _option(
        1, "int", "The flood starts afresh this many times, at evenly spaced rows."
    )
    entry: str | None = _option(
        None,
        "{'top', 'anywhere'}, optional",
        "Where the fluid enters a diagonal. 'top' is the paper's measure and the default, and "
        "describes the start of a record. 'anywhere' enters at every cell, and describes it all.",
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
    relative_to: str | None = _option(
        None,
        "{'std', 'mean', 'max'}, optional",
        "Makes `threshold` a share: of the standard deviation of all the values used, or of the "
        "mean or the largest distance between two states. Results carry the distance itself.",
    )
    rate_of: str = _option(
        "all",
        "{'all', 'counted'}",
        "Whether `rate` is met among all cells, or among those outside the Theiler window.",
    )
    neighbors: int | None = _option(
        None,
        "int, optional",
        "In place of a threshold: each state recurs with so many nearest ones outside the Theiler "
        "window, and with any that tie with the last. Results carry the mean of their radii.",
    )
    standardize: bool | None = _option(
        None,
        "bool, optional",
        "Whether to scale each column of each record to mean 0 and deviation 1 first. By default "
        "only the line measures of a cross plot do.",
    )

    @classmethod
    def of(cls, options: Mapping[str, object], **more: object) -> Settings:
        given: dict[str, Any] = {**options, **more}
        for name, value in given.items():
            if value is not _DEFAULTS[name]:
                given[name] = _CHECKS[name](name, value)
        given = _DEFAULTS | given
        rules = [name for name in ("rate", "threshold", "neighbors") if given[name] is not None]
        if len(rules) > 1:
            raise ValueError(f"give {rules[0]} or {rules[1]}, not both")
        if given["relative_to"] and rules != ["threshold"]:
            raise ValueError(
                "relative_to needs a threshold, which is the share: such as threshold=0.2"
            )
        if not rules:
            given["rate"] = DEFAULT_RATE
        elif given["rate_of"] == "counted" and rules != ["rate"]:
            raise ValueError(f"rate_of='counted' applies to a rate, and not to {rules[0]}")
        if given["precision"] is not None and given["exact"]:
            raise ValueError("give precision or exact=True, not both")
        if given["entry"] == "anywhere" and given["bands"] > 1:
            raise ValueError(
                "bands restart a flood that enters at the top, so they do not go with "
                "entry='anywhere'; leave one of them out"
            )
        made = object.__new__(cls)  # a frozen class's own __init__ is slow beside a small plot
        vars(made).update(given)
        return made

    def for_tasks(self) -> Settings:
        """Those of a task on an executor."""
        return dataclasses.replace(self, executor=None, progress=False, threads=self.threads or 1)

    def for_labels(self) -> tuple[tuple[str, object], ...]:
        """The options that a result keeps, since its sentence and its picture depend on them."""
        names = ("rate", "threshold", "metric", "theiler", "bands")
        rarer = ("relative_to", "rate_of", "neighbors", "entry", "standardize")
        own = vars(self)
        return tuple(
            (name, own[name])
            for name in names + rarer
            if name in names or own[name] != _DEFAULTS[name]
        )

    @property
    def fewest_present(self) -> int:
        """The states without a missing value that a threshold needs."""
        if self.neighbors:
            return self.neighbors + 2 * self.theiler + 1
        return 2 if self.rate is None else math.ceil(min(2 / self.rate, 1e18))

    @property
    def fewest_states(self) -> int:
        """The states that a flood needs."""
        return max(self.fewest_present, self.theiler + 2)

    @property
    def needs(self) -> str:
        """Says how many states a plot needs, and why."""
        rule = f"theiler={self.theiler}"
        if self.neighbors:
            rule = f"neighbors={self.neighbors}" + (f" outside {rule}" if self.theiler else "")
        elif self.rate is not None and self.fewest_present == self.fewest_states:
            rule = f"rate={self.rate:g}"
        return f"{rule} needs at least {self.fewest_states:,} states"


_FIELDS = {field.name: field for field in dataclasses.fields(Settings)}
_DEFAULTS = {name: field.default for name, field in _FIELDS.items()}


def _executor(name: str, value: object) -> Executor:
    if not isinstance(value, Executor):
        raise TypeError(
            f"{name} must be a concurrent.futures.Executor, not {type(value).__name__}; with Dask, "
            "pass client.get_executor()"
        )
    return value


def _metric(name: str, value: object) -> str:
    if isinstance(value, str) and value == PRECOMPUTED:
        raise ValueError(
            "this call needs the states themselves; a precomputed matrix is taken by flow, "
            "flood_lengths, flow_matrix, rqa and recurrence_network"
        )
    return checks.choice(name, value, METRICS)


#: For each option, what checks any value but its default.
_CHECKS: dict[str, Callable[[str, Any], object]] = {
    "rate": checks.fraction,
    "threshold": functools.partial(checks.real, least=0),
    "metric": _metric,
    "theiler": functools.partial(checks.integer, least=0),
    "bands": functools.partial(checks.integer, least=1),
    "entry": functools.partial(checks.choice, choices=ENTRIES),
    "exact": checks.boolean,
    "precision": checks.fraction,
    "nan_policy": functools.partial(checks.choice, choices=NAN_POLICIES),
    "threads": functools.partial(checks.integer, least=1),
    "progress": lambda name, value: (
        value if callable(value) else checks.boolean(name, value or False)
    ),
    "executor": _executor,
    "relative_to": functools.partial(checks.choice, choices=SCALES),
    "rate_of": functools.partial(checks.choice, choices=RATES_OF),
    "neighbors": functools.partial(checks.integer, least=1),
    "standardize": checks.boolean,
}


def _as_used(options: dict[str, Any], result: object) -> None:
    """Spells out, among the recorded options, the defaults that depend on the data or on others."""
    used = dict(getattr(getattr(result, "labels", None), "options", ()))
    if (
        options.get("rate", 0) is None
        and options["threshold"] is None
        and not options.get("neighbors")
    ):
        options["rate"] = used.get("rate", DEFAULT_RATE)  # words have none
        options["threshold"] = used.get("threshold")
    if options.get("entry", "") is None:
        options["entry"] = "top"
    if options.get("standardize", False) is None:
        options["standardize"] = used.get("standardize", False)
    if options.get("null", "") is None:
        options["null"] = getattr(result, "null", None)


def shares(group: type, **defaults: object) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Spells out a function's `**options` in its signature and docstring, and refuses others.

    Its results record what it was given.
    """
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

        known, run = frozenset(signature.parameters), recorded(function, signature, _as_used)

        @functools.wraps(function)
        def checked(*args: P.args, **kwargs: P.kwargs) -> R:
            for name in kwargs:
                if name not in known:
                    raise TypeError(
                        f"{function.__name__}() has no option {name!r}"
                        + checks.suggestion(name, signature.parameters)
                    )
            if "bands" in defaults and kwargs.get("entry") == "anywhere":
                kwargs.setdefault("bands", 1)  # a default of more is for the top
            for name, default in defaults.items():
                kwargs.setdefault(name, default)
            return run(*args, **kwargs)

        entries = (
            f"{name} : {_FIELDS[name].metadata['kind']}\n"
            + textwrap.indent(textwrap.fill(_FIELDS[name].metadata["meaning"], 88), "    ")
            for name in names
        )
        text, heading, examples = (inspect.getdoc(function) or "").partition("\n\nExamples\n")
        others = "\n".join(["Other Parameters", "-" * 16, *entries])
        checked.__doc__ = f"{text}\n\n{others}{heading}{examples}"
        # The options are in the signature, and their type is known to type checkers alone.
        checked.__annotations__ = {
            k: v for k, v in checked.__annotations__.items() if k != "options"
        }
        checked.__signature__ = signature  # type: ignore[attr-defined]
        return checked

    return decorate
