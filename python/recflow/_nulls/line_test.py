"""The test of the line measures against surrogates."""

from __future__ import annotations

import dataclasses
import functools
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Integers, Ints, Report, Seed
from .._base.result import Answer, Columns
from .._input.options import LineOptions, Settings, shares
from .._input.series import ColumnKeys
from .._rqa.question import Question
from .._rqa.request import Figures, Kind, Lines, Request, check_rates, check_size
from .._rqa.results import setting_of
from .._running.call import Call
from .._running.executors import distribute
from .doubts import warn_of_null
from .resampling import DEFAULT_RESAMPLES, in_batches
from .scores import ALTERNATIVES, Alternative, pvalue_of
from .surrogates import Maker, Method, Null

if TYPE_CHECKING:
    from typing_extensions import Unpack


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
    """

    statistics: dict[str, float]
    pvalues: dict[str, float]
    null_distribution: dict[str, Floats]
    null: str
    alternative: str
    delays: tuple[int, ...]
    exact: bool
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
        lines = [
            f"Against {count:,} {self.null} surrogates, {setting_of(self.delays, self.labels)}, "
            f"{self.alternative}:",
            f"  {'':<25}{'series':>11}{'surrogates':>12}{'p':>8}",
        ]
        for name, value, usual, p in zip(*(column for _, column in self._table()), strict=True):
            lines.append(f"  {name.replace('_', ' '):<25}{value:>11.4g}{usual:>12.4g}{p:>8.2g}")
        return "\n".join(
            [*lines, "Each p holds by itself; among so many, a small one can be chance."]
        )


def _measured(
    request: Request, records: Floats, settings: Settings, report: Report | None
) -> Floats:
    return _core.batch_rqa(records, None, request, settings, report).reshape(len(records), -1)


def _of_surrogates(
    null: Null,
    request: Request,
    table: Floats,
    numbers: Ints,
    settings: Settings,
    report: Report | None,
) -> Floats:
    def measure(some: Ints, part: Report) -> Floats:
        return _measured(request, null.batch(table, some, settings), settings, part)

    return in_batches(measure, numbers, table.size, settings, report)


@shares(LineOptions)
def rqa_test(
    x: ArrayLike,
    delays: Integers | None,
    *,
    null: Method | Maker = "iaaft",
    n_resamples: int = DEFAULT_RESAMPLES,
    alternative: Alternative = "two-sided",
    rng: Seed = None,
    columns: ColumnKeys | None = None,
    min_diagonal: int = 2,
    min_vertical: int = 2,
    whole_columns: bool = False,
    network: bool = False,
    **options: Unpack[LineOptions],
) -> RqaTestResult:
    """Test every line measure of a series against those of its surrogates.

    It holds for delays fixed in advance. To ask whether a record is nonlinear, prefer
    `nonlinearity_test`, which also holds for the skewed, rounded or smooth data that warn here.

    Parameters
    ----------
    x, delays, columns, min_diagonal, min_vertical, whole_columns
        As in `rqa`. Words can be tested with 'shuffle' or 'block'.
    null, n_resamples, alternative, rng
        As in `flow_test`.
    network : bool
        Whether to test `transitivity` and `mean_clustering` too.

    Examples
    --------
    >>> import recflow as rf
    >>> x = rf.systems.lorenz(3000, dt=0.05)[::2, 0]
    >>> rf.rqa_test(x, [0, 2, 4], n_resamples=99, rng=0).pvalues["determinism"]
    0.02
    """
    checks.choice("alternative", alternative, ALTERNATIVES)
    count, lines = (
        checks.resamples(n_resamples),
        Lines.of(min_diagonal, min_vertical, whole_columns, network),
    )
    side, _, request, settings, labels = Question.of(
        Kind.SINGLE, (x, x), delays, columns, lines, options
    )
    check_size(side.states, side.states, settings)
    if side.series.worded and null in ("iaaft", "fourier", "ar1", "twin"):
        raise ValueError(f"words have no {null!r} surrogates; pass null='shuffle' or null='block'")
    with Call(settings) as call:
        source = Null.of(
            "null",
            null,
            side.table,
            checks.generator(rng),
            side.pairs[:, 0],
            threads=settings.threads,
        )
        warn_of_null(null, side.table, of_lines=True)
        own = Figures.of(
            _measured(request, side.table[None], settings, call.part(1 / (count + 1)))[0], lines
        )
        check_rates(call, Kind.SINGLE, own.reached, own.fields["recurrence_rate"])
        work = functools.partial(_of_surrogates, source, request)
        others = Figures.of(
            distribute(
                work, side.table, np.arange(count, dtype=np.int64), settings, call.part()
            ).T.copy(),
            lines,
        )
    if own.problems or others.problems.any():
        raise ValueError(
            "the series or some surrogates have no plot, since too few states are left or they are "
            "constant"
        )
    statistics = {name: float(own.fields[name]) for name in lines.measures}
    distribution = {name: others.fields[name] for name in lines.measures}
    pvalues = {
        name: pvalue_of(statistics[name], distribution[name], alternative) for name in statistics
    }
    kind, exact = (
        null if isinstance(null, str) else "custom",
        own.fields["exact"] and others.fields["exact"],
    )
    result = RqaTestResult(
        statistics,
        pvalues,
        distribution,
        kind,
        alternative,
        tuple(side.pairs[:, 0].tolist()),
        exact,
    )
    return result._carrying(labels=labels)
