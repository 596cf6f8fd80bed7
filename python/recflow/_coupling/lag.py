"""The lag at which one series depends on another."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Integers, Ints
from .._base.public import public
from .._base.result import Answer
from .._base.seeds import Seed
from .._base.tables import Columns
from .._input.aligning import pair_labels, paired_in_time
from .._input.options import RunOptions, Settings, shares
from .._input.removal import Removal, Remove
from .._nulls.resampling import DEFAULT_RESAMPLES
from .._running.call import Call
from .common_causes import warn_of_common_causes
from .phrases import listed, searched, who_follows
from .question import FEWEST_PAIRS, Question, require_samples

if TYPE_CHECKING:
    from typing_extensions import Unpack

_MOST_POINTS = 3000
_SHAPES = {
    1: "They rise and fall together",
    -1: "One falls as the other rises",
    0: "The dependence is not monotonic",
}


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class LagResult(Answer):
    """Whether, and at which lag, y depends on x. `print` it for the answer in words.

    Lags are in samples, and a positive one means that y follows x.

    Attributes
    ----------
    lag : int or None
        `best` if `pvalue <= alpha`, and otherwise None.
    best : int
        The top of the curve, significant or not.
    pvalue : float
        For the whole search, over all lags and views.
    plausible : ndarray
        The lags that the data cannot tell from `best`, which is among them: a 95% set.
    lags, strength : ndarray
        The curve; NaN where too few samples overlap. At `best` it is the correlation between the
        smooth functions of x and of y that agree most: 1 if one determines the other, near 0 if
        they are independent, and about the absolute correlation if they are Gaussian. Other lags
        are in proportion, and far ones are lowered by the further evidence that they need.
    level : ndarray
        For each lag, the strength from which it is significant.
    alpha : float
        The level of the test.
    layer : {'values', 'surprises'}
        Which has the most evidence: the series as they are, or what their own pasts leave.
    points : ndarray, shape (n, 2)
        Up to 3,000 pairs `(x[t], y[t + best])`, of the first columns, for the plot.
    verdict : {'lag', 'no evidence', 'cannot tell'}
        The last is a close fit that is no better than chance, or a test that no strength would
        have passed: the record holds too few events or swings.
    onset : int or None
        The lag nearest 0 at which the response that `lag` belongs to shows: the dead time. None
        where that cannot be told.
    others : tuple of int
        Lags, in either direction, that still matter once that response is accounted for, such as
        feedback or an echo. The strongest comes first.
    sign : int or None
        At `best`: 1 if y rises with x, -1 if it falls, 0 if the dependence is not monotonic.
    fine_lag, fine_error : float or None
        If there is a lag: where the dependence peaks between samples, and the standard error.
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
    # Results that were stored without these fields take the defaults.
    verdict: str = ""
    onset: int | None = None
    others: tuple[int, ...] = ()
    sign: int | None = None
    fine_lag: float | None = None
    fine_error: float | None = None
    _shown = ("lag", "pvalue", "plausible")

    def __post_init__(self) -> None:
        if not self.verdict:
            vars(self)["verdict"] = "no evidence" if self.lag is None else "lag"

    def __setstate__(self, state: dict[str, object]) -> None:
        super().__setstate__(state)
        self.__post_init__()

    def _show(self, name: str) -> str:
        return f"{name}=[{listed(self.plausible)}]" if name == "plausible" else super()._show(name)

    @property
    def _height(self) -> float:
        return float(self.strength[self.lags == self.best][0])

    def _names(self) -> tuple[str, str]:
        return self.labels.name(0, "x"), self.labels.name(1, "y")

    def _follows(self, lag: int) -> str:
        return who_follows(*self._names(), lag, self.labels)

    def _undecided(self) -> str:
        x, y = self._names()
        if self.verdict == "no evidence":
            low, high = self.lags.min(), self.lags.max()
            is_range = 1 < len(np.unique(self.lags)) == high - low + 1
            where = f"any lag from {low} to {high}" if is_range else searched(self.lags)
            chance = f"p = {self.pvalue:.2g}"
            return f"No evidence that {x} and {y} depend on each other at {where} ({chance})."
        why = (
            "unrelated series with so few independent events, or with such regular swings, can fit "
            f"as well (p = {self.pvalue:.2g}). A record with more events, or with breaks in its "
            "rhythm, would decide it"
        )
        if np.isnan(self.level).all():
            why = f"too few surrogates were drawn to reach alpha={self.alpha:g}; raise n_resamples"
        return (
            f"Cannot tell whether {x} and {y} depend on each other. They fit best if "
            f"{self._follows(self.best)}, with strength {self._height:.2f}, but {why}."
        )

    def _between_samples(self) -> str | None:
        """Where that says more than the whole lag."""
        if self.fine_lag is None or not self.fine_error:
            return None
        if abs(self.fine_lag - self.best) < max(3 * self.fine_error, 0.05):
            return None
        digits = 1 + (self.fine_error < 0.1) + (self.fine_error < 0.01)
        figures = f"{self.fine_lag:.{digits}f} ± {max(self.fine_error, 0.001):.{digits}f}"
        timed = f" ({self.labels.spell(self.fine_lag)})" if self.labels.step is not None else ""
        return f"Between samples, the peak is at lag {figures}{timed}"

    def _sentence(self) -> str:
        if self.lag is None:
            return self._undecided()
        sure = f"strength {self._height:.2f}, p = {self.pvalue:.2g}"
        said = [f"{self._follows(self.lag)}, with {sure}"]
        if len(self.plausible) > 1:
            unsure = self.plausible.min() <= 0 <= self.plausible.max() and self.lag != 0
            said.append(
                f"Plausible lags: {listed(self.plausible)}"
                + (", so the direction is uncertain" if unsure else "")
            )
        elif not self.others and self.onset in (None, self.lag):
            said.append("No other lag is plausible")
        if finer := self._between_samples():
            said.append(finer)
        if self.onset is not None and self.onset != self.lag:
            after = f"after {self.labels.spell(abs(self.onset))}" if self.onset else "at once"
            said.append(f"The response sets in {after}")
        if self.others:
            said.append("Besides, " + "; and ".join(map(self._follows, self.others)))
        if self.sign is not None:
            said.append(_SHAPES[self.sign])
        return ". ".join(said) + "."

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


