"""One dataset of an HDF5 file, as a variable."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .variables import Variable


def text(value: object) -> str:
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


def is_elsewhere(dataset: Any) -> bool:
    return bool(dataset.is_virtual or dataset.external)


def _is_nwb(dataset: Any) -> bool:
    return dataset.name.endswith("/data") and "conversion" in dataset.attrs


def _scaling(dataset: Any) -> tuple[Any, Any]:
    """The factor and the offset, by NWB's names or by those of the CF conventions."""
    keys = ("conversion", "offset") if _is_nwb(dataset) else ("scale_factor", "add_offset")
    scale, offset = (np.ravel(dataset.attrs.get(*key))[0] for key in zip(keys, (1, 0), strict=True))
    if _is_nwb(dataset) and "channel_conversion" in list(dataset.parent):
        scale = scale * variable(dataset.parent["channel_conversion"]).load_checked()
    return scale, offset


def _unpacked(dataset: Any, field: str | None) -> NDArray[Any]:
    """With the fill values and the scaling that its attributes give."""
    stored, attributes = dataset[field] if field else dataset[()], dataset.attrs
    marks = {"_FillValue", "missing_value", "scale_factor", "add_offset"}.intersection(attributes)
    if stored.dtype.kind not in "iuf" or not (marks or _is_nwb(dataset)):
        return np.asarray(stored)
    missing = np.zeros(stored.shape, bool)
    for key in marks & {"_FillValue", "missing_value"}:
        for code in np.ravel(attributes[key]).astype(stored.dtype):
            missing |= np.isnan(stored) if np.isnan(code) else stored == code
    scale, offset = _scaling(dataset)
    return np.ma.masked_array(stored.astype(np.float64) * scale + offset, missing)


def variable(dataset: Any, field: str | None = None) -> Variable:
    path, dtype = dataset.name[1:], dataset.dtype[field] if field else dataset.dtype
    shape = dataset.shape or ()
    return Variable(
        f"{path}.{field}" if field else path,
        shape,
        dtype,
        functools.partial(_unpacked, dataset, field),
        elsewhere=is_elsewhere(dataset),
        along=0 if shape and _is_nwb(dataset) else None,
        group=path if field else path.rpartition("/")[0],
        units=text(dataset.attrs.get("units", "")),
    )
