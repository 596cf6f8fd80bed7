"""What a call makes of the runner's figures. A plot fails in one way: a single call raises, and any
other gives NaN with the same words in `problems`."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import checks
from .._base.aliases import Figures, Floats, Ints, Report
from .._input.options import Settings
from .._running.call import Call
from .doubts import take_doubts
from .intake import Study
from .measure import Doubt, Measure, Plots, blank_for
from .problems import Problem, reasons, refusal
from .run import run
from .windows import Windows

#: Below so many rows, sampling a plot saves little.
_WORTH_SAMPLING = 5000


def call_for(study: Study, resampling: bool = False) -> Call:
    """Which knows the options that would cut this study's work."""
    records, cuts = study.records, []
    if records.longest > _WORTH_SAMPLING:
        cuts.append(
            "allow a larger precision"
            if study.settings.precision
            else "sample the plot with precision=0.02 (--precision 0.02)"
        )
    if resampling:
        cuts.append("take fewer n_resamples")
    if isinstance(records, Windows):
        cuts.append("take a larger step or a shorter window")
    return Call(study.settings, ", or ".join([*cuts, "spread it over an executor"]))


def warn_of(doubts: Iterable[Doubt], study: Study, call: Call) -> None:
    for topic, numbers, message, category in doubts:
        call.warn_once(topic, study.records.about(numbers, message), category)


def measure_one(measure: Measure, study: Study, call: Call, report: Report) -> Figures:
    """Those of a single call, in one row."""
    figures = run(measure, study, report)
    warn_of(take_doubts(figures, study), study, call)
    if problem := figures["problem"].item():
        raise refusal(problem, study, measure.finding(figures, study.recipe, study.settings))
    warn_of(measure.doubts(figures, study.recipe, study.settings), study, call)
    return figures


class _Soundness(Measure):
    """Finds each plot's problem, and nothing else."""

    width = 1

    def __call__(self, plots: Plots, settings: Settings, report: Report | None) -> Figures:
        return _core.problems(plots, settings)


def checked_plot(study: Study) -> Plots:
    """For a single call whose answer is no row of a table, such as a matrix."""
    measure_one(_Soundness(), study, Call(study.settings), lambda _: None)
    return study.plots()


@dataclasses.dataclass(frozen=True)
class Outcome:
    """Of many records."""

    study: Study
    #: The first axes of each field are in the shape of the records.
    figures: Figures
    #: For each record, the place of its problem among the reasons; 0 for none.
    faults: Ints
    reasons: list[str]
    problems: dict[Hashable, str]
    #: The places of windows that a shorter record does not have.
    empty: NDArray[np.bool_] | None

    def floats(self, name: str) -> Floats:
        """A field with NaN wherever there is no answer, even if it is one of integers."""
        values = self.figures[name]
        if values.dtype.kind == "f":
            return values
        lost = self.faults > 0 if self.empty is None else (self.faults > 0) | self.empty
        return np.where(lost.reshape(values.shape), np.nan, values)


def _faults(codes: Any, study: Study) -> tuple[Ints, list[str]]:
    """The core's problems, overruled by those that were known beforehand."""
    records, words = study.records, reasons(study.settings)
    known = dict(records.refused)
    places = records.places if isinstance(records, Windows) else 1
    for owner, reason in study.unspecified.items():
        count = records.counts[owner] if isinstance(records, Windows) else 1
        known |= dict.fromkeys(range(owner * places, owner * places + count), reason)
    if not known:
        return codes, words
    numbers = {reason: k for k, reason in enumerate(dict.fromkeys(known.values()), len(words))}
    faults = codes.astype(np.int32)
    faults[list(known)] = [numbers[reason] for reason in known.values()]
    return faults, [*words, *numbers]


def _require_length(faults: Ints, study: Study) -> None:
    """If even the longest record is too short, time most likely runs along another axis."""
    if (
        study.sides
        and not isinstance(study.records, Windows)
        and (faults == Problem.TOO_SHORT).all()
    ):
        side = min(study.sides, key=lambda own: own.longest)
        where, advice = side.too_short()
        name = "the records" if side is study.sides[0] else f"the records of {side.name}"
        raise ValueError(
            f"{name} are too short: {where} {side.longest:,} samples, and "
            f"{reasons(study.settings)[Problem.TOO_SHORT]}{advice}"
        )


def _problems(lost: Ints, texts: Iterable[str], study: Study) -> dict[Hashable, str]:
    """A label that several records share is followed, after the first, by the record's number."""
    problems: dict[Hashable, str] = {}
    names = study.records.layout.names(lost)
    for number, label, text in zip(lost.tolist(), names, texts, strict=True):
        problems[(label, number) if label in problems else label] = text
    return problems


def measure_many(measure: Measure, study: Study, call: Call, report: Report) -> Outcome:
    records = study.records
    figures = run(measure, study, report)
    faults, words = _faults(figures.pop("problem"), study)
    _require_length(faults, study)
    empty = records.empty_places() if isinstance(records, Windows) else None
    lost = np.flatnonzero(faults)
    problems = _problems(lost, (words[fault] for fault in faults[lost]), study)
    if problems:
        label, reason = next(iter(problems.items()))
        call.warn_once(
            "problems",
            f"{len(lost):,} of {records.count:,} {records.noun}s give NaN, and `problems` says "
            f"why; the first is {label!r}: {reason}",
            checks.UnmeasuredWarning,
        )
    warn_of(take_doubts(figures, study), study, call)
    blank = lost if empty is None else np.append(lost, np.flatnonzero(empty))
    for name, values in figures.items():
        values[blank] = blank_for(name, values)
    warn_of(measure.doubts(figures, study.recipe, study.settings), study, call)
    shaped = {name: v.reshape(records.layout.shape + v.shape[1:]) for name, v in figures.items()}
    return Outcome(study, shaped, faults, words, problems, empty)
