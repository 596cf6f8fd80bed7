"""Makes a table of many series ready for a search, and sets aside the columns that are no use."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import numpy as np

from .._base import checks
from .._base.aliases import Floats, Ints
from .._base.labels import printable
from .._input import arrays
from .._input.aligning import in_time_order
from .._input.removal import Removal, Remove
from .._input.series import Data, Series
from .common_causes import warn_of_common_causes
from .question import FEWEST_SAMPLES


def _fault(series: Series, column: int, nan_policy: str, removal: Removal) -> str | None:
    values = series.table[:, column]
    present = int(np.count_nonzero(~np.isnan(values)))
    if not present:
        return "is empty"
    low, high = arrays.limits("table", series.table, column, nan_policy)
    if low == high:
        return "is constant"
    if present < FEWEST_SAMPLES:
        return f"has only {present} samples"
    if removal and removal.leaves_nothing(values, removal.from_column(values)):
        return f"is constant once we have {removal.note}"
    return None


@dataclasses.dataclass(frozen=True)
class ColumnSet:
    series: Series
    names: tuple[str, ...]
    removal: Removal
    #: The columns in use, and why each of the others is not.
    used: Ints
    faults: tuple[tuple[int, str], ...] = ()

    @classmethod
    def of(cls, data: Data, remove: Remove, nan_policy: str) -> ColumnSet:
        series = in_time_order("table", data, nan_policy, check=False)
        rows, count = series.table.shape
        if count < 2:
            raise ValueError("table has one column, and a lag needs two")
        if rows < FEWEST_SAMPLES:
            raise ValueError(
                f"table is too short to look for a lag: it has {rows} rows, "
                f"and {FEWEST_SAMPLES} are needed"
            )
        names = series.names or tuple(f"column {c}" for c in range(count))
        removal = Removal.of(remove, series.axis)
        made = cls(
            series.noting(removal.note) if removal else series, names, removal, np.arange(count)
        )
        faults = {c: _fault(series, c, nan_policy, removal) for c in range(count)}
        made = made.without({c: fault for c, fault in faults.items() if fault})
        arrays.check_columns("table", series.table, made.used.tolist(), "omit")
        return made

    def name(self, column: int) -> str:
        return printable(self.names[column])

    def without(self, faults: dict[int, str]) -> ColumnSet:
        if not faults:
            return self
        reasons = [f"{self.name(column)} {fault}" for column, fault in faults.items()]
        why = "; ".join(reasons[:10]) + (
            f"; and {len(reasons) - 10} more" if len(reasons) > 10 else ""
        )
        used = np.setdiff1d(self.used, list(faults))
        if len(used) < 2:
            raise ValueError(f"table has fewer than two columns to compare: {why}")
        note = f"{len(faults)} column(s) left out: {why}"
        checks.warn(note)
        every = (*self.faults, *faults.items())
        return dataclasses.replace(self, series=self.series.noting(note), used=used, faults=every)

    @property
    def values(self) -> Floats:
        """Of the columns in use."""
        return self.series.table[:, self.used] if self.faults else self.series.table

    def warn_of_common_causes(self, periods: Sequence[float]) -> None:
        columns = [(self.name(c), self.series.table[:, c]) for c in self.used.tolist()]
        if self.removal:
            columns = [(name, self.removal.from_column(values)) for name, values in columns]
        warn_of_common_causes(columns, periods, self.series.axis, self.removal)
