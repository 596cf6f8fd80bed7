"""Records that stand side by side in one table, each with a time column of its own."""

from __future__ import annotations

import bisect
import dataclasses
import re
from collections.abc import Hashable, Sequence

from .._input.pairing import same_times
from .table import Column, flag
from .time_columns import Time, name_kind


def _words(column: Column) -> set[str]:
    return set(re.findall(r"[^\W_]+", column.name.casefold()))


def _by_name(rivals: Sequence[Time], data: Sequence[Column]) -> dict[int, Time]:
    """As in `age_a, a, age_b, b`. Empty unless each time has a word in common with its own data."""
    places: dict[str, list[int]] = {}
    for place, time in enumerate(rivals):
        for word in _words(time.columns[0]):
            places.setdefault(word, []).append(place)
    tags = {word: own[0] for word, own in places.items() if len(own) == 1}
    found = {}
    for column in data:
        if len(owners := {tags[word] for word in _words(column) if word in tags}) == 1:
            found[column.number] = owners.pop()
    if len(set(found.values())) < len(rivals):
        return {}
    return {number: rivals[place] for number, place in found.items()}


def _by_place(rivals: Sequence[Time], data: Sequence[Column]) -> dict[int, Time]:
    """For each column, the nearest time on its left, if that begins a new run of data."""
    ordered = sorted(rivals, key=lambda time: time.columns[0].number)
    starts = [time.columns[0].number for time in ordered]
    places = {column.number: bisect.bisect(starts, column.number) - 1 for column in data}
    first = min(places.values(), default=0)
    return {number: ordered[place] for number, place in places.items() if place > first}


def _repeat_one_heading(rivals: Sequence[Time], data: Sequence[Column]) -> bool:
    """As in `time, a, time, b`, where the headings may be numbered."""
    stems = {re.sub(r"[\W\d_]", "", time.columns[0].name.casefold()) for time in rivals}
    before_data = [time for time in rivals if time.columns[0].number < data[0].number]
    return len(stems) == 1 and len(before_data) == 1


def _among(rivals: Sequence[Time], data: Sequence[Column]) -> dict[int, Time]:
    usual = rivals[0]
    others = {id(time) for time in rivals[1:] if not same_times(usual.axis, time.axis)}
    if not others or not data:
        return {}
    nearest = _by_place(rivals, data)
    if _repeat_one_heading(rivals, data):
        leftmost = min(rivals, key=lambda time: time.columns[0].number)
        return {column.number: nearest.get(column.number, leftmost) for column in data}
    doubted = {
        id(time): dataclasses.replace(
            usual,
            doubt=f"took {usual.axis.name} for the time axis, but {time.axis.name} has other "
            f"times, which may be those of the columns after it; choose with {flag('time', 'C')}",
        )
        for time in rivals
        if id(time) in others
    }
    in_doubt = {number: doubted[id(time)] for number, time in nearest.items() if id(time) in others}
    return in_doubt | _by_name(rivals, data)


def owners_among(times: Sequence[Time], columns: Sequence[Column]) -> dict[int, Time]:
    """By a column's number, its time, wherever several of one kind differ and could be that.

    Headings decide. Where only a column's place speaks for another than the likeliest, it gets the
    likeliest with a doubt. The `times` come with the likeliest first.
    """
    kinds: dict[Hashable, list[Time]] = {}
    for time in times:
        own = time.columns[0]
        if kind := "date" if time.axis.dated else name_kind(own):
            kinds.setdefault((own.group, own.rows, kind), []).append(time)
    axes = {column.number for time in times for column in time.columns}
    found: dict[int, Time] = {}
    for rivals in kinds.values():
        own = rivals[0].columns[0]
        likeliest = next(
            t for t in times if (t.columns[0].group, t.columns[0].rows) == (own.group, own.rows)
        )
        if len(rivals) > 1 and rivals[0] is likeliest:
            data = [c for c in columns if c.kind == "number" and c.number not in axes]
            found |= _among(rivals, [column for column in data if column.group == own.group])
    return found
