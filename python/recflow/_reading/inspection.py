"""Shows every guess that reading a file makes."""

from __future__ import annotations

import collections
import contextlib
import dataclasses
import inspect
import itertools
import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from .._base import checks
from .._base.labels import Labels
from .._input.time_axis import Axis
from .choosing import is_constant
from .file_series import FileSeries
from .missing import problem_of, values_of
from .read import read_series
from .reading import Opened, Reading
from .report import FileReport
from .table import Column, ReadError, Table
from .text import delimited, delimiters, workbook
from .time_columns import Time, name_kind

_MOST_RUNS = 1000
#: Of a file in which no table is found, the lines to show from its start and from its end.
_START, _END = 30, 5


def _texts(opened: Opened) -> Iterator[str]:
    """The lines of a text or the rows of a workbook, as far as they can be had."""
    opened.file.seek(0)
    with contextlib.suppress(ReadError), checks.collected():
        if opened.request.seen.get("format") == "workbook":
            yield from (" | ".join(r.cells) for r in workbook.sheet_of(opened.file, opened.request))
        elif opened.request.seen.get("format") == "text":
            for piece in filter(None, delimited.pieces_of(opened.file, opened.request)):
                yield from piece.removesuffix("\n").split("\n")


def _run(first: int, last: int, role: str, text: str) -> dict[str, Any]:
    text = text.lstrip("\ufeff")
    text = f"{text[:79]}…" if len(text) > 79 else text
    return {"first": first, "last": last, "role": role, "text": text}


def _ends(texts: Iterable[str]) -> list[dict[str, Any]]:
    numbered = enumerate(texts, 1)
    shown = [*itertools.islice(numbered, _START), *collections.deque(numbered, _END)]
    return [_run(line, line, "", text) for line, text in shown]


def _runs(opened: Opened, table: Table, rows: int) -> list[dict[str, Any]]:
    used, (first, last) = set(map(table.line_of, range(rows))), opened.request.lines
    top, bottom = min(used), max(used)

    def role(numbered: tuple[int, str]) -> str:
        line, text = numbered
        if line in used or line == table.names_line:
            return "data" if line in used else "names"
        if not first <= line <= last:
            return "outside --lines"
        if not text.strip(" \t,;|"):
            return "empty"
        if delimiters.is_comment(text):
            return "comment"
        return "title, units, settings" if line < top else "footer" if line > bottom else "no data"

    found = []
    for kind, run in itertools.islice(
        itertools.groupby(enumerate(_texts(opened), 1), role), _MOST_RUNS
    ):
        start, text = next(run)
        found.append(_run(start, max((line for line, _ in run), default=start), kind, text))
    return found


def _reason(reading: Reading, time: Time | None, axis: Axis) -> str:
    if axis.stated or time is None or not time.columns:
        return "that states the step" if axis.stated else "the file gives it to these data"
    column = time.columns[0]
    if reading.time is not None:
        return "it was named"
    if axis.dated:
        return "it holds dates" + "".join(f" of the form {form}" for form in column.layouts[:1])
    if kind := name_kind(column):
        return f"it is named like {'an' if kind == 'age' else 'a'} {kind}"
    return "it holds times of day" if column.kind == "clock" else "it steadily rises or falls"


def _described(reading: Reading, time: Time | None, axis: Axis) -> dict[str, Any]:
    step = axis.grid and Labels(step=axis.grid.step, unit=axis.unit).spell(1)
    if step and axis.backward:
        step += ", with the newest row first"
    fault = axis.unevenness()
    return {
        "source": axis.name,
        "reason": _reason(reading, time, axis),
        "start": axis.show(0),
        "end": axis.show(-1),
        "step": step,
        "gaps": fault and fault.partition("is uneven: ")[2],
    }


def _column(
    table: Table, column: Column, roles: dict[int, str], refusals: dict[int, str]
) -> dict[str, Any]:
    role = roles.get(column.number, "data" if column.kind == "number" else "passed over")
    why = refusals.get(column.number)
    if problem := problem_of(table, column):
        why = f"{table.line_word} {table.line_of(problem.row)}: {problem}"
    return {
        "number": column.number,
        "name": column.name if column.names else None,
        "kind": "time" if column.kind == "clock" else column.kind,
        "role": role,
        "missing": int(np.count_nonzero(np.isnan(column.values))),
        "problem": why,
    }


