"""Pictures of results. Each function draws on `ax`, or on a new figure, and returns the axes.

They need matplotlib, which the `plot` extra installs.
"""

from .._base.result import draw
from .._coupling.all_pairs import LagsResult
from .._coupling.dependence import DependenceResult
from .._coupling.dependence_test import DependenceTestResult
from .._coupling.lag import LagResult
from .._coupling.links import DriversResult
from .._embedding.classical import CurveResult
from .._embedding.neighbors import CaoResult
from .._embedding.reconstruction import ReconstructionResult
from .._embedding.selection import EmbeddingResult
from .._engine.batch_table import Batch
from .._flow.flow_test import FlowTestResult
from .._flow.nonlinearity import NonlinearityResult
from .._flow.rolling_flow import RollingResult
from .._flow.scan import ScanResult
from .._rqa.network import NetworkResult
from .._rqa.rolling_rqa import RollingRqaResult
from .._rqa.rqa import RqaResult
from .._rqa.rqa_test import RqaTestResult
from ._batches import batch
from ._curves import cao, dependence, null_distribution, rolling, scan
from ._embeddings import reconstruction, summary
from ._graph import drivers
from ._lags import lag, lags, scores
from ._lines import density, line_lengths, network, profile, rolling_rqa, rqa
from ._nulls import nonlinearity, rqa_test
from ._states import attractor, recurrence

__all__ = [
    "attractor",
    "batch",
    "cao",
    "density",
    "dependence",
    "drivers",
    "lag",
    "lags",
    "line_lengths",
    "network",
    "nonlinearity",
    "null_distribution",
    "profile",
    "reconstruction",
    "recurrence",
    "rolling",
    "rolling_rqa",
    "rqa",
    "rqa_test",
    "scan",
    "scores",
    "summary",
]

draw.register(Batch, batch)
draw.register(ScanResult, scan)
draw.register(CurveResult, scan)
draw.register(DependenceResult, dependence)
draw.register(DependenceTestResult, dependence)
draw.register(FlowTestResult, null_distribution)
draw.register(NonlinearityResult, nonlinearity)
draw.register(RqaTestResult, rqa_test)
draw.register(RollingResult, rolling)
draw.register(CaoResult, cao)
draw.register(EmbeddingResult, summary)
draw.register(ReconstructionResult, reconstruction)
draw.register(LagResult, lag)
draw.register(LagsResult, lags)
draw.register(DriversResult, drivers)
draw.register(RqaResult, rqa)
draw.register(NetworkResult, network)
draw.register(RollingRqaResult, rolling_rqa)
