"""Completes the reference, which is read from the source, with what exists only on import."""

import inspect
import re
from typing import Any

import griffe


def _keep_types_as_written(docstring: griffe.Docstring) -> None:
    """They are prose, which griffe would take for expressions."""
    kinds = {
        name: kind
        for names, kind in re.findall(r"^([\w, ]+) : (.+)$", docstring.value, re.MULTILINE)
        for name in (names, *names.split(", "))
    }
    for section in docstring.parsed:
        for entry in section.value if isinstance(section.value, list) else ():
            if isinstance(entry, griffe.DocstringNamedElement):
                entry.annotation, entry.value = kinds.get(entry.name), None


def _as_shown(parameter: inspect.Parameter) -> griffe.Parameter:
    default = None if parameter.default is parameter.empty else repr(parameter.default)
    return griffe.Parameter(
        parameter.name, kind=griffe.ParameterKind(parameter.kind.description), default=default
    )


class SharedOptions(griffe.Extension):
    """Spells out `**options` and the values of defaults, as `help` does."""

    def on_function(self, *, func: griffe.Function, **_: Any) -> None:
        if func.docstring is None:
            return
        if isinstance(func.parent, griffe.Module) and func.parent.name != "_core":
            live = griffe.dynamic_import(func.path)
            func.docstring.value = inspect.cleandoc(live.__doc__)
            func.parameters = griffe.Parameters(
                *map(_as_shown, inspect.signature(live).parameters.values())
            )
        _keep_types_as_written(func.docstring)

    def on_class(self, *, cls: griffe.Class, **_: Any) -> None:
        if cls.docstring is not None:
            _keep_types_as_written(cls.docstring)
