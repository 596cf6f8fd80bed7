"""All that knows Dask: its arrays, its schedulers and its clusters."""

from __future__ import annotations

import contextlib
import functools
import importlib
import itertools
import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Report
from .tasks import Slice, Watch, in_memory

T = TypeVar("T")
#: Below the size of graph at which Dask warns.
PIECE_BYTES = 2**22
#: What to plan for on a cluster that has no workers yet.
_SLOTS_TO_COME = 64


def is_dask(data: object) -> bool:
    return hasattr(data, "numblocks")


def block_ranges(array: Any, axis: int) -> list[range]:
    """The places that each block covers along an axis, but for empty blocks."""
    edges = [0, *itertools.accumulate(array.chunks[axis])]
    return [range(start, stop) for start, stop in itertools.pairwise(edges) if stop > start]


def _joined(shape: tuple[int, ...], *pieces: NDArray[Any]) -> NDArray[Any]:
    return np.concatenate(pieces).reshape(shape)


class _ClusterSignal:
    """An event that the scheduler holds. On a worker it goes through that worker's own client."""

    def __init__(self, name: str, client: Any = None) -> None:
        self._name, self._client = name, client

    def __reduce__(self) -> tuple[Any, ...]:
        return _ClusterSignal, (self._name,)

    def _ask(self, method: str) -> Any:
        """A scheduler that is lost has no tasks left to stop."""
        if self._client is not None and self._client.status != "running":
            return None
        with contextlib.suppress(Exception):
            event = importlib.import_module("distributed").Event(self._name, self._client)
            return getattr(event, method)()

    def set(self) -> None:
        self._ask("set")

    def clear(self) -> None:
        self._ask("clear")

    def is_set(self) -> bool:
        return bool(self._ask("is_set"))


