"""Warns where a null is known not to hold its level for the data at hand."""

from __future__ import annotations

import numpy as np

from .._base import checks
from .._base.aliases import Floats, Kind
from .._input import arrays
from .._input.memory import memory_of

#: The nulls that stand for linear noise, and whether each also needs it to be Gaussian.
_LINEAR = {"iaaft": False, "fourier": True, "ar1": True}
#: In samples. White noise has 1, and its estimate scatters a little above that.
_NO_MEMORY = 1.2


def _fault_of(values: Floats, needs_gaussian: bool) -> str | None:
    z = arrays.standardized(values[: 2**18, None])[:, 0]
    z = z[~np.isnan(z)]
    independent = len(z) / memory_of(z[:, None])
    skew, excess = np.mean(z**3), np.mean(z**4) - 3
    counts = np.unique(z, return_counts=True)[1]
    if len(counts) == 1:
        return None
    if (counts * (counts - 1.0)).sum() > 0.02 * len(z) ** 2:
        return "coarsely rounded, or often at one value"
    if abs(skew) > max(0.4, 2.5 * (6 / independent) ** 0.5) or abs(skew) > 1:
        return "skewed"
    if (abs(excess) if needs_gaussian else excess) > max(0.6, 2.5 * (24 / independent) ** 0.5):
        return "far from Gaussian"
    if (values[-1] - values[0]) ** 2 > 0.2 * np.nansum(np.diff(values) ** 2):
        return "far apart at its two ends"
    return None


def _smoothness_of(values: Floats, null: str) -> str | None:
    """Lines are broken by the least roughness. IAAFT leaves some, and so does a Fourier transform
    where it joins the two ends. Both are set against the errors of a short forecast."""
    z = np.nan_to_num(arrays.standardized(values[:, None])[:, 0])
    past = np.column_stack([np.roll(z, 1), np.roll(z, 2)])
    errors = (z - past @ np.linalg.lstsq(past[2:], z[2:], rcond=None)[0]) ** 2
    if null == "iaaft" and errors[2:].mean() < 0.05:
        return "very smooth"
    return "far apart at its two ends" if errors[:2].sum() > 0.06 * errors[2:].sum() else None


def _misfit(null: str, kind: Kind, y: Floats, in_windows: bool) -> str | None:
    """What is wrong with a null for this kind of plot."""
    if null == "shift" and kind != "joint" and not (kind == "cross" and in_windows):
        advice = "pass joint=True to test a relation in time" if kind == "cross" else "take another"
        return (
            "a shift only moves the plot's pattern, so that the null 'shift' can find nothing "
            f"here; {advice}"
        )
    if null == "block" and in_windows:
        return (
            "the joins of 'block' surrogates break the lines of a deterministic record, which may "
            "then leave the band though it is steady; the band without null= joins matching states"
        )
    if kind != "joint" or null in ("shift", "block"):
        return None
    if null == "shuffle" and memory_of(y) < _NO_MEMORY:
        return None
    lost = {"shuffle": "lose y's memory", "twin": "differ a little from y's own orbit"}
    return (
        f"{null!r} surrogates {lost.get(null, 'lose any nonlinear dynamics that y has')}, which "
        "makes even independent series look related; null='shift' keeps all of y's own dynamics"
    )


def _warn_of_linear_null(null: str, table: Floats, of_lines: bool) -> None:
    columns = arrays.rescaled(table).T
    faults = [_fault_of(column, _LINEAR[null]) for column in columns]
    if of_lines and null != "ar1":
        faults += [_smoothness_of(column, null) for column in columns]
    if fault := next(filter(None, faults), None):
        checks.warn(
            f"the series is {fault}, and then {null!r} surrogates differ even from linear noise, "
            "so a small p-value may be false. nonlinearity_test (recflow nonlinearity) holds its "
            "level there"
        )


def warn_of_null(null: object, kind: Kind, table: Floats, of_lines: bool, in_windows: bool) -> None:
    """`table` is the series that the surrogates stand in for."""
    if not isinstance(null, str):
        return
    if misfit := _misfit(null, kind, table, in_windows):
        checks.warn(misfit)
    elif null in _LINEAR:
        _warn_of_linear_null(null, table, of_lines)