def _refusals(opened: Opened, table: Table) -> dict[int, str]:
    """For each column of data that would be refused if it were chosen, the reason."""
    found = {}
    for column in opened.request.choice.data_of(table):
        try:
            if len(column.values):
                values_of(table, column, opened.declared, opened.reading.check_codes)
        except ReadError as error:
            found[column.number] = str(error).replace(f", {column.label}", "", 1)
    return found


def _usable(opened: Opened, table: Table, refusals: dict[int, str]) -> Opened:
    """With no column named, it is refused only if all are; so this names the first that is not."""
    choice = opened.request.choice
    if choice.keys:
        return opened
    data = [column for column in choice.data_of(table) if len(column.values)]
    data = sorted(data, key=lambda column: (column.number in refusals, is_constant(column)))
    # A range is never taken for a name or for the value of a key.
    keys = [f"{column.number}:{column.number}" for column in data[:1]]
    request = dataclasses.replace(opened.request, choice=dataclasses.replace(choice, keys=keys))
    return dataclasses.replace(opened, request=request)


def _timing(opened: Opened, table: Table) -> tuple[Time | None, Axis | None, dict[int, str]]:
    """Of the chosen series, or of the first; and the roles of the columns that are not data."""
    choice, roles = opened.request.choice, {}
    if choice.by is not None:
        roles = dict.fromkeys(choice.worded(table), "key")
        table = next(iter(opened.groups(table).values()))
    data = choice.data_of(table)
    with contextlib.suppress(ReadError):
        data = choice.of(table)[0] if choice.by is None else data[:1]
    time = choice.time_of(table, data) if data else None
    numbers = {column.number for column in table.columns if column.kind == "number"}
    roles |= dict.fromkeys(numbers - {c.number for c in choice.data_of(table) + data}, "index")
    if time is None:
        return None, None, roles
    axis = FileSeries._of(data[0].values[:, None], time.axis, data[:1])._axis()
    role = "counts rows" if axis is None else "time"
    return time, axis, roles | {column.number: role for column in time.columns}


def _report(opened: Opened, name: str) -> FileReport:
    request, reading = opened.request, opened.reading
    table = time = axis = problem = None
    roles: dict[int, str] = {}
    refusals: dict[int, str] = {}
    with checks.collected() as warnings:
        try:
            table = opened.table(
                dataclasses.replace(request.choice, with_all=not request.choice.keys)
            )
            refusals = _refusals(opened, table)
            usable = _usable(opened, table, refusals)
            time, axis, roles = _timing(usable, table)
            series = usable.series(table)
            axis = series._axis()
            warnings += axis.complaints() if axis else []
            warnings += series._notes
            if any(series._words):
                warnings.append("a chosen column holds words, which only `recflow rqa` takes")
        except ReadError as error:
            problem = str(error)
    rows = max(len(column.values) for column in table.columns) if table else 0
    return FileReport(
        name,
        request.seen,
        rows,
        tuple(_runs(opened, table, rows) if table and rows else _ends(_texts(opened))),
        tuple(_column(table, column, roles, refusals) for column in table.columns) if table else (),
        None if axis is None else _described(reading, time, axis),
        tuple(dict.fromkeys(warnings)),
        problem,
    )


def inspect_file(
    path: str | os.PathLike[str],
    column: int | str | Sequence[int | str] | None = None,
    **options: Any,
) -> FileReport:
    """What `read_series` understands of a file, what it passes over, and why.

    It also answers for a file that `read_series` refuses, with the reason and its first lines.

    Parameters
    ----------
    path, column, **options
        As in `read_series`. Without `column`, all that hold data are checked, and the file counts
        as refused only if none of them can be read.

    Examples
    --------
    >>> import recflow as rf
    >>> with open("rain.csv", "w") as file:
    ...     print("Gauge", "t;rain", "195001;3,5", "195002;0", "195004;1", sep="\\n", file=file)
    >>> report = rf.inspect_file("rain.csv")
    >>> [(run["first"], run["role"]) for run in report.lines]
    [(1, 'title, units, settings'), (2, 'names'), (3, 'data')]
    >>> report.time["gaps"]
    '1 step(s) are missing, the first after 1950-02'
    """
    known = list(inspect.signature(read_series).parameters)
    for option in set(options) - set(known):
        raise TypeError(
            f"inspect_file() has no option {option!r}{checks.suggestion(option, known)}"
        )
    name = "standard input" if path == "-" else os.fspath(path)
    try:
        with Reading(**options, words=True).opened(path, column) as opened:
            return _report(opened, name)
    except ReadError as error:  # before its format could be told
        return FileReport(name, {}, 0, (), (), None, (), str(error).removeprefix(f"{name}: "))
