"""The recurrence flow measure: which delays unfold a series, and at which lag two are coupled.

Start with `reconstruct(x)` or `find_lag(x, y)`.
"""

# ruff: noqa: F401

import importlib as _importlib
from typing import TYPE_CHECKING

from . import _pickles

if TYPE_CHECKING:  # leads editors to the docstrings, and bundlers to the modules
    from . import plot, systems, typing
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
    from ._neighbors import count_neighbors, nearest_neighbors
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

#: The public names of each module, which is loaded when one of them is first used.
_NAMES = {
    "_base.checks": (
        "LongRunWarning",
        "RateWarning",
        "RecflowWarning",
        "ScaleWarning",
        "StartWarning",
        "UnmeasuredWarning",
    ),
    "_base.config": ("__version__", "get_cmake_dir", "get_include", "get_library", "show_config"),
    "_base.labels": ("Labels",),
    "_coupling.all_pairs": ("LagsResult", "find_lags"),
    "_coupling.dependence": ("DependenceResult", "dependence"),
    "_coupling.dependence_test": ("DependenceTestResult", "dependence_test"),
    "_coupling.drivers": ("find_drivers",),
    "_coupling.lag": ("LagResult", "find_lag"),
    "_coupling.links": ("DriversResult", "Link"),
    "_embedding.classical": ("CurveResult", "autocorrelation", "mutual_information"),
    "_embedding.common": ("common_embedding",),
    "_embedding.neighbors": ("CaoResult", "cao", "continuity"),
    "_embedding.reconstruction": ("ReconstructionResult", "reconstruct"),
    "_embedding.selection": ("EmbeddingResult", "select_delays"),
    "_flow.batch_flow": ("BatchFlowResult", "BatchScanResult", "batch_flow", "batch_scan"),
    "_flow.flow": ("FlowResult", "flood_lengths", "flow", "jrrf", "threshold"),
    "_flow.flow_matrix": ("flow_matrix",),
    "_flow.flow_test": ("FlowTestResult", "flow_test"),
    "_flow.nonlinearity": ("NonlinearityResult", "nonlinearity_test"),
    "_flow.rolling_flow": ("RollingResult", "rolling_flow"),
    "_flow.scan": ("ScanResult", "scan"),
    "_flow.white_noise": ("white_noise_flow",),
    "_input.coordinates": ("embed",),
    "_neighbors": ("count_neighbors", "nearest_neighbors"),
    "_nulls.surrogates": ("surrogates",),
    "_reading.file_series": ("FileSeries",),
    "_reading.inspection": ("inspect_file",),
    "_reading.read": ("read_series",),
    "_reading.report": ("FileReport",),
    "_reading.table": ("ReadError",),
    "_rqa.batch_rqa": ("BatchRqaResult", "batch_rqa"),
    "_rqa.matrices": ("distance_matrix", "recurrence_matrix"),
    "_rqa.network": ("NetworkResult", "recurrence_network"),
    "_rqa.rolling_rqa": ("RollingRqaResult", "rolling_rqa"),
    "_rqa.rqa": ("RqaResult", "cross_rqa", "joint_rqa", "rqa"),
    "_rqa.rqa_test": ("RqaTestResult", "rqa_test"),
}
_SUBMODULES = ("plot", "systems", "typing")
_HOMES = {name: module for module, names in _NAMES.items() for name in names}

__all__ = sorted([*_HOMES, *_SUBMODULES])


def __getattr__(name: str) -> object:
    if name in _SUBMODULES:
        return _importlib.import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    found = globals()[name] = getattr(_importlib.import_module(f".{_HOMES[name]}", __name__), name)
    return found


def __dir__() -> list[str]:
    return sorted({*__all__, *(name for name in globals() if name.startswith("__"))})


_pickles.forward_moved_modules()
