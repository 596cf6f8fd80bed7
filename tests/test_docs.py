"""The manual's examples run, and the public interface is the recorded one."""

import argparse
import dataclasses
import doctest
import inspect
import os
import re
import subprocess
import sys
import sysconfig
import warnings
from pathlib import Path

import pytest
from matplotlib import pyplot

import recflow
from recflow._cli import main, parser

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


def run_examples(session):
    """Warnings of ours are printed, so that an example must show each that it draws."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", recflow.RecflowWarning)
        warnings.showwarning = lambda message, kind, *_, **__: print(f"{kind.__name__}: {message}")
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        outcome = doctest.DocTestRunner(optionflags=flags).run(session)
    pyplot.close("all")
    assert outcome.attempted > 0
    assert outcome.failed == 0


@pytest.mark.parametrize(
    "name",
    [
        n
        for n in recflow.__all__
        if inspect.isfunction(getattr(recflow, n)) and not n.startswith(("get_", "show_"))
    ],
)
def test_docstring_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(
        doctest.DocTestParser().get_doctest(getattr(recflow, name).__doc__, {}, name, None, 0)
    )


@pages_with("pycon")
def test_python_examples(page, tmp_path, monkeypatch):
    if page.name == "tutorial-study.md":  # pyts would tie the test extra to Numba's versions
        pytest.importorskip("pyts.datasets")
    monkeypatch.chdir(tmp_path)
    session = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    run_examples(session)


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


def commands():
    (action,) = (a for a in parser.build()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        name: sorted(command._option_string_actions) for name, command in action.choices.items()
    }


def test_the_examples_in_help_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in sorted(commands(), key=lambda name: name != "generate"):
        with pytest.raises(SystemExit):
            main([name, "--help"])
        text = capsys.readouterr().out
        assert not re.search("True|None", text)
        examples = re.findall(r"^  recflow (.*)", text, re.M)
        assert {main(example.split()) for example in examples} == {0}


def test_the_reference_names_everything():
    page = (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert set(re.findall(r"^::: recflow\.(\w+)", page, re.M)) == {*recflow.__all__, "sklearn"} - {
        "__version__"
    }


def test_every_flag_is_in_the_manual():
    manual = "".join((ROOT / "docs" / name).read_text("utf-8") for name in ("cli.md", "data.md"))
    flags = {flag for flags in commands().values() for flag in flags} - {"-h"}
    assert flags <= set(re.findall(r"-[-a-z]+", manual))


def public_objects():
    """Every public function and class, by the name that follows `recflow.`."""
    for name in recflow.__all__:
        member = getattr(recflow, name)
        if name == "typing":
            yield from ((f"{name}.{inner}", None) for inner in member.__all__)
        elif inspect.ismodule(member):
            yield from ((f"{name}.{inner}", getattr(member, inner)) for inner in member.__all__)
        elif callable(member):
            yield name, member


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters]))


def public_interface():
    for name, member in public_objects():
        if not inspect.isclass(member):
            yield name + (signature(member) if member else "")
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
