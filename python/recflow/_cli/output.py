"""Writes results: JSON to standard output, and CSV files and pictures whole or not at all."""

from __future__ import annotations

import contextlib
import csv
import importlib
import json
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from .._base import tables
from .._base.labels import printable
from .._base.names import distinct
from .._base.tables import Columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes


#: The formats of --output beside CSV, by their endings; and the libraries that each needs.
_FORMATS = {"parquet": "Parquet", "pq": "Parquet", "nc": "NetCDF", "nc4": "NetCDF", "tsv": "TSV"}
_NEEDED = {"Parquet": ["pyarrow"], "NetCDF": ["xarray", "netCDF4"]}
#: Endings that promise a format which is not written.
_OTHERS = re.compile(
    "7z|arrow|avro|bz2|cdf|db|dta|edf|feather|gz|h5|hdf5?|html?|jpe?g|jsonl?|mat|np[yz]|ods|orc|"
    "pdf|pickle|pkl|png|rdata|rds|sav|sqlite|svg|tar|wav|xlsx?|xml|xz|ya?ml|zarr|zip|zst"
)


def print_json(document: Mapping[str, object]) -> None:
    print(json.dumps(tables.plain(document, allow_nan=False), allow_nan=False))


def _same_file(target: str, other: str) -> bool:
    if other == "-":  # standard input may be redirected from the target
        with contextlib.suppress(OSError, ValueError):
            return os.path.isfile(target) and os.path.samestat(
                os.stat(target), os.fstat(sys.stdin.fileno())
            )
        return False
    if os.path.exists(target) and os.path.exists(other):
        return os.path.samefile(target, other)
    return os.path.realpath(target) == os.path.realpath(other)


def _check_format(target: str) -> None:
    if _OTHERS.fullmatch(ending := _format(target)):
        raise ValueError(
            f"cannot write {target}: a table is written as .csv, .tsv, .parquet or .nc, and not as "
            f".{ending}" + ("; --json prints JSON" if ending == "json" else "")
        )
    for name in _NEEDED.get(_FORMATS.get(ending, ""), ()):
        tables.library(name, f"writing .{ending}")


def check_targets(table: str | None, picture: str | None, inputs: Sequence[str]) -> None:
    """Fails before the work rather than after it."""
    targets = [target for target in (table, picture) if target not in (None, "-")]
    for target in filter(None, targets):
        if any(_same_file(target, source) for source in inputs):
            raise ValueError(
                f"{target} is the input, which is never overwritten; choose another name"
            )
        if os.path.isdir(target):
            raise ValueError(f"cannot write {target}: it is a folder")
        if not Path(target).resolve().parent.is_dir():
            raise ValueError(f"cannot write {target}: its folder does not exist")
    if table not in (None, "-"):
        _check_format(str(table))
    if picture is None:
        return
    if table not in (None, "-") and _same_file(picture, str(table)):
        raise ValueError("--output and --plot name the same file")
    try:
        from matplotlib.backend_bases import FigureCanvasBase
    except ImportError:
        raise ImportError(
            "--plot needs matplotlib, the 'plot' extra: pip install matplotlib"
        ) from None
    if _format(picture) not in FigureCanvasBase.get_supported_filetypes():
        raise ValueError(
            f"cannot tell the kind of picture from {picture!r}; use .png, .svg or .pdf"
        )


def _format(path: str) -> str:
    return Path(path).suffix[1:].lower()


@contextlib.contextmanager
def _replacing(target: str) -> Iterator[Path]:
    """A path to write to, which takes the target's place only once it is complete."""
    if os.path.exists(target) and not os.path.isfile(target):  # a pipe or a device
        yield Path(target)
        return
    final = Path(target).resolve()
    draft = final.with_name(f".recflow-{os.urandom(8).hex()}.part")
    try:
        yield draft
        if final.exists():
            shutil.copymode(final, draft)
        draft.replace(final)
    except OSError as error:
        raise OSError(error.errno, error.strerror, target) from error
    finally:
        draft.unlink(missing_ok=True)


def _as_text(name: str, shown: bool) -> str:
    """Keeps a spreadsheet from taking a heading for a formula, wherever it splits the line."""
    return re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[-+=@])", r"\1'", printable(name) if shown else name)


def _cells(values: Any) -> list[Any]:
    return list(
        values.astype(object).filled(float("nan")) if hasattr(values, "filled") else values.tolist()
    )


def _write_rows(file: TextIO, columns: Columns, delimiter: str = ",") -> None:
    shown = file is sys.stdout
    names = [_as_text(name, shown) for name, _ in columns]
    writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
    writer.writerow(names)
    for start in range(0, len(columns[0][1]), 65536):
        parts = (_cells(values[start : start + 65536]) for _, values in columns)
        cells = (
            [_as_text(cell, shown) for cell in part] if isinstance(part[0], str) else part
            for part in parts
        )
        writer.writerows(zip(*cells, strict=True))


def _write_parquet(path: Path, columns: Columns, made: tables.Made) -> None:
    """pandas gives what is stored under its key back as the frame's `attrs`."""
    arrow, parquet = map(importlib.import_module, ("pyarrow", "pyarrow.parquet"))
    names = distinct([heading for heading, _ in columns], range(1, len(columns) + 1))
    metadata = {"PANDAS_ATTRS": json.dumps(tables.attrs_of(made))}
    table = arrow.table([arrow.array(values) for _, values in columns], names, metadata=metadata)
    with path.open("wb") as file:
        parquet.write_table(table, file)


def write_table(
    target: str,
    columns: Columns,
    made: tables.Made = None,
    dataset: Callable[[], Any] | None = None,
) -> None:
    """In the format that the target's ending names, or else as CSV. For NetCDF, `dataset` gives the
    same figures in their own shape."""
    if target == "-":
        _write_rows(sys.stdout, columns)
        return
    kind = _FORMATS.get(_format(target))
    with _replacing(target) as draft:
        if kind == "Parquet":
            _write_parquet(draft, columns, made)
        elif kind == "NetCDF":
            (dataset() if dataset else tables.dataset_of(columns, made)).to_netcdf(draft)
        else:
            with draft.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
                _write_rows(file, columns, "\t" if kind == "TSV" else ",")


def write_picture(target: str, draw: Callable[[], Axes]) -> None:
    import matplotlib

    matplotlib.use("Agg")
    from matplotlib import pyplot

    draw()
    try:
        with _replacing(target) as draft:
            pyplot.savefig(draft, format=_format(target), dpi=150)
    finally:
        pyplot.close()
