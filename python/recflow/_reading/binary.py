"""The variables in each binary format, through its own library.

A reader may leave files open on the stack, for variables that have not been loaded yet.
"""

from __future__ import annotations

import dataclasses
import functools
import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, suppress
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .._input.series import axis_of_times
from .._input.time_axis import Axis, kind_of_name
from .source import MAX_VALUES, beyond, library, size_of
from .table import ReadError
from .variables import Variable, rate_among


def npy(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    array = np.load(file, allow_pickle=False)
    if array.ndim not in (1, 2) or array.size == 0:
        raise ReadError(f"its shape is {array.shape}, not (samples,) or (samples, columns)")
    if not array.dtype.names and array.dtype.kind not in "biuf":
        raise ReadError(f"it holds {array.dtype} values, not real numbers")
    if array.ndim == 2 and array.shape[1] > max(12, 4 * len(array)):
        raise ReadError(f"its shape {array.shape} looks transposed; time must run down the rows")
    return Variable.of("", array, along=0)


def _nested(
    values: Mapping[str, Any], prefix: str = "", rate: float | None = None
) -> Iterator[Variable]:
    """Through MATLAB's structs and cells."""
    rate = rate_among(values) or rate
    for name, value in values.items():
        if isinstance(value, np.ndarray) and value.dtype == object:
            value = list(value.flat)
        if isinstance(value, list):
            value = {str(place): item for place, item in enumerate(value, 1)}
        if isinstance(value, Mapping):
            yield from _nested(value, f"{prefix}{name}.", rate)
        elif isinstance(value, np.ndarray):
            yield from Variable.of(prefix + name, value, axis=rate)


def npz(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    archive, arrays = stack.enter_context(np.load(file, allow_pickle=False)), {}
    for name in archive:
        with suppress(ValueError):  # pickled objects are never opened
            arrays[name] = archive[name]
    return _nested(arrays)


def matlab(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    io = library("scipy.io", "MATLAB files")
    if sum(np.prod(shape, dtype=float) for _, shape, _ in io.whosmat(file)) > MAX_VALUES:
        raise beyond("it passes", MAX_VALUES, "values")
    file.seek(0)
    values = io.loadmat(file, simplify_cells=True)
    return _nested({name: value for name, value in values.items() if not name.startswith("__")})


def _unpacked(dataset: Any, field: str | None) -> NDArray[Any]:
    """With the fill values and the scaling that its attributes give."""
    stored, attributes = dataset[field] if field else dataset[()], dataset.attrs
    if stored.dtype.kind not in "iuf":
        return np.asarray(stored)
    missing = np.zeros(stored.shape, bool)
    for key in {"_FillValue", "missing_value"}.intersection(attributes):
        for code in np.ravel(attributes[key]).astype(stored.dtype):
            missing |= np.isnan(stored) if np.isnan(code) else stored == code
    scale, offset = (
        np.ravel(attributes.get(*key))[0] for key in (("scale_factor", 1), ("add_offset", 0))
    )
    return np.ma.masked_array(stored.astype(np.float64) * scale + offset, missing)


def hdf5(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    """Also MATLAB 7.3."""
    h5py = library("h5py", "HDF5 and MATLAB 7.3 files")
    root, paths = stack.enter_context(h5py.File(file, "r")), list[str]()
    if "_NCProperties" in root.attrs:
        yield from netcdf(file, stack)
        return
    root.visit(paths.append)
    datasets = {path: root[path] for path in paths if isinstance(root[path], h5py.Dataset)}
    for path, dataset in datasets.items():
        elsewhere = dataset.is_virtual or dataset.external  # in other files, which we never open
        if path.startswith("#") or dataset.attrs.get("MATLAB_class") == b"char" or elsewhere:
            continue
        sources = dataset.attrs, dataset.parent.attrs, dataset.parent, root.attrs, root
        rate = next(filter(None, map(rate_among, sources)), None)
        for field in dataset.dtype.names or [None]:
            letter = (dataset.dtype[field] if field else dataset.dtype).kind
            load = functools.partial(_unpacked, dataset, field)
            yield Variable(
                f"{path}.{field}" if field else path, dataset.shape or (), letter, load, rate
            )


def _coordinate_axis(coordinate: Any) -> Axis | None:
    name, units = coordinate.name, str(getattr(coordinate, "units", ""))
    values = np.ma.filled(coordinate[:].astype(float), np.nan)
    convert = functools.partial(
        library("netCDF4", "NetCDF files").num2date,
        calendar=getattr(coordinate, "calendar", "standard"),
    )
    with suppress(ValueError):  # if the units name no date
        if not units.startswith("month"):
            return axis_of_times(np.asarray(convert(values, units)), name)
        # Months have no fixed length, so only the origin is converted.
        origin = convert(0, "days " + units.partition(" ")[2])
        return Axis(
            12 * (origin.year - 1970) + origin.month - 1 + np.floor(values), "months", name, True
        )
    return Axis(values, f"{name} ({units})" if units else name, name)


def _netcdf_group(group: Any) -> Iterator[Variable]:
    known = group.variables
    times = [
        name
        for name in group.dimensions
        if kind_of_name(name) in ("time", "age")
        or " since " in str(getattr(known.get(name), "units", ""))
    ]
    bounds = {getattr(variable, "bounds", None) for variable in known.values()}
    axes = {
        name: functools.cache(functools.partial(_coordinate_axis, known[name]))
        for name in times
        if name in known
    }
    for name, variable in known.items():
        dimensions = variable.dimensions
        time = next((dimension for dimension in dimensions if dimension in times), None)
        if name in bounds or name in group.dimensions or (times and time is None):
            continue
        made = Variable(
            f"{group.path}/{name}".lstrip("/"),
            variable.shape,
            np.dtype(variable.dtype).kind,
            functools.partial(variable.__getitem__, ...),
            axes.get(time) or rate_among(vars(group) | vars(variable)),
            None if time is None else dimensions.index(time),
        )
        across = [known[d] for d in dimensions if d != time and d in known and known[d].size > 1]
        if made.width > 1 and across:
            made = dataclasses.replace(
                made, columns=[f"{name}[{v}]" for v in across[0][:].tolist()]
            )
        yield made
    for inner in group.groups.values():
        yield from _netcdf_group(inner)


def netcdf(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    dataset = library("netCDF4", "NetCDF files").Dataset
    size = size_of(file)
    # The library would take a name such as https://... for an address.
    path = hasattr(file, "name") and os.path.abspath(file.name)
    root = stack.enter_context(dataset(path) if path else dataset("data", memory=file.read()))
    if root.disk_format == "NETCDF3":  # for which it would read zeros beyond the end
        needed = sum(
            variable.size * variable.dtype.itemsize for variable in root.variables.values()
        )
        if needed > size:
            raise ReadError(
                f"it is cut short: its variables need {needed:,} bytes, and it has {size:,}"
            )
    return _netcdf_group(root)


def edf(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    """Also BDF."""
    edfio, data = library("edfio", "EDF and BDF files"), file.read()
    recording = (edfio.read_bdf if data[0] == 255 else edfio.read_edf)(
        data, header_encoding="latin-1"
    )
    if not recording.is_continuous:
        raise ReadError("the recording is interrupted (EDF+D); save one continuous part of it")
    for signal in recording.signals:
        length = recording.num_data_records * signal.samples_per_data_record
        load = functools.partial(getattr, signal, "data")
        yield Variable(signal.label, (length,), "f", load, signal.sampling_frequency, vouched=True)


def wav(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    rate, samples = library("scipy.io.wavfile", "WAV files").read(file)
    names = [f"channel {number + 1}" for number in range(samples[0].size)]
    return Variable.of("sound", samples, axis=float(rate), along=0, columns=names, vouched=True)


def parquet(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    arrow = library("pyarrow", "Parquet files")
    table = library("pyarrow.parquet", "Parquet files").ParquetFile(file)

    def load(name: str, letter: str) -> NDArray[Any]:
        column = table.read([name]).column(0)
        if letter != "f":
            return np.asarray(column.to_numpy())
        values = column.cast(arrow.float64(), safe=False).to_numpy()
        return np.ma.masked_array(values, np.asarray(column.is_null()))

    letters = dict.fromkeys(["integer", "floating", "decimal", "boolean"], "f")
    letters |= {"timestamp": "M", "date": "M", "duration": "m"}
    for field in table.schema_arrow:
        letter = next(
            (v for k, v in letters.items() if getattr(arrow.types, f"is_{k}")(field.type)), "O"
        )
        if field.name != "__index_level_0__" or letter in "Mm":
            yield Variable(
                field.name,
                (table.metadata.num_rows,),
                letter,
                functools.partial(load, field.name, letter),
            )
