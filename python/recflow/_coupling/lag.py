"""The lag at which one series depends on another."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.aliases import Floats, Integers, Ints, Seed
from .._base.labels import Labels
from .._base.result import Answer, Columns
from .._input.aligning import pair_labels, paired_in_time
from .._input.options import RunOptions, Settings, shares
from .._input.removal import Removal, Remove
from .._nulls.resampling import DEFAULT_RESAMPLES
from .._running.call import Call
from .._running.threads import INLINE
from . import preparing
from .chance import Chance
from .curves import Curves, correlation_at
from .features import LAYERS, Features
from .search import BLOCKS, FEW_SAMPLES, Search

if TYPE_CHECKING:
    from typing_extensions import Unpack

_MOST_POINTS = 3000


def who_follows(x: str, y: str, lag: int, labels: Labels) -> str:
    if lag == 0:
        return f"{x} and {y} vary together, at lag 0"
    leader, follower = (x, y) if lag > 0 else (y, x)
    samples = "" if labels.step is None else f" (lag {lag})"
    return f"{follower} follows {leader} by {labels.spell(abs(lag))}{samples}"


def _listed(lags: Ints) -> str:
    runs = np.split(lags, np.flatnonzero(np.diff(lags) > 1) + 1)
    words = [f"{r[0]} to {r[-1]}" if len(r) > 2 else ", ".join(map(str, r)) for r in runs[:8]]
    return ", ".join(words) + (" and more" if len(runs) > 8 else "")


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class LagResult(Answer):
    """Whether, and at which lag, y depends on x. `print` it for the answer in words.

    Lags are in samples, and a positive one means that y follows x.

    Attributes
    ----------
    lag : int or None
        `best` if `pvalue <= alpha`, and otherwise None.
    best : int
        The lag of the strongest dependence, significant or not.
    pvalue : float
        For the whole search, over all lags and views.
    plausible : ndarray
        The lags that the data cannot tell from `best`, which is among them: a 95% set.
    lags, strength : ndarray
        The curve; NaN where too few samples overlap. At `best` it is the correlation between the
        smooth functions of x and of y that agree most: 1 if one determines the other, near 0 if
        they are independent, and about the absolute correlation if they are Gaussian. Other lags
        are scaled by the root of their excess of joint recurrences.
    level : ndarray
        For each lag, the strength from which it is significant.
    alpha : float
        The level of the test.
    layer : {'values', 'changes'}
        Whether the series' values or their steps showed the lag more clearly.
    points : ndarray, shape (n, 2)
        Up to 3,000 pairs `(x[t], y[t + best])`, of the first columns, for the plot.
    """

    lag: int | None
    best: int
    pvalue: float
    plausible: Ints
    lags: Ints
    strength: Floats
    level: Floats
    alpha: float
    layer: str
    points: Floats
    _shown = ("lag", "pvalue", "plausible")

    def _show(self, name: str) -> str:
        return f"{name}=[{_listed(self.plausible)}]" if name == "plausible" else super()._show(name)

    def _sentence(self) -> str:
        x, y = self.labels.name(0, "x"), self.labels.name(1, "y")
        if self.lag is None:
            low, high = self.lags.min(), self.lags.max()
            return (
                f"No evidence that {x} and {y} depend on each other at any lag from {low} to "
                f"{high} (p = {self.pvalue:.2g})."
            )
        others = "No other lag is plausible"
        if len(self.plausible) > 1:
            others = f"Plausible lags: {_listed(self.plausible)}"
            if self.plausible.min() <= 0 <= self.plausible.max() and self.lag != 0:
                others += ", so the direction is uncertain"
        sure = f"strength {np.nanmax(self.strength):.2f}, p = {self.pvalue:.2g}"
        return f"{who_follows(x, y, self.lag, self.labels)}, with {sure}. {others}."

    def _table(self) -> Columns:
        plausible = np.isin(self.lags, self.plausible)
        return self._curve(
            "lag", self.lags, strength=self.strength, level=self.level, plausible=plausible
        )


def _points(x: Floats, y: Floats, lag: int) -> Floats:
    rows = np.arange(max(0, -lag), len(x) - max(0, lag))
    if len(rows) > _MOST_POINTS:  # at random, since even steps could fall in with a cycle
        rows = np.sort(np.random.default_rng(0).choice(rows, _MOST_POINTS, replace=False))
    points = np.column_stack([x[rows, 0], y[rows + lag, 0]])
    complete: Floats = points[~np.isnan(points).any(axis=1)]
    return complete


def _warn_of_limits(search: Search, tested: Ints) -> None:
    usable = search.curves.lags[search.eligible]
    if len(usable) < len(tested):
        checks.warn(
            f"{len(tested) - len(usable):,} of {len(tested):,} lags give NaN, because fewer than "
            f"{preparing.FEWEST_PAIRS} samples overlap there"
        )
    beyond = {int(tested[0]): 0, int(tested[-1]): -1}.get(search.best)
    rising = beyond is not None and search.curve[beyond] > search.curve[search.top]
    if rising and len(tested) > 1 and search.evidence > search.needed:
        checks.warn(
            f"the best lag, {search.best}, is at the end of the range and the dependence still "
            "rises there; the true lag may lie beyond it, so give a wider range of lags"
        )


@shares(RunOptions)
def find_lag(
    x: ArrayLike,
    y: ArrayLike,
    lags: Integers | None = None,
    *,
    alpha: float = 0.05,
    n_resamples: int = DEFAULT_RESAMPLES,
    remove: Remove = None,
    rng: Seed = None,
    **options: Unpack[RunOptions],
) -> LagResult:
    """Find the lag at which y depends on x, linearly or not, and test whether it is real.

    The dependence at a lag is how much more often x and y recur together than by chance, judged on
    ranks at several scales. A lag is no proof of cause: a common driver gives one too.

    Parameters
    ----------
    x, y : array_like, shape (N,) or (N, k)
        With time axes, they are put in forward order and paired on their common times. Otherwise
        they must be of equal length.
    lags : sequence of int, optional
        In samples; positive where y follows x. By default they reach, either way, the most of 20,
        half the root of N, and four time scales (up to 500), but no further than N / 4 or 1,000.
    alpha : float
        The p-value up to which a lag is reported.
    n_resamples : int
        The number of surrogates. The least p-value is `1 / (n_resamples + 1)`.
    remove : {'trend', 'season'} or a sequence of both, optional
        What to take out of each series first. A season needs dates.
    rng : int or numpy.random.Generator, optional
        The source of the surrogates. The default is fixed, so equal data give equal answers.

    Examples
    --------
    >>> import numpy as np
    >>> import recflow as rf
    >>> x, noise = np.random.default_rng(0).normal(size=(2, 500))
    >>> y = np.roll(x, 7) ** 2 + noise
    >>> print(rf.find_lag(x, y))
    y follows x by 7 samples, with strength 0.7..., p = 0.005. No other lag is plausible.
    """
    settings = Settings.of(options)
    test = preparing.Test.of(alpha, n_resamples, rng)
    pair = paired_in_time(x, y, settings.nan_policy)
    for name, series in zip("xy", pair, strict=True):
        preparing.require_samples(name, series.table)
    removal = Removal.of(remove, pair[0].axis)
    pair = removal.from_series("x", pair[0]), removal.from_series("y", pair[1])
    labels = pair_labels(*pair)
    threads = settings.threads if pair[0].table.size + pair[1].table.size > FEW_SAMPLES else INLINE

    with Call(settings) as call:
        first = Features.of(pair[0].table, removal, threads, call.part(0.25))
        second = Features.of(pair[1].table, removal, threads, call.part(0.33))
        offsets = preparing.lags_for(lags, (first, second))
        columns = [(labels.name(s, "xy"[s]), c) for s in (0, 1) for c in pair[s].table.T]
        preparing.warn_of_common_causes(columns, (first, second), pair[0].axis, removal)
        tested, places = np.unique(offsets, return_inverse=True)
        widened = np.concatenate([tested[:1] - 1, tested, tested[-1:] + 1])
        curves = Curves.of(first, second, widened, BLOCKS, threads, call.part(0.6))
        eligible = (curves.pairs[0] >= preparing.FEWEST_PAIRS) & np.isin(widened, tested)
        if not eligible.any():
            raise ValueError(
                f"missing values leave x and y too short: at no lag are {preparing.FEWEST_PAIRS} "
                "of their samples present together"
            )
        usable = widened[eligible]
        chance = Chance.of(
            first, second, usable, test.count, test.seed, settings.threads, call.part(0.7)
        )
        chance = chance.checked(first, second, curves, usable, test.alpha, threads)
        search = Search(curves, chance, eligible, test.alpha)
        height = correlation_at(first, second, search.best, threads)
    _warn_of_limits(search, tested)

    def as_strength(excess: Floats) -> Floats:
        scaled = height * np.sqrt(excess / max(search.curve[search.top], 1e-300))
        return np.where(eligible, scaled, np.nan)[1:-1][places]

    return LagResult(
        lag=search.best if search.pvalue <= test.alpha else None,
        best=search.best,
        pvalue=search.pvalue,
        plausible=search.plausible,
        lags=offsets,
        strength=as_strength(np.minimum(search.curve, search.curve[search.top])),
        level=as_strength(search.level),
        alpha=test.alpha,
        layer=LAYERS[search.view[0]],
        points=_points(pair[0].table, pair[1].table, search.best),
    )._carrying(labels=labels)
