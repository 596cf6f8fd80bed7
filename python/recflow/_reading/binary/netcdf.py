"""NetCDF files."""

from __future__ import annotations

import dataclasses
import functools
import mmap
import os
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO, Any

import numpy as np

from ..._input import decoding
from ..._input.time_axis import Axis, kind_of_name
from ..limits import MAX_COLUMNS
from ..opening import library, start_of
from ..stated import stated_among
from ..table import ReadError
from .variables import Variable, shared


def _variable(stored: Any) -> Variable:
    group = stored.group().path[1:]
    name = f"{group}/{stored.name}".lstrip("/")
    dtype = np.dtype(stored.dtype if stored.dtype is not str else object)
    return Variable(name, stored.shape, dtype, stored.__getitem__, in_parts=True, group=group)


def _axis(coordinate: Any, rows: range) -> Axis | None:
    values = np.ma.filled(_variable(coordinate).vector(rows).astype(float), np.nan)
    units, calendar = (str(getattr(coordinate, key, "")) for key in ("units", "calendar"))
    name = coordinate.name
    return decoding.axis_of(values, name, units, calendar) or Axis(values, name, name)


def _times(group: Any) -> dict[str, Any]:
    """For each dimension of time, here or in a group round this one, its variable or None."""
    found = {} if group.parent is None else _times(group.parent)
    found |= {name: None for name in group.dimensions if kind_of_name(name) in ("time", "age")}
    # The dimension's own variable comes last, so that it wins.
    for name, stored in sorted(
        group.variables.items(), key=lambda item: item[0] in group.dimensions
    ):
        dated = " since " in str(getattr(stored, "units", ""))
        if stored.ndim == 1 and np.dtype(stored.dtype).kind in "iuf":
            (dimension,) = stored.dimensions
            own = name == dimension and (dated or dimension in found)
            if own or (dated and kind_of_name(name) and found.get(dimension) is None):
                found[dimension] = stored
    return found


def _group(group: Any) -> Iterator[Variable]:
    known, times = group.variables, _times(group)
    skipped = {getattr(stored, "bounds", None) for stored in known.values()} | set(group.dimensions)
    skipped |= {stored.name for stored in times.values() if stored is not None}
    axes = {d: shared(functools.partial(_axis, v)) for d, v in times.items() if v is not None}
    for name, stored in known.items():
        dimensions = stored.dimensions
        time = next((dimension for dimension in dimensions if dimension in times), "")
        if name in skipped or (not time and set(times) & set(group.dimensions)):
            continue
        made = dataclasses.replace(
            _variable(stored),
            axis=axes.get(time),
            stated=stated_among(vars(group) | vars(stored), "attribute", group.path[1:]),
            along=dimensions.index(time) if time else None,
        )
        across = [known[d] for d in dimensions if d != time and d in known and known[d].size > 1]
        if 1 < made.width <= MAX_COLUMNS and across and across[0].size <= MAX_COLUMNS:
            made = dataclasses.replace(
                made, columns=[[f"{name}[{v}]"] for v in across[0][:].tolist()]
            )
        yield made
    for inner in group.groups.values():
        yield from _group(inner)


def _check_whole(dataset: Any, file: IO[bytes]) -> None:
    """From a classic file, the library would read zeros beyond the end. From memory it refuses."""
    with ExitStack() as stack:
        held = (
            file.read()
            if not hasattr(file, "name")
            else stack.enter_context(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
        )
        try:
            root = stack.enter_context(dataset("data", memory=held))
        except PermissionError:  # it reads ahead of the header, which a tiny file does not allow
            return
        for name, stored in root.variables.items():
            try:
                if stored.size:
                    stored[(-1,) * stored.ndim]
            except (OSError, RuntimeError):
                raise ReadError(f"it is cut short, within the values of {name!r}") from None
    file.seek(0)


def describe(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    dataset = library("netCDF4", "NetCDF files").Dataset
    file.seek(0)
    if start_of(file, 3) == b"CDF":
        _check_whole(dataset, file)
    # The library would take a name such as https://... for an address.
    path = hasattr(file, "name") and os.path.abspath(file.name)
    return _group(
        stack.enter_context(dataset(path) if path else dataset("data", memory=file.read()))
    )
