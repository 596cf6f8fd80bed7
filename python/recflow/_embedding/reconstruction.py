"""An embedding with no parameter to choose."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks
from .._base.aliases import Floats
from .._base.labels import Labels
from .._base.public import public
from .._base.result import Answer
from .._base.tables import Columns
from .._flow.scan import ScanResult
from .._input import removal as removing
from .._input.aligning import in_time_order, on_even_steps
from .._input.coordinates import embed, pairs_of, state_table, states_of
from .._input.options import RunOptions, Settings, shares
from .._input.removal import Part, Removal, Remove
from .._input.series import Series, series_of
from .._running.call import Call
from .judging import FEWEST_FORECASTS, Coordinates, Flooder, Forecaster
from .rounds import Round, Search
from .sample import Sampler, time_scale

if TYPE_CHECKING:
    from typing_extensions import Unpack

FEWEST_SAMPLES = 50
NOISE_SKILL = 0.1
_FEWEST_SCALES = 30
_TIMES_KEPT = 600


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class ReconstructionResult(Answer):
    """An embedding, how good it is, and why it was chosen. `print` it for the answer in words.

    Attributes
    ----------
    delays, columns : tuple of int
        One entry a coordinate, as `embed` takes them. The largest delay is the present.
    states : ndarray
        `embed(x, delays, columns)`, in the units of x, after any `remove` and in forward order.
    skill : float
        The share of the target's variance that the states forecast, from 0 to 1, cross-validated
        and averaged over the horizons.
    horizons : tuple of int
        How many samples ahead those forecasts are.
    time_scale : int
        In samples: about a third of the main period, or 1 for a map.
    target : int
        The column that is forecast.
    remove : tuple of str
        What was taken out first.
    skills : ndarray
        Entry `m - 1` is the skill of the best embedding found with m coordinates.
    gains : ndarray
        For each round, the share of the forecast's error that one more coordinate removed. The
        last round is the one that gained too little, unless `max_dimension` ended the search.
    scans : tuple of ScanResult
        For each round, the flow over delays into the past. `best` is the delay that won, or None
        where the coordinates were spaced evenly instead.
    candidates : tuple of tuple of int
        For each round, the delays of its scan's column that were tried.
    linear_skill : float or None
        As `skill`, for a linear forecast from the same coordinates. If that does as well, the
        embedding has found nothing nonlinear. None in a result that was stored without it.
    judges : tuple of {'forecast', 'flow'}
        For each round: whether the best forecast won, or the flow chose one nearly as good.
    """

    delays: tuple[int, ...]
    columns: tuple[int, ...]
    states: Floats
    skill: float
    horizons: tuple[int, ...]
    time_scale: int
    target: int
    remove: tuple[Part, ...]
    skills: Floats
    gains: Floats
    scans: tuple[ScanResult, ...]
    candidates: tuple[tuple[int, ...], ...]
    linear_skill: float | None = None
    judges: tuple[str, ...] = ()
    #: Of the present in the first states, for the picture.
    _times = cast("NDArray[Any] | None", None)
    _shown = ("delays", "columns", "skill")

    @property
    def dimension(self) -> int:
        """The number of coordinates."""
        return len(self.delays)

    def transform(self, other: ArrayLike) -> Floats:
        """The states of another record of the same kind. Named columns are matched by name.

        Its own trend or season is removed, if one was here. Missing values come through as NaN.
        """
        series, names = on_even_steps("other", series_of("other", other)), self.labels.names
        step = series.axis and series.axis.step
        if step and self.labels.step and series.labels.spell(1) != self.labels.spell(1):
            checks.warn(
                f"other has steps of {series.labels.spell(1)}, but the delays were chosen for "
                f"steps of {self.labels.spell(1)}"
            )
        series = Removal.of(self.remove, series.axis).from_series("other", series)
        by_name = len(names) > 1 and len(series.names) > 1
        return embed(series, self.delays, [names[c] if by_name else c for c in self.columns])  # type: ignore[arg-type]

    def _entries(self) -> dict[str, object]:
        return super()._entries() | {"dimension": self.dimension}

    def _sentence(self) -> str:
        labels, delays = self.labels, ", ".join(map(str, self.delays))
        what = f"at delay{'s' if self.dimension > 1 else ''} {delays}"
        if labels.step is not None:
            what += f" ({labels.spell(*self.delays)})"
        if any(self.columns):
            what += " of " + ", ".join(labels.name(c, f"column {c}") for c in self.columns)
        linear = ""
        if self.linear_skill is not None and self.skill >= NOISE_SKILL:
            nothing = ", so nothing nonlinear was found" if self.linear_skill >= self.skill else ""
            linear = f" A linear forecast from them reaches {self.linear_skill:.0%}{nothing}."
        return (
            f"Dimension {self.dimension}, {what}. The states forecast {self.skill:.0%} of the "
            f"variance of {labels.name(self.target, 'the series')}, up to "
            f"{labels.spell(self.horizons[-1])} ahead.{linear}"
        )

    def _table(self) -> Columns:
        return state_table(self.states, self.labels, self.delays, self.columns)


def _warn_of_limits(
    series: Series, target: int, removal: Removal, scale: int, skill: float
) -> None:
    several, values = series.table.shape[1] > 1, series.table[:, target]
    name = series.labels.name(target, f"column {target}" if several else "the series")
    trend = removing.Share() if removal.trend else removing.trend_share(values)
    too_short = len(values) < _FEWEST_SCALES * scale
    if trend.dominates:
        checks.warn(
            f"a trend explains {trend.value:.0%} of {name}, so its states seldom recur and the "
            f"skill says little; {removing.remedy('trend')}"
        )
    elif skill < NOISE_SKILL and not too_short:
        advice = "; another column may make a better target" if several else ""
        checks.warn(
            f"{name} looks like noise: no embedding forecasts more than {max(skill, 0.01):.0%} of "
            f"its variance, so the delays and the dimension mean little{advice}"
        )
    if too_short:
        checks.warn(
            f"{name} is too short for its time scale: it changes over {scale:,} samples or more, "
            f"and has {len(values):,}; an embedding needs about ten cycles"
        )
    if not removal.cycles and (cycles := removing.cycles_of(series.axis)):
        season, cycle = removing.season_share(values, cycles)
        if season.dominates:
            checks.warn(
                f"a season, the {cycle} cycle, explains {season.value:.0%} of {name} beyond any "
                f"trend, so that is mostly what is embedded; to see the rest, "
                f"{removing.remedy('season')}"
            )


def check_dimension(max_dimension: int) -> int:
    return checks.integer("max_dimension", max_dimension, 1, _core.MAX_COORDINATES)


def searched(
    sampler: Sampler, labels: Labels, column: int, max_dimension: int, call: Call
) -> ReconstructionResult:
    """Without its states."""
    settings = call.settings
    scale = time_scale(sampler, column)
    forecaster = Forecaster.of(sampler, column, scale, settings)
    flooder = Flooder.of(sampler, forecaster.scale, settings.threads)
    search = Search(flooder, forecaster, column)
    chosen: Coordinates = ((0, column),)
    squares = forecaster.squares([chosen])[0]
    if np.count_nonzero((squares == squares).any(axis=1)) < FEWEST_FORECASTS:
        raise ValueError("x is too short without its missing values: too few are left to forecast")
    skills = [forecaster.skill(squares)]
    rounds: list[Round] = []
    while len(chosen) < max_dimension:
        if (best := search.round_after(chosen, squares, call.part(0.3))) is None:
            break
        rounds.append(best)
        skills.append(forecaster.skill(best.squares))
        if not best.pays:
            break
        chosen, squares = best.winner, best.squares
    window = max(back for back, _ in chosen)
    delays, columns = zip(*sorted((window - back, c) for back, c in chosen), strict=True)
    flooded = ("standardize", True), ("states", len(flooder.times))
    return ReconstructionResult(
        delays=delays,
        columns=columns,
        states=np.empty((0, len(delays))),
        skill=skills[len(chosen) - 1],
        horizons=tuple(forecaster.horizons.tolist()),
        time_scale=scale,
        target=column,
        remove=(),
        skills=np.array(skills),
        gains=np.array([each.gain for each in rounds]),
        scans=tuple(each.scan._carrying(labels=labels) for each in rounds),
        candidates=tuple(each.tried for each in rounds),
        linear_skill=forecaster.linear_skill(chosen),
        judges=tuple("flow" if each.by_flow else "forecast" for each in rounds),
    )._carrying(labels=dataclasses.replace(labels, options=flooder.settings.for_labels() + flooded))


@shares(RunOptions)
def reconstruct(
    x: ArrayLike,
    *,
    max_dimension: int = 10,
    target: int | str = 0,
    remove: Remove = None,
    **options: Unpack[RunOptions],
) -> ReconstructionResult:
    """Choose the delays and the dimension of an embedding, and say how good it is.

    Coordinates are added for as long as they improve a forecast from nearest neighbours. Between
    those that forecast alike, the recurrence flow decides. A warning says if the series
    looks like noise, is dominated by a trend or a season, or is too short for its time scale.

    Parameters
    ----------
    x : array_like, shape (N,) or (N, k)
        At least 50 samples. All columns are candidates, in any units. With a time axis, the rows
        are put in forward order.
    max_dimension : int
        The most coordinates to take.
    target : int or str
        The column to forecast, by number from 0 or by name.
    remove : {'trend', 'season'} or a sequence of both, optional
        What to take out of each column first. A season needs dates.

    Examples
    --------
    >>> import recflow as rf
    >>> result = rf.reconstruct(rf.systems.lorenz(10_000)[:, 0])
    >>> result.dimension, result.states.shape[1], result.skill > 0.9
    (3, 3, True)
    """
    settings = Settings.of(options)
    max_dimension = check_dimension(max_dimension)
    series = in_time_order("x", x, settings.nan_policy)
    column = series.column("target", target)
    if len(series.table) < FEWEST_SAMPLES:
        raise ValueError(
            f"x is too short to embed: it has {len(series.table)} samples, and {FEWEST_SAMPLES} "
            "are needed"
        )
    removal = Removal.of(remove, series.axis)

    with Call(settings) as call:
        series = removal.from_series("x", series)
        found = searched(Sampler.of(series.table), series.labels, column, max_dimension, call)
        states = states_of(series.table, pairs_of(found.delays, found.columns))

    _warn_of_limits(series, column, removal, found.time_scale, found.skill)
    shown = np.arange(min(len(states), _TIMES_KEPT * max(1, found.time_scale // 16)))
    times = series.axis and series.axis.at(max(found.delays) + shown).shown
    result = dataclasses.replace(found, states=states, remove=removal.parts)
    return result._carrying(labels=found.labels, _times=times)
