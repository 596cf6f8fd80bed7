"""The flags that several commands share."""

from __future__ import annotations

import argparse
import re

from .._core import MAX_CANDIDATES
from .._input.options import DEFAULT_RATE, ENTRIES, METRICS, RATES_OF, SCALES
from .._nulls.resampling import DEFAULT_RESAMPLES
from .._nulls.surrogates import METHODS as NULLS


def integer_list(text: str) -> list[int]:
    """`0,25`, `1:100`, `0:100:5`, or a mixture. Ranges include both ends."""
    values: list[int] = []
    for part in text.split(","):
        if not re.fullmatch(r"\s*[-+]?\d{1,12}(:[-+]?\d{1,12}(:\d{1,12})?)?\s*", part):
            raise argparse.ArgumentTypeError(
                f"{text!r} is neither whole numbers such as 0,25 nor a range such as 1:100"
            )
        first, *rest = map(int, part.split(":"))
        last, step = rest[0] if rest else first, rest[1] if len(rest) > 1 else 1
        if step < 1 or last < first:
            raise argparse.ArgumentTypeError(
                f"{part!r} is empty; write FIRST:LAST or FIRST:LAST:STEP"
            )
        if len(values) + (last - first) // step >= MAX_CANDIDATES:
            raise argparse.ArgumentTypeError(
                f"{text!r} is above the limit of {MAX_CANDIDATES:,} values"
            )
        values += range(first, last + 1, step)
    return values


def target_among(names: tuple[str, ...], target: str | None) -> int | str | None:
    """As the library takes it: a number on the command line counts from 1."""
    if not target or not target.isdecimal() or target in names:
        return target
    if not 1 <= int(target) <= len(names):
        raise ValueError(f"--target counts from 1 among the {len(names)} column(s) chosen")
    return int(target) - 1


def _thresholds(text: str) -> float | list[float]:
    try:
        return [float(part) for part in text.split(",")] if "," in text else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None


def _samples_or_time(text: str) -> int | str:
    return int(text) if re.fullmatch(r"[-+]?\d+", text) else text


def add_windows(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("windows").add_argument
    add(
        "--window",
        type=_samples_or_time,
        metavar="N",
        help="measure each window of N samples, or of a time such as 10s; --test adds a band",
    )
    add(
        "--step",
        type=_samples_or_time,
        metavar="N",
        help="between windows (default: half a window)",
    )
    add(
        "--alpha",
        type=float,
        help="the chance that a steady record, or one of --null, leaves its band (default: 0.05)",
    )
    add("--pointwise", action="store_true", help="a band that holds for each window alone")


def add_study(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "more_files", metavar="FILE", nargs="*", default=[], help="more files, each a record"
    )
    parser.add_argument("--each", action="store_true", help="take each column as a record")


def add_columns(parser: argparse.ArgumentParser, purpose: str) -> None:
    parser.add_argument(
        "--column",
        "-c",
        action="extend",
        nargs="+",
        metavar="C",
        help=f"{purpose}: names, numbers from 1, a range such as 2:9, or all",
    )


def add_plot(parser: argparse.ArgumentParser, floods: bool) -> None:
    add = parser.add_argument_group("the flood" if floods else "the plot").add_argument
    add("--rate", type=float, help=f"the share of cells that recur (default: {DEFAULT_RATE})")
    add("--rate-of", choices=RATES_OF, help="the cells that the rate is met among (default: all)")
    add(
        "--threshold",
        type=float if floods else _thresholds,
        help="the largest distance that recurs, in place of --rate"
        + ("" if floods else "; with --joint, A,B will do"),
    )
    add(
        "--relative-to",
        choices=SCALES,
        help="make --threshold a share of this: the deviation, or a distance",
    )
    if not floods:
        add("--neighbors", type=int, metavar="K", help="let each state recur with its K nearest")
    add("--metric", choices=METRICS, help="the distance between states (default: euclidean)")
    add("--theiler", type=int, metavar="W", help="leave out pairs this close in time (default: 0)")
    if floods:
        add(
            "--bands",
            type=int,
            metavar="B",
            help="start the flood this many times (default: 1; 16 in dependence --test)",
        )
        add("--entry", choices=ENTRIES, help="where the fluid enters a diagonal (default: top)")
    add(
        "--exact",
        action=argparse.BooleanOptionalAction,
        help="count all pairs for the threshold, or sample them (default: by the length)",
    )
    add(
        "--precision",
        type=float,
        metavar="P",
        help="sample the plot to this relative standard error, such as 0.02",
    )


def add_running(parser: argparse.ArgumentParser, spreads: bool, seeded: bool) -> None:
    add = parser.add_argument_group("running").add_argument
    add("--threads", type=int, metavar="N", help="(default: one for each processor allowed)")
    add("--progress", action=argparse.BooleanOptionalAction, help="a bar (default: in a terminal)")
    if seeded:
        add("--seed", type=int, help="the seed of a test's surrogates")
    if spreads:
        add("--scheduler", metavar="ADDRESS", help="spread the work over this Dask cluster")


def add_writing(parser: argparse.ArgumentParser, written: str) -> None:
    add = parser.add_argument_group("writing").add_argument
    add("--json", action="store_true", help="print the result as JSON")
    add("--output", "-o", metavar="TABLE", help=f"write {written}, as .csv, .parquet or .nc")
    add("--plot", metavar="PICTURE", help="draw the result, as .png, .svg or .pdf")


def add_test(parser: argparse.ArgumentParser, null: str | None) -> None:
    """With a default `null` the test is optional, and otherwise it is always made."""
    add = parser.add_argument_group("significance").add_argument
    if null:
        add("--test", action="store_true", help="test against surrogates")
        add("--null", choices=NULLS, help=f"the kind of surrogate (default: {null})")
    else:
        add("--alpha", type=float, help="the p-value up to which the answer is yes (default: 0.05)")
    add(
        "--resamples",
        type=int,
        metavar="N",
        dest="n_resamples",
        help=f"the number of surrogates (default: {DEFAULT_RESAMPLES})",
    )
