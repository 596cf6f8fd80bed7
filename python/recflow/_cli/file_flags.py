"""The flags that say how a file is read."""

from __future__ import annotations

import argparse
from typing import Any

_READING = (
    "missing",
    "resample",
    "max_gap",
    "time",
    "delimiter",
    "decimal",
    "encoding",
    "sheet",
    "sampling_rate",
    "lines",
    "header",
    "date_format",
    "by",
)


def reading_flags(flags: dict[str, Any]) -> dict[str, Any]:
    """As the arguments of `read_series`."""
    return {name: flags[name] for name in _READING} | {"check_codes": not flags["no_code_check"]}


def _step(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading").add_argument
    add("--missing", action="append", metavar="CODE", help="a code for missing values, or NaN")
    add(
        "--resample",
        type=_step,
        metavar="STEP",
        help="average or interpolate to a step such as 5, 2h or 1d",
    )
    add(
        "--max-gap",
        type=_step,
        metavar="GAP",
        help="with --resample, leave out gaps longer than this, such as 20 or 6h",
    )
    add("--time", metavar="C", help="the time axis, if it is not recognised; or none")
    add(
        "--sampling-rate",
        type=float,
        metavar="HZ",
        help="in the place of a rough or missing time axis",
    )
    add(
        "--no-code-check",
        action="store_true",
        help="take values such as -999, and a wild first row, as data",
    )
    add("--lines", metavar="A:B", help="keep these lines, from 1, such as 3: or 1:600")
    add("--header", metavar="N", help="the line of the names, or none")
    add("--date-format", metavar="FORMAT", help="strptime's codes, such as '%%y/%%m/%%d %%H:%%M'")
    add("--by", metavar="C", help="split a long table into a series for each value of this column")
    add("--delimiter", metavar="CHAR", help="a character, 'tab' or 'space'")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1251")
    add("--sheet", metavar="NAME", help="the sheet of an .xlsx workbook")
