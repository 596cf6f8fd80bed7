"""Type aliases."""

from collections.abc import Callable, Iterable, Sequence
from typing import Literal, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Singles: TypeAlias = NDArray[np.float32]
Ints: TypeAlias = NDArray[np.int64]
#: One record a flow, with the fields flooded, nonrecurrent, n, threshold, rate, error, exact.
Records: TypeAlias = NDArray[np.void]
#: Many series for the core: a (records, rows, columns) array, or a list of tables.
Payload: TypeAlias = Floats | list[Floats]

Integers: TypeAlias = Iterable[SupportsIndex]
Metric: TypeAlias = Literal["euclidean", "chebyshev", "manhattan"]
NanPolicy: TypeAlias = Literal["raise", "omit"]
Seed: TypeAlias = (
    int
    | Sequence[int]
    | np.random.SeedSequence
    | np.random.BitGenerator
    | np.random.Generator
    | None
)
#: Takes the share of some work that is done, from 0 to 1.
Report: TypeAlias = Callable[[float], None]
#: A row for each column of a table, in the core's own layout.
Prepared: TypeAlias = NDArray[np.float32]
