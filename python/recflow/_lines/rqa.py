"""The line measures of a recurrence plot: of one series, across two, or joint."""

from __future__ import annotations

import dataclasses
import functools
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Integers, Ints, Report
from .._base.labels import Labels
from .._input import arrays
from .._input.aligning import misalignment, pair_labels, paired_in_time
from .._input.coordinates import coordinates, narrow, span_of
from .._input.options import LineOptions, Settings, WindowedLineOptions, shares
from .._input.series import ColumnKeys, Series, in_row_order
from .._measure.records import require_states
from .._running.call import Call
from .._running.distribute import distribute, slots_of
from .request import Kind, Lines, Request, check_size, named
from .results import RqaResult, Thumbnail

if TYPE_CHECKING:
    from typing_extensions import Unpack

#: The states, and the values, that a result keeps for its picture.
_THUMBNAIL_STATES, _THUMBNAIL_VALUES = 3000, 60_000


@dataclasses.dataclass(frozen=True)
class _Side:
    """The checked states of x or of y."""

    series: Series
    table: Floats
    pairs: Ints

    @classmethod
    def of(
        cls,
        name: str,
        series: Series,
        delays: Integers | None,
        columns: ColumnKeys | None,
        settings: Settings,
    ) -> _Side:
        pairs = coordinates(series, delays, columns)
        table = narrow(name, series.table, settings.nan_policy, pairs)
        require_states(name, table, pairs, settings)
        return cls(series, table, pairs)

    @property
    def count(self) -> int:
        return len(self.table) - span_of(self.pairs)

    def sample(self, most: int) -> Floats:
        """One state from each of some even stretches, at random so as not to beat with a cycle."""
        kept = min(self.count, most)
        edges = np.arange(kept + 1) * self.count // kept
        rows = np.random.default_rng(0).integers(edges[:-1], edges[1:])
        delays, columns = self.pairs.T
        return np.asarray(self.table[rows[:, None] + delays - delays.min(), columns])

    def span(self) -> NDArray[Any]:
        ends = np.array([0, self.count - 1])
        return ends if self.series.axis is None else self.series.axis.at(ends).shown


def _parts(
    request: Request, count: int, table: Floats, parts: Ints, settings: Settings, _: Report | None
) -> Ints:
    return np.concatenate(
        [_core.rqa_part(table, request, p, count, settings) for p in parts.tolist()]
    )


