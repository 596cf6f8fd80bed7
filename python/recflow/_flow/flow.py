"""The flow of one set of states, and its parts."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.aliases import Figures, Integers, Ints
from .._base.public import public
from .._base.result import Tabular
from .._base.tables import Columns
from .._engine import precomputed
from .._engine.intake import one_record
from .._engine.measure import warn_of_ties
from .._engine.outcome import call_for, checked_plot, measure_one
from .._engine.problems import Problem, refusal
from .._input.options import (
    DEFAULT_RATE,
    FloodOptions,
    FlowOptions,
    PairOptions,
    PlotOptions,
    shares,
)
from .._input.series import ColumnKeys, in_row_order
from .._running.call import Call
from .flow_measure import Flows, errors_of

if TYPE_CHECKING:
    from typing_extensions import Unpack


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class FlowResult(Tabular):
    """The flow of one set of states.

    Attributes
    ----------
    value : float
        The flow, `flooded / nonrecurrent`, in [0, 1].
    theta : float
        The redundance, `1 - value`.
    threshold, rate : float
        The largest distance that recurs, and the share of all cells that do. A matrix of
        recurrences has no threshold, so that is NaN.
    flooded, nonrecurrent : int
        Cells above the main diagonal and beyond the Theiler window. With `entry='anywhere'`, those
        that the fluid reaches and those that lie ahead, summed over all its entries.
    n : int
        The number of states, missing ones included.
    exact : bool
        False if pairs were sampled for the threshold, or diagonals or entries for the flood.
    error : float or None
        With `precision` or `entry='anywhere'`, the standard error of `value` and `theta`; 0 if all
        was counted.
    """

    value: float
    theta: float
    threshold: float
    rate: float
    flooded: int
    nonrecurrent: int
    n: int
    exact: bool
    error: float | None = None
    _shown = ("value", "threshold", "rate", "n", "exact")

    def _table(self) -> Columns:
        fields = self._fields().items()
        return [(name, np.array([value])) for name, value in fields if value is not None]


def _flood_of(given: precomputed.Given) -> Figures:
    warn_of_ties(given.plot.rate, given.study.settings)
    return _core.given_flow(given.plot, given.study.settings, given.call.part())


@shares(FlowOptions)
def flow(
    x: ArrayLike,
    delays: Integers | None = None,
    *,
    columns: ColumnKeys | None = None,
    **options: Unpack[FlowOptions],
) -> FlowResult:
    """The recurrence flow (Braun, Kraemer and Marwan 2022).

    The flow is the share of the non-recurrent cells, above the main diagonal, that a fluid running
    down the diagonals from the top reaches before a recurrence blocks it. It is an error
    if there are fewer than `2 / rate` states, or if every cell recurs.

    Parameters
    ----------
    x : array_like, shape (N,) or (N, k)
        Time runs along the first axis. It is not standardised by default. With
        `metric='precomputed'`, a square matrix of distances or of recurrences.
    delays, columns : sequence of int, optional
        As in `embed`. If `delays` is None, each row of x is one state.

    Examples
    --------
    >>> import recflow as rf
    >>> y = rf.systems.rossler(2000)[:, 1]
    >>> rf.flow(y, [0, 12])
    FlowResult(value=0.2658, threshold=3.427, rate=0.05, n=1988, exact=True)
    """
    if precomputed.is_precomputed(options):
        with precomputed.given("x", x, options, delays, columns) as given:
            study, figures = given.study, _flood_of(given)
        if not figures["nonrecurrent"].item():
            raise refusal(Problem.ALL_RECUR, study)
    else:
        study = one_record({"x": x}, delays, columns, options)
        with call_for(study) as call:
            figures = measure_one(Flows(), study, call, call.part())
    flooded, nonrecurrent = figures["flooded"].item(), figures["nonrecurrent"].item()
    value, errors = figures["flow"].item(), errors_of(figures, study.settings)
    return FlowResult(
        value=value,
        theta=1 - value,
        threshold=figures["threshold"].item(),
        rate=figures["rate"].item(),
        flooded=flooded,
        nonrecurrent=nonrecurrent,
        n=study.states,
        exact=figures["exact"].item(),
        error=None if errors is None else errors.item(),
    )._carrying(labels=study.labels)


@shares(PairOptions)
def threshold(
    states: ArrayLike, rate: float = DEFAULT_RATE, **options: Unpack[PairOptions]
) -> float:
    """The threshold at which a share `rate` of all cells recur.

    Of all `M = n * n` distances in order, take the one of rank `ceil(rate * (M - 1))`. The
    threshold is the largest float below it, or 0 if it is 0, so tied distances stay out together.
    For many states it is estimated from sampled pairs, unless `exact=True`.

    Parameters
    ----------
    states : array_like, shape (n,) or (n, d)
        One state a row.
    rate : float
        Strictly between 0 and 1.

    Examples
    --------
    >>> import recflow as rf
    >>> round(rf.threshold(rf.systems.rossler(2000), rate=0.1), 2)
    5.66
    """
    study = one_record({"states": states}, None, None, {**options, "rate": rate})
    table, pairs, _ = checked_plot(study).states()
    with Call(study.settings) as call:
        value, reached = _core.threshold(table, pairs, study.settings, call.part())
    warn_of_ties(reached, study.settings)
    return value


@shares(FloodOptions)
def flood_lengths(states: ArrayLike, **options: Unpack[FloodOptions]) -> Ints:
    """The flooded cells on each diagonal.

    Parameters
    ----------
    states : array_like, shape (n,) or (n, d)
        One state a row; or with `metric='precomputed'`, a matrix as in `flow`.

    Returns
    -------
    ndarray of int, shape (n,)
        Entry k is for the diagonal `j - i = k`, summed over bands, and 0 for `k <= theiler`.

    Examples
    --------
    >>> import recflow as rf
    >>> rf.flood_lengths([0, 5, 1, 5, 0, 9], threshold=1).tolist()
    [0, 5, 0, 3, 0, 1]
    """
    if precomputed.is_precomputed(options):
        with precomputed.given("states", states, options) as given:
            return _flood_of(given)["lengths"]
    study = one_record({"states": states}, None, None, options)
    table, pairs, _ = checked_plot(study).states()
    with Call(study.settings) as call:
        lengths, reached = _core.flood_lengths(table, pairs, study.settings, call.part())
    warn_of_ties(reached, study.settings)
    return lengths


@shares(PlotOptions)
def jrrf(reference: ArrayLike, reconstruction: ArrayLike, **options: Unpack[PlotOptions]) -> float:
    """The joint recurrence rate fraction: how well a reconstruction keeps the true recurrences.

    It is the share of the reference's recurrences, main diagonal included, that the
    reconstruction has too. The longer one loses its last states, and the rate sets a separate
    threshold for each. Time is quadratic in n, memory linear.

    Parameters
    ----------
    reference, reconstruction : array_like, shape (n, d)
        One state a row. They may differ in length and in dimension.

    Examples
    --------
    >>> import recflow as rf
    >>> truth = rf.systems.rossler(2000)
    >>> round(rf.jrrf(truth, rf.embed(truth[:, 1], [0, 12, 24])), 2)
    0.75
    """
    tables = {
        "reference": in_row_order("reference", reference).table,
        "reconstruction": in_row_order("reconstruction", reconstruction).table,
    }
    shortest_first = sorted(tables, key=lambda name: len(tables[name]))
    n = len(tables[shortest_first[0]])
    studies = {
        name: one_record({name: tables[name][:n]}, None, None, options) for name in shortest_first
    }
    cut = {name: checked_plot(study).states()[0] for name, study in studies.items()}
    settings = studies["reference"].settings
    with Call(settings) as call:
        value, *reached = _core.jrrf(cut["reference"], cut["reconstruction"], settings, call.part())
    warn_of_ties(reached, settings)
    return value
