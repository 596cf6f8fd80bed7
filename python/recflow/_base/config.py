"""What this installation is, and where its C and C++ files are."""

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
    """The folder to put on the include path for `recflow/recflow.hpp` and `recflow/recflow.h`."""
    return str(Path(_core.__file__).parent / "include")


def get_cmake_dir() -> str:
    """The value of `recflow_DIR` with which CMake's `find_package(recflow)` finds this library."""
    return str(Path(_core.__file__).parent / "lib" / "cmake" / "recflow")


def get_library() -> str:
    """The path of the shared library with the C interface, for ctypes, Julia or a linker.

    R needs a few lines of C around it. MATLAB needs a MEX wrapper: going by its documentation,
    `loadlibrary` cannot take the structs.
    """
    folder = Path(_core.__file__).parent / "lib"
    for suffix in ("so", "dylib", "dll"):
        for library in folder.glob(f"*recflow_c.{suffix}"):
            return str(library)
    raise FileNotFoundError(f"{folder} has no library recflow_c: it was built with RECFLOW_C off")
