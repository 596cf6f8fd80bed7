"""scikit-build-core, with a source of nanoflann required only where none is installed.

A requirement in pyproject.toml would hold everywhere, and distributions, which build without
isolation and against their own nanoflann, have neither napf nor pip.
"""

import os
import sys
from pathlib import Path

from scikit_build_core import build
from scikit_build_core.build import (
    build_editable,
    build_sdist,
    build_wheel,
    get_requires_for_build_sdist,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

Settings = dict[str, str | list[str]] | None


def _folders_in(variable: str) -> list[str]:
    return [folder for folder in os.environ.get(variable, "").split(os.pathsep) if folder]


def _nanoflann_is_installed() -> bool:
    """CMake may be missing yet, so it cannot be asked. nanoflann.cmake must look here too."""
    prefixes = [*_folders_in("CMAKE_PREFIX_PATH"), sys.base_prefix]
    if sys.platform != "win32":
        prefixes += ["/usr/local", "/usr"]
    folders = [*_folders_in("CMAKE_INCLUDE_PATH"), *(f"{prefix}/include" for prefix in prefixes)]
    return any(Path(folder, "nanoflann.hpp").is_file() for folder in folders)


def _nanoflann_is_given(settings: Settings) -> bool:
    variables = "CMAKE_ARGS", "SKBUILD_CMAKE_ARGS", "SKBUILD_CMAKE_DEFINE"
    arguments = [str(settings), *(os.environ.get(variable, "") for variable in variables)]
    return any("RECFLOW_NANOFLANN_DIR" in text for text in arguments)


def _requirements_for_nanoflann(settings: Settings) -> list[str]:
    if _nanoflann_is_given(settings) or _nanoflann_is_installed():
        return []
    # napf ships the header. It has no wheel from Python 3.13 on, and would be compiled, so there
    # nanoflann.cmake has pip fetch the wheel of an older Python.
    return ["napf==0.1.0"] if sys.version_info < (3, 13) else ["pip"]


def get_requires_for_build_wheel(config_settings: Settings = None) -> list[str]:
    usual = build.get_requires_for_build_wheel(config_settings)
    return usual + _requirements_for_nanoflann(config_settings)


def get_requires_for_build_editable(config_settings: Settings = None) -> list[str]:
    usual = build.get_requires_for_build_editable(config_settings)
    return usual + _requirements_for_nanoflann(config_settings)
