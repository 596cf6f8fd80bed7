"""Which series of a table acts on which, directly, and at what lag."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Ints, Prepared, Report
from .._input.options import Settings, SpreadOptions, shares
from .._input.removal import Remove
from .._running.call import Call
from .._running.executors import distribute
from .column_set import ColumnSet
from .links import DriversResult, Link

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclasses.dataclass(frozen=True)
class _TargetSearch:
    max_lag: int
    alpha: float

    def __call__(
        self, columns: Prepared, targets: Ints, settings: Settings, report: Report | None
    ) -> Floats:
        return _core.search_targets(
            columns, targets.tolist(), self.max_lag, self.alpha, settings, report
        )


def _check_size(data: ColumnSet, max_lag: int) -> None:
    rows, columns, most = len(data.series.table), len(data.used), _core.MAX_DRIVER_CANDIDATES
    if columns * max_lag > most:
        raise ValueError(
            f"{columns:,} columns times {max_lag:,} lag(s) is over the limit of {most:,}; take "
            "fewer columns, a smaller max_lag, or a coarser step"
        )
    if rows < (needed := _core.fewest_rows_for_drivers(max_lag)):
        raise ValueError(
            f"table is too short for lags up to {max_lag}: it has {rows:,} rows, and {needed:,} "
            "would do" + ("; or give a smaller max_lag" if max_lag > 1 else "")
        )


def _without_repeats(data: ColumnSet, originals: list[int], target: int | None) -> ColumnSet:
    """Of columns that repeat each other, the target stays, or else the first."""
    groups = dict(zip(data.used.tolist(), originals, strict=True))
    kept = {group: int(data.used[group]) for group in originals}
    if target is not None:
        kept[groups[target]] = target
    repeats = {c: kept[group] for c, group in groups.items() if kept[group] != c}
    return data.without({c: f"repeats {data.name(other)}" for c, other in repeats.items()})


def _warn_of_limits(data: ColumnSet, without_surprises: set[int]) -> None:
    data.warn_of_common_causes([])
    determined = [data.name(c) for c in data.used.tolist() if c in without_surprises]
    if determined:
        named = ", ".join(determined[:5]) + (" and more" if len(determined) > 5 else "")
        checks.warn(
            f"the own past determines {named} almost fully, so links into them may be errors of "
            "the fit and alpha does not hold; if they are oversampled, take a coarser step"
        )


@shares(SpreadOptions)
def find_drivers(
    table: ArrayLike,
    max_lag: int | None = None,
    *,
    target: int | str | None = None,
    alpha: float = 0.05,
    remove: Remove = None,
    **options: Unpack[SpreadOptions],
) -> DriversResult:
    """Find which columns act on which, directly, linearly or not, and at what lags.

    A link says that the source's past foretells the target beyond what the target's own past and
    its other drivers do. That is no proof of cause: a hidden driver gives links too.

    Parameters
    ----------
    table : array_like, shape (N, k)
        One series a column. An empty, constant or repeated one is left out, with a warning.
    max_lag : int, optional
        The longest lag, in samples. By default it is 8, or a little beyond the furthest lag, up to
        100, at which one column foretells another. Its product with k may be at most 10,000.
    target : int or str, optional
        Search for this column's drivers only.
    alpha : float
        The bound on the chance of any false link in the whole table, also with a target.
    remove : {'trend', 'season'} or a sequence of both, optional
        What to take out of each series first. A season needs dates.

    Examples
    --------
    >>> import numpy as np
    >>> import recflow as rf
    >>> table = np.random.default_rng(0).normal(size=(500, 3))
    >>> table[2:, 1] += table[:-2, 0]
    >>> table[3:, 2] -= table[:-3, 1]
    >>> print(rf.find_drivers(table, 6))
    2 direct link(s) among 3 series, up to 6 samples back:
    strength  sign  p        link
       0.66...  -     <1e-6    column 1 drives column 2 after 3 samples
       0.56...  +     <1e-6    column 0 drives column 1 after 2 samples
    A missing link is no evidence of absence. The next strongest pairs, which may be chance:
    ...
    """
    settings = Settings.of(options)
    alpha = checks.fraction("alpha", alpha)
    reach = None if max_lag is None else checks.integer("max_lag", max_lag, 1)
    data = ColumnSet.of(table, remove, settings.nan_policy)
    sought = None if target is None else data.series.column("target", target)
    if sought is not None and (fault := dict(data.faults).get(sought)):
        raise ValueError(f"the target, {data.name(sought)}, {fault}")
    _check_size(data, reach or 1)

    with Call(settings) as call:
        columns = _core.prepare_columns(data.values, data.removal, settings, call.part(0.1))
        default, originals, determined = _core.survey_network(
            columns, reach is None, settings, call.part(0.02)
        )
        without_surprises = set(data.used[determined].tolist())
        prepared, data = data.used, _without_repeats(data, originals, sought)
        if len(data.used) < len(prepared):
            columns = columns[np.isin(prepared, data.used)]
        _warn_of_limits(data, without_surprises)
        work = _TargetSearch(reach or default, alpha)
        targets = np.flatnonzero(data.used == (data.used if sought is None else sought))
        findings = distribute(work, columns, targets, settings, call.part(0.9))
        found, ranked = _core.links_and_scores(
            columns, work.max_lag, findings, settings, call.part()
        )
    used = data.used.tolist()
    links = (Link(used[a], used[b], *rest) for a, b, *rest in found)  # type: ignore[arg-type]
    scores = np.full((len(data.names),) * 2, np.nan)
    scores[np.ix_(used, data.used[targets])] = ranked[:, targets]
    left_out = tuple(sorted(dict(data.faults)))
    result = DriversResult(tuple(links), data.names, work.max_lag, sought, alpha, left_out, scores)
    return result._carrying(labels=data.series.labels)
