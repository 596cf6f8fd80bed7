"""The manual's examples run, and the public interface is the recorded one."""

import argparse
import dataclasses
import doctest
import inspect
import os
import re
import runpy
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from matplotlib import pyplot

from recflow._cli import parser

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
REFERENCE = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pages_with("pycon")
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    session = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(session)
    pyplot.close("all")
    assert outcome.attempted > 0
    assert outcome.failed == 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
@pages_with("console")
def test_shell_examples(page, tmp_path):
    environment = os.environ | {
        "PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    }
    for step in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        command, _, expected = step.partition("\n")
        printed = subprocess.check_output(
            command, shell=True, cwd=tmp_path, env=environment, text=True
        )
        assert doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS), printed


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


def test_the_reference_is_current():
    written = REFERENCE["TARGET"].read_text("utf-8")
    assert written == REFERENCE["reference"](), "run python docs/make_reference.py"


def commands():
    (action,) = (a for a in parser.build()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        name: sorted(command._option_string_actions) for name, command in action.choices.items()
    }


def test_every_flag_is_in_the_manual():
    manual = (ROOT / "docs" / "cli.md").read_text("utf-8")
    flags = {flag for flags in commands().values() for flag in flags} - {"-h"}
    assert flags <= set(re.findall(r"-[-a-z]+", manual))


def public_interface():
    for name, member in REFERENCE["public_objects"]():
        if not inspect.isclass(member):
            yield name + REFERENCE["signature"](member)
            continue
        if dataclasses.is_dataclass(member):
            names = [field.name for field in dataclasses.fields(member)]
            names += [n for n in dir(member) if not n.startswith("_") and n not in names]
            yield f"{name}: {' '.join(names)}"
        else:
            yield f"{name}: is a {member.__base__.__name__}"
    for name, flags in commands().items():
        yield f"recflow {name}: {' '.join(flags)}"


def test_the_public_interface_is_the_recorded_one():
    """Programs depend on everything in the record: add to it, but never take from it."""
    recorded = Path(__file__).with_name("public_interface.txt").read_text().splitlines()
    assert list(public_interface()) == recorded
