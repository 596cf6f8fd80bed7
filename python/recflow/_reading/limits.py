"""The sizes beyond which a file is refused, before it can exhaust the machine."""

from __future__ import annotations

import os
import sys

from .._core import MAX_SAMPLES
from .table import ReadError

#: What is held in memory: compressed data once expanded, or a pipe.
MAX_HELD_BYTES = 2**30
MAX_TEXT_BYTES = 2**34
MAX_ROWS = MAX_SAMPLES
MAX_VALUES = 2**28
MAX_LINE = 2**25
MAX_COLUMNS = 20_000


def beyond(what: str, limit: int, unit: str) -> ReadError:
    return ReadError(f"{what} the limit of {limit:,} {unit}; use a part of it")


def most_values() -> int:
    """In all that is read from a file. Reading takes up to 24 bytes a value, which must fit."""
    memory = 24 * 2 * MAX_VALUES
    if sys.platform != "win32":
        import resource

        cap = resource.getrlimit(resource.RLIMIT_AS)[0]
        memory = min(memory, os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
        memory = memory if cap == resource.RLIM_INFINITY else min(memory, cap)
    return memory // 24
