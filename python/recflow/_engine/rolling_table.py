"""What the results of a record's windows share."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from .._base import tables
from .._base.aliases import Ints
from .._base.result import Drawable
from .._base.tables import Columns
from .outcome import Outcome
from .windows import Windows

if TYPE_CHECKING:
    from typing_extensions import Self

#: For each measure, the low and the high end of its band: in a batch, an array of each.
Bounds: TypeAlias = dict[str, tuple[Any, Any]]


def window_fields(outcome: Outcome) -> dict[str, Any]:
    windows = outcome.study.records
    assert isinstance(windows, Windows)
    return {"starts": windows.starts, "window": windows.window, "problems": outcome.problems}


def profile_columns(lags: Ints | None, profile: NDArray[Any] | None) -> Columns:
    if lags is None or profile is None:
        return []
    rates = profile.reshape(-1, len(lags)).T
    return [(f"profile_{lag}", own) for lag, own in zip(lags, rates, strict=True)]


class Banded(Drawable):
    """A result of windows, which may have bands."""

    #: The times of each window's first and last sample.
    _ends = cast("tuple[NDArray[Any], NDArray[Any]] | None", None)
    #: The null of the bands, if it is not that of a steady record; and whether they are pointwise.
    _band = cast("tuple[str | None, bool]", (None, False))

    @property
    def _band_of(self) -> str:
        return "a steady record" if self._band[0] is None else f"{self._band[0]} surrogates"

    @property
    def _band_kind(self) -> str:
        if self._band[1]:
            return (
                f"The band is that of {self._band_of}, and pointwise: it holds for each window "
                "alone, so a share alpha of them leave it by chance."
            )
        return f"The band is that of {self._band_of}, and holds for all the windows at once."


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Rolling(Banded):
    times = cast("NDArray[Any] | None", None)

    def _of(self, outcome: Outcome) -> Self:
        windows = outcome.study.records
        assert isinstance(windows, Windows)
        if (times := windows.times()) is not None:
            self._carrying(times=times[1], _ends=(times[0], times[2]))
        return self._carrying(labels=outcome.study.labels)

    def _entries(self) -> dict[str, Any]:
        return super()._entries() | {"times": self.times}

    def _over_windows(
        self,
        starts: Ints,
        first: Mapping[str, Any],
        later: Mapping[str, Any],
        bounds: Bounds | None,
    ) -> Columns:
        """The `later` columns, and the windows' ends, stand to the right of the released ones."""
        table = self._curve("start", starts, **first, time=self.times)
        if self._ends is not None and self.labels.step and self._ends[0].dtype.kind != "M":
            table[-1] = table[-1][0], self._ends[0] * self.labels.in_time(1) / self.labels.step
        table += [(name, column) for name, column in later.items() if column is not None]
        table += zip(("first_time", "last_time"), self._ends or (), strict=False)
        for name, ends in (bounds or {}).items():
            table += [
                (f"{name}_{side}", np.full(len(starts), end))
                for side, end in zip(("low", "high"), ends, strict=True)
            ]
        return table + profile_columns(getattr(self, "lags", None), getattr(self, "profile", None))

    def _rows(self) -> Columns:
        table, problems = self._table(), vars(self)["problems"]
        reasons = np.full(len(table[0][1]), "", object)
        reasons[list(problems)] = list(problems.values())
        return [*table, ("problem", reasons)]

    def to_xarray(self) -> Any:
        """A Dataset over the windows, with their starts and any times. Needs xarray."""
        flat = [(name, v) for name, v in self._table() if not name.startswith("profile_")]
        data = tables.dataset_of(flat, self._made).swap_dims(start="window")
        if (profile := getattr(self, "profile", None)) is not None:
            data = data.assign(profile=(("window", "lag"), profile))
            data = data.assign_coords(lag=vars(self)["lags"])
        return data.set_coords(
            [name for name in ("time", "first_time", "last_time") if name in data]
        )

    def _verdicts(self, bounds: Bounds | None, names: Sequence[str]) -> list[str]:
        if not bounds:
            return []
        said = []
        for name in names:
            (low, high), values = bounds[name], getattr(self, name)
            if values.dtype.kind == "i":
                values = np.delete(values, list(vars(self)["problems"]))
            count = np.count_nonzero((values < low) | (values > high))
            where = f"leaves its band in {count:,} window(s)" if count else "stays within its band"
            said.append(f"The {name.replace('_', ' ')} {where}, {low:.4g} to {high:.4g}.")
        return [*said, self._band_kind]