def _warn_of_limits(found: dict[str, Any]) -> None:
    if lost := int(np.isnan(found["strength"]).sum()):
        checks.warn(
            f"{lost:,} of {len(found['lags']):,} lags give NaN, because fewer than "
            f"{FEWEST_PAIRS} samples overlap there"
        )
    if found["still_rising"]:
        checks.warn(
            f"the best lag, {found['best']}, is at the end of the range and the dependence still "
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

    The dependence at a lag is how much more often x and y recur together than by chance, in their
    values and in what their own pasts leave unexplained. A lag is no proof of cause: a common
    driver gives one too.

    Parameters
    ----------
    x, y : array_like, shape (N,) or (N, k)
        With time axes, they are put in forward order and paired on their common times. Otherwise
        they must be of equal length.
    lags : sequence of int, optional
        In samples; positive where y follows x. By default they reach N / 4 either way, and
        a far one needs the more evidence, the farther it is.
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
    y follows x by 7 samples, with strength 0.7..., p = 0.005. No other lag is plausible. The
    dependence is not monotonic.
    """
    settings = Settings.of(options)
    question = Question.of(lags, alpha, n_resamples, rng)
    given = paired_in_time(x, y, settings.nan_policy)
    for name, series in zip("xy", given, strict=True):
        require_samples(name, series.table)
    removal = Removal.of(remove, given[0].axis)
    question = question.about(len(given[0].table), removal)
    pair = removal.from_series("x", given[0]), removal.from_series("y", given[1])
    labels = pair_labels(*pair)

    with Call(settings) as call:
        found = _core.find_lag(given[0].table, given[1].table, question, settings, call.part())
    columns = [(labels.name(s, "xy"[s]), c) for s in (0, 1) for c in pair[s].table.T]
    warn_of_common_causes(columns, found["periods"], pair[0].axis, removal)
    _warn_of_limits(found)
    places = slice(None) if lags is None else np.searchsorted(found["lags"], question.lags)
    is_real = found["verdict"] == "lag"
    return LagResult(
        lag=found["best"] if is_real else None,
        alpha=question.alpha,
        points=_points(pair[0].table, pair[1].table, found["best"]),
        onset=found["onset"],
        fine_lag=found["fine_lag"] if is_real else None,
        fine_error=found["fine_error"] if is_real else None,
        others=tuple(found["others"].tolist()),
        **{name: found[name][places] for name in ("lags", "strength", "level")},
        **{
            name: found[name]
            for name in ("best", "pvalue", "plausible", "layer", "verdict", "sign")
        },
    )._carrying(labels=labels)
