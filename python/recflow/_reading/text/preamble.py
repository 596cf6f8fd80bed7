"""What stands above and beside a text table: settings, legends and other sections."""

from __future__ import annotations

import dataclasses
import itertools
import re
from collections.abc import Sequence

from ..._base.checks import warn
from ..stated import Stated, stated_among
from . import delimiters

#: A name in square brackets, but not several numbers in them.
SECTION = re.compile(r"^\[(?![-+.\d][-+.,\deE ]*[ ,][-+.\d]+\])[^\]\[\n]+\][ \t,;]*$", re.MULTILINE)
_SETTING = re.compile(
    r"\W*([^\W\d][^:=,;\t]*?)\"?\s*(?:[:=,;\t]+\s*|\s+(?=\d))\"?([-+.\d].*?)[\s,;\"]*"
)
_LEGEND = re.compile(r'@\s*(?:s(\d+) legend|xaxis\s+label)\s+"(.*)"')
_NUMBERS = re.compile(r"\W*\d[^=]*$")


def _settings_below_names(lines: Sequence[str], delimiter: str) -> dict[str, str]:
    """From a row of names over a row of values. Two lines that each set something are neither."""
    settings: dict[str, str] = {}
    for pair in itertools.pairwise(lines):
        names, values = (delimiters.split(delimiters.unmarked(line), delimiter) for line in pair)
        if any(re.match(r"[-+.\d]", name) or re.search("[:=]", name) for name in names):
            continue
        if len(names) == len(values) or delimiter != delimiters.SPACES:
            settings = dict(zip(names, values, strict=False)) | settings
    return settings


def stated_step(lines: Sequence[str], delimiter: str) -> Stated | None:
    """From lines such as `# Sampling rate: 250 Hz`, or a row of names over one of settings."""
    lines = [line for line in lines if len(line) < 500][:500]
    settings = {match[1]: match[2] for match in map(_SETTING.fullmatch, lines) if match}
    for name, value in _settings_below_names(lines, delimiter).items():
        settings.setdefault(name, value)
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