class Cluster:
    """A client, with what its executor adds to each task, such as the workers that may run it."""

    def __init__(self, client: Any, placement: dict[str, Any]) -> None:
        self.client = client
        self.placement = {key: value for key, value in placement.items() if key != "pure"}

    @classmethod
    def behind(cls, executor: Any) -> Cluster | None:
        """Dask has no public way from an executor back to its client."""
        if not type(executor).__module__.startswith("distributed."):
            return None
        client = getattr(executor, "_client", None)
        return client and cls(client, getattr(executor, "_kwargs", {}))

    @property
    def slots(self) -> int:
        named = self.placement.get("workers")
        threads = self.client.nthreads([named] if isinstance(named, str) else named)
        return int(sum(threads.values())) or _SLOTS_TO_COME

    def signal(self) -> _ClusterSignal:
        return _ClusterSignal(f"recflow-stop-{os.urandom(8).hex()}", self.client)

    def sent(self, array: NDArray[Any]) -> Any:
        """The array as the result of a task, which unlike scattered data outlives its worker."""
        submit = functools.partial(self.client.submit, _joined, pure=False, **self.placement)
        pieces = np.array_split(array.reshape(-1), array.nbytes // PIECE_BYTES + 1)
        return submit(array.shape, *(submit(piece.shape, piece) for piece in pieces))

    def computed(self, delayed: list[Any], watch: Watch) -> list[Any]:
        futures = self.client.compute(delayed, **self.placement)
        pending = dict(enumerate(futures))
        try:
            while pending:
                time.sleep(0.02)
                for task in [task for task, future in pending.items() if future.done()]:
                    if (future := pending.pop(task)).status != "finished":
                        future.result()
                    watch.advance(task, 1)
            return list(self.client.gather(futures))
        except BaseException:
            with contextlib.suppress(Exception):
                self.client.cancel(futures)
            raise


def _assembled(counts: Sequence[int], *pieces: Any) -> Any:
    """From the pieces of a grid, in C order. Unlike `np.block`, it keeps masks."""
    parts = list(pieces)
    join: Any = np.ma.concatenate if any(map(np.ma.isMaskedArray, parts)) else np.concatenate
    for axis, count in reversed(list(enumerate(counts))):
        if count > 1:
            parts = [join(parts[k : k + count], axis) for k in range(0, len(parts), count)]
    return parts[0]


class _Slicer:
    """Cuts slices from the blocks of one graph, so that a block is computed once for them all."""

    def __init__(self, array: Any) -> None:
        self._blocks = array.to_delayed()
        self._edges = [np.cumsum([0, *sizes]) for sizes in array.chunks]

    def __call__(self, box: tuple[slice, ...]) -> Any:
        spans = []
        for edges, part in itertools.zip_longest(self._edges, box, fillvalue=slice(None)):
            assert isinstance(edges, np.ndarray)
            assert isinstance(part, slice)
            start, stop, _ = part.indices(int(edges[-1]))
            cuts = np.clip(edges, start, stop)
            spans.append(
                [
                    (k, slice(int(cuts[k] - edges[k]), int(cuts[k + 1] - edges[k])))
                    for k in np.flatnonzero(np.diff(cuts))
                ]
            )
        corners = (zip(*corner, strict=True) for corner in itertools.product(*spans))
        pieces = [self._blocks[block][within] for block, within in corners]
        assemble = functools.partial(_assembled, list(map(len, spans)))
        return importlib.import_module("dask").delayed(assemble)(*pieces)


def compute(
    tasks: Sequence[tuple[Callable[..., T], list[Any]]],
    weights: Sequence[float],
    executor: Executor | None,
    report: Report,
) -> list[T]:
    """Runs each task on its inputs, where the Dask arrays among those lie.

    That is on the executor if one is given, and otherwise on the scheduler that Dask would take.
    """
    dask = importlib.import_module("dask")
    cluster = Cluster.behind(executor)
    if executor is None:
        owner = getattr(importlib.import_module("dask.base").get_scheduler(), "__self__", None)
        cluster = Cluster(owner, {}) if hasattr(owner, "nthreads") else None
    slicers: dict[int, _Slicer] = {}

    def argument(given: Any) -> Any:
        if not (isinstance(given, Slice) and is_dask(given.data)):
            return in_memory(given)
        if id(given.data) not in slicers:
            slicers[id(given.data)] = _Slicer(given.data)
        return slicers[id(given.data)](given.box)

    with Watch(weights, report, cluster.signal() if cluster else None) as watch:
        # Every key is new, so that no task can be taken for one that an earlier call released.
        delayed = [
            dask.delayed(functools.partial(work, report=watch.reporter(task)), pure=False)(
                *map(argument, inputs)
            )
            for task, (work, inputs) in enumerate(tasks)
        ]
        if cluster is not None:
            return cluster.computed(delayed, watch)
        numbers = {own.key: task for task, own in enumerate(delayed)}

        def after(key: object, *_: object) -> None:
            if key in numbers:
                watch.advance(numbers[key], 1)

        # The callbacks of a context would see the work of other threads too, so these are passed.
        others = importlib.import_module("dask.callbacks").Callback.active
        callbacks = [*others, (None, None, None, after, None)]
        return list(dask.compute(*delayed, scheduler=executor, callbacks=callbacks))


#: Those of the call itself, raised here or passed on by a worker.
_OWN_ERRORS = (ValueError, TypeError, MemoryError, ImportError, FileNotFoundError, PermissionError)


@contextlib.contextmanager
def executor_at(address: str | None) -> Iterator[Executor | None]:
    """That of the cluster which --scheduler names."""
    if address is None:
        yield None
        return
    import logging

    try:
        connect = importlib.import_module("distributed").Client
    except ImportError:
        raise ImportError(
            "--scheduler needs Dask, the 'dask' extra: pip install 'dask[distributed]'"
        ) from None
    # Dask logs a traceback for each task and connection that it loses; one line says it all.
    logging.disable(logging.CRITICAL)
    try:
        with connect(address, set_as_default=False) as client:
            yield client.get_executor()
    except _OWN_ERRORS:
        raise
    except Exception as error:
        cause = str(error) or "the connection was lost"
        raise OSError(f"the Dask scheduler at {address} did not finish the work: {cause}") from None
    finally:
        logging.disable(logging.NOTSET)
