"""Takes the records through the core a chunk at a time: here, on an executor, or where a Dask
array lies. Memory does not grow with their number, beyond the results."""

from __future__ import annotations

import dataclasses
import functools
import importlib
import itertools
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.aliases import Floats, Payload, Report
from .._input import words
from .._input.options import Settings
from .._running.executors import PIECE_BYTES, Remote
from .._running.threads import share_of
from .records import Block, Chunk, Records, payload_of

#: From x's records and, for pairs, y's: the figures of one record after another.
Work: TypeAlias = Callable[[list[Payload], Settings, Report | None], Floats]
#: In a chunk: of the records, and of their figures.
_MOST_VALUES = 2**21


@dataclasses.dataclass(frozen=True)
class Task:
    work: Work
    #: The figures of one record.
    width: int
    #: For x and any y: whether its cells are words.
    worded: Sequence[bool]

    def __call__(self, settings: Settings, report: Report | None, *chunks: Chunk) -> Floats:
        book: words.Book = {}
        payloads = [
            payload_of(name, chunk, book if worded else None)
            for name, chunk, worded in zip(("records", "y"), chunks, self.worded, strict=False)
        ]
        return self.work(payloads, settings, report).reshape(-1, self.width)


def _is_dask(records: Records) -> bool:
    return isinstance(records, Block) and hasattr(records.data, "numblocks")


def _on_block(task: Task, settings: Settings, *blocks: NDArray[Any]) -> Floats:
    chunks = [block.reshape(-1, *block.shape[-2:]) for block in blocks]
    step = max(1, _MOST_VALUES // chunks[0][0].size)
    parts = [
        task(settings, None, *(c[k : k + step] for c in chunks))
        for k in range(0, len(chunks[0]), step)
    ]
    return np.concatenate(parts).reshape(*blocks[0].shape[:-2], -1, 1)


def _computed(parts: list[Any], remote: Remote | None, report: Report) -> Sequence[Floats]:
    """On the executor's cluster, on the one in use, or by Dask's threads."""
    client = remote and remote.client
    if not client and "distributed" in sys.modules:
        try:
            client = sys.modules["distributed"].default_client()
        except ValueError:
            client = None
    if not client:
        dask, done = sys.modules["dask"], itertools.count(1)
        keys = {part.key for part in parts}

        def after(key: object, *_: object) -> None:
            if key in keys:
                report(next(done) / len(keys))

        counting = importlib.import_module("dask.callbacks").Callback(posttask=after)
        pool = remote and remote.executor
        return dask.compute(*parts, callbacks=[counting._callback], scheduler=pool or "threads")  # type: ignore[no-any-return]
    futures = client.compute(parts, **(remote.placement if remote else {}))
    try:
        while (finished := sum(future.done() for future in futures)) < len(futures):
            for future in futures:
                if future.status == "error":
                    future.result()
            report(finished / len(futures))
            time.sleep(0.05)
        return client.gather(futures)  # type: ignore[no-any-return]
    finally:
        client.cancel(futures)


def _where_it_lies(
    task: Task,
    sides: Sequence[Records],
    columns: Sequence[list[int]],
    settings: Settings,
    report: Report,
) -> Floats:
    da: Any = importlib.import_module("dask.array")

    lazy: list[Any] = []
    for records, used in zip(sides, columns, strict=True):
        if not isinstance(records, Block):
            raise TypeError("beside a Dask array, the other records must be an array too")
        array = da.asanyarray(records.data).transpose(records.order)
        array = array[..., None] if records.column is None else array[..., used]
        whole = all(count == 1 for count in array.numblocks[-2:])
        outer = (
            lazy[0].chunks[:-2]
            if lazy
            else array.chunks[:-2]
            if whole
            else ["auto"] * (array.ndim - 2)
        )
        lazy.append(array.rechunk((*outer, -1, -1)))
    alone = dataclasses.replace(
        settings, executor=None, progress=False, threads=settings.threads or 1
    )
    figures = da.map_blocks(
        functools.partial(_on_block, task, alone), *lazy,
        chunks=(*lazy[0].chunks[:-2], (task.width,), (1,)), meta=np.empty((0,) * lazy[0].ndim),
    )  # fmt: skip
    parts = list(figures.to_delayed().ravel())
    found = np.empty(figures.shape)
    results = _computed(parts, Remote(settings) if settings.executor else None, report)
    for box, part in zip(da.core.slices_from_chunks(figures.chunks), results, strict=True):
        found[box] = part
    return np.ascontiguousarray(found.reshape(-1, task.width).T)


def run(
    work: Work,
    width: int,
    sides: Sequence[Records],
    columns: Sequence[list[int]],
    settings: Settings,
    report: Report,
) -> Floats:
    """The figures, as (width, records). `columns` are those in use, of x and of any y."""
    task, count = (
        Task(work, width, [records.like.worded for records in sides]),
        sides[0].layout.size,
    )
    if any(map(_is_dask, sides)):
        return _where_it_lies(task, sides, columns, settings, report)
    figures, most = np.empty((width, count)), max(1, _MOST_VALUES // width)

    def chunks(start: int, stop: int) -> list[Chunk]:
        return [
            records.chunk(start, stop, used) for records, used in zip(sides, columns, strict=True)
        ]

    if settings.executor is None:
        threads = settings.threads or _core.default_threads()
        values = max(_MOST_VALUES, 4 * threads * min(sides[0].longest, 100_000))
        for start, stop in sides[0].ranges(values, most):
            own = share_of(report, start / count, (stop - start) / count)
            figures[:, start:stop] = task(settings, own, *chunks(start, stop)).T
            own(1)
        return figures
    with Remote(settings) as remote:
        most = min(most, max(1, count // (4 * remote.slots)))
        ranges = list(sides[0].ranges(PIECE_BYTES // 8 // len(sides), most))
        items = ((remote.settings, None, *chunks(*ends)) for ends in ranges)
        for (start, stop), part in zip(ranges, remote.stream(task, items), strict=True):
            figures[:, start:stop] = part.T
            report(stop / count)
    return figures
