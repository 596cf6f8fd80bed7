"""Whether a record is more than linear noise."""

from __future__ import annotations

import dataclasses
import functools
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Integers, Ints, Report
from .._base.public import public
from .._base.result import Answer
from .._base.seeds import Seed, generator_of
from .._base.tables import Columns
from .._engine.measure import Plots
from .._input import arrays
from .._input import removal as removing
from .._input.aligning import in_time_order
from .._input.coordinates import pairs_of, span_of
from .._input.memory import decay_time, memory_of
from .._input.options import Settings, SpreadOptions, shares
from .._input.removal import Removal, Remove
from .._input.series import Series
from .._nulls.pvalues import pvalues_of
from .._nulls.resampling import DEFAULT_RESAMPLES
from .._nulls.stretches import Stretch
from .._running.call import Call
from .._running.executors import distribute
from .._running.threads import each

if TYPE_CHECKING:
    from typing_extensions import Unpack

_FEWEST_SAMPLES = 64
#: A stretch is a small plot. More of them would show the surrogates' own slight bias.
_LONGEST_STRETCH, _MOST_STRETCHES = 2048, 4
#: A long record that takes more samples than this to forget itself is thinned.
_FINEST_DELAY = 8
_BANDS, _FEWEST_ROWS_A_BAND = 16, 12
#: The test holds its level on a record that is so many times as long as its memory.
_FEWEST_MEMORIES = 5
_SURROGATES_A_TASK = 25


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class NonlinearityResult(Answer):
    """Whether a record is more than linear noise. `print` it for the answer in words.

    Attributes
    ----------
    pvalue : float
        The share of the surrogates, with the record itself counted as one, whose flow is as high.
    nonlinear : bool
        Whether `pvalue` is at most `alpha`.
    statistic : float
        The flow of the record's normal scores; the mean, if several stretches were used.
    null_distribution : ndarray
        The same for each surrogate.
    delays : tuple of int
        Of the states, in samples of the record.
    alpha : float
    samples : int
        How many samples the test went by.
    """

    pvalue: float
    nonlinear: bool
    statistic: float
    null_distribution: Floats
    delays: tuple[int, ...]
    alpha: float
    samples: int
    #: The start of a stretch and of a surrogate, and the rows between their samples.
    _example = cast("tuple[Floats, Floats, int]", None)
    _shown = ("nonlinear", "pvalue", "delays")

    def _sentence(self) -> str:
        name, count = self.labels.name(0, "The series"), len(self.null_distribution)
        figures = (
            f"p = {self.pvalue:.2g}; its flow is {self.statistic:.3g}, and that of {count:,} "
            f"surrogates {self.null_distribution.mean():.3g} ± {self.null_distribution.std():.2g}"
        )
        if self.nonlinear:
            return (
                f"{name} is more than linear Gaussian noise, on any rising scale ({figures}). "
                "Nonlinear dynamics give this, and so can a record that changes, or shocks that "
                "are not Gaussian. It is no proof of chaos."
            )
        return (
            f"No evidence that {self.labels.name(0, 'the series')} is more than linear noise "
            f"({figures}). A short or noisy record can hide nonlinear dynamics."
        )

    def _table(self) -> Columns:
        return [("flow of surrogate", self.null_distribution)]


