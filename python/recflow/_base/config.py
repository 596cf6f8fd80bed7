"""What this installation is, and where its C++ files are."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from .. import _core

__version__: str = _core.VERSION


def show_config() -> dict[str, Any]:
    """This installation's version, vector level and threads. Nothing is printed.

    Returns
    -------
    dict
        `version`; `simd`, the level in use, which the environment variable RECFLOW_SIMD can force;
        `simd_available`, best first; `openmp`, whether it was built in; `threads`, the default.
    """
    return {
        "version": __version__,
        "simd": _core.simd_level(),
        "simd_available": _core.simd_levels(),
        "openmp": _core.has_openmp(),
        "threads": _core.default_threads(),
    }


def get_include() -> str:
    """The folder to put on the include path for `#include <recflow/recflow.hpp>`."""
    return str(Path(_core.__file__).parent / "include")


def get_cmake_dir() -> str:
    """The value of `recflow_DIR` with which CMake's `find_package(recflow)` finds this library."""
    return str(Path(_core.__file__).parent / "lib" / "cmake" / "recflow")
