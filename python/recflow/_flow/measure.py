"""Runs floods in the core and explains those that cannot be computed."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Collection
from typing import TypedDict

import numpy as np

from .. import _core
from .._base.aliases import Floats, Integers, Ints, Records, Report
from .._input.coordinates import coordinates, narrow, span_of, warn_of_unused
from .._input.options import Settings
from .._input.series import ColumnKeys, Data, in_row_order
from .._running.call import Call
from .._running.executors import distribute

NO_BASE: Ints = np.empty((0, 2), np.int64)
_EVERYTHING_RECURS = (
    "every cell recurs, so there is nothing to flood: the states are constant or the threshold is "
    "too large"
)


def needs(settings: Settings) -> str:
    """Says how many states a flood needs, and why."""
    if settings.neighbors:
        window = f" outside theiler={settings.theiler}" * bool(settings.theiler)
        rule = f"neighbors={settings.neighbors}{window}"
        return f"{rule} needs at least {settings.fewest_states:,} states"
    if settings.rate is not None and settings.fewest_present == settings.fewest_states:
        return f"rate={settings.rate:g} needs at least {settings.fewest_states:,} states"
    return f"theiler={settings.theiler} needs at least {settings.fewest_states:,} states"


def _present(table: Floats, pairs: Ints) -> int:
    n = len(table) - span_of(pairs)
    gone = np.zeros(n, bool)
    for delay, column in pairs - (pairs[:, 0].min(), 0):
        gone |= np.isnan(table[delay : delay + n, column])
    return n - int(gone.sum())


def require_states(name: str, table: Floats, pairs: Ints, settings: Settings) -> None:
    n = len(table) - span_of(pairs)
    remedy = "fewer neighbors" if settings.neighbors else "a higher rate"
    if n < settings.fewest_states:
        raise ValueError(
            f"{name} is too short: its {len(table):,} samples give {max(n, 0):,} states, and "
            f"{needs(settings)}; use a longer series, shorter delays or {remedy}"
        )
    if settings.nan_policy == "omit" and (left := _present(table, pairs)) < settings.fewest_present:
        raise ValueError(
            f"{name} is too short without its missing values: {left:,} states are left, "
            f"and {settings.fewest_present:,} are needed"
        )


def checked_states(
    name: str,
    data: Data,
    settings: Settings,
    delays: Integers | None = None,
    columns: ColumnKeys | None = None,
) -> tuple[Floats, Ints]:
    """The table and coordinates of one set of states, which is long enough for the settings."""
    series = in_row_order(name, data)
    pairs = coordinates(series, delays, columns)
    warn_of_unused(name, series, delays, columns)
    table = narrow(name, series.table, settings.nan_policy, pairs)
    require_states(name, table, pairs, settings)
    return table, pairs


def values_of(records: Records) -> Floats:
    """The flows; NaN where there was nothing to flood."""
    values = np.full(records.shape, np.nan)
    flooded, nonrecurrent = records["flooded"], records["nonrecurrent"]
    np.divide(flooded, nonrecurrent, out=values, where=nonrecurrent > 0)
    return values


def errors_of(records: Records, settings: Settings) -> Floats | None:
    stated = np.where(records["nonrecurrent"] > 0, records["error"], np.nan)
    return stated if settings.precision else None


class Thresholds(TypedDict):
    threshold: Floats
    rate: Floats
    exact: bool
    error: Floats | None


def thresholds_of(records: Records, settings: Settings) -> Thresholds:
    """The fields that every result with many flows has."""
    return Thresholds(
        threshold=records["threshold"].copy(),
        rate=records["rate"].copy(),
        exact=bool(records["exact"].all()),
        error=errors_of(records, settings),
    )


def one_flow(table: Floats, pairs: Ints, call: Call, report: Report) -> np.void:
    record: np.void = _core.scan(table, NO_BASE, pairs[None], call.settings, report)[0]
    if record["nonrecurrent"] == 0:
        raise ValueError(_EVERYTHING_RECURS)
    call.check_rates(record["rate"])
    return record


def states_left(length: int, base: Ints, candidates: Ints) -> Ints:
    delays = candidates[..., 0]
    first = np.minimum(delays.min(axis=1), base[:, 0].min())
    last = np.maximum(delays.max(axis=1), base[:, 0].max())
    left: Ints = length - (last - first)
    return left


def for_scan(settings: Settings, states: Ints) -> Settings:
    """Keeps a scan exact throughout, where a change of method halfway could pass for a peak."""
    limit = _core.MAX_STATES_EXACT_BY_DEFAULT
    if (
        settings.exact is None
        and not settings.precision
        and states.min() <= limit < states.max() <= 2 * limit
    ):
        return dataclasses.replace(settings, exact=True)
    return settings


def _scan_chunk(
    base: Ints, table: Floats, candidates: Ints, settings: Settings, report: Report | None
) -> Records:
    return _core.scan(table, base, candidates, settings, report)


def scan_records(
    table: Floats,
    base: Ints,
    candidates: Ints,
    word: str,
    call: Call,
    report: Report,
    idle: Collection[int] = (),
) -> Records:
    """The flows of `base` with each candidate, which messages call a `word`.

    The `idle` delays cannot be chosen, so ties at them are not worth a warning.
    """
    settings = call.settings
    if len(base) + candidates.shape[1] > _core.MAX_COORDINATES:
        raise ValueError(f"a state would pass the limit of {_core.MAX_COORDINATES:,} coordinates")
    states = states_left(len(table), base, candidates)
    room = len(table) - settings.fewest_states
    reach = (
        f"the longest usable {word} is {base[:, 0].min() + room}"
        if room >= span_of(base)
        else f"no {word} is usable"
    )
    if states.max() < settings.fewest_states:
        raise ValueError(
            f"the series is too short for every {word} given: it has {len(table):,} samples and "
            f"{needs(settings)}, so {reach}"
        )
    work = functools.partial(_scan_chunk, base)
    records = distribute(work, table, candidates, for_scan(settings, states), report)
    if states.min() < settings.fewest_states:
        reason = f"too few states are left: {needs(settings)}, so {reach}"
    else:
        reason = why_lost(records, settings)
    account_for(records, word, reason, call)
    call.check_rates(
        records["rate"][(records["nonrecurrent"] > 0) & ~np.isin(candidates[:, 0, 0], list(idle))]
    )
    return records


def why_lost(records: Records, settings: Settings) -> str:
    if np.isnan(records["threshold"]).any():
        return f"missing values leave too few states: {settings.fewest_present:,} are needed"
    return _EVERYTHING_RECURS


def account_for(records: Records, word: str, reason: str, call: Call, strict: bool = True) -> None:
    """Warns once about flows that are NaN. If `strict`, it is an error that all of them are."""
    lost = records["nonrecurrent"] == 0
    if strict and lost.all():
        raise ValueError(f"no {word} can be computed, because {reason}")
    if lost.any():
        call.warn_once(
            "lost", f"{lost.sum():,} of {len(lost):,} {word}s give NaN, because {reason}"
        )
