"""Tells from the first seconds of a call whether it will take long."""

from __future__ import annotations

import math
import time

#: In seconds: a call is long above the first, and its pace is measured over at least the second.
LONG, _SHORTEST_SPELL = 60, 0.5
#: Two paces agree within this factor.
_STEADY = 1.5


class Pace:
    """Goes by the latest spells alone, since the first steps of a call are unlike the rest."""

    def __init__(self) -> None:
        self._start = self._time = time.perf_counter()
        self._done = 0.0
        self._estimate = math.nan

    def seconds_in_all(self, done: float) -> float | None:
        """What the whole call will take, once two spells in a row agree on it."""
        now = time.perf_counter()
        spell, elapsed = now - self._time, now - self._start
        if done <= self._done or spell < max(_SHORTEST_SPELL, elapsed / 4):
            return None
        before = self._estimate
        self._estimate = elapsed + (1 - done) * spell / (done - self._done)
        self._time, self._done = now, done
        return self._estimate if 1 / _STEADY < self._estimate / before < _STEADY else None


def in_words(seconds: float) -> str:
    for unit, size in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{float(f'{seconds / size:.2g}'):,g} {unit}"
    return f"{round(seconds, -1):.0f} seconds"
