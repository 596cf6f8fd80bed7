"""The lags between all the columns of a table."""

from __future__ import annotations

import dataclasses
import itertools
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Integers, Ints, Prepared, Report
from .._base.labels import printable
from .._base.public import public
from .._base.result import Answer
from .._base.seeds import Seed
from .._base.tables import Columns
from .._input.options import Settings, SpreadOptions, shares
from .._input.removal import Removal, Remove
from .._nulls.resampling import DEFAULT_RESAMPLES
from .._running.call import Call
from .._running.executors import distribute
from .column_set import ColumnSet
from .phrases import SIGNS, searched, who_follows
from .question import FEWEST_PAIRS, Question

if TYPE_CHECKING:
    from typing_extensions import Unpack


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class LagsResult(Answer):
    """The lag of each pair of columns. `print` it for the links, or take them as `to_frame()`.

    Entry `[i, j]` of a matrix has column i as x and column j as y, so a positive lag means that
    j follows i. The diagonal is NaN, as is a pair whose samples never overlap, and a column that
    was left out as empty or constant.

    Attributes
    ----------
    names : tuple of str
        Of the columns.
    lag : ndarray, shape (k, k)
        `best` where `pvalue <= alpha`, and otherwise NaN.
    best, strength : ndarray, shape (k, k)
        The lag of the strongest dependence, and the strength there, as in `LagResult`.
    pvalue : ndarray, shape (k, k)
        Adjusted for the number of pairs: the chance of any false link at all is within alpha.
    lags : ndarray
        The lags tested, for the pairs with i < j.
    alpha : float
        The level of the test.
    sign : ndarray, shape (k, k)
        At `best`, as in `LagResult`. None in a result that was stored without it.
    """

    names: tuple[str, ...]
    lag: Floats
    best: Floats
    strength: Floats
    pvalue: Floats
    lags: Ints
    alpha: float
    sign: Floats | None = None
    _shown = ("lags",)

    def _links(self) -> tuple[Ints, Ints]:
        """The leader and the follower of each significant link, strongest first."""
        leaders, followers = np.nonzero((self.lag > 0) | np.triu(self.lag == 0))
        order = np.argsort(-self.strength[leaders, followers], kind="stable")
        return leaders[order], followers[order]

    def __repr__(self) -> str:
        return f"LagsResult(columns={len(self.names)}, links={len(self._links()[0])})"

    def _sign(self, i: int, j: int) -> str:
        return "" if self.sign is None else f"{SIGNS[int(self.sign[i, j])]:<6}"

    def _sentence(self) -> str:
        names = [printable(name) for name in self.names]
        tested = int(np.count_nonzero(~np.isnan(self.best))) // 2
        among = f"the {tested:,} pair(s) at {searched(self.lags)}"
        lines = [
            f"{self.strength[i, j]:8.2f}  {self._sign(i, j)}{self.pvalue[i, j]:<7.2g}  "
            + who_follows(names[i], names[j], int(self.lag[i, j]), self.labels)
            for i, j in zip(*self._links(), strict=True)
        ]
        if not lines:
            return f"No evidence of a link in any of {among}."
        heading = f"strength  {'' if self.sign is None else 'sign  '}p        link"
        lines = [f"{len(lines):,} link(s) among {among}:", heading, *lines]
        if self.sign is not None and len(lines) - 2 > max(tested / 2, 2):
            lines.append(
                "Most pairs are linked, some perhaps through others; find_drivers (on the command "
                "line, recflow drivers) keeps the direct links."
            )
        return "\n".join(lines)

    def _table(self) -> Columns:
        links, names = self._links(), np.array(self.names)
        lags, strength = self.lag[links].astype(np.int64), self.strength[links]
        ends = [("leader", names[links[0]]), ("follower", names[links[1]])]
        signs = [] if self.sign is None else [("sign", self.sign[links].astype(np.int64))]
        curve = self._curve("lag", lags, strength=strength, pvalue=self.pvalue[links])
        return [*ends, *curve, *signs]


@dataclasses.dataclass(frozen=True)
class _PairSearch:
    """For each pair: the best lag, its strength, sign and evidence, and that of each surrogate."""

    question: Question

    def __call__(
        self, columns: Prepared, pairs: Ints, settings: Settings, report: Report | None
    ) -> Floats:
        rows = _core.search_pairs(columns, pairs.tolist(), self.question, settings, report)
        return rows.reshape(len(pairs), -1)


@shares(SpreadOptions)
def find_lags(
    table: ArrayLike,
    lags: Integers | None = None,
    *,
    alpha: float = 0.05,
    n_resamples: int = DEFAULT_RESAMPLES,
    remove: Remove = None,
    rng: Seed = None,
    **options: Unpack[SpreadOptions],
) -> LagsResult:
    """`find_lag` for every pair of columns, with p-values adjusted for their number.

    Each pair's evidence is compared with the highest of all pairs in each round of surrogates. Two
    columns that follow a third are linked to each other too.

    Parameters
    ----------
    table : array_like, shape (N, k)
        One series a column. An empty or constant one is left out, with a warning.
    lags : sequence of int, optional
        Each pair has the earlier column as x. By default they reach, either way, the most of 20,
        half the root of N, and four median time scales (up to 500), but at most N / 4 or 1,000.
    alpha, n_resamples, remove, rng
        As in `find_lag`.

    Examples
    --------
    >>> import numpy as np
    >>> import recflow as rf
    >>> table = np.random.default_rng(0).normal(size=(500, 4))
    >>> table[3:, 2] += table[:-3, 0]
    >>> print(rf.find_lags(table))
    1 link(s) among the 6 pair(s) at lags -20 to 20:
    strength  sign  p        link
        0.69  +     0.005    column 2 follows column 0 by 3 samples
    """
    settings = Settings.of(options)
    question = Question.of(lags, alpha, n_resamples, rng)
    data = ColumnSet.of(table, remove, settings.nan_policy)
    values, count = data.values, len(data.names)
    question = question.about(len(values), data.removal)
    pairs = np.array(list(itertools.combinations(range(len(data.used)), 2)))

    with Call(settings) as call:
        columns = _core.prepare_columns(values, data.removal, settings, call.part(1 / count))
        offsets, periods = _core.survey_table(columns, question, settings, call.part(0))
        data.warn_of_common_causes(periods)
        work = _PairSearch(dataclasses.replace(question, lags=offsets, removal=Removal()))
        rows = distribute(work, columns, pairs, settings, call.part())
    lost = np.isnan(rows[:, 0])
    if lost.any():
        why = f"fewer than {FEWEST_PAIRS} of their samples are present together"
        if lost.all():
            raise ValueError(f"missing values leave every pair too short: {why}")
        checks.warn(f"{lost.sum():,} of {len(pairs):,} pairs give NaN, because {why}")
    pvalues = _core.adjusted_pvalues(rows)
    first, second = data.used[pairs].T

    def matrix(entries: Floats, mirrored: int) -> Floats:
        square = np.full((count, count), np.nan)
        square[first, second], square[second, first] = entries, mirrored * entries + 0.0
        return square

    return LagsResult(
        names=data.names,
        lag=matrix(np.where(pvalues <= question.alpha, rows[:, 0], np.nan), -1),
        best=matrix(rows[:, 0], -1),
        strength=matrix(rows[:, 1], 1),
        pvalue=matrix(pvalues, 1),
        lags=offsets,
        alpha=question.alpha,
        sign=matrix(rows[:, 2], 1),
    )._carrying(labels=data.series.labels)
