"""What stands above and beside a text table: settings, legends and other sections."""

from __future__ import annotations

import dataclasses
import itertools
import re
from collections.abc import Sequence

from ..._base.checks import warn
from ..stated import Stated, stated_among
from . import delimiters

SECTION = re.compile(r"^\[[^\]\[\n]+\][ \t,;]*$", re.MULTILINE)
_SETTING = re.compile(
    r"\W*([^\W\d][^:=,;\t]*?)\"?\s*(?:[:=,;\t]+\s*|\s+(?=\d))\"?([-+.\d].*?)[\s,;\"]*"
)
_LEGEND = re.compile(r'@\s*(?:s(\d+) legend|xaxis\s+label)\s+"(.*)"')
_NUMBERS = re.compile(r"\W*\d[^=]*$")


def stated_step(lines: Sequence[str], delimiter: str) -> Stated | None:
    """From lines such as `# Sampling rate: 250 Hz`, or a row of names over one of settings."""
    lines = [line for line in lines if len(line) < 500][:500]
    settings = {match[1]: match[2] for match in map(_SETTING.fullmatch, lines) if match}
    for names, values in itertools.pairwise(delimiters.split(line, delimiter) for line in lines):
        settings = dict(zip(names, values, strict=False)) | settings
    # Without a unit, a bare rate in a comment could be any model's parameter.
    if "hz" not in settings.get("rate", "hz").lower():
        del settings["rate"]
    found = stated_among(settings, "header's")
    return found and dataclasses.replace(found, in_header=True)


def legends(lines: Sequence[str]) -> dict[int, str]:
    """The names that a Grace (.xvg) file gives its columns, by their places."""
    matches = filter(None, map(_LEGEND.match, lines))
    return {int(match[1] or -1) + 1: match[2] for match in matches}


def main_section(lines: list[str], offset: int) -> tuple[list[str], bool]:
    """With only the section that has the most rows of numbers; and whether it is the last."""
    marks = [n for n, line in enumerate(lines) if line[:1] == "[" and SECTION.match(line)]
    # A unit in brackets under a lone heading is no section.
    marks = [
        n
        for n in marks
        if n in (0, len(lines) - 1)
        or not (re.fullmatch(r"[^\W\d][^=:]*", lines[n - 1]) and _NUMBERS.match(lines[n + 1]))
    ]
    if len(marks) < 2:
        return lines, True
    spans = itertools.pairwise([*marks, len(lines)])
    sizes = {
        span: sum(bool(_NUMBERS.match(line)) for line in lines[slice(*span)]) for span in spans
    }
    start, end = max(sizes, key=sizes.__getitem__)
    if sizes[start, end] < sum(bool(_NUMBERS.match(line)) for line in lines[: marks[0]]):
        return lines[: marks[0]], False
    if sum(5 * size > sizes[start, end] for size in sizes.values()) > 1:
        warn(
            f"several sections hold tables; read the longest, {lines[start]}, "
            f"at line {offset + start + 1}. Choose another with --lines"
        )
    return [""] * (start + 1) + lines[start + 1 : end], end == len(lines)
