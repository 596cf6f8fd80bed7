"""Keeps stored results opening when the private classes inside them move.

A pickle names each class by its module. Public classes are named `recflow.Name`, which holds.
"""

from __future__ import annotations

import importlib
import sys
from types import ModuleType

#: For each module that released pickles name and that is gone, where its classes are now.
_MOVED = {
    "_batch.layout": "_engine.layout",
    "_lines.results": "_rqa.thumbnail",
}


class _Forwarding(ModuleType):
    def __init__(self, name: str, target: str) -> None:
        super().__init__(name)
        self._target = target

    def __getattr__(self, name: str) -> object:
        if name.startswith("_"):  # tools that look through all modules must not load anything
            raise AttributeError(name)
        return getattr(importlib.import_module(self._target), name)


def forward_moved_modules() -> None:
    for old, new in _MOVED.items():
        folder = f"{__package__}.{old.partition('.')[0]}"
        sys.modules[folder] = ModuleType(folder)
        name = f"{__package__}.{old}"
        sys.modules[name] = _Forwarding(name, f"{__package__}.{new}")
