"""The test of the line measures against surrogates."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._base.aliases import Floats, Integers
from .._base.public import public
from .._base.result import Answer
from .._base.seeds import Seed
from .._base.tables import Columns
from .._engine.batch_table import setting_of
from .._engine.intake import kind_of, one_record
from .._input.options import PairedLineOptions, shares
from .._input.series import ColumnKeys
from .._nulls.pvalues import Alternative, check_alternative, pvalue_of
from .._nulls.resampling import DEFAULT_RESAMPLES, against_surrogates
from .._nulls.surrogates import Maker, Method
from .line_measure import Lines

if TYPE_CHECKING:
    from typing_extensions import Unpack


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class RqaTestResult(Answer):
    """The line measures of a series against those of surrogates. Each dict is by measure.

    Attributes
    ----------
    statistics : dict of float
        The measures of the series.
    pvalues : dict of float
        `(count + 1) / (resamples + 1)`, counting the surrogates at least as extreme. Each holds by
        itself, so choose the measure beforehand. NaN where the series has no such measure.
    null_distribution : dict of ndarray
        The measures of each surrogate. One that has no lines to average ranks below all others.
    null, alternative : str
    delays : tuple of int
    exact : bool
        False if anything was sampled.
    kind : {'single', 'cross', 'joint'}
        Of plot.
    """

    statistics: dict[str, float]
    pvalues: dict[str, float]
    null_distribution: dict[str, Floats]
    null: str
    alternative: str
    delays: tuple[int, ...]
    exact: bool
    kind: str = "single"
    _shown = ("null", "alternative", "delays")

    def _table(self) -> Columns:
        known = [values[~np.isnan(values)] for values in self.null_distribution.values()]
        return [
            ("measure", np.array(list(self.statistics))),
            ("value", np.array(list(self.statistics.values()))),
            ("surrogates", np.array([np.median(v) if v.size else np.nan for v in known])),
            ("pvalue", np.array(list(self.pvalues.values()))),
        ]

    def _sentence(self) -> str:
        count = len(self.null_distribution["determinism"])
        of_y = "" if self.kind == "single" else f" of y in a {self.kind} plot"
        lines = [
            f"Against {count:,} {self.null} surrogates{of_y}, "
            f"{setting_of(self.delays, self.labels)}, {self.alternative}:",
            f"  {'':<25}{'series':>11}{'surrogates':>12}{'p':>8}",
        ]
        for name, value, usual, p in zip(*(column for _, column in self._table()), strict=True):
            lines.append(f"  {name.replace('_', ' '):<25}{value:>11.4g}{usual:>12.4g}{p:>8.2g}")
        return "\n".join(
            [*lines, "Each p holds by itself; among so many, a small one can be chance."]
        )


@shares(PairedLineOptions)
def rqa_test(
    x: ArrayLike,
    delays: Integers | None = None,
    *,
    null: Method | Maker | None = None,
    n_resamples: int = DEFAULT_RESAMPLES,
    alternative: Alternative = "two-sided",
    rng: Seed = None,
    columns: ColumnKeys | None = None,
    min_diagonal: int = 2,
    min_vertical: int = 2,
    whole_columns: bool = False,
    network: bool = False,
    y: ArrayLike | None = None,
    joint: bool = False,
    **options: Unpack[PairedLineOptions],
) -> RqaTestResult:
    """Test every line measure of a series against those of its surrogates.

    It holds for delays fixed in advance. To ask whether a record is nonlinear, prefer
    `nonlinearity_test`, which also holds for the skewed, rounded or smooth data that warn here.

    Parameters
    ----------
    x, delays, columns, min_diagonal, min_vertical, whole_columns
        As in `rqa`. Words can be tested with 'shuffle' or 'block'.
    null, n_resamples, alternative, rng
        As in `flow_test`. The null is 'iaaft' by default, and with y, 'shift'.
    network : bool
        Whether to test `transitivity` and `mean_clustering` too.
    y : array_like, optional
        Tests the `cross_rqa` of x and y, with surrogates in the place of y.
    joint : bool
        Whether to test their `joint_rqa` instead, which asks whether the two depend on each other.

    Examples
    --------
    >>> import recflow as rf
    >>> x = rf.systems.lorenz(3000, dt=0.05)[::2, 0]
    >>> rf.rqa_test(x, [0, 2, 4], n_resamples=99, rng=0).pvalues["determinism"]
    0.02
    """
    check_alternative(alternative)
    lines = Lines.of(min_diagonal, min_vertical, whole_columns, network)
    data, kind = {"x": x} if y is None else {"x": x, "y": y}, kind_of(y, joint)
    if null is None:
        null = "iaaft" if y is None else "shift"
    study = one_record(data, delays, columns, options, kind, lines=True)
    own, others = against_surrogates(lines, study, null, n_resamples, rng)
    statistics = {name: float(own[name][0]) for name in lines.names}
    distribution = {name: others[name].astype(float) for name in lines.names}
    return RqaTestResult(
        statistics,
        {name: pvalue_of(statistics[name], distribution[name], alternative) for name in statistics},
        distribution,
        null if isinstance(null, str) else "custom",
        alternative,
        study.delays,
        bool(own["exact"].all() and others["exact"].all()),
        kind,
    )._carrying(labels=study.labels)
