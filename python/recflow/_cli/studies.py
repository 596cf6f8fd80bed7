"""Many records, from many files, the groups of a table or its columns, into one table."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .._base import checks
from .._embedding.common import common_embedding
from .._engine.containers import of_items
from .._engine.layout import Layout, labels_of
from .._engine.sides import Listed
from .._flow.batch_flow import batch_flow, batch_scan
from .._flow.correlations import usual_candidates
from .._input import arrays
from .._reading.choosing import EVERY
from .._reading.file_series import FileSeries
from .._reading.reading import Opened
from .._reading.table import ReadError, Table
from .._rqa.batch_rqa import batch_rqa
from .invocation import Invocation, Unfinished
from .states import coordinates_for

#: So many records set the delays of a scan, if they have so many rows.
_MOST_SURVEYED, _FEWEST_ROWS = 200, 12

#: The warnings of so many files are shown.
_MOST_SHOWN = 5


class Entry(NamedTuple):
    """A record: x and any y, or else why it could not be read."""

    label: tuple[str, ...]
    sides: tuple[FileSeries, ...] = ()
    problem: str = ""


def is_study(run: Invocation) -> bool:
    flags = run.flags
    # With -x and -y, a key that has them among its values gives one pair.
    return (
        len(run.files) > 1 or flags["each"] or (flags["by"] is not None and not _names_groups(run))
    )


def _names_groups(run: Invocation) -> bool:
    keys = run.flags.get("x") or run.flags["column"]
    if not keys or run.files == ["-"]:
        return False
    with checks.collected(), run.reading().opened(run.files[0], None) as opened:
        groups = opened.groups(opened.table())
    return any(key in groups or key.partition("/")[0] in groups for key in keys)


def _entries_of(
    run: Invocation, opened: Opened, table: Table, label: tuple[str, ...]
) -> Iterator[Entry]:
    choice, flags = opened.request.choice, run.flags
    if flags["each"]:
        every = dataclasses.replace(choice, keys=choice.keys or [EVERY])
        for name, found in opened.each_series(table, every):
            own = (*label, name)
            yield (
                Entry(own, problem=str(found))
                if isinstance(found, ReadError)
                else Entry(own, (found,))
            )
        return
    keys = [flags["x"], flags["y"]] if flags.get("x") else [choice.keys]
    try:
        choices = (dataclasses.replace(choice, keys=own) for own in keys)
        yield Entry(label, tuple(opened.one_series(table, own) for own in choices))
    except ReadError as error:
        yield Entry(label, problem=str(error))


def _entries_in(run: Invocation, path: str, parts: int) -> list[Entry]:
    flags, name = run.flags, path.encode(errors="backslashreplace").decode()
    label: tuple[str, ...] = (name,) if len(run.files) > 1 else ()
    keys = flags["x"] + flags["y"] if flags.get("x") else flags["column"]
    if flags["each"] and not keys:
        keys = [EVERY]
    try:
        with run.reading(progress=False).opened(path, keys) as opened:
            table = opened.table()
            tables = {label: table}
            if flags["by"] is not None:
                tables = {(*label, key): group for key, group in opened.groups(table).items()}
            return [
                entry
                for own, part in tables.items()
                for entry in _entries_of(run, opened, part, own)
            ]
    except (ReadError, OSError) as error:
        if len(run.files) == 1:
            raise
        reason = (
            error.strerror if isinstance(error, OSError) else str(error).removeprefix(f"{path}: ")
        )
        return [Entry((*label, *[""] * parts)[:parts], problem=f"it cannot be read: {reason}")]


@dataclasses.dataclass(frozen=True)
class FileStudy:
    run: Invocation
    entries: list[Entry]
    #: Of the first record that was read.
    like: FileSeries
    sides: list[Listed]

    @classmethod
    def of(cls, run: Invocation) -> FileStudy:
        flags = run.flags
        if flags.get("test") and flags["window"] is None:
            raise ValueError(
                "--test takes one record: one file, without --each or --by; with --window, it "
                "gives each record a band"
            )
        splits = {"file": len(run.files) > 1, flags["by"]: flags["by"] is not None}
        parts = [name for name, is_used in splits.items() if is_used]
        if flags["each"]:
            parts.append("column")
        entries, doubtful = [], []
        for path in run.each_file():
            with checks.collected() as warnings:
                entries += _entries_in(run, path, len(parts))
            doubtful += [f"{path}: {warning}" for warning in list(dict.fromkeys(warnings))[:1]]
        for warning in doubtful[:_MOST_SHOWN]:
            checks.warn(warning)
        if doubtful[_MOST_SHOWN:]:
            checks.warn(
                f"{len(doubtful) - _MOST_SHOWN:,} more file(s) give warnings; see recflow inspect"
            )
        read = [entry.sides for entry in entries if entry.sides]
        if not read:
            raise ValueError(
                f"no record can be read; for the first, {' '.join(entries[0].label)}: "
                f"{entries[0].problem}"
            )
        run.note_source(read[0][0])
        run.has_gaps = run.has_gaps or any(
            np.isnan(side.values).any() for sides in read for side in sides
        )
        keys = [entry.label if len(parts) > 1 else entry.label[0] for entry in entries]
        layout = Layout.keyed(labels_of(keys), parts)
        unread = {k: entry.problem for k, entry in enumerate(entries) if not entry.sides}
        sides = [
            of_items(name, [e.sides[k] if e.sides else [] for e in entries], layout, unread=unread)
            for k, name in enumerate(("records", "y")[: len(read[0])])
        ]
        return cls(run, entries, read[0][0], sides)

    def embedding(self) -> Any:
        with checks.collected() as warnings:  # the measurement repeats those about the records
            found = common_embedding(dataclasses.replace(self.sides[0]), **self.run.running)
        for warning in warnings:
            if "the first of which is" not in warning:
                checks.warn(warning)
        return found

    def deliver(self, function: Callable[..., Any], note: str | None, **more: Any) -> None:
        run, unread = self.run, self.sides[0].unread
        other = self.sides[1] if self.sides[1:] else None
        with checks.collected() as warnings:
            result = run.call(function, self.sides[0], by=None, y=other, **more)
        for warning in warnings:  # the error below says what could not be read
            if not ("give NaN, and" in warning and len(result.problems) == len(unread)):
                checks.warn(warning)
        if not (run.flags["output"] or run.flags["json"]):
            run.flags["output"] = "-"
        run.answer(result._noting(note), self.like.names)
        if unread:
            first = self.entries[min(unread)]
            raise Unfinished(
                f"{len(unread):,} of {len(self.entries):,} records could not be read, and their "
                f"rows say why; the first is {' '.join(first.label).strip()}: {first.problem}"
            )
        run.require_an_answer(result.threshold, result.problems, "record")


def _measure(function: Callable[..., Any], run: Invocation) -> None:
    study = FileStudy.of(run)
    states, note = coordinates_for(
        run, study.like, study.embedding, "one embedding for all the records"
    )
    study.deliver(function, note, **states)


rqa = functools.partial(_measure, batch_rqa)
flow = functools.partial(_measure, batch_flow)


def _farthest_candidates(study: FileStudy) -> list[int]:
    """Of those that some of the records would each be scanned at alone."""
    read = [entry.sides[0].values for entry in study.entries if entry.sides]
    columns = [values.reshape(len(values), -1)[:, -1:] for values in read]
    each = [
        usual_candidates(column, len(column) // 4)
        for column in columns[:: len(columns) // _MOST_SURVEYED + 1]
        if len(column) >= _FEWEST_ROWS and arrays.varies(column)
    ]
    if not each:
        raise ValueError("the records are too short, or constant, to choose delays; pass --delays")
    return list(max(each, key=lambda own: own[-1])[1:].tolist())


def scan(run: Invocation) -> None:
    study, note = FileStudy.of(run), None
    if run.flags["delays"] is None and run.flags["entry"] == "anywhere":
        # A hill shows only once the curve has fallen again, so the delays must reach further.
        run.flags["delays"] = delays = _farthest_candidates(study)
        note = f"the delays up to {delays[-1]} cover the slowest record's time scale"
    elif run.flags["delays"] is None:
        last = 3 * study.embedding().time_scale + 2
        run.flags["delays"] = list(range(1, last + 1))
        note = f"the delays 1 to {last} cover the time scale of one embedding for all the records"
    study.deliver(batch_scan, note, column=len(study.like.names) - 1)
