"""A call loads only what it needs, and editors still see everything."""

import ast
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import recflow
import stub

PACKAGE = Path(recflow.__file__).parent


def printed(code, given=b""):
    return subprocess.check_output([sys.executable, "-c", code], input=given).decode().split()


def test_the_import_alone_loads_nothing():
    loaded = printed("import sys, recflow; print(*sys.modules)")
    assert "numpy" not in loaded
    assert "recflow._core" not in loaded


@pytest.mark.parametrize("call", ["flow", "rqa"])
def test_a_plain_call_loads_no_reader_picture_or_null(call):
    code = f"""
import sys, numpy
before = set(sys.modules)
import recflow
recflow.{call}([k * k % 97 for k in range(99)], threshold=5)
print(*set(sys.modules) - before)"""
    unneeded = ("_reading", "plot", "_nulls", "_coupling", "_embedding")
    unneeded = (*(f"recflow.{name}" for name in unneeded), "numpy.ma", "numpy.random", "tqdm")
    loaded = printed(code)
    assert "recflow._core" in loaded
    assert [name for name in loaded if name.startswith(unneeded)] == []


def test_a_result_opens_and_draws_where_nothing_was_loaded():
    result = recflow.scan(recflow.systems.rossler(300)[:, 0], range(1, 9))
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).plot().has_data())"
    assert printed(code, pickle.dumps(result)) == ["True"]


def test_public_classes_are_named_by_the_package():
    classes = [c for name in recflow.__all__ if isinstance(c := getattr(recflow, name), type)]
    assert {cls.__module__ for cls in classes} == {"recflow"}


def test_every_name_is_listed_and_no_other_is_found():
    assert set(recflow.__all__) <= set(dir(recflow))
    with pytest.raises(AttributeError, match="no attribute 'rqq'"):
        recflow.rqq  # noqa: B018


def test_the_static_imports_are_the_lazy_ones():
    nodes = ast.walk(ast.parse((PACKAGE / "__init__.py").read_text()))
    static = {
        alias.name: node.module
        for node in nodes
        if isinstance(node, ast.ImportFrom) and node.level and node.module
        for alias in node.names
    }
    assert static == recflow._HOMES


def test_the_stub_is_up_to_date():
    """If not, run tests/stub.py."""
    body = ast.parse((PACKAGE / "__init__.pyi").read_text()).body
    written = [node for node in body if not isinstance(node, (ast.Import, ast.ImportFrom))]
    assert list(map(ast.unparse, written)) == stub.parts()[1]
