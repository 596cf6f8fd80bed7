"""A result's table as plain values, as a DataFrame, as a Dataset and as HTML."""

from __future__ import annotations

import datetime
import importlib
import math
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .names import distinct

if TYPE_CHECKING:
    from pandas import DataFrame

#: A table, as headings with their values. Integers that are missing are masked.
Columns: TypeAlias = list[tuple[str, NDArray[Any]]]
#: How a result was made, if it knows.
Made: TypeAlias = Mapping[str, Any] | None
#: The rows at each end of a long table, and the columns, that a notebook shows.
_ROWS_SHOWN, _COLUMNS_SHOWN = 8, 30


def library(name: str, caller: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise ImportError(f"{caller} needs {name}: pip install {name}") from None


def as_text(label: object) -> str:
    """The parts of a label are joined by slashes."""
    if isinstance(label, tuple):
        return "/".join(map(as_text, label))
    if isinstance(label, bytes):
        return label.decode(errors="backslashreplace")
    return label.isoformat() if isinstance(label, datetime.date) else str(label)


def _key(key: object) -> object:
    key = key.item() if isinstance(key, np.generic) and key.dtype.kind not in "Mm" else key
    is_plain = isinstance(key, (str, int)) or (isinstance(key, float) and math.isfinite(key))
    return key if is_plain else as_text(key)


def plain(value: object, allow_nan: bool = True) -> object:
    """Of the types that `json.dumps` takes."""
    if isinstance(value, (np.ndarray, np.generic)):
        if value.dtype.kind in "Mm":
            return value.astype(str).tolist()
        if value.dtype.kind in "biuU" or (value.dtype == float and allow_nan):
            return value.tolist()
        return plain(
            (value.astype(float) if value.dtype.kind == "f" else value).tolist(), allow_nan
        )
    if isinstance(value, Mapping):
        return {_key(key): plain(item, allow_nan) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(item, allow_nan) for item in value]
    if isinstance(value, float):
        return value if allow_nan or math.isfinite(value) else None
    return value if value is None or isinstance(value, (str, int)) else as_text(value)


def attrs_of(made: Made) -> dict[str, Any]:
    """Flat, and of the types that both Parquet and NetCDF keep: text, numbers, lists of numbers."""
    import json

    if made is None:
        return {}
    attrs = {"function": made["function"], "version": made["version"]}
    for name, value in made["options"].items():
        items = value if isinstance(value, list) else [value]
        if items and all(type(item) in (int, float) and abs(item) < 2**63 for item in items):
            attrs[name] = value
        elif value is not None:
            attrs[name] = value if isinstance(value, str) else json.dumps(value)
    return attrs


def unmasked(values: NDArray[Any]) -> NDArray[Any]:
    """With NaN for what is masked, as pandas and xarray have it."""
    if np.ma.is_masked(values):
        return np.asarray(np.ma.filled(values.astype(float), np.nan))
    return np.asarray(values)


def frame_of(table: Columns, made: Made, index: Any = None) -> DataFrame:
    cells = {place: unmasked(values) for place, (_, values) in enumerate(table)}
    frame: DataFrame = library("pandas", "to_frame()").DataFrame(cells, index)
    frame = frame.set_axis([heading for heading, _ in table], axis=1)
    frame.attrs = dict(attrs_of(made).items())
    return frame


def storable(name: str, taken: Collection[str] = ()) -> str:
    """A name that NetCDF takes, and that no variable has."""
    name = " ".join(name.replace("/", " per ").split())
    if not name[:1].isalnum() and not name.startswith("_"):
        name = f"_{name}"
    return f"{name}_label" if name in taken else name


def dataset_of(table: Columns, made: Made) -> Any:
    """The first column is the dimension, if it tells the rows apart and holds no figures."""
    names = distinct([storable(heading) for heading, _ in table], range(len(table)))
    first = table[0][1]
    is_index = first.dtype.kind != "f" and len(set(first.tolist())) == len(first)
    dim = names[0] if is_index and len(table) > 1 else storable("row", names)
    variables = {name: (dim, unmasked(v)) for name, (_, v) in zip(names, table, strict=True)}
    return library("xarray", "to_xarray()").Dataset(variables, attrs=attrs_of(made))


def html_of(headline: str, table: Columns) -> str:
    from html import escape

    def cell(value: object) -> str:
        if value is np.ma.masked:
            return "nan"
        return f"{value:.4g}" if isinstance(value, (float, np.floating)) else as_text(value)

    def row(tag: str, texts: list[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts) + "</tr>"

    shown, count = table[:_COLUMNS_SHOWN], len(table[0][1])
    places: list[int | None] = list(range(min(count, 2 * _ROWS_SHOWN + 1)))
    if count > len(places):
        places = [*range(_ROWS_SHOWN), None, *range(count - _ROWS_SHOWN, count)]
    rows = (row("td", ["…" if k is None else cell(v[k]) for _, v in shown]) for k in places)
    return (
        f"<pre>{escape(headline)}</pre>"
        f"<table><thead>{row('th', [heading for heading, _ in shown])}</thead>"
        f"<tbody>{''.join(rows)}</tbody></table>"
        f"<p>{count:,} row(s), {len(table):,} column(s)</p>"
    )
