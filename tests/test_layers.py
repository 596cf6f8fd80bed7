"""Each folder uses only those below it, and no import runs in a circle."""

import ast
import graphlib
import re
from pathlib import Path

import recflow

PACKAGE = Path(recflow.__file__).parent
CORE = Path(__file__).parents[1] / "cpp" / "src"
#: From the bottom up. Names on one level may not use each other.
PYTHON_LEVELS = [
    {"_core"},
    {"_base", "_pickles"},
    {"_input", "systems"},
    {"_running"},
    {"_reading"},
    {"_engine"},
    {"_nulls", "_neighbors"},
    {"_flow", "_rqa"},
    {"_embedding", "_coupling"},
    {"plot", "sklearn", "typing"},
    {"_cli"},
    {"__init__", "__main__"},
]
CORE_LEVELS = [
    {"support"},
    {"kernels", "text"},
    {"series", "numeric"},
    {"threshold", "neighbors", "columns"},
    {"small", "given"},
    {"plot"},
    {"flood", "lines", "lags", "drivers"},
]


def module_at(path):
    """The file that an import of this path runs, if it names a module."""
    files = path.with_suffix(".py"), path.with_suffix(".pyi"), path / "__init__.py"
    return next((file for file in files if file.exists()), None)


def imports_of(file):
    """Those inside functions and those for type checkers count too."""
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            assert not any(alias.name.startswith("recflow") for alias in node.names), file
        elif isinstance(node, ast.ImportFrom) and node.level:
            source = file.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            yield from (module_at(source / alias.name) or module_at(source) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.module.startswith("recflow"), file


def assert_layered(graph, root, levels):
    height = {name: place for place, names in enumerate(levels) for name in names}
    assert sum(map(len, graph.values())) > 50
    for file, used in graph.items():
        for other in used:
            own, its = (Path(path.relative_to(root).parts[0]).stem for path in (file, other))
            assert own == its or height[own] > height[its], f"{file} uses {other}"
    graphlib.TopologicalSorter(graph).prepare()


def test_the_package():
    graph = {file: set(imports_of(file)) for file in PACKAGE.rglob("*.py")}
    assert_layered(graph, PACKAGE, PYTHON_LEVELS)


def test_the_core():
    graph = {
        file: {
            CORE / name if "/" in name else file.parent / name
            for name in re.findall(r'#include "(?!recflow/)(.*)"', file.read_text("utf-8"))
        }
        for file in CORE.rglob("*.[ch]pp")
    }
    assert_layered(graph, CORE, CORE_LEVELS)
