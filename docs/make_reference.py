"""Writes reference.md from the docstrings: python docs/make_reference.py"""

import dataclasses
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import recflow
from recflow._input.options import Settings, describe

TARGET = Path(__file__).with_name("reference.md")
INTRODUCTION = """\
# Python reference

<!-- Written by make_reference.py from the docstrings. Edit those. -->

A series is anything array-like of real numbers, with time along the first axis. Bad values raise
`ValueError` and bad types `TypeError`. Results are frozen and picklable; each has `to_dict()`,
and those with a curve have `plot(ax=None)`.

## Shared options

Each function takes those that its signature shows, by keyword only.
"""


def public_objects() -> Iterator[tuple[str, Any]]:
    """Every public function and class, by the name that follows `recflow.`."""
    for name in recflow.__all__:
        member = getattr(recflow, name)
        if inspect.ismodule(member):
            yield from ((f"{name}.{inner}", getattr(member, inner)) for inner in member.__all__)
        elif callable(member):
            yield name, member


def signature(function: Any) -> str:
    """Without annotations."""
    bare = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(bare))


def markdown(docstring: str) -> str:
    text = docstring.split("\nOther Parameters\n")[0]
    prose, *sections = re.split(r"\n(\w+)\n-{4,}\n", text)
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        prose += f"\n{title}:\n\n"
        for entry in re.split(r"\n(?=\S)", body.strip()):
            first, _, meaning = entry.partition("\n")
            names, _, kind = first.partition(" : ")
            head = f"`{names}`" + (f" ({kind})" if kind else "")
            prose += f"- {head}" + (f": {' '.join(meaning.split())}\n" if meaning else "\n")
    return prose.strip()


def reference() -> str:
    page = [INTRODUCTION]
    for field in dataclasses.fields(Settings):
        page.append("- `{}` ({}): {}".format(field.name, *describe(field.name)))
    for title, classes in (("Functions", False), ("Results, errors and warnings", True)):
        page.append(f"\n## {title}")
        for name, member in public_objects():
            if inspect.isclass(member) == classes:
                call = "" if classes else f"`{name}{signature(member)}`\n\n"
                page.append(f"\n### {name}\n\n{call}{markdown(inspect.getdoc(member) or '')}")
    return "\n".join(page) + "\n"


if __name__ == "__main__":
    TARGET.write_text(reference(), encoding="utf-8")
