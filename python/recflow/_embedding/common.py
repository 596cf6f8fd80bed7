"""One embedding for many records."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base import checks
from .._base.aliases import Figures, Floats, Ints, Report
from .._engine import containers
from .._engine.containers import AxisKey
from .._engine.intake import Study, intake
from .._engine.layout import Layout, labels_of
from .._engine.measure import Measure, Plots
from .._engine.records import EVERY_ROW, Chunk, Records
from .._engine.run import run
from .._input import arrays
from .._input.coordinates import pairs_of, span_of, states_of
from .._input.options import RunOptions, Settings, shares
from .._running.call import Call
from .reconstruction import (
    FEWEST_SAMPLES,
    NOISE_SKILL,
    ReconstructionResult,
    check_dimension,
    searched,
)
from .sample import Sampler, spread_over

if TYPE_CHECKING:
    from typing_extensions import Unpack

#: Of the records to go by. More would change little, since the judges sample them anyway.
_MOST_RECORDS, _MOST_SAMPLES = 200, 1_000_000


class _Some(Records):
    def __init__(self, records: Records, numbers: Ints) -> None:
        self._records, self._numbers = records, numbers
        self.layout, self.width = Layout.plain((len(numbers),)), records.width
        self.lengths = records.lengths[numbers]

    def take(self, numbers: Ints, rows: slice = EVERY_ROW) -> Chunk:
        return self._records.take(self._numbers[numbers], rows)


@dataclasses.dataclass(frozen=True)
class _Usable(Measure):
    """Whether each record can be embedded, and if it is to be `kept`, the record itself."""

    kept: bool
    width = 1

    def __call__(self, plots: Plots, settings: Settings, report: Report | None) -> Figures:
        tables, usable = plots.tables(), []
        for table in tables:
            flaws = np.isinf(table) if settings.nan_policy == "omit" else ~np.isfinite(table)
            is_whole = len(table) >= FEWEST_SAMPLES // 2 and not flaws.any()
            usable.append(is_whole and all(arrays.varies(own[:, None]) for own in table.T))
        found: Figures = {"usable": np.array(usable)}
        if self.kept:
            found["table"] = labels_of([t[: _MOST_SAMPLES // 2].copy() for t in tables])  # type: ignore[misc]
        return found


def _drawn(study: Study) -> list[Floats]:
    """Usable records from all over the batch. All are looked through only if a draw finds none."""
    records = study.records
    count = int(np.clip(_MOST_SAMPLES // records.longest, 8, _MOST_RECORDS))

    def tables_of(numbers: Ints) -> list[Floats]:
        found = run(_Usable(True), study._replace(records=_Some(records, numbers)), lambda _: None)
        return list(found["table"][found["usable"]])

    tables = tables_of(spread_over(0, records.layout.size, count))
    if sum(map(len, tables)) >= FEWEST_SAMPLES or records.layout.size <= count:
        return tables
    usable = np.flatnonzero(run(_Usable(False), study, lambda _: None)["usable"])
    return tables_of(usable[spread_over(0, len(usable), count)]) if usable.size else []


def _are_unlike(tables: list[Floats]) -> bool:
    """In level or in amplitude, by more than short stretches of one series would be."""
    scale = arrays.exponents(np.concatenate(tables))
    means, spreads = np.array(
        [(np.nanmean(t, 0), np.nanstd(t, 0)) for t in (np.ldexp(t, scale) for t in tables)]
    ).transpose(1, 0, 2)
    low, usual, high = np.quantile(spreads, [0.1, 0.5, 0.9], axis=0)
    return bool(((high > 3 * low) | (means.std(axis=0) > 1.5 * usual)).any())


@shares(RunOptions)
def common_embedding(
    records: Any,
    *,
    axis: AxisKey = -1,
    column_axis: AxisKey | None = None,
    by: Any = None,
    max_dimension: int = 10,
    target: int | str = 0,
    **options: Unpack[RunOptions],
) -> ReconstructionResult:
    """One embedding for all of many records, since their measures compare only at one.

    It is `reconstruct` on up to 200 records from all over the batch. No state or forecast spans two
    records, and a state takes up at most a third of one. Records that differ much in level or
    amplitude are first standardised, each by itself. Those that are constant or too short, or that
    break the `nan_policy`, are passed over.

    Parameters
    ----------
    records, axis, column_axis, by
        As in `batch_rqa`.
    max_dimension, target
        As in `reconstruct`.

    Returns
    -------
    ReconstructionResult
        Pass its `delays`, and with several columns its `columns`, to the batch calls. Its `states`
        are those of the records that it went by, one record after another.

    Examples
    --------
    >>> import recflow as rf
    >>> epochs = rf.systems.lorenz(20_000)[:, 0].reshape(40, 500)
    >>> rf.common_embedding(epochs).dimension
    3
    """
    max_dimension = check_dimension(max_dimension)
    (given,) = containers.many(records, axis, column_axis, by, named=[target])
    study = intake([given], None, options)
    settings, column = study.settings, given.like.column("target", target)
    tables = _drawn(study)
    if sum(map(len, tables)) < FEWEST_SAMPLES:
        raise ValueError(
            "the records are too short, constant or gappy to embed: each needs "
            f"{FEWEST_SAMPLES // 2} samples along the axis of time, and the longest has "
            f"{given.longest:,}"
        )
    unlike = _are_unlike(tables)
    joined = np.concatenate([arrays.standardized(table) for table in tables] if unlike else tables)
    sampler = Sampler.of(joined, np.cumsum([len(table) for table in tables]))
    note = f"the embedding goes by {len(tables):,} of {given.layout.size:,} records"
    if unlike:
        note += ", each standardised by itself"
    with Call(settings) as call:
        found = searched(sampler, given.like.noting(note).labels, column, max_dimension, call)
    if found.skill < NOISE_SKILL:
        checks.warn(
            "the records look like noise: no embedding forecasts more than "
            f"{max(found.skill, 0.01):.0%} of their variance, so the delays and the dimension mean "
            "little"
        )
    pairs = pairs_of(found.delays, found.columns)
    states = np.concatenate([states_of(t, pairs) for t in tables if len(t) > span_of(pairs)])
    return dataclasses.replace(found, states=states)._carrying(labels=found.labels)
