"""The steps from a file to a series: its table, the chosen columns, and their time."""

from __future__ import annotations

import contextlib
import dataclasses
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np

from .._base import checks
from .._base.aliases import Floats
from .._input.options import Settings
from .._input.time_axis import Axis
from .._running.call import Call
from . import clock, formats, grouping, opening
from .choosing import Choice, find, in_groups
from .file_series import FileSeries
from .missing import Declared, values_of
from .read_request import ReadRequest, Span, header_of
from .regridding import Step, resampled
from .table import Column, LayoutError, ReadError, Table, flag
from .text.cells import Notation
from .time_columns import Time

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " "}
#: A file smaller than this is read too soon for a bar to be of use.
_BYTES_FOR_A_BAR = 2**23


def _with_empty_rows(table: Table, values: Floats, declared: Declared) -> Floats:
    """With no time axis, nothing tells an empty row from a missing sample."""
    if declared.blanks:
        return np.insert(values, [before for before, _ in table.empty_rows], np.nan, axis=0)
    checks.warn(
        f"skipped {len(table.empty_rows):,} empty row(s), the first at {table.line_word} "
        f"{table.empty_rows[0][1]}; if they are missing samples, say so with "
        f"{flag('missing', 'NaN')}, and if they part several records, keep one with --lines"
    )
    return values


@dataclasses.dataclass(frozen=True)
class Reading:
    """The arguments of `read_series`, other than the path and the columns."""

    missing: float | str | Iterable[float | str] | None = None
    resample: float | str | None = None
    time: int | str | None = None
    check_codes: bool = True
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    sampling_rate: float | None = None
    lines: str | None = None
    header: int | str | None = None
    date_format: str | None = None
    by: int | str | None = None
    progress: bool | Callable[[int, int], object] = False
    #: Whether resampled times are multiples of the step.
    anchored: bool = False
    #: Whether a column of words may be chosen.
    words: bool = False

    def __post_init__(self) -> None:
        if self.decimal is not None:
            checks.choice("decimal", self.decimal, (".", ","))
        if self.sampling_rate is not None:
            checks.positive("sampling_rate", self.sampling_rate)
        if self.resample is not None:
            Step.of(self.resample)
        if self.date_format is not None and "%" not in str(self.date_format)[:-1]:
            raise ValueError(
                "date_format must be written in strptime's codes, such as '%d.%m.%Y %H:%M', "
                f"not {self.date_format!r}"
            )
        header_of(self.header, Span.of(self.lines))
        self._checked_delimiter()

    def _checked_delimiter(self) -> str | None:
        delimiter = self.delimiter and _DELIMITERS.get(self.delimiter, self.delimiter)
        if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
            raise ValueError(
                f"delimiter must be one character, 'tab' or 'space', not {delimiter!r}"
            )
        return delimiter

    @contextlib.contextmanager
    def opened(self, path: str | os.PathLike[str], column: Any) -> Iterator[Opened]:
        """An error from within gains the file's name."""
        if not isinstance(path, (str, os.PathLike)):
            raise TypeError(f"path must be a string or a path, not {type(path).__name__}")
        keys = [column] if isinstance(column, str) or not np.iterable(column) else column
        choice = Choice([key for key in keys if key is not None], self.time, self.by, self.words)
        lines, declared = Span.of(self.lines), Declared.of(self.missing)
        try:
            with opening.opened(path) as file:
                long = callable(self.progress) or opening.size_of(file) > _BYTES_FOR_A_BAR
                with Call(Settings.of({"progress": long and self.progress})) as call:
                    request = ReadRequest(
                        Path(path).stem.strip("-") or "value",
                        Notation(self.decimal, None, declared.words),
                        self._checked_delimiter(),
                        self.encoding,
                        self.sheet,
                        lines,
                        header_of(self.header, lines),
                        self.date_format,
                        choice,
                        call.part(),
                        {},
                    )
                    yield Opened(self, file, request, declared)
        except ReadError as error:
            name = "standard input" if path == "-" else os.fspath(path)
            hint = " (`recflow inspect FILE`, or inspect_file, shows how it was read)"
            raise ReadError(
                f"{name}: {error}{hint * isinstance(error, LayoutError)}"
            ) from error.__cause__

    def read(self, path: str | os.PathLike[str], column: Any) -> FileSeries:
        """Without the warnings about the time axis, which whatever takes the series can give."""
        with self.opened(path, column) as opened:
            return opened.series(opened.table())


