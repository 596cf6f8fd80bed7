"""The test of a redundance curve against surrogates."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.aliases import Figures, Floats, Integers, Ints, Report
from .._base.public import public
from .._base.result import Drawable
from .._base.seeds import Seed, generator_of
from .._base.tables import Columns
from .._engine.intake import Study
from .._engine.measure import Measure, Plots, Recipe
from .._engine.run import run
from .._flow.flow_measure import errors_of, for_scan, scan_flows, scan_table
from .._input import arrays
from .._input.aligning import pair_labels, paired_by_row
from .._input.options import Settings, UnscaledScanOptions, shares
from .._nulls.pvalues import pvalues_of
from .._nulls.resampling import DEFAULT_RESAMPLES, Surrogates, require_all
from .._nulls.surrogates import Maker, Method, Null, complete_rows
from .._running.call import Call
from .dependence import lag_coordinates
from .lag_scores import lag_scores, standardize_rows
from .question import strongest_lag

if TYPE_CHECKING:
    from typing_extensions import Unpack


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class DependenceTestResult(Drawable):
    """A redundance curve against those of surrogates of y.

    Attributes
    ----------
    lags, theta : ndarray
        As in `dependence`.
    z : ndarray
        `(theta - null_mean) / null_std`.
    pvalue : float
        For the whole scan: is there dependence at any of the lags?
    pvalues : ndarray
        For each lag, corrected for the search over all of them.
    best : int or None
        The lag of the strongest dependence, found as in `find_lag`, if the test rejects. With the
        default null it is also given, with a warning, if joint recurrences leave no doubt.
    statistic : float
        The highest score of any lag.
    null_distribution : ndarray
        The same for each surrogate.
    null_mean, null_std : ndarray
        Of the surrogates' `theta`, for each lag.
    exact : bool
        False if anything was sampled.
    error : ndarray or None
        With `precision`, the standard error of each value.
    """

    lags: Ints
    theta: Floats
    z: Floats
    pvalue: float
    pvalues: Floats
    best: int | None
    statistic: float
    null_distribution: Floats
    null_mean: Floats
    null_std: Floats
    exact: bool
    error: Floats | None = None
    _shown = ("best", "pvalue", "lags", "exact")

    def _table(self) -> Columns:
        return self._curve(
            "lag", self.lags, theta=self.theta, z=self.z, pvalue=self.pvalues, error=self.error
        )


def clear_shifts(length: int, lags: Ints, count: int, rng: np.random.Generator) -> Ints:
    """Different circular shifts, none of which takes a tested lag to a tested lag."""
    width = int(lags.max() - lags.min()) + 1
    available = length - 2 * width + 1
    advice = "test fewer lags or, if y is linear noise, use null='iaaft'"
    if available < min(count, 19):
        raise ValueError(
            f"the series is too short for circular shifts that stay clear of {width} lags; {advice}"
        )
    problems = []
    if width > 0.05 * length:
        problems.append(
            f"the lags span {width / length:.0%} of the series, so circular shifts can find "
            "dependence by chance up to that often, however small the p-value"
        )
    if available < count:
        problems.append(f"only {available} shifts stay clear of the lags, and all are used")
    if problems:
        checks.warn("; ".join([*problems, advice]))
    return width + rng.choice(available, min(count, available), replace=False).astype(np.int64)


@dataclasses.dataclass(frozen=True)
class _Curves(Measure):
    """The flows of x with each surrogate of y. All are candidates of one scan, and so share the
    work on x."""

    base: Ints
    candidates: Ints
    standardize: bool

    @property
    def width(self) -> int:
        return 8 * len(self.candidates)

    def __call__(self, plots: Plots, settings: Settings, report: Report | None) -> Figures:
        x, surrogates = plots.tables(0)[0], plots.tables(1)
        joined = arrays.join(self.standardize, x, *surrogates)
        shifts = [(0, place * y.shape[1]) for place, y in enumerate(surrogates)]
        candidates = np.concatenate([np.add(self.candidates, shift) for shift in shifts])
        found = scan_table(self.base, settings, joined, candidates, report)
        flows, problems = (found[name].reshape(len(shifts), -1) for name in ("flow", "problem"))
        return {"flow": flows, "problem": problems.max(axis=1)}


@shares(UnscaledScanOptions, bands=16)
def dependence_test(
    x: ArrayLike,
    y: ArrayLike,
    lags: Integers,
    *,
    null: Method | Maker = "shift",
    n_resamples: int = DEFAULT_RESAMPLES,
    alpha: float = 0.05,
    standardize: bool = True,
    rng: Seed = None,
    **options: Unpack[UnscaledScanOptions],
) -> DependenceTestResult:
    """Test whether y depends on x at any of the lags, against surrogates of y.

    A lag's score is the greatest of `abs(z)` and of its standardised heights above the lags 1, 2,
    4, ... places away, so that sharp spikes and broad hills or troughs all count. Each lag is
    compared with the highest score of each surrogate, which corrects for the search over lags.

    Parameters
    ----------
    x, y, lags, standardize
        As in `dependence`.
    null : {'shift', 'shuffle', 'fourier', 'iaaft'} or callable
        A method of `surrogates`, or a function `null(y, rng)` that returns one surrogate. Shifts
        stay clear of the lags tested, which should span no more than about 2% of the series.
    n_resamples : int
        The number of surrogates.
    alpha : float
        The p-value up to which there is a `best` lag.
    rng : int or numpy.random.Generator, optional
        The source of randomness.

    Examples
    --------
    >>> import recflow as rf
    >>> x, y = rf.systems.coupled_sines(1000, lag=20, rng=0).T
    >>> rf.dependence_test(x, y, range(15, 26), n_resamples=39, rng=0)
    DependenceTestResult(best=20, pvalue=0.025, lags=<11 from 15 to 25>, exact=True)
    """
    settings = Settings.of(options)
    pair = paired_by_row(x, y, settings.nan_policy)
    first, second = (series.table for series in pair)
    offsets = checks.integers("lags", lags)
    count = checks.integer("n_resamples", n_resamples, 2, _core.MAX_CANDIDATES)
    alpha = checks.fraction("alpha", alpha)
    standardize = checks.boolean("standardize", standardize)
    random = generator_of(rng)
    Null.check("null", null)
    source = Null.of("null", null, second, random)
    tested, places = np.unique(offsets, return_inverse=True)

    with Call(settings) as call:
        base, candidates = lag_coordinates(first, second, tested)
        table, report = arrays.join(standardize, first, second), call.part(1 / (count + 1))
        found = scan_flows(table, base, candidates, "lag", call, report)
        theta = 1 - found["flow"]
        usable = ~np.isnan(theta)
        if null == "shift":
            shifts = clear_shifts(int(complete_rows(second).sum()), tested[usable], count, random)
            source, count = dataclasses.replace(source, shifts=shifts), len(shifts)
        uniform = for_scan(settings, len(table), base, candidates)
        records = Surrogates.of([first, second], source, count, settings)
        study = Study(records, Recipe("single", []), uniform)
        others = run(_Curves(base, candidates[usable], standardize), study, call.part(0.98))
        require_all(others, settings)
        null_theta = 1 - others["flow"]
        curves = np.vstack([theta[usable], null_theta])
        scores = lag_scores(curves)
        z, maxima = standardize_rows(curves)[0], scores[1:].max(axis=1)
        pvalues, best = pvalues_of(scores[0], maxima), None
        missed = pvalues.min() > alpha
        if not missed or null == "shift":
            best = strongest_lag(first, second, tested[usable], settings, call.part(), missed)
    if missed and best is not None:
        checks.warn(
            f"the test of the redundance gives p = {pvalues.min():.2g}, but joint recurrences show "
            f"a dependence at lag {best} beyond doubt; find_lag is the more powerful test"
        )

    errors = errors_of(found, settings)

    def as_given(values: Floats) -> Floats:
        spread = np.full(len(tested), np.nan)
        spread[usable] = values
        return spread[places]

    return DependenceTestResult(
        lags=offsets,
        theta=theta[places],
        z=as_given(z),
        pvalue=float(pvalues.min()),
        pvalues=as_given(pvalues),
        best=best,
        statistic=float(scores[0].max()),
        null_distribution=maxima,
        null_mean=as_given(null_theta.mean(axis=0)),
        null_std=as_given(null_theta.std(axis=0, ddof=1)),
        exact=bool(found["exact"].all()),
        error=None if errors is None else errors[places],
    )._carrying(labels=pair_labels(*pair))
