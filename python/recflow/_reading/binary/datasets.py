"""One dataset of an HDF5 file, as a variable."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..opening import library
from ..table import ReadError
from .variables import Index, Variable, refuse_other_files, within_cells

_FILL_MARKS = ("_FillValue", "missing_value")
_MOST_LINKS = 16


def text(value: object) -> str:
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


def is_elsewhere(dataset: Any) -> bool:
    return bool(dataset.is_virtual or dataset.external)


def member(group: Any, path: str, links: int = 0) -> Any:
    """What a path leads to, or None. Links are followed one by one, and never out of the file."""
    h5py, found = library("h5py", "HDF5 files"), group.file if path.startswith("/") else group
    for name in filter(None, path.split("/")):
        link = found.get(name, getlink=True) if isinstance(found, h5py.Group) else None
        if link is None or links > _MOST_LINKS:
            return None
        if isinstance(link, h5py.ExternalLink):
            refuse_other_files(path)
        is_soft = isinstance(link, h5py.SoftLink)
        found = member(found, link.path, links + 1) if is_soft else found[name]
    return found


def is_nwb_data(dataset: Any) -> bool:
    return dataset.name.endswith("/data") and "conversion" in dataset.attrs


def _scaling(dataset: Any, index: Index) -> tuple[Any, Any]:
    """The factor and the offset, by NWB's names or by those of the CF conventions."""
    keys = ("conversion", "offset") if is_nwb_data(dataset) else ("scale_factor", "add_offset")
    scale, offset = (np.ravel(dataset.attrs.get(*key))[0] for key in zip(keys, (1, 0), strict=True))
    if is_nwb_data(dataset) and (own := member(dataset.parent, "channel_conversion")) is not None:
        factors = variable(own).vector()
        scale = scale * (factors[index[-1]] if len(factors) > 1 else factors)
    return scale, offset


def _stored(dataset: Any, field: str | None, index: Index) -> NDArray[Any]:
    try:
        if field is None:
            return np.asarray(dataset[index])
        return within_cells(dataset.fields(field)[index[: dataset.ndim]], dataset.ndim, index)
    except OSError:
        properties, h5py = dataset.id.get_create_plist(), library("h5py", "HDF5 files")
        for code, _, _, name in map(properties.get_filter, range(properties.get_nfilters())):
            if not h5py.h5z.filter_avail(code):
                raise ReadError(
                    f"{dataset.name[1:]!r} is compressed with {text(name) or code}, which h5py "
                    "cannot expand here; save it with gzip (in pandas, complib='zlib'), or set "
                    "HDF5_PLUGIN_PATH to a folder with that filter's plugin"
                ) from None
        raise


def _unpacked(dataset: Any, field: str | None, index: Index) -> NDArray[Any]:
    """With the fill values and the scaling that its attributes give."""
    stored, attributes = _stored(dataset, field, index), dataset.attrs
    marks = {*_FILL_MARKS, "scale_factor", "add_offset"}.intersection(attributes)
    if stored.dtype.kind not in "iuf" or not (marks or is_nwb_data(dataset)):
        return stored
    missing = np.zeros(stored.shape, bool)
    for key in marks.intersection(_FILL_MARKS):
        for code in np.ravel(attributes[key]).astype(stored.dtype):
            missing |= np.isnan(stored) if np.isnan(code) else stored == code
    scale, offset = _scaling(dataset, index)
    if np.any(scale != 1) or offset != 0:
        stored = stored.astype(np.float64) * scale + offset
    return np.ma.masked_array(stored, missing)


def variable(dataset: Any, field: str | None = None) -> Variable:
    path, dtype = dataset.name[1:], dataset.dtype[field] if field else dataset.dtype
    shape = dataset.shape or ()
    is_timestamps = path.endswith("/timestamps")  # of NWB, which spells the attribute its own way
    return Variable(
        f"{path}.{field}" if field else path,
        shape,
        dtype,
        functools.partial(_unpacked, dataset, field),
        in_parts=True,
        elsewhere=is_elsewhere(dataset),
        along=0 if shape and is_nwb_data(dataset) else None,
        group=path if field else path.rpartition("/")[0],
        units=text(
            dataset.attrs.get("units", dataset.attrs.get("unit", "") if is_timestamps else "")
        ),
    )
