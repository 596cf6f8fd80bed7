"""From the rank of a value among those of its surrogates to a p-value."""

from __future__ import annotations

from typing import Literal, TypeAlias

import numpy as np

from .._base import checks
from .._base.aliases import Floats

Alternative: TypeAlias = Literal["greater", "less", "two-sided"]


def check_alternative(alternative: object) -> None:
    checks.choice("alternative", alternative, ("greater", "less", "two-sided"))


def pvalues_of(observed: Floats, null: Floats) -> Floats:
    """`(count + 1) / (resamples + 1)`, counting the null values at least as high."""
    higher = len(null) - np.searchsorted(np.sort(null), observed, side="left")
    return (higher + 1) / (len(null) + 1)


def pvalue_of(observed: float, null: Floats, alternative: str) -> float:
    """'two-sided' doubles the smaller p-value. A null value that is NaN ranks lowest."""
    if np.isnan(observed):
        return np.nan
    null = np.where(np.isnan(null), -np.inf, null)
    greater, less = (
        float(pvalues_of(np.array([sign * observed]), sign * null)[0]) for sign in (1, -1)
    )
    return {"greater": greater, "less": less}.get(alternative, min(1, 2 * greater, 2 * less))
