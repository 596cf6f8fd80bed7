"""Types for the signatures of a wrapper.

The groups of options are typed dictionaries, for `**options: Unpack[LineOptions]`. `FlowOptions`
are those of `flow`, `ScanOptions` of `scan` and `rolling_flow`, `LineOptions` of `rqa`,
`PairedLineOptions` of `joint_rqa`, `rolling_rqa`, `batch_rqa` and `rqa_test`, and `NeighborOptions`
of the neighbour searches. `Integers` stands for delays and lags, `Seed` for `rng`, and `Null` for
the name of a kind of surrogates or a function that makes them.
"""

from typing import TypeAlias

from ._base.aliases import Integers, Metric, NanPolicy
from ._base.seeds import Seed
from ._input.options import (
    FlowOptions,
    LineOptions,
    NeighborOptions,
    PairedLineOptions,
    ScanOptions,
)
from ._input.series import ColumnKeys
from ._nulls.surrogates import Maker, Method

Null: TypeAlias = Method | Maker

__all__ = [
    "ColumnKeys",
    "FlowOptions",
    "Integers",
    "LineOptions",
    "Metric",
    "NanPolicy",
    "NeighborOptions",
    "Null",
    "PairedLineOptions",
    "ScanOptions",
    "Seed",
]
