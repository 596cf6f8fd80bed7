"""The flow over candidate delays."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.aliases import Figures, Floats, Integers, Ints, Report
from .._base.public import public
from .._base.result import Drawable
from .._base.tables import Columns
from .._engine import containers
from .._engine.intake import Study, intake, one_record
from .._engine.measure import Doubt, Plots, Recipe
from .._engine.outcome import call_for, checked_plot, measure_one
from .._engine.sides import Side
from .._input.coordinates import coordinates, pairs_of
from .._input.options import ScanOptions, Settings, shares
from .._input.series import ColumnKeys, Series, series_of
from .choice import Choice, hinging
from .correlations import longest_candidate, usual_candidates
from .flow_measure import Scans, thresholds_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

DEFAULT_TOLERANCE = 0.02
#: Of each chunk of a batch, the records whose best delay is tried from other starts.
_MOST_DOUBTED = 12
_NO_HILL = (
    "no hill of the flow stands out, so there is no best delay. If the curve still rises at its "
    "end, try longer delays, or take out a trend; if it is level, as for noise, any delay will do"
)


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class ScanResult(Drawable):
    """The flow for each candidate delay.

    Attributes
    ----------
    delays, flow, threshold, rate : ndarray
        One entry a candidate; NaN where it left too few states.
    exact : bool
        False if anything was sampled.
    error : ndarray or None
        With `precision` or `entry='anywhere'`, the standard error of each value.
    best : int or None
        The chosen delay; None if the flow has no peak, or no hill that stands out.
    column : int
        The column that the candidates were read from.
    """

    delays: Ints
    flow: Floats
    threshold: Floats
    rate: Floats
    exact: bool
    best: int | None
    column: int
    error: Floats | None = None
    _shown = ("best", "delays", "exact")

    def _table(self) -> Columns:
        return self._curve(
            "delay",
            self.delays,
            flow=self.flow,
            threshold=self.threshold,
            rate=self.rate,
            error=self.error,
        )


def check_tolerance(tolerance: object, entry: str | None) -> float:
    value = checks.real("tolerance", tolerance, 0)
    if value > 1:
        raise ValueError(f"tolerance is a share of the curve's range, so at most 1, not {value:g}")
    if entry == "anywhere" and value != DEFAULT_TOLERANCE:
        raise ValueError(
            "tolerance has no effect with entry='anywhere', whose best delay is the first hill "
            "that stands out; leave it out"
        )
    return value


@dataclasses.dataclass(frozen=True)
class BestDelays(Scans):
    """Adds each record's `best` delay, and any `rival` that another start would give."""

    tolerance: float = DEFAULT_TOLERANCE

    def _chosen(self, figures: Figures, plots: Plots, settings: Settings) -> Figures:
        base, candidates = self.split(plots.recipe.pairs[0][0])
        column, flows = int(candidates[0, 0, 1]), figures["flow"]
        # The paper's rule may name a delay of the base.
        taken = base[base[:, 1] == column, 0].tolist() if settings.entry == "anywhere" else []
        choice = Choice(self.delays, settings, self.tolerance, taken)
        best, rivals = choice.best_of_each(flows), np.full(len(flows), np.nan)
        for k, table in enumerate(plots.tables(most=_MOST_DOUBTED)):
            if plots.recipe.thresholds is not None:
                own = plots.recipe.of(np.array([k])).settings_for_one(settings)
                choice = dataclasses.replace(choice, settings=own)
            if not math.isnan(best[k]):
                rival = choice.rival_of(table, base, column, flows[k], int(best[k]))
                rivals[k] = np.nan if rival is None else rival
        return figures | {"best": best, "rival": rivals}

    def __call__(self, plots: Plots, settings: Settings, report: Report | None) -> Figures:
        return self._chosen(self.flows(plots, settings, report), plots, settings)

    def spread(self, plots: Plots, settings: Settings, report: Report) -> Figures:
        return self._chosen(super().spread(plots, settings, report), plots, settings)

    def doubts(self, figures: Figures, recipe: Recipe, settings: Settings) -> Iterator[Doubt]:
        yield from super().doubts(figures, recipe, settings)
        best, rivals = figures["best"], figures["rival"]
        if (numbers := np.flatnonzero(~np.isnan(rivals))).size:
            message = hinging(best[numbers[0]], rivals[numbers[0]])
            if len(best) > _MOST_DOUBTED:
                message += ". Not every record was checked for this"
            yield Doubt("start", numbers, message, checks.StartWarning)
        is_flat = np.isnan(best) & ~np.isnan(figures["flow"]).all(axis=1)
        if settings.entry == "anywhere" and is_flat.any():
            yield Doubt("no hill", np.flatnonzero(is_flat), _NO_HILL, checks.RecflowWarning)


