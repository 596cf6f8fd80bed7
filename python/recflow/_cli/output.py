"""Writes results: JSON to standard output, and CSV files and pictures whole or not at all."""

from __future__ import annotations

import contextlib
import csv
import json
import math
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from .._base.labels import printable
from .._base.result import Columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _key(key: object) -> str:
    return "/".join(map(str, key)) if isinstance(key, tuple) else str(key)


def _strict(value: object) -> object:
    if isinstance(value, Mapping):
        return {_key(key): _strict(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(document: Mapping[str, object]) -> None:
    print(json.dumps(_strict(document), allow_nan=False))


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


def _format(picture: str) -> str:
    return Path(picture).suffix[1:].lower()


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


def _write_rows(file: TextIO, columns: Columns) -> None:
    shown = file is sys.stdout
    names = [_as_text(name, shown) for name, _ in columns]
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(names)
    for start in range(0, len(columns[0][1]), 65536):
        parts = (values[start : start + 65536].tolist() for _, values in columns)
        cells = (
            [_as_text(cell, shown) for cell in part] if isinstance(part[0], str) else part
            for part in parts
        )
        writer.writerows(zip(*cells, strict=True))


def write_csv(target: str, columns: Columns) -> None:
    if target == "-":
        _write_rows(sys.stdout, columns)
        return
    with _replacing(target) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        _write_rows(file, columns)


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
