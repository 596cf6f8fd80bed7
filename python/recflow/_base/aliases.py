"""Type aliases."""

from collections.abc import Callable, Iterable
from typing import Any, Literal, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Singles: TypeAlias = NDArray[np.float32]
Ints: TypeAlias = NDArray[np.int64]
#: Series for the core. The last two axes of each array are rows and columns, and any others number
#: its series.
Stacks: TypeAlias = list[Floats]
#: Figures by name. The first axis of each runs over the plots.
Figures: TypeAlias = dict[str, NDArray[Any]]

Integers: TypeAlias = Iterable[SupportsIndex]
Metric: TypeAlias = Literal["euclidean", "chebyshev", "manhattan", "precomputed"]
Kind: TypeAlias = Literal["single", "cross", "joint"]
NanPolicy: TypeAlias = Literal["raise", "omit"]
#: Takes the share of some work that is done, from 0 to 1.
Report: TypeAlias = Callable[[float], None]
#: A row for each column of a table, in the core's own layout.
Prepared: TypeAlias = NDArray[np.float32]
