"""The recurrence flow measure: which delays unfold a series, and at which lag two are coupled.

Start with `reconstruct(x)` or `find_lag(x, y)`.
"""

from . import _pickles, plot, systems
from ._base.checks import (
    LongRunWarning,
    RateWarning,
    RecflowWarning,
    ScaleWarning,
    StartWarning,
    UnmeasuredWarning,
)
from ._base.config import __version__, get_cmake_dir, get_include, get_library, show_config
from ._base.labels import Labels
from ._coupling.all_pairs import LagsResult, find_lags
from ._coupling.dependence import DependenceResult, dependence
from ._coupling.dependence_test import DependenceTestResult, dependence_test
from ._coupling.drivers import find_drivers
from ._coupling.lag import LagResult, find_lag
from ._coupling.links import DriversResult, Link
from ._embedding.classical import CurveResult, autocorrelation, mutual_information
from ._embedding.common import common_embedding
from ._embedding.neighbors import CaoResult, cao, continuity
from ._embedding.reconstruction import ReconstructionResult, reconstruct
from ._embedding.selection import EmbeddingResult, select_delays
from ._flow.batch_flow import BatchFlowResult, BatchScanResult, batch_flow, batch_scan
from ._flow.flow import FlowResult, flood_lengths, flow, jrrf, threshold
from ._flow.flow_matrix import flow_matrix
from ._flow.flow_test import FlowTestResult, flow_test
from ._flow.nonlinearity import NonlinearityResult, nonlinearity_test
from ._flow.rolling_flow import RollingResult, rolling_flow
from ._flow.scan import ScanResult, scan
from ._flow.white_noise import white_noise_flow
from ._input.coordinates import embed
from ._nulls.surrogates import surrogates
from ._reading.file_series import FileSeries
from ._reading.inspection import inspect_file
from ._reading.read import read_series
from ._reading.report import FileReport
from ._reading.table import ReadError
from ._rqa.batch_rqa import BatchRqaResult, batch_rqa
from ._rqa.matrices import distance_matrix, recurrence_matrix
from ._rqa.network import NetworkResult, recurrence_network
from ._rqa.rolling_rqa import RollingRqaResult, rolling_rqa
from ._rqa.rqa import RqaResult, cross_rqa, joint_rqa, rqa
from ._rqa.rqa_test import RqaTestResult, rqa_test

__all__ = [
    "BatchFlowResult",
    "BatchRqaResult",
    "BatchScanResult",
    "CaoResult",
    "CurveResult",
    "DependenceResult",
    "DependenceTestResult",
    "DriversResult",
    "EmbeddingResult",
    "FileReport",
    "FileSeries",
    "FlowResult",
    "FlowTestResult",
    "Labels",
    "LagResult",
    "LagsResult",
    "Link",
    "LongRunWarning",
    "NetworkResult",
    "NonlinearityResult",
    "RateWarning",
    "ReadError",
    "RecflowWarning",
    "ReconstructionResult",
    "RollingResult",
    "RollingRqaResult",
    "RqaResult",
    "RqaTestResult",
    "ScaleWarning",
    "ScanResult",
    "StartWarning",
    "UnmeasuredWarning",
    "__version__",
    "autocorrelation",
    "batch_flow",
    "batch_rqa",
    "batch_scan",
    "cao",
    "common_embedding",
    "continuity",
    "cross_rqa",
    "dependence",
    "dependence_test",
    "distance_matrix",
    "embed",
    "find_drivers",
    "find_lag",
    "find_lags",
    "flood_lengths",
    "flow",
    "flow_matrix",
    "flow_test",
    "get_cmake_dir",
    "get_include",
    "get_library",
    "inspect_file",
    "joint_rqa",
    "jrrf",
    "mutual_information",
    "nonlinearity_test",
    "plot",
    "read_series",
    "reconstruct",
    "recurrence_matrix",
    "recurrence_network",
    "rolling_flow",
    "rolling_rqa",
    "rqa",
    "rqa_test",
    "scan",
    "select_delays",
    "show_config",
    "surrogates",
    "systems",
    "threshold",
    "white_noise_flow",
]

# Pickles name a class by its module, and must keep opening if the private modules are rearranged.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
_pickles.forward_moved_modules()
