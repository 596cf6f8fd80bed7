"""What a task is given: its arrays, and a way to tell its progress and be told to stop."""

from __future__ import annotations

import atexit
import contextlib
import functools
import os
import threading
import time
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from numpy.typing import NDArray

from .._base.aliases import Report
from .._input.arrays import loaded

#: In seconds: how often a task in another process looks for the signal, and how long that stands.
_LOOK_EVERY, _SIGNAL_LASTS = 0.25, 60


class Slice(NamedTuple):
    """A part of an array that is read only when its task is due."""

    data: Any
    box: tuple[slice, ...]


class Shared(NamedTuple):
    """An array that many tasks need, and that a cluster is sent once."""

    array: NDArray[Any]


def in_memory(given: Any) -> Any:
    if isinstance(given, Slice):
        return loaded(given.data[given.box])
    return given.array if isinstance(given, Shared) else given


class Stopped(Exception):
    """Ends a task whose caller no longer waits for it."""


class Signal(Protocol):
    def set(self) -> None: ...
    def clear(self) -> None: ...
    def is_set(self) -> bool: ...


class FileSignal:
    """Reaches the other processes of this machine. The file exists only once a call has failed."""

    def __init__(self) -> None:
        import tempfile

        self._path = os.path.join(tempfile.gettempdir(), f"recflow-stop-{os.urandom(8).hex()}")

    def set(self) -> None:
        with open(self._path, "x"):
            atexit.register(self.clear)

    def clear(self) -> None:
        with contextlib.suppress(OSError):
            os.remove(self._path)

    def is_set(self) -> bool:
        return os.path.exists(self._path)


class _Listener:
    """Takes the place of a task's `report` in another process."""

    def __init__(self, signal: Signal) -> None:
        self._signal = signal
        self._looked: float | None = None

    def __call__(self, done: float) -> None:
        now = time.monotonic()
        if self._looked is None:
            self._looked = now
        elif now - self._looked > _LOOK_EVERY:
            self._looked = now
            if self._signal.is_set():
                raise Stopped


class Watch:
    """A context manager over the tasks of one call. It adds up their progress, and if it is left
    through an exception, those that are running end at their next report."""

    def __init__(self, weights: Sequence[float], report: Report, signal: Signal | None) -> None:
        total = sum(weights) or 1
        self._weights = [weight / total for weight in weights]
        self._shares = [0.0] * len(weights)
        self._report = report
        self._given_signal = signal
        self._lock = threading.Lock()
        self._is_stopped = self._has_travelled = False
        self.done = 0.0

    def __enter__(self) -> Watch:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._is_stopped = True
        if kind is None or not self._has_travelled:
            return
        with contextlib.suppress(OSError):
            self._signal.set()
            later = threading.Timer(_SIGNAL_LASTS, self._signal.clear)
            later.daemon = True
            later.start()

    @functools.cached_property
    def _signal(self) -> Signal:
        return self._given_signal or FileSignal()

    def listener(self) -> tuple[type[_Listener], tuple[Signal]]:
        """What a task's `report` is pickled as."""
        with self._lock:
            self._has_travelled = True
            return _Listener, (self._signal,)

    def advance(self, task: int, share: float) -> None:
        """On any thread."""
        if self._is_stopped:
            raise Stopped
        with self._lock:
            self.done += max(share - self._shares[task], 0) * self._weights[task]
            self._shares[task] = max(share, self._shares[task])
        self._report(self.done)

    def reporter(self, task: int) -> Report:
        return _Reporter(self, task)


class _Reporter:
    def __init__(self, watch: Watch, task: int) -> None:
        self._watch, self._task = watch, task

    def __call__(self, done: float) -> None:
        self._watch.advance(self._task, done)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._watch.listener()
