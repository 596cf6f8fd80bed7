"""Spreads independent items of work over an executor, in chunks."""

from __future__ import annotations

import dataclasses
import itertools
import os
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Floats, Ints, Report
from .._input.options import Settings
from .threads import gather

Item = TypeVar("Item", bound=np.generic)
#: What to plan for on a cluster that has no workers yet.
_SLOTS_TO_COME = 64
_PIECE_BYTES = 2**22


def _dask_client(executor: Executor) -> Any:
    is_dask = type(executor).__module__.startswith("distributed.")
    return getattr(executor, "_client", None) if is_dask else None


def slots_of(executor: Executor) -> int:
    """The tasks that an executor runs at once. There is no public way to ask, so this may guess."""
    if client := _dask_client(executor):
        return int(sum(client.nthreads().values())) or _SLOTS_TO_COME
    known = getattr(executor, "_max_workers", None)
    return known if isinstance(known, int) and known > 0 else os.cpu_count() or 1


def _joined(*pieces: Floats) -> Floats:
    return np.concatenate(pieces)


def _send(client: Any, table: Floats) -> Any:
    """The result of a task is sent once and, unlike scattered data, outlives its worker.

    Each piece stays below the size of graph at which Dask warns.
    """
    pieces = np.array_split(table, table.nbytes // _PIECE_BYTES + 1)
    sent = [client.submit(_joined, piece, pure=False) for piece in pieces]
    return client.submit(_joined, *sent, pure=False)


def distribute(
    work: Callable[[Floats, Ints, Settings, Report | None], NDArray[Item]],
    table: Floats,
    items: Ints,
    settings: Settings,
    report: Report,
    singly: bool = False,
) -> NDArray[Item]:
    """`work(table, items, ...)`, which gives rows for the items, here or on the executor.

    If `singly`, each item is a task of its own there.
    """
    executor = settings.executor
    if executor is None:
        return work(table, items, settings, report)
    remote = dataclasses.replace(
        settings, executor=None, progress=False, threads=settings.threads or 1
    )
    # Every slot gets a chunk, and up to four where that leaves several items in each.
    slots = slots_of(executor)
    chunks = min(len(items), slots * min(4, max(1, len(items) // (4 * slots))))
    chunks = len(items) if singly else chunks
    edges = [len(items) * chunk // chunks for chunk in range(chunks + 1)]
    client = _dask_client(executor)
    shared: Any = _send(client, table) if client else table
    futures: list[Future[NDArray[Item]]] = []
    try:
        for start, stop in itertools.pairwise(edges):
            futures.append(executor.submit(work, shared, items[start:stop], remote, None))
        return np.concatenate(gather(futures, report))
    finally:
        for future in futures:
            future.cancel()
