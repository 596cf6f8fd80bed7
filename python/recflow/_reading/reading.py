"""The steps from a file to a series: its table, the chosen columns, and their time."""

from __future__ import annotations

import contextlib
import dataclasses
import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np

from .._base import checks
from .._base.aliases import Floats
from .._input.options import Settings
from .._input.time_axis import Axis
from .._running.call import Call
from . import clock, formats, grouping, opening, piece_times
from .choosing import Choice, check_numbers_as_keys, find, in_groups
from .file_series import FileSeries
from .file_start import FileStart
from .filling import Filling
from .missing import Declared, values_of
from .pieces import FilePieces
from .read_request import ReadRequest, Span, header_of
from .regridding import Duration, resampled
from .table import Column, LayoutError, ReadError, Table, UnlikeTimesError, flag
from .text.cells import Notation
from .time_columns import Time

_INSPECT = " (`recflow inspect FILE`, or inspect_file, shows how it was read)"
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
    max_gap: float | str | None = None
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
            Duration.of("resample", self.resample)
        if self.max_gap is not None:
            Duration.of("max_gap", self.max_gap)
            if self.resample is None:
                raise ValueError(
                    f"{flag('max-gap', 'GAP')} limits what resampling fills in, so it needs "
                    + flag("resample", "STEP")
                )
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
            hint = _INSPECT if isinstance(error, LayoutError) else ""
            raise ReadError(f"{name}: {error}{hint}") from error.__cause__

    def read(self, path: str | os.PathLike[str], column: Any) -> FileSeries:
        """Without the warnings about the time axis, which whatever takes the series can give."""
        with self.opened(path, column) as opened:
            return opened.series(opened.table())

    def read_apart(self, path: str | os.PathLike[str], column: Any) -> list[FileSeries]:
        """As `read`; but if the columns differ in their times, each run of one time by itself."""
        with self.opened(path, column) as opened:
            table = opened.table()
            try:
                return [opened.series(table)]
            except UnlikeTimesError:
                if self.by is not None:
                    raise
            # As for several files, resampling must give them the same times.
            anchored = dataclasses.replace(self, anchored=True)
            return dataclasses.replace(opened, reading=anchored).runs_of_one_time(table)

    @contextlib.contextmanager
    def in_pieces(self, path: str | os.PathLike[str], column: Any) -> Iterator[FilePieces | None]:
        """None where the file must be read whole, which this then leaves to `read`."""
        binary = None
        if self.resample is None and self.by is None and path != "-" and os.path.isfile(path):
            with open(path, "rb") as file:
                binary = formats.BinaryFormat.of(file)
        if binary is None or not binary.in_parts:
            yield None
            return
        quiet = dataclasses.replace(self, progress=False)
        with quiet.opened(path, column) as opened, contextlib.ExitStack() as stack:
            with checks.collected() as warnings:
                pieces = opened.pieces(binary, stack)
            for warning in dict.fromkeys(warnings) if pieces else ():
                checks.warn(warning)
            yield pieces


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

    def _warn_of_choice(self, table: Table, time: Time | None, chosen: Sequence[Column]) -> None:
        if self.reading.time is None:
            clock.warn_of_unread_dates(table, time, chosen)
        if time is not None:
            if time.doubt and self.reading.sampling_rate is None:
                checks.warn(time.doubt)
            clock.warn_of_unnamed_age(table, time)

    def axis_of(self, table: Table, time: Time | None, chosen: Sequence[Column]) -> Axis | None:
        resampling = self.reading.resample is not None
        self._warn_of_choice(table, time, chosen)
        if time is None:
            return None
        axis = clock.checked_axis(table, time, resampling)
        if (key := self._key_of(axis)) is None:
            return axis
        if resampling and self.reading.time is None:
            naming = flag("time", str(time.columns[0].number))
            raise ReadError(
                f"resampling would mix several series: {grouping.advice_to_split(key)}; to average "
                f"them all the same, name the time axis with {naming}"
            )
        return dataclasses.replace(axis, advice=grouping.advice_to_split(key))

    def _timed(
        self, table: Table, chosen: Sequence[Column], time: Time | None
    ) -> tuple[Floats, Axis | None, Filling | None]:
        values = self._values(table, chosen)
        return self._on_axis(table, chosen, values, time, self.axis_of(table, time, chosen))

    def _values(self, table: Table, chosen: Sequence[Column]) -> Floats:
        columns = [values_of(table, c, self.declared, self.reading.check_codes) for c in chosen]
        return np.column_stack(columns) if len(columns) > 1 else columns[0][:, None]

    def _on_axis(
        self,
        table: Table,
        chosen: Sequence[Column],
        values: Floats,
        time: Time | None,
        axis: Axis | None,
    ) -> tuple[Floats, Axis | None, Filling | None]:
        reading = self.reading
        if axis is None and table.empty_rows:
            values = _with_empty_rows(table, values, self.declared)
        if reading.sampling_rate is not None:
            own_step = axis.grid.step if axis and axis.grid else None
            if even := clock.at_rate(reading.sampling_rate, time, own_step, len(values)):
                axis = even.at(np.arange(len(values)))
        if reading.resample is None:
            return values, axis, None
        if axis is None:
            raise ReadError(
                f"resampling needs a time axis; name one with {flag('time', 'C')}, "
                f"or give {flag('sampling-rate', 'HZ')}"
            )
        if any(column.words for column in chosen):
            raise ReadError("words have no means, so they cannot be resampled")
        anchored = reading.anchored or reading.by is not None
        step = Duration.of("resample", reading.resample)
        max_gap = None if reading.max_gap is None else Duration.of("max_gap", reading.max_gap)
        return resampled(axis, values, step, max_gap, anchored)

    def one_series(self, table: Table, choice: Choice) -> FileSeries:
        chosen, time = choice.of(table)
        values, axis, filling = self._timed(table, chosen, time)
        return FileSeries._of(values, axis, chosen, filling)

    def runs_of_one_time(self, table: Table) -> list[FileSeries]:
        choice = self.request.choice
        runs: list[list[Column]] = []
        last: Hashable = None
        for column, kind in choice.each(table):
            if runs and (kind == last or choice.share_a_time(table, runs[-1][0], column)):
                runs[-1].append(column)
            else:
                runs.append([column])
            last = kind
        keys = ([f"{column.number}:{column.number}" for column in run] for run in runs)
        return [self.one_series(table, dataclasses.replace(choice, keys=own)) for own in keys]

    def each_series(
        self, table: Table, choice: Choice
    ) -> Iterator[tuple[str, FileSeries | ReadError]]:
        """Each chosen column as a series of its own, by its name. A time is worked out once."""
        clocks: dict[Hashable, tuple[Time | None, Axis | None]] = {}
        for column, kind in choice.each(table):
            try:
                choice.check(column)
                values = self._values(table, [column])
                if kind not in clocks:
                    time = choice.time_of(table, [column])
                    clocks[kind] = time, self.axis_of(table, time, [column])
                values, axis, filling = self._on_axis(table, [column], values, *clocks[kind])
                yield column.name, FileSeries._of(values, axis, [column], filling)
            except ReadError as error:
                yield column.name, error

    def pieces(
        self, binary: formats.BinaryFormat, stack: contextlib.ExitStack
    ) -> FilePieces | None:
        with formats.guarded(binary.kind):
            start = FileStart.of(binary.catalogue(self.file, self.request, stack), self.request)
            if start is None or not (start.is_whole or piece_times.can_be_had(start)):
                return None
            if start.is_whole:
                # It is checked like any other file, but that a window can fail by itself.
                lenient = dataclasses.replace(self, declared=self.declared.with_all_but_numbers())
                times = piece_times.held(lenient._timed(start.table, start.chosen, start.time)[1])
            else:
                self._warn_of_choice(start.table, start.time, start.chosen)
                times = piece_times.scanned(start, self.reading.sampling_rate)
                if piece_times.was_mistaken(start, times):
                    return None
        watches_codes = self.reading.check_codes and not start.is_whole
        return FilePieces(start, times, self.declared, watches_codes, binary.kind)

    def groups(self, table: Table) -> dict[str, Table]:
        assert self.reading.by is not None
        groups = grouping.groups_of(table, find(table, self.reading.by))
        check_numbers_as_keys(self.request.choice, groups)
        return groups

    def series(self, table: Table) -> FileSeries:
        if self.reading.by is None:
            return self.one_series(table, self.request.choice)
        groups, parts, columns = self.groups(table), [], []
        total: Filling | None = None
        said: dict[str, list[str]] = {}
        for label, column, time in in_groups(self.request.choice, groups):
            try:
                with checks.collected() as said[label]:
                    values, axis, filling = self._timed(groups[label], [column], time)
            except ReadError as error:
                raise ReadError(f"in the rows of {label!r}, {error}") from None
            parts.append((label, values, axis))
            columns.append(column)
            total = total + filling if total and filling else filling
        grouping.warn_once(said)
        return FileSeries._of(*grouping.side_by_side(parts), columns, total)