def _stride(values: Floats, delays: Ints | None) -> int:
    """Every so many samples of linear noise are linear noise too. At least a stretch is left."""
    most = len(values) // _LONGEST_STRETCH
    if most < 2:
        return 1
    coarse = len(values) // 2**18 + 1
    ranks = np.where(values == values, np.searchsorted(np.sort(values[::coarse]), values), np.nan)
    time = decay_time(ranks[::coarse]) * coarse
    time = time if time > 8 * coarse else decay_time(ranks)
    most = min(most, max(1, time // _FINEST_DELAY))
    return most if delays is None else max(k for k in range(1, most + 1) if not (delays % k).any())


def _example(
    values: Floats, stretch: Stretch, delay: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """For the picture: the start of a stretch and of a surrogate, in the data's units."""
    levels = np.sort(values[~np.isnan(values)])
    both = np.vstack([stretch.latent, stretch.surrogates([rng])])
    shown = levels[np.argsort(np.argsort(both)) * len(levels) // both.shape[1]]
    return tuple(np.where(np.isnan(stretch.codes), np.nan, shown)[:, : min(150 + 50 * delay, 1000)])


def _parts(values: Floats) -> list[Floats]:
    """All of a short record. Of a long one, stretches from all over it that have few gaps."""
    count = -(-len(values) // _LONGEST_STRETCH)
    parts = np.array_split(values, count)
    worth = [
        0 if not arrays.varies(part[:, None]) else np.count_nonzero(part == part) for part in parts
    ]
    good = [k for k in range(count) if worth[k] >= max(_FEWEST_SAMPLES, max(worth) / 2)]
    taken = min(len(good), _MOST_STRETCHES)
    return [parts[good[(2 * k + 1) * len(good) // (2 * taken)]] for k in range(taken)]


def _flows(scores: Floats, pairs: Ints, settings: Settings) -> Floats:
    bands = int(np.clip((scores.shape[1] - span_of(pairs)) // _FEWEST_ROWS_A_BAND, 1, _BANDS))
    own = dataclasses.replace(settings, bands=bands, nan_policy="omit", threads=1)
    return _core.flows(Plots.of(scores[:, :, None], pairs), own, None)["flow"]


def _null_flows(
    stretches: list[Stretch],
    pairs: Ints,
    seed: list[int],
    _: Floats,
    numbers: Ints,
    settings: Settings,
    report: Report | None,
) -> Floats:
    def flows_of(some: Ints) -> Floats:
        rngs = [np.random.default_rng([*seed, number]) for number in some.tolist()]
        flows = [
            _flows(part.scores(part.surrogates(rngs), rngs), pairs, settings) for part in stretches
        ]
        return np.asarray(sum(flows) / len(flows))

    tasks = np.array_split(numbers, -(-len(numbers) // _SURROGATES_A_TASK))
    return np.concatenate(each(flows_of, tasks, settings.threads, report))


def _change_in(values: Floats) -> str | None:
    """What differs between the fifths of a record, by far more than its memory lets chance do."""
    ranks = np.where(values == values, np.argsort(np.argsort(values, kind="stable")), np.nan)
    for name, series in (("size of its steps", np.abs(np.diff(values))), ("level", ranks)):
        series = series[~np.isnan(series)]
        series = np.searchsorted(np.sort(series), series) / len(series)
        if len(series) < 5 * _FEWEST_SAMPLES or not series.std():
            continue
        parts = np.array_split(series, 5)
        within = np.concatenate([part - part.mean() for part in parts])
        chance = within.var() * 2 * memory_of(within[:, None]) / len(parts[0])
        if np.var([part.mean() for part in parts], ddof=1) > max(6 * chance, 0.03 * series.var()):
            return name
    return None


def _warn_of_other_causes(
    series: Series, removal: Removal, parts: list[Floats], found: bool
) -> None:
    values, name = series.table[:, 0], series.labels.name(0, "the series")
    trend = removing.Share() if removal.trend else removing.trend_share(values)
    cycles = [] if removal.cycles else removing.cycles_of(series.axis)
    season, cycle = removing.season_share(values, cycles)
    effect = "could be the cause" if found else "could hide its dynamics"
    if trend.clear or (found and trend.dominates):
        checks.warn(
            f"a trend explains {trend.value:.0%} of {name}, and {effect}; "
            f"{removing.remedy('trend')}"
        )
    elif season.clear:
        checks.warn(
            f"the {cycle} cycle explains {season.value:.0%} of {name}, and {effect}; "
            f"{removing.remedy('season')}"
        )
    elif found and (changed := next(filter(None, map(_change_in, parts)), None)):
        checks.warn(
            f"the {changed} changes along {name}, which could be the cause; test a steady part of "
            "it, which rolling_rqa with n_resamples can find"
        )
    elif found and sum(len(part) / memory_of(part[:, None]) for part in parts) < _FEWEST_MEMORIES:
        checks.warn(
            f"{name} hardly forgets its start before it ends, and so short a stretch of linear "
            "noise is called nonlinear up to a third of the time; test a longer record"
        )


@shares(SpreadOptions)
def nonlinearity_test(
    x: ArrayLike,
    delays: Integers | None = None,
    *,
    n_resamples: int = DEFAULT_RESAMPLES,
    alpha: float = 0.05,
    remove: Remove = None,
    rng: Seed = None,
    **options: Unpack[SpreadOptions],
) -> NonlinearityResult:
    """Whether a record is more than linear Gaussian noise, measured on some rising scale.

    It compares the flow of the record's normal scores with those of surrogates that have its
    spectrum, its ties and its gaps. So the record may be skewed, rounded, clipped or often zero. Of
    a long one, stretches are used, and the answer says so.

    Parameters
    ----------
    x : array_like, shape (N,)
        At least 64 samples.
    delays : sequence of int, optional
        By default three, spaced by the time in which the autocorrelation falls to 1 / e. Delays
        that were chosen on the data in any other way favour the data.
    n_resamples : int
        The number of surrogates.
    alpha : float
        The p-value up to which the answer is yes.
    remove : {'trend', 'season'} or a sequence of both, optional
        What to take out first. A season needs dates.
    rng : int or numpy.random.Generator, optional
        The source of randomness.

    Examples
    --------
    >>> import recflow as rf
    >>> rf.nonlinearity_test(rf.systems.rossler(1000)[:, 1], rng=0).pvalue
    0.005
    """
    settings, alpha = Settings.of(options), checks.fraction("alpha", alpha)
    count, source = checks.resamples(n_resamples, alpha), generator_of(rng)
    series = in_time_order("x", x, settings.nan_policy)
    arrays.as_column("x", series.table, settings.nan_policy)
    removal = Removal.of(remove, series.axis)
    with Call(settings, "take fewer n_resamples") as call:
        series = removal.from_series("x", series)
        values = series.table[:, 0]
        given = None if delays is None else checks.integers("delays", delays, _core.MAX_COORDINATES)
        stride = _stride(values, given)
        parts = _parts(values[::stride])
        if not parts:
            raise ValueError(
                f"x is too short to test: it has {np.count_nonzero(values == values):,} samples, "
                f"and {_FEWEST_SAMPLES} are needed"
            )
        stretches = [Stretch.of(part, source) for part in parts]
        delay = round(np.median([decay_time(part.latent) for part in stretches]))
        delay = max(1, min(delay, len(parts[0]) // 50))
        pairs = pairs_of(delay * np.arange(3) if given is None else given // stride, 0)
        flows = [
            _flows(part.scores(part.latent[None], [source]), pairs, settings) for part in stretches
        ]
        if np.isnan(statistic := float(sum(flow[0] for flow in flows) / len(flows))):
            raise ValueError(
                "x is too short, or has too many gaps, for delays that span "
                f"{span_of(pairs) * stride:,} samples: a stretch must leave "
                f"{settings.fewest_states} states"
            )
        seed = source.integers(2**32, size=4).tolist()
        work = functools.partial(_null_flows, stretches, pairs, seed)
        null = distribute(
            work, np.empty((1, 1)), np.arange(count, dtype=np.int64), settings, call.part()
        )
    pvalue = float(pvalues_of(np.array([statistic]), null)[0])
    if (used := sum(map(len, parts))) < len(values):
        thinned = f", {stride:,} rows apart" if stride > 1 else ""
        series = series.noting(
            f"the test goes by {len(parts)} stretch(es) of {len(parts[0]):,} samples{thinned}"
        )
    _warn_of_other_causes(series, removal, parts, pvalue <= alpha)
    spacing = tuple((pairs[:, 0] * stride).tolist())
    result = NonlinearityResult(pvalue, pvalue <= alpha, statistic, null, spacing, alpha, used)
    return result._carrying(
        labels=series.labels, _example=(*_example(parts[0], stretches[0], delay, source), stride)
    )
