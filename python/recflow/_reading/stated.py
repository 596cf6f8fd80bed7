"""The step that a file states, as a rate or as a spacing, in an attribute or above a table."""

from __future__ import annotations

import dataclasses
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from .._base.aliases import Ints
from .._base.labels import SECONDS
from .._input.time_axis import Axis

_HERTZ = dict.fromkeys(["hz", "sps", "sa/s", "s/s", "samples/s"], 1.0)
_HERTZ |= {prefix + unit: 1e3**k for k, prefix in enumerate("kmg", 1) for unit in _HERTZ}
#: In these, the case of a letter tells them from megahertz, and from millions of years.
_BY_CASE = {"mHz": "millihz", "mA": "amperes", "kA": "amperes"}
_HERTZ["millihz"] = 1e-3
_UNIT = "|".join(sorted([*_HERTZ, *SECONDS], key=len, reverse=True))
#: Names are matched in lower case, with only their letters.
_RATE = r"fs|sr|srate|sfreq|rate|(sampl(e|ing)|scan|frame|acquisition)(rate|freq|frequency)"
_SPACING = (
    r"dt|delta[tx]?|timestep|xspacing|(x|wf|time)?increment|(sampl(e|ing)|time)(interval|period)"
)
_NAME = re.compile(rf"(?:(?P<rate>{_RATE})|{_SPACING})(?:in)?(?P<unit>{_UNIT})?")
_START = re.compile(r"start|xstart|xorigin|wfstartoffset")
_VALUE = re.compile(rf"([-+]?\d*[.,]?\d+(?:e[-+]?\d+)?) *({_UNIT})?")


@dataclasses.dataclass(frozen=True)
class EvenTimes:
    """The time of any row, from a start and a signed step."""

    #: An axis that has all but the values.
    like: Axis
    start: float
    step: float

    def at(self, rows: Ints) -> Axis:
        return dataclasses.replace(self.like, values=self.start + rows / (1 / self.step))


@dataclasses.dataclass(frozen=True)
class Stated:
    """Even steps, in seconds unless the unit says otherwise."""

    step: float
    #: Where it is stated, in words.
    source: str
    start: float = 0
    #: The date of time 0, in seconds since 1970.
    origin: float | None = None
    unit: str = "seconds"
    #: The group of a binary file that it is stated for.
    scope: str = ""
    #: Whether it stands above a text table, where a time column outranks it.
    in_header: bool = False
    #: A warning, if another step is stated beside it.
    doubt: str | None = None

    def from_row(self, row: int) -> Stated:
        return dataclasses.replace(self, start=self.start + row * self.step)

    @property
    def times(self) -> EvenTimes:
        like = Axis(np.empty(0), self.unit, self.source, origin=self.origin, stated=True)
        return EvenTimes(like, self.start, self.step)

    def axis(self, length: int) -> Axis:
        return self.times.at(np.arange(length))


def _lowered(text: str) -> str:
    cased = rf"({'|'.join(_BY_CASE)})(?=\W*$)"
    return re.sub(cased, lambda match: _BY_CASE[match[1]], text).lower()


def _quantity(value: Any) -> tuple[float, str] | None:
    if np.size(value) != 1 or (array := np.ravel(value)).dtype.kind not in "iufSUO":
        return None
    text = array[0].decode("latin-1") if isinstance(array[0], bytes) else str(array[0])
    match = _VALUE.fullmatch(_lowered(text.strip()))
    if not match or re.fullmatch(r"[1-9]\d{0,2},\d{3}", match[1]):  # 1,000 could be either
        return None
    return float(match[1].replace(",", ".")), match[2] or ""


def _all_stated(values: Mapping[str, Any], place: str, scope: str) -> Iterator[Stated]:
    names = {re.sub("[^a-zµ]", "", _lowered(str(name))): name for name in values}
    starts = (_quantity(values[names[name]]) for name in names if _START.fullmatch(name))
    start, start_unit = next(filter(None, starts), (0, ""))
    for letters, name in names.items():
        match = _NAME.fullmatch(letters)
        if not match or not (found := _quantity(values[name])) or not 0 < found[0] < math.inf:
            continue
        size, unit = found[0], found[1] or match["unit"] or ""
        scale = (_HERTZ if match["rate"] else SECONDS).get(unit) if unit else 1
        if scale is not None:
            step = 1 / (size * scale) if match["rate"] else size * scale
            # A bare dt is as often a model's own time as it is seconds.
            unit = (
                "time" if not unit and re.fullmatch("dt|deltat?|timestep", letters) else "seconds"
            )
            first = start * SECONDS.get(start_unit, 1)
            yield Stated(step, f"the {place} {name!r}", first, unit=unit, scope=scope)


def stated_among(values: Mapping[str, Any], place: str, scope: str = "") -> Stated | None:
    """From the first value that is named like a rate or a spacing. `place` says what they are."""
    steps = _all_stated(values, place, scope)
    if (first := next(steps, None)) is None:
        return None
    for other in steps:
        if not math.isclose(other.step, first.step, rel_tol=0.01):
            doubt = (
                f"took the step, {first.step:.6g}, from {first.source}, but {other.source} gives "
                f"{other.step:.6g}; say which with --sampling-rate HZ (in Python, sampling_rate=)"
            )
            return dataclasses.replace(first, doubt=doubt)
    return first
