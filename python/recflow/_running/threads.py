"""NumPy work on other threads, so that it runs in parallel and Ctrl-C need not wait for it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from typing import TypeVar

from .. import _core
from .._base.aliases import Report

T = TypeVar("T")
U = TypeVar("U")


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


def each(
    task: Callable[[U], T], items: Iterable[U], threads: int | None, report: Report | None = None
) -> list[T]:
    """`task(item)` for each item. After an error, the tasks that have not begun never do."""
    pool = ThreadPoolExecutor(min(threads or _core.default_threads(), 64))
    try:
        results = gather([pool.submit(task, item) for item in items], report)
        pool.shutdown()
        return results
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def aside(step: Callable[[], T]) -> T:
    """Runs one long call."""
    return each(lambda _: step(), [None], 1)[0]


def share_of(report: Report | None, start: float, share: float) -> Report:
    """The reporter for a part of some work."""
    return lambda done: None if report is None else report(start + share * done)