def _counted(table: Floats, request: Request, call: Call) -> dict[str, Any]:
    settings, counts = call.settings, None
    if settings.executor and not settings.precision:
        parts = min(4 * slots_of(settings.executor), request.rows // 5000 + 1)
        work = functools.partial(_parts, request, parts)
        counts = distribute(work, table, np.arange(parts), settings, call.part(0.97), singly=True)
    return _core.rqa(table, request, counts, settings, call.part())


def _profile(found: dict[str, Any], lags: Ints | None) -> dict[str, Any]:
    every = found["first_lag"] + np.arange(len(found["profile"]))
    if lags is None:
        return {"lags": every, "profile": found["profile"]}
    rates = found["profile"][np.clip(lags - every[0], 0, len(every) - 1)]
    return {
        "lags": lags,
        "profile": np.where((lags < every[0]) | (lags > every[-1]), np.nan, rates),
    }


def _quantify(
    kind: Kind,
    x: _Side,
    y: _Side,
    lines: Lines,
    settings: Settings,
    labels: Labels,
    lags: Ints | None = None,
) -> RqaResult:
    check_size(x.count, y.count, settings)
    table, y_pairs = x.table, y.pairs
    if kind is Kind.CROSS:
        table = np.concatenate([x.table, y.table])
    elif kind is Kind.JOINT:
        table, y_pairs = (
            arrays.side_by_side(x.table, y.table),
            y.pairs + np.array([0, x.table.shape[1]]),
        )
    with Call(settings) as call:
        found = _counted(table, Request(kind, len(x.table), x.pairs, y_pairs, lines), call)
        figures, errors = named(found["figures"])
        # The main diagonal and the window move the rate too, and are no reason to warn.
        whole = kind is Kind.CROSS or (kind is Kind.SINGLE and settings.theiler == 0)
        if whole and not found["sampled"] and x.count * (settings.rate or 0) > 20:
            call.check_rates(figures["recurrence_rate"])
    fields: dict[str, Any] = {
        name: int(v) if "longest" in name else float(v) for name, v in figures.items()
    }
    fields |= {
        name: found[name].view(np.int64) for name in ("diagonals", "verticals", "recurrence_times")
    }
    fields["exact"] = bool(figures["exact"])
    most = min(_THUMBNAIL_STATES, _THUMBNAIL_VALUES // max(len(x.pairs), len(y.pairs)))
    first, second = x.sample(most), y.sample(most)
    states = {
        Kind.SINGLE: [(first, first)],
        Kind.CROSS: [(first, second)],
        Kind.JOINT: [(first, first), (second, second)],
    }
    return RqaResult(
        **fields,
        **_profile(found, lags),
        y_threshold=found["y_threshold"],
        delays=tuple(x.pairs[:, 0].tolist()),
        n=x.count,
        kind=kind.name.lower(),
        errors={name: float(error) for name, error in errors.items()} if found["sampled"] else None,
    )._carrying(
        labels=dataclasses.replace(labels, options=settings.of_flood()),
        _thumbnail=Thumbnail(states[kind], (x.span(), y.span())),
    )


@shares(WindowedLineOptions)
def rqa(
    x: ArrayLike,
    delays: Integers | None = None,
    *,
    columns: ColumnKeys | None = None,
    min_diagonal: int = 2,
    min_vertical: int = 2,
    whole_columns: bool = False,
    **options: Unpack[WindowedLineOptions],
) -> RqaResult:
    """Determinism, laminarity and the other line measures of a recurrence plot, without the matrix.

    Cells within the Theiler window, and so those of the main diagonal, count nowhere. A missing
    state ends a line, and a line that touches the border counts as it is.

    Parameters
    ----------
    x : array_like, shape (N,) or (N, k)
        Time runs along the first axis. It is not standardised.
    delays, columns : sequence of int, optional
        As in `embed`. If `delays` is None, each row of x is one state.
    min_diagonal, min_vertical : int
        The least lengths of the lines that the measures count.
    whole_columns : bool
        Whether vertical lines run through the Theiler window and the main diagonal.

    Examples
    --------
    >>> import recflow as rf
    >>> result = rf.rqa(rf.systems.rossler(2000)[:, 1], [0, 12, 24])
    >>> round(result.determinism, 3), result.longest_diagonal
    (0.998, 1975)
    """
    settings = Settings.of(options)
    lines = Lines.of(min_diagonal, min_vertical, whole_columns)
    side = _Side.of("x", in_row_order("x", x), delays, columns, settings)
    return _quantify(Kind.SINGLE, side, side, lines, settings, side.series.labels)


@shares(LineOptions)
def cross_rqa(
    x: ArrayLike,
    y: ArrayLike,
    delays: Integers | None = None,
    *,
    lags: Integers | None = None,
    standardize: bool = True,
    columns: ColumnKeys | None = None,
    min_diagonal: int = 2,
    min_vertical: int = 2,
    **options: Unpack[LineOptions],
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
    standardize : bool
        Whether to scale each column of each series to mean 0 and deviation 1.

    Examples
    --------
    >>> import recflow as rf
    >>> z = rf.systems.lorenz(2007)[:, 0]
    >>> result = rf.cross_rqa(z[7:], z[:-7], [0, 10], lags=range(-20, 21), rate=0.01)
    >>> int(result.lags[result.profile.argmax()])
    7
    """
    settings = Settings.of(options)
    lines = Lines.of(min_diagonal, min_vertical, True)
    offsets = None if lags is None else checks.integers("lags", lags)
    if offsets is not None:
        lines = dataclasses.replace(lines, profile_reach=int(np.abs(offsets).max()))
    pair = in_row_order("x", x), in_row_order("y", y)
    if complaint := misalignment(*pair):
        checks.warn(complaint)
    columns = list(columns) if np.iterable(columns) and not isinstance(columns, str) else columns
    sides = [_Side.of(n, s, delays, columns, settings) for n, s in zip("xy", pair, strict=True)]
    if (widths := [len(side.pairs) for side in sides])[0] != widths[1]:
        raise ValueError(
            f"x has {widths[0]} column(s) and y {widths[1]}, but a cross plot compares like states"
        )
    if checks.boolean("standardize", standardize):
        sides = [dataclasses.replace(side, table=arrays.standardized(side.table)) for side in sides]
    return _quantify(Kind.CROSS, sides[0], sides[1], lines, settings, pair_labels(*pair), offsets)


@shares(WindowedLineOptions)
def joint_rqa(
    x: ArrayLike,
    y: ArrayLike,
    delays: Integers | None = None,
    *,
    columns: ColumnKeys | None = None,
    min_diagonal: int = 2,
    min_vertical: int = 2,
    whole_columns: bool = False,
    **options: Unpack[WindowedLineOptions],
) -> RqaResult:
    """The line measures of the cells that recur both in x's plot and in y's.

    At a `rate` each plot has its own threshold, so the units of the two do not matter.

    Parameters
    ----------
    x, y : array_like, shape (N,) or (N, k)
        With time axes, they are paired on their common times. Otherwise they must be of equal
        length. Their numbers of columns may differ.
    delays, columns, min_diagonal, min_vertical, whole_columns
        As in `rqa`, for both series.

    Examples
    --------
    >>> import recflow as rf
    >>> x, y, _ = rf.systems.rossler(2000).T
    >>> round(rf.joint_rqa(x, y, [0, 12, 24]).recurrence_rate, 2)  # unrelated series give 0.05 ** 2
    0.04
    """
    settings = Settings.of(options)
    lines = Lines.of(min_diagonal, min_vertical, whole_columns)
    pair = paired_in_time(x, y, settings.nan_policy)
    columns = list(columns) if np.iterable(columns) and not isinstance(columns, str) else columns
    first, second = (
        _Side.of(n, s, delays, columns, settings) for n, s in zip("xy", pair, strict=True)
    )
    return _quantify(Kind.JOINT, first, second, lines, settings, pair_labels(*pair))
