"""Spreads independent items of work over an executor."""

from __future__ import annotations

import collections
import dataclasses
import functools
import itertools
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Floats, Ints, Report
from .._input.options import Settings
from .threads import gather

T = TypeVar("T")
Item = TypeVar("Item", bound=np.generic)
Value = TypeVar("Value", bound=np.generic)
#: What to plan for on a cluster that has no workers yet.
_SLOTS_TO_COME = 64
#: Below the size of graph at which Dask warns.
PIECE_BYTES = 2**22


def _joined(shape: tuple[int, ...], *pieces: NDArray[Any]) -> NDArray[Any]:
    return np.concatenate(pieces).reshape(shape)


class Remote:
    """A context manager for the executor of some settings. What is left undone is cancelled."""

    def __init__(self, settings: Settings) -> None:
        assert settings.executor is not None
        self.executor = settings.executor
        self._futures: set[Future[Any]] = set()
        #: For the tasks.
        self.settings = dataclasses.replace(
            settings, executor=None, progress=False, threads=settings.threads or 1
        )
        is_dask = type(self.executor).__module__.startswith("distributed.")
        self.client: Any = getattr(self.executor, "_client", None) if is_dask else None
        #: What the executor adds to each of its tasks, such as the workers that may run it.
        self.placement: dict[str, Any] = dict(
            getattr(self.executor, "_kwargs", {}) if is_dask else {}
        )
        self.placement.pop("pure", None)

    def __enter__(self) -> Remote:
        return self

    def __exit__(self, *_: object) -> None:
        for future in self._futures:
            future.cancel()

    @functools.cached_property
    def slots(self) -> int:
        """The tasks that run at once. There is no public way to ask, so this may guess."""
        if self.client:
            named = self.placement.get("workers")
            threads = self.client.nthreads([named] if isinstance(named, str) else named)
            return int(sum(threads.values())) or _SLOTS_TO_COME
        known = getattr(self.executor, "_max_workers", None)
        return known if isinstance(known, int) and known > 0 else os.cpu_count() or 1

    def sent(self, array: NDArray[Any]) -> Any:
        """What tasks take in the place of an array that they share.

        With Dask it is the result of a task, which is sent once and, unlike scattered data,
        outlives its worker.
        """
        if not self.client:
            return array
        submit = functools.partial(self.client.submit, _joined, pure=False, **self.placement)
        pieces = np.array_split(array.reshape(-1), array.nbytes // PIECE_BYTES + 1)
        return submit(array.shape, *(submit(piece.shape, piece) for piece in pieces))

    def submit(self, work: Callable[..., T], *arguments: object) -> Future[T]:
        future = self.executor.submit(work, *arguments)
        self._futures.add(future)
        return future

    def map(
        self,
        work: Callable[..., T],
        shared: Sequence[NDArray[Any]],
        items: Iterable[object],
        report: Report,
    ) -> list[T]:
        """`work(*shared, item)` for each item."""
        sent = {id(array): array for array in shared}
        sent = {key: self.sent(array) for key, array in sent.items()}
        arrays = [sent[id(array)] for array in shared]
        return gather([self.submit(work, *arrays, item) for item in items], report)

    def stream(self, work: Callable[..., T], items: Iterable[tuple[object, ...]]) -> Iterator[T]:
        """`work(*item)` in order. Only a few items are taken ahead, so they may be large."""
        waiting: collections.deque[Future[T]] = collections.deque()
        for item in itertools.chain(items, [None]):
            if item is not None:
                waiting.append(self.submit(work, *item))
            while len(waiting) > (0 if item is None else 2 * self.slots):
                yield gather([waiting[0]], None)[0]
                self._futures.remove(waiting.popleft())

    def chunks_of(self, items: Ints) -> list[Ints]:
        """Every slot gets a chunk, and up to four where that leaves several items in each."""
        count = min(len(items), self.slots * min(4, max(1, len(items) // (4 * self.slots))))
        edges = [len(items) * chunk // count for chunk in range(count + 1)]
        return [items[start:stop] for start, stop in itertools.pairwise(edges)]


def _on_items(work: Callable[..., T], settings: Settings, table: Floats, items: Ints) -> T:
    return work(table, items, settings, None)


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
    with Remote(settings) as remote:
        task = functools.partial(_on_items, work, remote.settings)
        return np.concatenate(remote.map(task, [table], remote.chunks_of(items), report))
