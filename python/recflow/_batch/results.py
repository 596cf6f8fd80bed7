"""The results of many records."""

from __future__ import annotations

import dataclasses
import importlib
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, ClassVar, cast

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Floats, Ints
from .._base.result import Answer, Columns
from .._rqa.request import FURTHER, LONGEST, MEASURES, OF_NETWORK
from .._rqa.results import setting_of
from .layout import Layout

if TYPE_CHECKING:
    from pandas import DataFrame
    from typing_extensions import Self


def _library(name: str, caller: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise ImportError(f"{caller}() needs {name}: pip install {name}") from None


def _spread(name: str, values: Floats) -> str:
    known = values[~np.isnan(values)]
    figures = np.quantile(known, [0.05, 0.5, 0.95]) if known.size else [np.nan] * 3
    return f"  {name.replace('_', ' '):<25}" + "".join(f"{figure:>11.4g}" for figure in figures)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Batch(Answer):
    """What the results of many records share."""

    _layout = cast("Layout", None)
    #: Each record's problem by its number, in words; 0 for none.
    _faults = cast("tuple[Ints, list[str]]", None)
    #: The fields that have a value for each record.
    _each: ClassVar[tuple[str, ...]]

    def _values(self) -> dict[str, NDArray[Any]]:
        found = {name: getattr(self, name) for name in self._each}
        found |= {f"{name}_error": v for name, v in (getattr(self, "errors", None) or {}).items()}
        return {name: values for name, values in found.items() if values is not None}

    def _figures(self) -> Columns:
        return [(name, np.ravel(values)) for name, values in self._values().items()]

    def _table(self) -> Columns:
        numbers, reasons = self._faults
        return [
            *self._layout.columns(),
            *self._figures(),
            ("problem", np.array(reasons, object)[numbers]),
        ]

    def _with_problems(self, known: dict[int, str]) -> Self:
        """With other reasons for some of the records that give NaN, by their numbers."""
        numbers, reasons = self._faults[0].astype(np.int64), self._faults[1]
        places = np.array(list(known), np.intp)
        numbers[places] = len(reasons) + np.arange(len(known))
        named = dict(zip(self._layout.names(places), known.values(), strict=True))
        return self._carrying(
            problems=vars(self)["problems"] | named, _faults=(numbers, [*reasons, *known.values()])
        )

    def to_dict(self) -> dict[str, Any]:
        """As for every answer, with the `records`' labels along each of their dimensions."""
        along = (self._layout.along(axis) for axis in range(len(self._layout.shape)))
        labels = [
            (keys.astype(str) if keys.dtype.kind in "Mm" else keys).tolist() for keys in along
        ]
        return super().to_dict() | {"records": dict(zip(self._layout.dims, labels, strict=True))}

    def to_frame(self) -> DataFrame:
        """A row for each record, indexed by its label. Needs pandas."""
        pandas = _library("pandas", "to_frame")
        frame: DataFrame = pandas.DataFrame(dict(self._figures()), self._layout.index(pandas))
        return frame

    def to_xarray(self) -> Any:
        """A Dataset with the records' own dimensions and coordinates. Needs xarray."""
        layout = self._layout
        coords: dict[str, Any] = dict(layout.coords) or {
            dim: np.array(keys.tolist()) if np.ndim(keys[0]) == 0 else (dim, keys)
            for dim, keys in layout.labels.items()
        }
        variables = {
            name: ((*layout.dims, "delay")[: np.ndim(values)], values)
            for name, values in self._values().items()
        }
        if isinstance(delays := getattr(self, "delays", None), np.ndarray):
            coords["delay"] = delays
        return _library("xarray", "to_xarray").Dataset(variables, coords)

    def _summary(self, title: str, names: tuple[str, ...]) -> str:
        problems = cast("dict[Hashable, str]", getattr(self, "problems", {}))
        lines = [f"{title}:", f"  {'':<25}{'5%':>11}{'median':>11}{'95%':>11}"]
        lines += [_spread(name, np.ravel(getattr(self, name))) for name in names]
        lines += [f"{len(problems):,} record(s) give NaN; `problems` says why."] * bool(problems)
        return "\n".join(lines)

    def _show(self, name: str) -> str:
        if name == "shape":
            return f"shape={self._layout.shape}"
        return f"problems={len(getattr(self, name))}" if name == "problems" else super()._show(name)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class BatchRqaResult(Batch):
    """The line measures of each record.

    Each measure of `RqaResult`, and `threshold`, is an array of floats in the shape of the records.

    Attributes
    ----------
    transitivity, mean_clustering : ndarray or None
        With `network=True`, as in `NetworkResult`.
    delays, kind, exact
        As in `RqaResult`.
    errors : dict or None
        With `precision`, the standard errors of each measure; 0 where all was counted.
    problems : dict
        For each record that gives NaN, by its label or its index, the reason.
    """

    recurrence_rate: Floats
    determinism: Floats
    mean_diagonal: Floats
    longest_diagonal: Floats
    diagonal_entropy: Floats
    laminarity: Floats
    trapping_time: Floats
    longest_vertical: Floats
    vertical_entropy: Floats
    mean_recurrence_time: Floats
    recurrence_time_entropy: Floats
    diagonal_lines: Floats
    divergence: Floats
    relative_entropy: Floats
    trend: Floats
    threshold: Floats
    delays: tuple[int, ...]
    kind: str
    exact: bool
    errors: dict[str, Floats] | None
    problems: dict[Hashable, str]
    transitivity: Floats | None = None
    mean_clustering: Floats | None = None
    _each = (
        *MEASURES[:3],
        LONGEST[0],
        *MEASURES[3:6],
        LONGEST[1],
        *MEASURES[6:],
        *FURTHER,
        *OF_NETWORK,
        "threshold",
    )
    _shown = ("shape", "delays", "problems", "exact")

    def _sentence(self) -> str:
        plots = (
            f"{self._layout.size:,} {f'{self.kind} ' * (self.kind != 'single')}recurrence plot(s)"
        )
        names = tuple(name for name in self._each if getattr(self, name) is not None)
        return self._summary(f"{plots}, {setting_of(self.delays, self.labels)}", names)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class BatchFlowResult(Batch):
    """The flow of each record.

    Attributes
    ----------
    flow, threshold, rate : ndarray
        In the shape of the records.
    delays : tuple of int
    exact : bool
        False if anything was sampled.
    error : ndarray or None
        With `precision`, the standard error of each value.
    problems : dict
        For each record that gives NaN, by its label or its index, the reason.
    """

    flow: Floats
    threshold: Floats
    rate: Floats
    delays: tuple[int, ...]
    exact: bool
    error: Floats | None
    problems: dict[Hashable, str]
    _each = ("flow", "threshold", "rate", "error")
    _shown = ("shape", "delays", "problems", "exact")

    def _sentence(self) -> str:
        title = (
            f"The flow of {self._layout.size:,} record(s), {setting_of(self.delays, self.labels)}"
        )
        return self._summary(title, self._each[:3])


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class BatchScanResult(Batch):
    """The flow of each record at each candidate delay.

    `to_frame()` has `best`, and then a column such as `flow_12` for each delay.

    Attributes
    ----------
    delays : ndarray
        The candidates.
    flow, threshold, rate : ndarray
        In the shape of the records, with the delays as one more axis.
    best : ndarray
        Each record's chosen delay; NaN where its flow has no local maximum.
    exact, error, problems
        As in `BatchFlowResult`.
    """

    delays: Ints
    flow: Floats
    threshold: Floats
    rate: Floats
    best: Floats
    exact: bool
    error: Floats | None
    problems: dict[Hashable, str]
    _each = ("best", "flow", "threshold", "rate", "error")
    _shown = ("shape", "delays", "problems", "exact")

    def _figures(self) -> Columns:
        curves = self.flow.reshape(-1, len(self.delays)).T
        return [
            ("best", np.ravel(self.best)),
            *((f"flow_{d}", v) for d, v in zip(self.delays, curves, strict=True)),
        ]

    def _sentence(self) -> str:
        title = f"The best of {len(self.delays):,} delays in {self._layout.size:,} record(s)"
        return self._summary(title, ("best",))
