"""The test of a flow against surrogates."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from .._base.aliases import Floats, Integers
from .._base.public import public
from .._base.result import Drawable
from .._base.seeds import Seed
from .._base.tables import Columns
from .._engine.intake import one_record
from .._input.options import ScanOptions, shares
from .._input.series import ColumnKeys
from .._nulls.pvalues import Alternative, check_alternative, pvalue_of
from .._nulls.resampling import DEFAULT_RESAMPLES, against_surrogates
from .._nulls.surrogates import Maker, Method
from .flow_measure import Flows, errors_of

if TYPE_CHECKING:
    from typing_extensions import Unpack


@public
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
        With `precision` or `entry='anywhere'`, the standard error of `statistic`.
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
    delays: Integers | None = None,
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
    check_alternative(alternative)
    study = one_record({"x": x}, delays, columns, options)
    own, others = against_surrogates(Flows(), study, null, n_resamples, rng)
    observed, errors = own["flow"].item(), errors_of(own, study.settings)
    return FlowTestResult(
        observed,
        pvalue_of(observed, others["flow"], alternative),
        others["flow"],
        own["exact"].item(),
        None if errors is None else errors.item(),
    )._carrying(labels=study.labels)
