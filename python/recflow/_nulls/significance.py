"""The test of a flow against surrogates."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.aliases import Floats, Integers, Seed
from .._base.result import Columns, Drawable
from .._flow.measure import (
    NO_BASE,
    checked_states,
    one_flow,
    values_of,
)
from .._input.options import ScanOptions, Settings, shares
from .._input.series import ColumnKeys, in_row_order
from .._running.call import Call
from .doubts import warn_of_null
from .resampling import DEFAULT_RESAMPLES, Resampling
from .scores import ALTERNATIVES, Alternative, pvalue_of
from .surrogates import Maker, Method, Null

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class FlowTestResult(Drawable):
    """A flow against those of surrogates.

    Attributes
    ----------
    statistic : float
        The flow of the series.
    pvalue : float
        `(count + 1) / (resamples + 1)`, counting the surrogates at least as extreme.
    null_distribution : ndarray
        The flow of each surrogate.
    exact : bool
        False if anything was sampled.
    error : float or None
        With `precision`, the standard error of `statistic`.
    """

    statistic: float
    pvalue: float
    null_distribution: Floats
    exact: bool
    error: float | None = None
    _shown = ("statistic", "pvalue", "exact")

    def _table(self) -> Columns:
        return [("flow of surrogate", self.null_distribution)]


@shares(ScanOptions)
def flow_test(
    x: ArrayLike,
    delays: Integers | None,
    *,
    columns: ColumnKeys | None = None,
    null: Method | Maker = "shuffle",
    n_resamples: int = DEFAULT_RESAMPLES,
    alternative: Alternative = "greater",
    rng: Seed = None,
    **options: Unpack[ScanOptions],
) -> FlowTestResult:
    """Test the flow of a series against the flows of its surrogates.

    The p-value is `(count + 1) / (n_resamples + 1)`, counting the surrogates that are at least as
    extreme. It holds for delays fixed in advance, not for delays chosen from the same data. To ask
    whether a record is nonlinear, use `nonlinearity_test`.

    Parameters
    ----------
    x, delays, columns
        As in `flow`.
    null : str or callable
        A method of `surrogates`, or a function `null(x, rng)` that returns one surrogate. It gets
        the columns that are in use, and a generator.
    n_resamples : int
        The number of surrogates.
    alternative : {'greater', 'less', 'two-sided'}
        How the flow differs from the null's. 'two-sided' doubles the smaller p-value.
    rng : int or numpy.random.Generator, optional
        The source of randomness.

    Examples
    --------
    >>> import recflow as rf
    >>> y = rf.systems.rossler(2000)[:, 1]
    >>> rf.flow_test(y, [0, 12], rng=0).pvalue
    0.005
    """
    settings = Settings.of(options)
    checks.choice("alternative", alternative, ALTERNATIVES)
    count = checks.resamples(n_resamples)
    series = in_row_order("x", x)
    table, pairs = checked_states("x", series, settings, delays, columns)
    source = Null.of(
        "null", null, table, checks.generator(rng), pairs[:, 0], threads=settings.threads
    )
    warn_of_null(null, table)
    with Call(settings) as call:
        record = one_flow(table, pairs, call, call.part(1 / (count + 1)))
        resampling = Resampling(source, 0, NO_BASE, pairs[None], standardize=False)
        flows = resampling.run(table, count, settings, call.part())[:, 0]
    observed = float(values_of(np.array([record]))[0])
    return FlowTestResult(
        observed,
        pvalue_of(observed, flows, alternative),
        flows,
        bool(record["exact"]),
        float(record["error"]) if settings.precision else None,
    )._carrying(labels=series.labels)
