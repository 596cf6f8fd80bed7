"""Spreads independent tasks over an executor."""

from __future__ import annotations

import contextlib
import functools
import itertools
import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Ints, Report
from .._input.options import Settings
from .dask import Cluster
from .tasks import Shared, Stopped, Watch, in_memory

T = TypeVar("T")
Item = TypeVar("Item", bound=np.generic)
Value = TypeVar("Value", bound=np.generic)
#: A function that takes some inputs and, by keyword, a `report`; and those inputs.
Task: TypeAlias = tuple[Callable[..., T], list[Any]]
#: In seconds: how long the tasks may be silent before one is tried here, and for how long it is.
_SILENCE, _TRIAL = 2, 2


def _seconds_for(task: Task[Any]) -> float | None:
    """What a task would take, going by a short try at it."""
    work, inputs = task
    start, marks = time.perf_counter(), [(0.0, 0.0)]

    def report(done: float) -> None:
        marks.append((time.perf_counter() - start, done))
        if marks[-1][0] > _TRIAL:
            raise Stopped

    with contextlib.suppress(Stopped):
        work(*map(in_memory, inputs), report=report)
        return time.perf_counter() - start
    (earlier, done_then), (now, done) = marks[len(marks) // 2], marks[-1]
    return now + (1 - done) * (now - earlier) / (done - done_then) if done > done_then else None


class Remote:
    """The executor of some settings."""

    def __init__(self, settings: Settings) -> None:
        assert settings.executor is not None
        self._executor = settings.executor
        self._cluster = Cluster.behind(self._executor)
        self._sent: dict[int, Any] = {}
        self.settings = settings.for_tasks()

    @functools.cached_property
    def slots(self) -> int:
        """The tasks that run at once. There is no public way to ask, so this may guess."""
        if self._cluster:
            return self._cluster.slots
        known = getattr(self._executor, "_max_workers", None)
        return known if isinstance(known, int) and known > 0 else os.cpu_count() or 1

    def _argument(self, given: Any) -> Any:
        if not (self._cluster and isinstance(given, Shared)):
            return in_memory(given)
        if id(given.array) not in self._sent:
            self._sent[id(given.array)] = self._cluster.sent(given.array)
        return self._sent[id(given.array)]

    def finished(
        self, tasks: Iterable[Task[T]], weights: Sequence[float], report: Report, ahead: int
    ) -> Iterator[tuple[int, T]]:
        """Each task's number and result, as they finish. Only so many are taken `ahead`.

        Tasks in other processes cannot tell their progress. If none is heard of soon, the first is
        timed here, and progress then goes by the clock.
        """
        waiting = enumerate(tasks)
        pending: dict[Future[T], int] = {}
        trial: Task[T] | None = None
        start, seconds = time.perf_counter(), None
        with Watch(weights, report, self._cluster.signal() if self._cluster else None) as watch:
            try:
                while True:
                    for number, (work, inputs) in itertools.islice(waiting, ahead - len(pending)):
                        own = functools.partial(work, report=watch.reporter(number))
                        pending[self._executor.submit(own, *map(self._argument, inputs))] = number
                        if number == 0:
                            trial = work, inputs
                    if not pending:
                        return
                    # In short spells, so that Ctrl-C works on every platform.
                    for future in wait(pending, 0.05, FIRST_COMPLETED).done:
                        number, result = pending.pop(future), future.result()
                        watch.advance(number, 1)
                        start = time.perf_counter()
                        yield number, result
                    elapsed = time.perf_counter() - start
                    if trial and not watch.done and elapsed > _SILENCE:
                        seconds = _seconds_for(trial)
                        trial = None
                    for number in itertools.islice(pending.values(), self.slots if seconds else 0):
                        assert seconds is not None
                        expected = seconds * weights[number] / weights[0]
                        watch.advance(number, min(elapsed / expected, 0.95))
                    report(watch.done)
            finally:
                for future in pending:
                    future.cancel()

    def map(
        self,
        work: Callable[..., T],
        shared: Sequence[NDArray[Any]],
        items: Sequence[object],
        report: Report,
    ) -> list[T]:
        """`work(*shared, item, report=...)` for each item."""
        tasks = ((work, [*map(Shared, shared), item]) for item in items)
        found = dict(self.finished(tasks, [1] * len(items), report, len(items)))
        return [found[number] for number in range(len(items))]

    def chunks_of(self, items: Ints) -> list[Ints]:
        """Every slot gets a chunk, and up to four where that leaves several items in each."""
        count = min(len(items), self.slots * min(4, max(1, len(items) // (4 * self.slots))))
        edges = [len(items) * chunk // count for chunk in range(count + 1)]
        return [items[start:stop] for start, stop in itertools.pairwise(edges)]


def _on_items(
    work: Callable[..., T], settings: Settings, table: NDArray[Any], items: Ints, report: Report
) -> T:
    return work(table, items, settings, report)


def distribute(
    work: Callable[[NDArray[Value], Ints, Settings, Report | None], NDArray[Item]],
    table: NDArray[Value],
    items: Ints,
    settings: Settings,
    report: Report,
) -> NDArray[Item]:
    """`work(table, items, ...)`, which gives rows for the items, here or on the executor."""
    if settings.executor is None:
        return work(table, items, settings, report)
    remote = Remote(settings)
    task = functools.partial(_on_items, work, remote.settings)
    return np.concatenate(remote.map(task, [table], remote.chunks_of(items), report))