def scan_result(
    delays: Ints, figures: Figures, best: int | None, column: int, settings: Settings
) -> ScanResult:
    return ScanResult(
        delays, figures["flow"], **thresholds_of(figures, settings), best=best, column=column
    )


def scan_intake(
    side: Side,
    delays: Any,
    base: Integers,
    base_columns: ColumnKeys | None,
    column: int | str,
    options: Mapping[str, Any],
    tolerance: float,
    is_single: bool,
) -> tuple[Study, BestDelays]:
    offsets = checks.integers("base", base)
    fixed = coordinates(side.like, offsets, base_columns, ("base", "base_columns"))
    number = side.like.column("column", column)

    def with_candidates(_: Side, own: Integers) -> Ints:
        return np.concatenate([fixed, pairs_of(checks.integers("delays", own), number)])

    study = intake([side], delays, options, coordinates_of=with_candidates, is_single=is_single)
    each = [pairs[len(fixed) :, 0].copy() for (pairs,) in study.recipe.pairs]
    every = each[0] if len(each) == 1 else np.unique(np.concatenate(each))
    tolerance = check_tolerance(tolerance, study.settings.entry)
    return study, BestDelays(len(fixed), every, tolerance=tolerance)


def _usual_delays(series: Series, column: int | str, options: Mapping[str, Any]) -> Ints:
    with checks.collected():  # the scan itself gives the same warnings
        study = one_record({"x": series}, [0], [column], options)
        table = checked_plot(study).states()[0]
    delays = usual_candidates(table, longest_candidate(len(table), study.settings))
    return delays[1:] if study.settings.entry == "anywhere" else delays


@shares(ScanOptions)
def scan(
    x: ArrayLike,
    delays: Integers | None = None,
    *,
    base: Integers = (0,),
    base_columns: ColumnKeys | None = None,
    column: int | str = 0,
    tolerance: float = DEFAULT_TOLERANCE,
    **options: Unpack[ScanOptions],
) -> ScanResult:
    """The flow of `embed(x, [*base, delay])` for each delay, each with its own threshold.

    By the paper's rule (Braun, Kraemer and Marwan 2022), the best delay is the highest peak. Peaks
    within `tolerance` of it count as equally good, and the first such hill wins. Unless `entry` is
    given, a warning says if that hinges on where the record starts. With `entry='anywhere'`, it is
    the highest point before the curve first falls by a quarter of its range, going outward from
    delay 0; with delays of both signs, the higher of the two sides' points.

    A delay that leaves too few states gives NaN and a warning.

    Parameters
    ----------
    x : array_like, shape (N,) or (N, k)
        Time runs along the first axis. It is not standardised by default.
    delays : sequence of int, optional
        The candidates, such as `range(1, 100)`. By default they reach four times the delay at which
        the autocorrelation falls to 1/e, at least 20 and at most N / 4, in at most 250 steps.
    base : sequence of int
        The delays of the coordinates already chosen.
    base_columns : sequence of int or str, optional
        Their columns, by number from 0 or by name; by default the first.
    column : int or str
        The column that the candidates are read from.
    tolerance : float
        A share of the curve's range. With 0, the highest local maximum wins.

    Examples
    --------
    >>> import recflow as rf
    >>> y = rf.systems.rossler(2000)[:, 1]
    >>> rf.scan(y, range(1, 60)).best
    12
    """
    record = series_of("x", x) if delays is None else x
    if isinstance(record, Series) and delays is None:
        delays = _usual_delays(record, column, options)
    side = containers.one("x", record)
    study, measure = scan_intake(side, delays, base, base_columns, column, options, tolerance, True)
    with call_for(study) as call:
        figures = {k: v[0] for k, v in measure_one(measure, study, call, call.part()).items()}
    best = None if np.isnan(figures["best"]) else int(figures["best"])
    number = side.like.column("column", column)
    result = scan_result(measure.delays, figures, best, number, study.settings)
    return result._carrying(labels=study.labels)