@dataclasses.dataclass(frozen=True)
class Opened:
    """A file that is being read."""

    reading: Reading
    file: IO[bytes]
    request: ReadRequest
    declared: Declared

    def table(self, choice: Choice | None = None) -> Table:
        self.file.seek(0)
        request = dataclasses.replace(self.request, choice=choice or self.request.choice)
        return formats.read_table(self.file, request)

    def _key_of(self, axis: Axis) -> Column | None:
        """Reads the file again, this time with the columns that could be a key."""
        if self.reading.by is not None or not grouping.repeats_often(axis):
            return None
        with checks.collected(), contextlib.suppress(ReadError):
            table = self.table(dataclasses.replace(self.request.choice, with_keys=True))
            return grouping.key_among(table.columns, axis.values)
        return None

    def axis_of(self, table: Table, time: Time | None, chosen: Sequence[Column]) -> Axis | None:
        resampling = self.reading.resample is not None
        if self.reading.time is None:
            clock.warn_of_unread_dates(table, time, chosen)
        if time is None:
            return None
        if time.doubt and self.reading.sampling_rate is None:
            checks.warn(time.doubt)
        clock.warn_of_unnamed_age(table, time)
        axis = clock.checked_axis(table, time, resampling)
        if (key := self._key_of(axis)) is None:
            return axis
        if resampling and self.reading.time is None:
            naming = flag("time", str(time.columns[0].number))
            raise ReadError(
                f"resampling would mix several series: {grouping.advice_to_split(key)}; to average "
                f"them all the same, name the time axis with {naming}"
            )
        return dataclasses.replace(axis, remedy=grouping.advice_to_split(key))

    def _timed(
        self, table: Table, chosen: Sequence[Column], time: Time | None
    ) -> tuple[Floats, Axis | None]:
        reading = self.reading
        columns = [values_of(table, c, self.declared, reading.check_codes) for c in chosen]
        values = np.column_stack(columns) if len(columns) > 1 else columns[0][:, None]
        axis = self.axis_of(table, time, chosen)
        if axis is None and table.empty_rows:
            values = _with_empty_rows(table, values, self.declared)
        if reading.sampling_rate is not None:
            axis = clock.at_rate(reading.sampling_rate, time, len(values))
        if reading.resample is None:
            return values, axis
        if axis is None:
            raise ReadError(
                f"resampling needs a time axis; name one with {flag('time', 'C')}, "
                f"or give {flag('sampling-rate', 'HZ')}"
            )
        if any(column.words for column in chosen):
            raise ReadError("words have no means, so they cannot be resampled")
        anchored = reading.anchored or reading.by is not None
        return resampled(axis, values, Step.of(reading.resample), anchored)

    def one_series(self, table: Table, choice: Choice) -> FileSeries:
        chosen, time = choice.of(table)
        return FileSeries._of(*self._timed(table, chosen, time), chosen)

    def groups(self, table: Table) -> dict[str, Table]:
        assert self.reading.by is not None
        return grouping.groups_of(table, find(table, self.reading.by))

    def series(self, table: Table) -> FileSeries:
        if self.reading.by is None:
            return self.one_series(table, self.request.choice)
        groups, parts, columns = self.groups(table), [], []
        for label, column, time in in_groups(self.request.choice, groups):
            try:
                parts.append((label, *self._timed(groups[label], [column], time)))
            except ReadError as error:
                raise ReadError(f"in the rows of {label!r}, {error}") from None
            columns.append(column)
        return FileSeries._of(*grouping.side_by_side(parts), columns)
