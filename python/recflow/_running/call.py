"""The state of one public call: its settings, its progress, and the warnings it has given."""

from __future__ import annotations

from types import TracebackType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.aliases import Report
from .._input.options import Settings

_TOTAL = 10_000


class Call:
    """A context manager. Work is handed out in parts, each of which reports from 0 to 1."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._warned: set[str] = set()
        self._handed_out = 0.0
        self._done = -1
        self._bar: Any = None

    def __enter__(self) -> Call:
        if self.settings.progress is True:
            from tqdm.auto import tqdm

            layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
            self._bar = tqdm(total=_TOTAL, desc="recflow", bar_format=layout, miniters=1)
        self._show(0)
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        if kind is None:
            self._show(_TOTAL)
        if self._bar is not None:
            self._bar.close()

    def _show(self, done: int) -> None:
        if done <= self._done:
            return
        self._done = done
        if callable(self.settings.progress):
            self.settings.progress(done, _TOTAL)
        elif self._bar is not None:
            self._bar.update(done - self._bar.n)

    def part(self, fraction: float = 1.0) -> Report:
        """The reporter for a fraction of the work that has not been handed out yet."""
        start, share = self._handed_out, (1 - self._handed_out) * fraction
        self._handed_out += share
        self._show(min(int(start * _TOTAL), _TOTAL - 1))
        return lambda done: self._show(min(int((start + share * done) * _TOTAL), _TOTAL - 1))

    def warn_once(self, topic: str, message: str) -> None:
        if topic not in self._warned:
            self._warned.add(topic)
            checks.warn(message)

    def check_rates(self, reached: ArrayLike) -> None:
        """Warns if ties have moved a rate by more than a tenth."""
        asked = self.settings.rate
        if asked is None:
            return
        if isinstance(reached, float) and not abs(reached - asked) > 0.1 * asked:
            return
        rates = np.ravel(np.asarray(reached, dtype=np.float64))
        misses = np.nan_to_num(np.abs(rates - asked))
        if misses.max(initial=0) > 0.1 * asked:
            self.warn_once(
                "ties",
                f"tied distances put the recurrence rate at {rates[misses.argmax()]:.3g} instead "
                f"of {asked:g}; the data are coarse, exactly periodic or often repeated. "
                "Try another rate, more coordinates, or a little added noise",
            )
