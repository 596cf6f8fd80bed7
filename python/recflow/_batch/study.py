"""The steps that all batch calls share."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Sequence
from typing import TypeVar

import numpy as np

from .._base import checks
from .._base.aliases import Floats, Integers, Ints
from .._flow.measure import needs
from .._flow.problems import reasons
from .._input.coordinates import coordinates, span_of, warn_of_unused
from .._input.options import Settings
from .._input.series import ColumnKeys
from .intake import AxisKey
from .records import Block, Records
from .results import Batch

B = TypeVar("B", bound=Batch)


def pairs_for(
    name: str,
    records: Records,
    delays: Integers | None,
    columns: ColumnKeys | None,
    column_axis: AxisKey | None,
) -> Ints:
    """Along a `column_axis`, every column gets every delay."""
    columns = "all" if columns is None and column_axis is not None else columns
    pairs = coordinates(records.like, delays, columns)
    warn_of_unused(
        f"each of the {name}" if name == "records" else name, records.like, delays, columns
    )
    return pairs


def check_records(
    records: Records, pairs: Ints, settings: Settings, numbers_only: bool = False
) -> None:
    """If even the longest is too short, time most likely runs along another axis."""
    if numbers_only and records.like.worded:
        raise TypeError(
            "records must hold real numbers, but holds words, which only batch_rqa takes"
        )
    if records.longest - span_of(pairs) < settings.fewest_states:
        where = "the longest record has"
        if isinstance(records, Block):
            where = (
                f"along axis {records.time} of the shape {tuple(records.data.shape)}, a record has"
            )
        other = "; if time runs along another axis, name it with axis=" * isinstance(records, Block)
        raise ValueError(
            f"the records are too short: {where} {records.longest:,} samples, the delays span "
            f"{span_of(pairs):,}, and {needs(settings)}{other}"
        )
    if isinstance(records, Block) and records.like.axis is not None:
        for complaint in records.like.axis.complaints():
            checks.warn(complaint)


@dataclasses.dataclass(frozen=True)
class Outcome:
    """The records that have no answer."""

    records: Records
    numbers: Ints
    reasons: Sequence[str]
    problems: dict[Hashable, str]

    @classmethod
    def of(cls, records: Records, figures: Floats | Ints, settings: Settings) -> Outcome:
        """From each record's problem, as the core numbers them. One warning counts them."""
        numbers, words = np.ravel(figures).astype(np.int64), reasons(settings)
        lost = np.flatnonzero(numbers)
        problems = dict(
            zip(records.layout.names(lost), (words[k] for k in numbers[lost]), strict=True)
        )
        if problems:
            label, reason = next(iter(problems.items()))
            checks.warn(
                f"{len(lost):,} of {len(numbers):,} records give NaN, and `problems` says why; the "
                f"first is {label!r}: {reason}"
            )
        return cls(records, numbers, words, problems)

    def finish(self, result: B, settings: Settings) -> B:
        labels = dataclasses.replace(self.records.like.labels, options=settings.of_flood())
        faults = self.numbers.astype(np.int8), list(self.reasons)
        return result._carrying(labels=labels, _layout=self.records.layout, _faults=faults)
