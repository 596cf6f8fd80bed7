"""The state of one public call: its settings, its progress, and the warnings it has given."""

from __future__ import annotations

import threading
from types import TracebackType
from typing import Any

from .._base import checks
from .._base.aliases import Report
from .._input.options import Settings
from . import pace

_TOTAL = 10_000


class Call:
    """A context manager. Work is handed out in parts, each of which reports from 0 to 1.

    `shortcut` names what would cut the work, for the warning that it will take long.
    """

    def __init__(self, settings: Settings, shortcut: str = "use a part of the data") -> None:
        self.settings = settings
        self._shortcut = shortcut
        self._warned: set[str] = set()
        self._handed_out = 0.0
        self._done = -1
        self._bar: Any = None
        self._pace = pace.Pace()
        self._thread = threading.get_ident()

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

    def _advance(self, done: float) -> None:
        """Tasks may report from any thread, but a user's callback runs only on the caller's."""
        if (seconds := self._pace.seconds_in_all(done)) and seconds > pace.LONG:
            self.warn_once(
                "long",
                f"at its pace so far, this call will take about {pace.in_words(seconds)}; to cut "
                f"that, {self._shortcut}",
                checks.LongRunWarning,
            )
        if self.settings.progress and threading.get_ident() == self._thread:
            self._show(min(int(done * _TOTAL), _TOTAL - 1))

    def part(self, fraction: float = 1.0) -> Report:
        """The reporter for a fraction of the work that has not been handed out yet."""
        start, share = self._handed_out, (1 - self._handed_out) * fraction
        self._handed_out += share
        self._show(min(int(start * _TOTAL), _TOTAL - 1))
        return lambda done: self._advance(start + share * done)

    def warn_once(self, topic: str, message: str, kind: checks.Category) -> None:
        if topic not in self._warned:
            self._warned.add(topic)
            checks.warn(message, kind)
