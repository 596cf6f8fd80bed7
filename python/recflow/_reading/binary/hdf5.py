"""HDF5 files, among them MATLAB 7.3, NWB and the stores of pandas."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO, Any

from ..opening import library
from ..stated import Stated, stated_among
from . import netcdf, nwb, pandas_store
from .datasets import is_elsewhere, text, variable
from .variables import Variable, refuse_other_files


def _stated(
    dataset: Any, scalars: dict[str, dict[str, Any]], origin: float | None
) -> Stated | None:
    """By the dataset itself, or by the nearest group round it."""
    found, group = stated_among(dataset.attrs, "attribute", dataset.name[1:]), dataset
    while found is None and group.name != "/":
        group = group.parent
        scope, values = group.name[1:], scalars.get(group.name, {})
        found = nwb.stated_among_scalars(values, scope, origin)
        found = found or stated_among(group.attrs, "attribute", scope)
        found = found or stated_among(values, "variable", scope)
    return found


def check_self_contained(file: IO[bytes]) -> None:
    """For a library that would follow links and storage into other files."""
    h5py = library("h5py", "NetCDF-4 files")
    with h5py.File(file, "r") as root:
        links: list[bytes] = []
        root.id.links.visit(links.append)
        for path in links:
            link = root.get(path, getlink=True)
            stored = isinstance(link, h5py.HardLink) and isinstance(root[path], h5py.Dataset)
            if isinstance(link, h5py.ExternalLink) or (stored and is_elsewhere(root[path])):
                refuse_other_files(text(path))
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
        if dataset.size == 1 and dataset.dtype.itemsize < 100 and not is_elsewhere(dataset):
            scalars.setdefault(dataset.parent.name, {})[path.rpartition("/")[2]] = dataset
    origin = nwb.origin_among(scalars.get("/", {}))
    stores = {
        d.parent
        for d in datasets.values()
        if text(d.parent.attrs.get("pandas_type")) in pandas_store.KINDS
    }
    of_categories = tuple(f"{group.name}/meta/" for group in stores)
    for group in sorted(stores, key=lambda group: group.name):
        if not group.name.startswith(of_categories):
            yield from pandas_store.describe(group, datasets)
    in_stores = tuple(f"{group.name[1:]}/" for group in stores)
    for path, dataset in datasets.items():
        is_object = (
            "MATLAB_object_decode" in dataset.attrs or "MATLAB_sparse" in dataset.parent.attrs
        )
        is_text = dataset.attrs.get("MATLAB_class") == b"char"
        if not (
            path.startswith("#")
            or is_object
            or is_text
            or path.startswith(in_stores)
            or dataset.parent in stores
        ):
            stated, axis = _stated(dataset, scalars, origin), nwb.timer_of(dataset, origin)
            for field in dataset.dtype.names or [None]:
                yield dataclasses.replace(variable(dataset, field), stated=stated, axis=axis)
