"""NumPy work on other threads, so that it runs in parallel and Ctrl-C need not wait for it."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, wait
from typing import TypeVar

from .. import _core
from .._base.aliases import Report

T = TypeVar("T")
U = TypeVar("U")
_MOST_THREADS = 64


def gather(futures: Sequence[Future[T]], report: Report | None) -> list[T]:
    """The results in order. Waits in short spells, so that Ctrl-C works on every platform."""
    pending = set(futures)
    while pending:
        done, pending = wait(pending, timeout=0.05, return_when=FIRST_EXCEPTION)
        for future in done:
            future.result()
        if report is not None:
            report(1 - len(pending) / len(futures))
    return [future.result() for future in futures]


def _work_off(task: Callable[[U], T], queue: deque[tuple[Future[T], U]]) -> None:
    while True:
        try:
            future, item = queue.popleft()
        except IndexError:
            return
        try:
            future.set_result(task(item))
        except BaseException as error:
            future.set_exception(error)


def each(
    task: Callable[[U], T], items: Iterable[U], threads: int | None, report: Report | None = None
) -> list[T]:
    """`task(item)` for each item. After an error, the tasks that have not begun never do.

    A ThreadPoolExecutor would refuse a caller that has outlived the main thread.
    """
    queue = deque((Future[T](), item) for item in items)
    futures = [future for future, _ in queue]
    count = min(threads or _core.default_threads(), _MOST_THREADS, len(queue))
    workers = [threading.Thread(target=_work_off, args=(task, queue)) for _ in range(count)]
    try:
        for worker in workers:
            worker.start()
        results = gather(futures, report)
    finally:
        queue.clear()
    for worker in workers:
        worker.join()
    return results


def aside(step: Callable[[], T]) -> T:
    """Runs one long call."""
    return each(lambda _: step(), [None], 1)[0]


def share_of(report: Report | None, start: float, share: float) -> Report:
    """The reporter for a part of some work."""
    return lambda done: None if report is None else report(start + share * done)
