"""The Dask cluster of --scheduler."""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any


@contextlib.contextmanager
def executor_at(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ImportError(
            "--scheduler needs Dask, the 'dask' extra: pip install 'dask[distributed]'"
        ) from None
    connect: Any = Client
    # Dask logs a traceback for each task and connection that it loses; one line says it all.
    logging.disable(logging.CRITICAL)
    try:
        with connect(address, set_as_default=False) as client:
            yield client.get_executor()
    except (ValueError, TypeError, MemoryError):  # the call's own errors, passed on by a worker
        raise
    except Exception as error:
        cause = str(error) or "the connection was lost"
        raise OSError(f"the Dask scheduler at {address} did not finish the work: {cause}") from None
    finally:
        logging.disable(logging.NOTSET)
