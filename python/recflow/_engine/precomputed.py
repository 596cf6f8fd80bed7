"""`metric="precomputed"`: from the user's own square matrix to a plot that the core holds."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Report
from .._core import GivenPlot
from .._input import arrays
from .._input.options import PRECOMPUTED, Settings
from .._input.series import axis_along, is_from, labelled
from .._running.call import Call
from .intake import Study, one_record
from .rules import RULES

_Loader: TypeAlias = Callable[[Settings, Report], GivenPlot]


class Given(NamedTuple):
    """A matrix, loaded."""

    #: Of a stand-in for the states, which has their number and their times.
    study: Study
    plot: GivenPlot
    call: Call


def is_precomputed(options: Mapping[str, Any]) -> bool:
    metric = options.get("metric")
    return isinstance(metric, str) and metric == PRECOMPUTED


def _require_square(name: str, shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        advice = "; SciPy's squareform makes one of what pdist gives" if len(shape) == 1 else ""
        raise ValueError(
            f"metric='precomputed' needs a square matrix, but {name} has shape {shape}{advice}"
        )


def _sparse(name: str, matrix: Any) -> _Loader:
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    stored = rows.data
    if stored.dtype != bool and not np.isin(stored, (0, 1)).all():
        raise ValueError(
            f"a sparse matrix holds recurrences, but {name} has values other than 0 and 1; compare "
            "the stored distances with your threshold, and pass the boolean matrix"
        )
    rows.eliminate_zeros()
    return functools.partial(GivenPlot.of_sparse, rows.indptr, rows.indices)


def _holds_recurrences(name: str, cells: NDArray[Any], has_rule: bool) -> bool:
    """Zeros and ones are recurrences if the main diagonal has ones, as no distances do."""
    is_binary = all(((row == 0) | (row == 1) | np.isnan(row)).all() for row in cells)
    has_ones = bool((cells.diagonal() == 1).any())
    if is_binary and not (has_rule or has_ones):
        raise ValueError(
            f"{name} holds only 0 and 1, with 0 on its main diagonal, so it could be links or "
            f"distances; for links pass {name} == 1, and for distances threshold=0"
        )
    return is_binary and has_ones


def _dense(name: str, cells: Any, has_rule: bool) -> tuple[_Loader, bool]:
    """What loads the matrix, and whether it holds recurrences."""
    if cells.dtype != bool or np.ma.is_masked(cells):
        cells = arrays.as_floats(name, cells)
        if not _holds_recurrences(name, cells, has_rule):
            return functools.partial(GivenPlot.of_distances, cells), False
        if np.isnan(cells.sum()):
            raise ValueError(
                f"{name} holds recurrences, of which some are NaN or masked; mark a missing state "
                "by a row and a column of False, and pass nan_policy='omit'"
            )
    return functools.partial(GivenPlot.of_recurrences, np.ascontiguousarray(cells, bool)), True


def _stand_in(matrix: Any, size: int) -> Any:
    """A record with one sample for each row, at that row's time."""
    if is_from("pandas", matrix, "DataFrame"):
        return matrix.iloc[:, :0].assign(state=0.0)["state"].rename(None)
    if is_from("xarray", matrix, "DataArray") and axis_along(matrix, matrix.dims[0]):
        return matrix.isel({matrix.dims[1]: 0}, drop=True).copy(data=np.zeros(size))
    return np.zeros(size)


def _study_of(name: str, matrix: Any, options: Mapping[str, Any], is_boolean: bool) -> Study:
    used = {**options, "metric": "euclidean"} | ({"threshold": 0.0} if is_boolean else {})
    study = one_record({name: _stand_in(matrix, matrix.shape[0])}, None, None, used)
    shown = dict(study.labels.options) | {"metric": PRECOMPUTED}
    if is_boolean:
        shown["threshold"] = None
    return study._replace(labels=dataclasses.replace(study.labels, options=tuple(shown.items())))


def _checked(name: str, matrix: Any, options: Mapping[str, Any]) -> tuple[Study, _Loader]:
    rules = [rule for rule in RULES if options.get(rule) is not None]
    if options.get("rate_of") == "counted":
        rules.append("rate_of")
    if hasattr(matrix, "tocsr"):
        _require_square(name, matrix.shape)
        load, is_boolean = _sparse(name, matrix), True
    else:
        cells, like, _ = labelled(name, matrix)
        _require_square(name, tuple(cells.shape))
        if like.worded:
            raise TypeError(f"{name} must hold distances or recurrences, not words")
        arrays.require_numbers(name, cells)
        load, is_boolean = _dense(name, arrays.loaded(cells), bool(rules))
        matrix = matrix if hasattr(matrix, "shape") else cells
    if is_boolean and rules:
        raise ValueError(
            f"{name} holds recurrences, so it takes no {rules[0]}; leave it out, or pass distances"
        )
    return _study_of(name, matrix, options, is_boolean), load


@contextlib.contextmanager
def given(
    name: str,
    matrix: Any,
    options: Mapping[str, Any],
    delays: object = None,
    columns: object = None,
) -> Iterator[Given]:
    """The call's work is then done within the block."""
    if delays is not None or columns is not None or options.get("standardize"):
        raise ValueError(
            "a precomputed matrix has no coordinates, so it takes no delays, columns or "
            "standardize; apply those before you compute it"
        )
    study, load = _checked(name, matrix, options)
    settings = study.settings
    with Call(settings) as call:
        plot = load(settings, call.part(0.6))
        if plot.present < settings.fewest_present or study.states < settings.fewest_states:
            raise ValueError(
                f"cannot measure {name} (it has {plot.present:,} states): {settings.needs}"
            )
        yield Given(study, plot, call)
