"""Tests of a flow, and of a dependence, against surrogates."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Integers, Ints, Report, Seed
from .._base.result import DependenceTestResult, FlowTestResult
from .._input.options import ScanOptions, Settings, shares
from .._measure import peaks as _peaks
from .._measure import records as _records
from .._measure import scan as _scan
from .._running.call import Call
from .._running.distribute import distribute
from . import scores as _scores
from .surrogates import Maker, Method, Null, complete_rows

if TYPE_CHECKING:
    from typing_extensions import Unpack

DEFAULT_RESAMPLES = 199
_BATCH_VALUES = 2**21


@dataclasses.dataclass(frozen=True)
class _Resampling:
    """The flows of each surrogate. The table's first `kept` columns stay; the rest are replaced."""

    null: Null
    kept: int
    base: Ints
    candidates: Ints
    standardize: bool

    def __call__(
        self, table: Floats, indices: Ints, settings: Settings, report: Report | None
    ) -> Floats:
        kept, replaced = table[:, : self.kept], table[:, self.kept :]
        size = max(settings.threads or _core.default_threads(), _BATCH_VALUES // replaced.size)
        size = min(size, 64, _core.MAX_CANDIDATES // len(self.candidates))
        flows = np.empty((len(indices), len(self.candidates)))
        for start in range(0, len(indices), size):
            batch = indices[start : start + size]
            part = _part(report, start / len(indices), len(batch) / len(indices))
            joined = _scan.join(self.standardize, kept, *self.null.batch(replaced, batch, settings))
            candidates = np.concatenate(
                [np.add(self.candidates, (0, s * replaced.shape[1])) for s in range(len(batch))]
            )
            records = _core.scan(joined, self.base, candidates, settings, part)
            flows[start : start + size] = _records.values_of(records).reshape(len(batch), -1)
            part(1)
        return flows

    def run(self, table: Floats, count: int, settings: Settings, report: Report) -> Floats:
        flows = distribute(self, table, np.arange(count, dtype=np.int64), settings, report)
        if np.isnan(flows).any():
            raise ValueError(
                "some surrogates have no flow, because every cell recurs or too few states are "
                "left; use a rate, a smaller threshold or shorter delays"
            )
        return flows


def _part(report: Report | None, start: float, share: float) -> Callable[[float], None]:
    return lambda done: None if report is None else report(start + share * done)


@shares(ScanOptions)
def flow_test(
    x: ArrayLike,
    delays: Integers | None,
    *,
    columns: Integers | None = None,
    null: Method | Maker = "shuffle",
    n_resamples: int = DEFAULT_RESAMPLES,
    alternative: Literal["greater", "less", "two-sided"] = "greater",
    rng: Seed = None,
    **options: Unpack[ScanOptions],
) -> FlowTestResult:
    """Test the flow of a series against the flows of its surrogates.

    The p-value is `(count + 1) / (n_resamples + 1)`, counting the surrogates that are at least as
    extreme. It holds for delays fixed in advance, not for delays chosen from the same data.

    Parameters
    ----------
    x, delays, columns
        As in `flow`.
    null : {'shuffle', 'shift', 'fourier', 'iaaft'} or callable
        A method of `surrogates`, or a function `null(x, rng)` that returns one surrogate. It gets
        the columns that are in use, and a generator.
    n_resamples : int
        The number of surrogates.
    alternative : {'greater', 'less', 'two-sided'}
        How the flow differs from the null's. 'two-sided' doubles the smaller p-value.
    rng : int or numpy.random.Generator, optional
        The source of randomness.
    """
    settings = Settings.of(options)
    checks.choice("alternative", alternative, ("greater", "less", "two-sided"))
    count = checks.integer("n_resamples", n_resamples, 1, _core.MAX_CANDIDATES)
    table, pairs = _records.checked_states("x", x, settings, delays, columns)
    source = Null.of("null", null, table, checks.generator(rng))
    with Call(settings) as call:
        record = _records.one_flow(table, pairs, call, call.part(1 / (count + 1)))
        resampling = _Resampling(source, 0, _records.NO_BASE, pairs[None], standardize=False)
        flows = resampling.run(table, count, settings, call.part())[:, 0]
    observed = _records.values_of(np.array([record]))
    greater = _scores.pvalues_of(observed, flows)[0]
    less = _scores.pvalues_of(-observed, -flows)[0]
    pvalue = {"greater": greater, "less": less, "two-sided": min(1, 2 * greater, 2 * less)}
    return FlowTestResult(
        float(observed[0]), float(pvalue[alternative]), flows, bool(record["exact"])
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


def _best_lag(lags: Ints, z: Floats, scores: Floats, significant: Ints) -> int | None:
    """The most prominent peak of z that is significant, or else the highest score."""
    if not significant.size:
        return None
    peaks = _peaks.peaks_by_prominence(lags, z)
    return int(next((lag for lag in peaks if lag in significant), lags[scores.argmax()]))


@shares(ScanOptions, bands=16)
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
    **options: Unpack[ScanOptions],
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
        The level at which a lag can be `best`.
    rng : int or numpy.random.Generator, optional
        The source of randomness.
    """
    settings = Settings.of(options)
    first, second = _scan.checked_pair(x, y, settings.nan_policy)
    offsets = checks.integers("lags", lags)
    count = checks.integer("n_resamples", n_resamples, 2, _core.MAX_CANDIDATES)
    alpha = checks.fraction("alpha", alpha)
    standardize = checks.boolean("standardize", standardize)
    random = checks.generator(rng)
    source = Null.of("null", null, second, random)
    tested, places = np.unique(offsets, return_inverse=True)

    with Call(settings) as call:
        base, candidates = _scan.lag_coordinates(first, second, tested)
        table, report = _scan.join(standardize, first, second), call.part(1 / (count + 1))
        records = _records.scan_records(table, base, candidates, "lag", call, report)
        theta = 1 - _records.values_of(records)
        usable = ~np.isnan(theta)
        if null == "shift":
            shifts = clear_shifts(int(complete_rows(second).sum()), tested[usable], count, random)
            source, count = dataclasses.replace(source, shifts=shifts), len(shifts)
        resampling = _Resampling(source, first.shape[1], base, candidates[usable], standardize)
        uniform = _records.for_scan(settings, _records.states_left(len(table), base, candidates))
        table = _scan.join(False, first, second)
        null_theta = 1 - resampling.run(table, count, uniform, call.part())

    curves = np.vstack([theta[usable], null_theta])
    scores = _scores.lag_scores(curves)
    z, maxima = _scores.standardize_rows(curves)[0], scores[1:].max(axis=1)
    pvalues = _scores.pvalues_of(scores[0], maxima)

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
        best=_best_lag(tested[usable], z, scores[0], tested[usable][pvalues <= alpha]),
        statistic=float(scores[0].max()),
        null_distribution=maxima,
        null_mean=as_given(null_theta.mean(axis=0)),
        null_std=as_given(null_theta.std(axis=0, ddof=1)),
        exact=bool(records["exact"].all()),
    )
