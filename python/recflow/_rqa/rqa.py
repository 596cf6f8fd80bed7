"""The line measures of a recurrence plot: of one series, across two, or joint."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.aliases import Figures, Floats, Integers, Ints, Kind
from .._base.public import public
from .._base.result import Answer
from .._base.tables import Columns
from .._engine import precomputed
from .._engine.batch_table import setting_of
from .._engine.intake import Study, one_record
from .._engine.outcome import call_for, measure_one, warn_of
from .._input.options import CrossOptions, LineOptions, PairedLineOptions, shares
from .._input.series import ColumnKeys, Data
from .line_measure import FURTHER, LONGEST, MEASURES, OF_NETWORK, Lines
from .thumbnail import Picture, shares_of, thumbnail_of

if TYPE_CHECKING:
    from typing_extensions import Unpack


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class RqaResult(Answer):
    """The line measures of a recurrence plot. One with nothing to average is NaN.

    Attributes
    ----------
    recurrence_rate : float
        Recurrent cells over counted cells.
    determinism, laminarity : float
        The share of recurrent cells in diagonal or vertical lines of the least length or more.
    mean_diagonal, trapping_time, diagonal_entropy, vertical_entropy : float
        The mean length of those lines, in samples, and the entropy of their lengths, in nats.
    longest_diagonal, longest_vertical : int
        Lower bounds, if the plot was sampled.
    mean_recurrence_time, recurrence_time_entropy : float
        Of `recurrence_times`.
    diagonals, verticals : ndarray
        `[l]` is the number of lines of exactly l cells in the whole plot; an estimate if it was
        sampled.
    recurrence_times : ndarray
        `[l]` is the number of gaps of l cells between two recurrences in a whole column. A gap that
        holds a missing state is left out.
    lags, profile : ndarray
        The recurrence rate of each diagonal; NaN where no cell counts. In a cross plot a positive
        lag means that y follows x. Of a sampled plot, by default those up to 500.
    threshold : float
        The largest distance that recurs. In a joint plot it is x's, and `y_threshold` is y's.
        NaN for a matrix of recurrences.
    delays : tuple of int
        One for each coordinate of x's states.
    n : int
        The number of x's states, missing ones included.
    kind : {'single', 'cross', 'joint'}
        Of plot.
    exact : bool
        False if the threshold is from sampled pairs, or the plot was sampled.
    errors : dict or None
        If the plot was sampled, the standard error of each measure, by its name.
    diagonal_lines : float
        The number of diagonal lines of the least length or more, in the whole plot.
    divergence : float
        1 / `longest_diagonal`.
    relative_entropy : float
        `diagonal_entropy` over the logarithm of the number of lengths that occur; NaN if sampled.
    trend : float
        1,000 times the slope of `profile` against the distance from lag 0, without the outer
        tenth. It is negative for a record that drifts, and NaN if sampled.
    transitivity, mean_clustering : float or None
        With `network=True`, as in `NetworkResult`.
    """

    recurrence_rate: float
    determinism: float
    mean_diagonal: float
    longest_diagonal: int
    diagonal_entropy: float
    laminarity: float
    trapping_time: float
    longest_vertical: int
    vertical_entropy: float
    mean_recurrence_time: float
    recurrence_time_entropy: float
    diagonals: Ints
    verticals: Ints
    recurrence_times: Ints
    lags: Ints
    profile: Floats
    threshold: float
    y_threshold: float | None
    delays: tuple[int, ...]
    n: int
    kind: str
    exact: bool
    errors: dict[str, float] | None
    diagonal_lines: float = math.nan
    divergence: float = math.nan
    relative_entropy: float = math.nan
    trend: float = math.nan
    transitivity: float | None = None
    mean_clustering: float | None = None
    _thumbnail = cast("Picture | None", None)
    _shown = ("recurrence_rate", "determinism", "laminarity", "threshold", "n", "exact")

    def _measures(self) -> list[str]:
        known = MEASURES + LONGEST + FURTHER + OF_NETWORK
        return [n for n, value in self._fields().items() if n in known and value is not None]

    def _figure(self, name: str) -> str:
        value = getattr(self, name)
        if name in LONGEST:
            return f"{value}" if self.errors is None else f"{value} or more"
        if name == "diagonal_lines":
            return f"{value:,.0f}" if self.errors is None else f"about {value:,.0f}"
        error = (self.errors or {}).get(name)
        return f"{value:.4g}" + ("" if error is None else f" ± {error:.2g}")

    def _sentence(self) -> str:
        both = f" and {self.y_threshold:.4g}" if self.y_threshold is not None else ""
        plot = "Recurrence" if self.kind == "single" else f"{self.kind.title()} recurrence"
        at = f"threshold {self.threshold:.4g}{both}"
        if neighbors := dict(self.labels.options).get("neighbors"):
            at = f"{neighbors} neighbours each, within a mean radius of {self.threshold:.4g}{both}"
        setting = f"{setting_of(self.delays, self.labels)}, {at}"
        if precomputed.is_precomputed(dict(self.labels.options)):
            setting = "as given" if math.isnan(self.threshold) else f"from their distances, {at}"
        lines = [f"{plot} plot of {self.n:,} states, {setting}:"]
        lines += [
            f"  {name.replace('_', ' '):<25}{self._figure(name)}" for name in self._measures()
        ]
        if self.errors:
            lines.append("The columns are sampled, and ± gives one standard error.")
        elif not self.exact:
            lines.append("The threshold is from sampled pairs; the counts at it are exact.")
        return "\n".join(lines)

    def _table(self) -> Columns:
        names = self._measures()
        values = np.array([getattr(self, name) for name in names], float)
        table: Columns = [("measure", np.array(names)), ("value", values)]
        if self.errors:
            table.append(("error", np.array([self.errors.get(name, np.nan) for name in names])))
        return table


def _quantify(
    kind: Kind,
    data: Mapping[str, Data],
    delays: Integers | None,
    columns: ColumnKeys | None,
    lines: Lines,
    options: Mapping[str, Any],
) -> RqaResult:
    study = one_record(data, delays, columns, options, kind, lines=True)
    with call_for(study) as call:
        figures = measure_one(lines, study, call, call.part())
    return _result(figures, lines, study, thumbnail_of(study))


def _quantify_given(given: precomputed.Given, lines: Lines) -> RqaResult:
    study, plot, call = given
    figures = _core.given_lines(plot, lines, study.settings, call.part())
    warn_of(lines.doubts(figures, study.recipe, study.settings), study, call)
    return _result(figures, lines, study, shares_of(given))


def _result(figures: Figures, lines: Lines, study: Study, thumbnail: Picture) -> RqaResult:
    kind = study.recipe.kind
    profile, lags, errors = figures["profile"][0], lines.lags, None
    if lags is None:
        first = figures["first_lag"].item()
        lags = np.arange(first, first + len(profile), dtype=np.int64)
    if "sampled" in figures and figures["sampled"].item():
        errors = {name: figures[f"{name}_error"].item() for name in MEASURES}
    return RqaResult(
        **{name: figures[name].item() for name in (*lines.names, "threshold", "exact")},
        diagonals=figures["diagonals"][0],
        verticals=figures["verticals"][0],
        recurrence_times=figures["recurrence_times"][0],
        lags=lags,
        profile=profile,
        y_threshold=figures["y_threshold"].item() if kind == "joint" else None,
        delays=study.delays,
        n=study.states,
        kind=kind,
        errors=errors,
    )._carrying(labels=study.labels, _thumbnail=thumbnail)


@shares(LineOptions)
def rqa(
    x: ArrayLike,
    delays: Integers | None = None,
    *,
    columns: ColumnKeys | None = None,
    min_diagonal: int = 2,
    min_vertical: int = 2,
    whole_columns: bool = False,
    network: bool = False,
    lags: Integers | None = None,
    **options: Unpack[LineOptions],
) -> RqaResult:
    """Determinism, laminarity and the other line measures of a recurrence plot, without the matrix.

    The measures are those that Marwan, Romano, Thiel and Kurths (2007) review.
    Cells within the Theiler window, and so those of the main diagonal, count nowhere. A missing
    state ends a line, and a line that touches the border counts as it is.

    Parameters
    ----------
    x : array_like, shape (N,) or (N, k)
        Time runs along the first axis. It is not standardised by default. Words and categories
        recur where they are equal. With `metric='precomputed'`, a square matrix of distances or of
        recurrences.
    delays, columns : sequence of int, optional
        As in `embed`, with `columns='all'` for every delay of every column.
        If `delays` is None, each row of x is one state.
    min_diagonal, min_vertical : int
        The least lengths of the lines that the measures count.
    whole_columns : bool
        Whether vertical lines run through the Theiler window and the main diagonal.
    network : bool
        Whether to add `transitivity` and `mean_clustering`, as in `recurrence_network`.
    lags : sequence of int, optional
        Those of the `profile`; all by default. The measures are always of the whole plot.

    Examples
    --------
    >>> import recflow as rf
    >>> result = rf.rqa(rf.systems.rossler(2000)[:, 1], [0, 12, 24])
    >>> round(result.determinism, 3), result.longest_diagonal
    (0.998, 1975)
    """
    lines = Lines.of(min_diagonal, min_vertical, whole_columns, network, lags, histograms=True)
    if precomputed.is_precomputed(options):
        with precomputed.given("x", x, options, delays, columns) as given:
            return _quantify_given(given, lines)
    return _quantify("single", {"x": x}, delays, columns, lines, options)


@shares(CrossOptions)
def cross_rqa(
    x: ArrayLike,
    y: ArrayLike,
    delays: Integers | None = None,
    *,
    lags: Integers | None = None,
    columns: ColumnKeys | None = None,
    min_diagonal: int = 2,
    min_vertical: int = 2,
    **options: Unpack[CrossOptions],
) -> RqaResult:
    """The line measures of the plot of x's states against y's.

    There is no Theiler window. A vertical line is one state of x near successive states of y.

    Parameters
    ----------
    x, y : array_like, shape (N,) or (N, k)
        Their lengths may differ, but not their numbers of columns. Lags count from their first
        rows, with a warning if those are at different times.
    delays, columns, min_diagonal, min_vertical
        As in `rqa`, for both series.
    lags : sequence of int, optional
        Those of the `profile`, positive where y follows x; all by default. The measures are always
        of the whole plot.

    Examples
    --------
    >>> import recflow as rf
    >>> z = rf.systems.lorenz(2007)[:, 0]
    >>> result = rf.cross_rqa(z[7:], z[:-7], [0, 10], lags=range(-20, 21), rate=0.01)
    >>> int(result.lags[result.profile.argmax()])
    7
    """
    lines = Lines.of(min_diagonal, min_vertical, False, lags=lags, histograms=True)
    return _quantify("cross", {"x": x, "y": y}, delays, columns, lines, options)


@shares(PairedLineOptions)
def joint_rqa(
    x: ArrayLike,
    y: ArrayLike,
    delays: Integers | None = None,
    *,
    columns: ColumnKeys | None = None,
    min_diagonal: int = 2,
    min_vertical: int = 2,
    whole_columns: bool = False,
    network: bool = False,
    lags: Integers | None = None,
    **options: Unpack[PairedLineOptions],
) -> RqaResult:
    """The line measures of the cells that recur both in x's plot and in y's.

    At a `rate` each plot has its own threshold, so the units of the two do not matter. `threshold`
    may be a pair, with one for each series.

    Parameters
    ----------
    x, y : array_like, shape (N,) or (N, k)
        With time axes, they are paired on their common times. Otherwise they must be of equal
        length. Their numbers of columns may differ.
    delays, columns, min_diagonal, min_vertical, whole_columns, network, lags
        As in `rqa`, for both series.

    Examples
    --------
    >>> import recflow as rf
    >>> x, y, _ = rf.systems.rossler(2000).T
    >>> round(rf.joint_rqa(x, y, [0, 12, 24]).recurrence_rate, 2)  # unrelated series give 0.05 ** 2
    0.04
    """
    lines = Lines.of(min_diagonal, min_vertical, whole_columns, network, lags, histograms=True)
    return _quantify("joint", {"x": x, "y": y}, delays, columns, lines, options)
