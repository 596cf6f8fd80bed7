"""HDF5 files, among them MATLAB 7.3, NWB and the fixed stores of pandas."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import datetime
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..._input import decoding
from ..._input.time_axis import Axis
from ..source import library
from ..stated import Stated, stated_among
from . import netcdf
from .variables import Variable, refuse_other_files


def _text(value: object) -> str:
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


def _unpacked(dataset: Any, field: str | None) -> NDArray[Any]:
    """With the fill values and the scaling that its attributes give."""
    stored, attributes = dataset[field] if field else dataset[()], dataset.attrs
    scaled = {"_FillValue", "missing_value", "scale_factor", "add_offset"}.intersection(attributes)
    if stored.dtype.kind not in "iuf" or not scaled:
        return np.asarray(stored)
    missing = np.zeros(stored.shape, bool)
    for key in scaled & {"_FillValue", "missing_value"}:
        for code in np.ravel(attributes[key]).astype(stored.dtype):
            missing |= np.isnan(stored) if np.isnan(code) else stored == code
    scale, offset = (
        np.ravel(attributes.get(*key))[0] for key in (("scale_factor", 1), ("add_offset", 0))
    )
    return np.ma.masked_array(stored.astype(np.float64) * scale + offset, missing)


def _is_elsewhere(dataset: Any) -> bool:
    return bool(dataset.is_virtual or dataset.external)


def _variable(dataset: Any, field: str | None = None) -> Variable:
    path, dtype = dataset.name[1:], dataset.dtype[field] if field else dataset.dtype
    load = functools.partial(_unpacked, dataset, field)
    return Variable(
        f"{path}.{field}" if field else path, dataset.shape or (), dtype, load,
        group=path if field else path.rpartition("/")[0], elsewhere=_is_elsewhere(dataset),
        units=_text(dataset.attrs.get("units", "")),
    )  # fmt: skip


def _stated(
    dataset: Any, scalars: dict[str, dict[str, Any]], origin: float | None
) -> Stated | None:
    """By the dataset itself, or by the nearest group round it."""
    found, group = stated_among(dataset.attrs, "attribute", dataset.name[1:]), dataset
    while found is None and group.name != "/":
        group = group.parent
        scope, values = group.name[1:], scalars.get(group.name, {})
        if "starting_time" in values:
            found = stated_among(values["starting_time"].attrs, "starting time's", scope)
            start = float(np.ravel(values["starting_time"])[0])
            found = found and dataclasses.replace(found, start=start, origin=origin)
        found = found or stated_among(group.attrs, "attribute", scope)
        found = found or stated_among(values, "variable", scope)
    return found


def _index_axis(index: Any) -> Axis | None:
    kind, zone = (_text(index.attrs.get(key, "")) for key in ("kind", "tz"))
    values = _variable(index).table[:, 0]
    if kind.startswith(("datetime64", "timedelta64")):
        values = values.astype(kind if "[" in kind else f"{kind}[ns]")
    # pandas pickles some zones, and nothing here is ever unpickled.
    zone = "" if zone == "N." else "UTC" if "\n" in zone else zone
    return decoding.axis_of(values, "index", zone=zone or None)


def _pandas_store(group: Any, datasets: dict[str, Any]) -> Iterator[Variable]:
    held = {path.rpartition("/")[2]: d for path, d in datasets.items() if d.parent == group}
    index = held.get("axis1", held.get("index"))
    axis = None if index is None else functools.cache(functools.partial(_index_axis, index))
    for name, dataset in held.items():
        if name.endswith("values") and dataset.dtype.kind in "biuf":
            items = held.get(name.replace("values", "items"))
            names = [] if items is None else list(map(_text, _variable(items).table[:, 0]))
            whole = f"{group.name[1:]}/{names[0]}" if len(names) == 1 else group.name[1:]
            yield dataclasses.replace(
                _variable(dataset), name=whole, axis=axis, along=0, columns=names
            )


def check_self_contained(file: IO[bytes]) -> None:
    """For a library that would follow links and storage into other files."""
    h5py = library("h5py", "NetCDF-4 files")
    with h5py.File(file, "r") as root:
        links: list[bytes] = []
        root.id.links.visit(links.append)
        for path in links:
            link = root.get(path, getlink=True)
            stored = isinstance(link, h5py.HardLink) and isinstance(root[path], h5py.Dataset)
            if isinstance(link, h5py.ExternalLink) or (stored and _is_elsewhere(root[path])):
                refuse_other_files(_text(path))
    file.seek(0)


def describe_netcdf(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    check_self_contained(file)
    return netcdf.describe(file, stack)


def describe(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    h5py = library("h5py", "HDF5 and MATLAB 7.3 files")
    root, paths = stack.enter_context(h5py.File(file, "r")), list[str]()
    if "_NCProperties" in root.attrs:
        yield from describe_netcdf(file, stack)
        return
    root.visit(paths.append)
    datasets = {path: root[path] for path in paths if isinstance(root[path], h5py.Dataset)}
    scalars: dict[str, dict[str, Any]] = {}
    for path, dataset in datasets.items():
        if dataset.size == 1 and dataset.dtype.itemsize < 100 and not _is_elsewhere(dataset):
            scalars.setdefault(dataset.parent.name, {})[path.rpartition("/")[2]] = dataset
    origin = None
    if (began := scalars.get("/", {}).get("session_start_time")) is not None:
        date = datetime.fromisoformat(_text(np.ravel(began)[0]).replace("Z", "+00:00"))
        origin = decoding.seconds_since_1970(date)
    stores = {
        d.parent
        for d in datasets.values()
        if _text(d.parent.attrs.get("pandas_type")) in ("frame", "series")
    }
    for group in sorted(stores, key=lambda group: group.name):
        yield from _pandas_store(group, datasets)
    for path, dataset in datasets.items():
        is_object = (
            "MATLAB_object_decode" in dataset.attrs or "MATLAB_sparse" in dataset.parent.attrs
        )
        is_text = dataset.attrs.get("MATLAB_class") == b"char"
        if not (path.startswith("#") or is_object or is_text or dataset.parent in stores):
            stated = _stated(dataset, scalars, origin)
            for field in dataset.dtype.names or [None]:
                yield dataclasses.replace(_variable(dataset, field), stated=stated)
