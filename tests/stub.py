"""Writes recflow/__init__.pyi, where editors find each function's shared options spelled out.

python tests/stub.py
"""

import ast
import importlib
import inspect
import subprocess
from importlib.util import resolve_name
from pathlib import Path

import recflow
from recflow._input import options

HEADING = "# Written by tests/stub.py: the public names, with every function's options spelled out."


def tree_of(module):
    return ast.parse(inspect.getsource(module))


def import_of(name, module):
    """The statement that gives the stub what this name means in a module; None for a builtin."""
    for node in ast.walk(tree_of(module)):
        if isinstance(node, ast.ImportFrom) and name in (alias.name for alias in node.names):
            source = resolve_name("." * node.level + (node.module or ""), module.__package__)
            return f"from {source.removeprefix('recflow')} import {name}"
        if isinstance(node, ast.Import):
            for alias in node.names:
                if name == (alias.asname or alias.name):
                    return f"import {ast.unparse(alias)}"
    if name in vars(module):
        return f"from {module.__name__.removeprefix('recflow')} import {name}"
    return None


def imports_for(annotation, module):
    names = {node.id for node in ast.walk(annotation) if isinstance(node, ast.Name)}
    return {import_of(name, module) for name in names} - {None}


def spelled_out(name, module):
    """A function's declaration, and the imports that it needs."""
    (node,) = (n for n in tree_of(module).body if getattr(n, "name", None) == name)
    group = getattr(options, node.args.kwarg.annotation.slice.id).__annotations__
    node.args.kwarg, node.decorator_list, node.body = None, [], ast.parse("...").body
    parameters = inspect.signature(getattr(module, name)).parameters
    values = {n: ast.Constant(p.default) for n, p in parameters.items() if p.default is not p.empty}
    node.args.defaults = [values[own.arg] for own in node.args.args if own.arg in values]
    node.args.kw_defaults = [values.get(own.arg) for own in node.args.kwonlyargs]
    imports = imports_for(node, module)
    for option in filter(group.__contains__, parameters):
        annotation = ast.parse(group[option].__forward_arg__, mode="eval").body
        node.args.kwonlyargs.append(ast.arg(option, annotation))
        node.args.kw_defaults.append(values[option])
        imports |= imports_for(annotation, options)
    return ast.unparse(node), imports


def parts():
    """The stub's imports, and its other statements."""
    imports = {f"from . import {name}" for name in recflow._SUBMODULES}
    statements = [f"__all__ = {recflow.__all__!r}"]
    for name, home in sorted(recflow._HOMES.items()):
        module = importlib.import_module(f"recflow.{home}")
        if hasattr(getattr(module, name), "__signature__"):
            declaration, needed = spelled_out(name, module)
            statements.append(declaration)
            imports |= needed
        else:
            imports.add(f"from .{home} import {name}")
    return imports, statements


if __name__ == "__main__":
    path = Path(__file__).parents[1] / "python" / "recflow" / "__init__.pyi"
    imports, statements = parts()
    path.write_text("\n".join([HEADING, "", *sorted(imports), *statements, ""]))
    subprocess.run(["ruff", "check", "--quiet", "--select=I", "--fix", path], check=True)
    subprocess.run(["ruff", "format", "--quiet", path], check=True)
