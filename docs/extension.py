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


class SharedOptions(griffe.Extension):
    """Spells out `**options`, as `help` does."""

    def on_function(self, *, func: griffe.Function, **_: Any) -> None:
        if func.docstring is None:
            return
        if any(decorator.callable_path.endswith(".shares") for decorator in func.decorators):
            live = griffe.dynamic_import(func.path)
            func.docstring.value = inspect.cleandoc(live.__doc__)
            del func.parameters["options"]
            for name, parameter in inspect.signature(live).parameters.items():
                if name not in func.parameters:
                    func.parameters.add(
                        griffe.Parameter(name, kind=griffe.ParameterKind.keyword_only)
                    )
                if parameter.default is not parameter.empty:
                    func.parameters[name].default = repr(parameter.default)
        _keep_types_as_written(func.docstring)

    def on_class(self, *, cls: griffe.Class, **_: Any) -> None:
        if cls.docstring is not None:
            _keep_types_as_written(cls.docstring)
