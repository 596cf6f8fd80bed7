"""The lags between all the columns of a table."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.aliases import Floats, Integers, Ints, Report, Seed
from .._base.labels import printable
from .._base.result import Answer, Columns
from .._input.aligning import in_time_order
from .._input.options import Settings, SpreadOptions, shares
from .._input.removal import Removal, Remove
from .._nulls.resampling import DEFAULT_RESAMPLES
from .._nulls.scores import pvalues_of
from .._running.call import Call
from .._running.distribute import distribute
from .._running.threads import INLINE, each
from . import preparing
from .chance import Chance
from .curves import Curves, correlation_at
from .features import Features
from .lag import who_follows
from .search import Search

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class LagsResult(Answer):
    """The lag of each pair of columns. `print` it for the links, or take them as `to_frame()`.

    Entry `[i, j]` of a matrix has column i as x and column j as y, so a positive lag means that
    j follows i. The diagonal is NaN, as is a pair whose samples never overlap.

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
    """

    names: tuple[str, ...]
    lag: Floats
    best: Floats
    strength: Floats
    pvalue: Floats
    lags: Ints
    alpha: float
    _shown = ("lags",)

    def _links(self) -> tuple[Ints, Ints]:
        """The leader and the follower of each significant link, strongest first."""
        leaders, followers = np.nonzero((self.lag > 0) | np.triu(self.lag == 0))
        order = np.argsort(-self.strength[leaders, followers], kind="stable")
        return leaders[order], followers[order]

    def __repr__(self) -> str:
        return f"LagsResult(columns={len(self.names)}, links={len(self._links()[0])})"

    def _sentence(self) -> str:
        count, names = len(self.names), [printable(name) for name in self.names]
        among = f"the {math.comb(count, 2):,} pair(s) at lags {self.lags[0]} to {self.lags[-1]}"
        lines = [
            f"{self.strength[i, j]:8.2f}  {self.pvalue[i, j]:<7.2g}  "
            + who_follows(names[i], names[j], int(self.lag[i, j]), self.labels)
            for i, j in zip(*self._links(), strict=True)
        ]
        if not lines:
            return f"No evidence of a link in any of {among}."
        return "\n".join(
            [f"{len(lines):,} link(s) among {among}:", "strength  p        link", *lines]
        )

    def _table(self) -> Columns:
        links, names = self._links(), np.array(self.names)
        lags, strength = self.lag[links].astype(np.int64), self.strength[links]
        ends = [("leader", names[links[0]]), ("follower", names[links[1]])]
        return [*ends, *self._curve("lag", lags, strength=strength, pvalue=self.pvalue[links])]


def _features_of(
    table: Floats, columns: Ints, removal: Removal, threads: int | None, report: Report | None
) -> dict[int, Features]:
    made = each(lambda c: Features.of(table[:, [c]], removal, INLINE), columns, threads, report)
    return dict(zip(columns.tolist(), made, strict=True))


@dataclasses.dataclass(frozen=True)
class _PairSearch:
    """For each pair: the best lag, its strength, its evidence, and that of each surrogate."""

    lags: Ints
    test: preparing.Test
    removal: Removal
    #: The columns' features, unless the work is to be sent elsewhere.
    known: Mapping[int, Features] | None

    def __call__(
        self, table: Floats, pairs: Ints, settings: Settings, report: Report | None
    ) -> Floats:
        threads = settings.threads
        known = self.known or _features_of(table, np.unique(pairs), self.removal, threads, None)

        alpha_of_a_pair = self.test.alpha / math.comb(table.shape[1], 2)

        def search(pair: Ints) -> Floats:
            x, y = known[pair[0]], known[pair[1]]
            curves = Curves.of(x, y, self.lags, 1, INLINE)
            eligible = curves.pairs[0] >= preparing.FEWEST_PAIRS
            if not eligible.any():
                return np.full(3 + self.test.count, np.nan)
            usable = self.lags[eligible]
            seed = self.test.seed ^ int(pair[0] << 52) ^ int((pair[1] - 1) << 42)
            chance = Chance.of(x, y, usable, self.test.count, seed, 1)
            chance = chance.checked(x, y, curves, usable, alpha_of_a_pair, INLINE)
            found = Search(curves, chance, eligible, self.test.alpha)
            strength = correlation_at(x, y, found.best, INLINE)
            return np.concatenate([[found.best, strength, found.evidence], chance.highest])

        return np.array(each(search, pairs, threads, report))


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
        One series a column.
    lags, alpha, n_resamples, remove, rng
        As in `find_lag`. Each pair has the earlier column as x. The default lags go by the median
        time scale of the columns.

    Examples
    --------
    >>> import numpy as np
    >>> import recflow as rf
    >>> table = np.random.default_rng(0).normal(size=(500, 4))
    >>> table[3:, 2] += table[:-3, 0]
    >>> print(rf.find_lags(table))
    1 link(s) among the 6 pair(s) at lags -20 to 20:
    strength  p        link
        0.69  0.005    column 2 follows column 0 by 3 samples
    """
    settings = Settings.of(options)
    test = preparing.Test.of(alpha, n_resamples, rng)
    series = in_time_order("table", table, settings.nan_policy)
    count = series.table.shape[1]
    if count < 2:
        raise ValueError("table has one column, and a lag needs two")
    names = series.names or tuple(f"column {c}" for c in range(count))
    for name, values in zip(names, series.table.T, strict=True):
        preparing.require_samples(printable(name), values[:, None])
    removal = Removal.of(remove, series.axis)
    series = removal.from_series("table", series)
    pairs = np.array(list(itertools.combinations(range(count), 2)))

    with Call(settings) as call:
        report = call.part(1 / (1 + count / 2))
        known = _features_of(series.table, np.arange(count), removal, settings.threads, report)
        offsets = np.unique(preparing.lags_for(lags, list(known.values())))
        columns = list(zip(map(printable, names), series.table.T, strict=True))
        preparing.warn_of_common_causes(columns, list(known.values()), series.axis, removal)
        work = _PairSearch(offsets, test, removal, None if settings.executor else known)
        rows = distribute(work, series.table, pairs, settings, call.part())
    lost = np.isnan(rows[:, 0])
    if lost.any():
        why = f"fewer than {preparing.FEWEST_PAIRS} of their samples are present together"
        if lost.all():
            raise ValueError(f"missing values leave every pair too short: {why}")
        checks.warn(f"{lost.sum():,} of {len(pairs):,} pairs give NaN, because {why}")
    # Many pairs reach far into the tail, where random phases understate chance by a few percent.
    highest = rows[~lost, 3:].max(axis=0) * (1 + 0.01 * math.log(len(pairs)))
    pvalues = np.where(lost, np.nan, pvalues_of(rows[:, 2], highest))

    def matrix(values: Floats, mirrored: int) -> Floats:
        square = np.full((count, count), np.nan)
        square[pairs[:, 0], pairs[:, 1]], square[pairs[:, 1], pairs[:, 0]] = (
            values,
            mirrored * values + 0.0,
        )
        return square

    return LagsResult(
        names=names,
        lag=matrix(np.where(pvalues <= test.alpha, rows[:, 0], np.nan), -1),
        best=matrix(rows[:, 0], -1),
        strength=matrix(rows[:, 1], 1),
        pvalue=matrix(pvalues, 1),
        lags=offsets,
        alpha=test.alpha,
    )._carrying(labels=series.labels)
