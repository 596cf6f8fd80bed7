"""A file as the record of a rolling call, which reads it a piece at a time."""

from __future__ import annotations

import contextlib
import dataclasses
import os
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.aliases import Ints
from .._input.series import ColumnKeys, Labelled, heading
from .._input.time_axis import Axis
from .containers import keys_in

if TYPE_CHECKING:
    from .._reading.pieces import FilePieces


class FileCells:
    """Some columns of a file, with a shape and slices."""

    def __init__(self, pieces: FilePieces, columns: slice) -> None:
        self._pieces, self._columns = pieces, columns
        self.shape = pieces.length, len(pieces.names[columns])
        self.dtype = pieces.dtype
        self.has_shown_gaps = False

    def __getitem__(self, box: tuple[slice, ...]) -> NDArray[Any]:
        start, stop, _ = box[0].indices(self.shape[0])
        cells = self._pieces.read(start, stop)[:, self._columns]
        self.has_shown_gaps = self.has_shown_gaps or bool(np.isnan(cells.min(initial=0)))
        return cells


@dataclasses.dataclass(frozen=True)
class _FileAxis(Axis):
    """It holds only its two ends, and asks the file for any other time."""

    pieces: Any = None

    @property
    def step(self) -> float | None:
        step: float | None = self.pieces.labels.step
        return step

    def at(self, rows: slice | Ints) -> Axis:
        axis: Axis = self.pieces.axis_at(rows)
        return axis

    def complaints(self) -> list[str]:
        return list(self.pieces.complaints())


def records_in(pieces: FilePieces, parts: Sequence[slice] = (slice(None),)) -> list[Labelled]:
    """One for each part of the file's chosen columns. They share its time axis."""
    axis, labels = pieces.axis_at(np.array([0, pieces.length - 1])), pieces.labels
    if axis is not None:
        fields = {field.name: getattr(axis, field.name) for field in dataclasses.fields(Axis)}
        axis = _FileAxis(**fields, pieces=pieces)
    records = []
    for part in parts:
        like = heading(len(pieces.names[part]), pieces.names[part], axis)
        like = dataclasses.replace(like, notes=labels.notes, time_source=labels.time_source)
        records.append(Labelled(FileCells(pieces, part), like, along_time=True))
    return records


def _record_at(
    path: str | os.PathLike[str], columns: Any, is_alone: bool, stack: contextlib.ExitStack
) -> Any:
    from .._reading.reading import Reading
    from .._reading.table import ReadError

    keys = list(dict.fromkeys(keys_in(columns)))
    chosen = keys if all(isinstance(key, str) for key in keys) else "all"
    try:
        # Two files are paired by time, which needs their whole axes.
        pieces = stack.enter_context(Reading().in_pieces(path, chosen)) if is_alone else None
        return records_in(pieces)[0] if pieces else Reading().read(path, chosen)
    except ReadError as error:
        if "in Python" not in str(error):
            raise
        raise type(error)(
            f"{error}. Those are options of read_series, whose result can stand in for the path; "
            "here, columns= chooses what to read"
        ) from None


@contextlib.contextmanager
def opened(data: Mapping[str, Any], columns: ColumnKeys | None) -> Iterator[dict[str, Any]]:
    """With a record in the place of each path. Columns that are named are the ones read."""
    records = dict(data)
    with contextlib.ExitStack() as stack:
        for name, path in data.items():
            if isinstance(path, (str, os.PathLike)):
                records[name] = _record_at(path, columns, len(data) == 1, stack)
        yield records
