"""The commands and their flags. A flag that is not given is left to the library's default."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Sequence
from typing import NoReturn

from .._base.config import __version__
from .._core import MAX_CANDIDATES
from .._embedding.selection import METHODS
from .._input.options import METRICS, describe
from .._nulls.surrogates import METHODS as NULLS
from . import commands


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"recflow: error: {message} (see {self.prog} --help)\n")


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


def _add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading").add_argument
    add("--missing", action="append", metavar="CODE", help="a code for missing values, or NaN")
    add("--resample", type=float, metavar="STEP", help="interpolate to this step of the time axis")
    add("--time", metavar="C", help="the time axis, if it is not recognised")
    add("--no-code-check", action="store_true", help="take values such as -999 as data")
    add("--delimiter", metavar="CHAR", help="a character, 'tab' or 'space'")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1251")
    add("--sheet", metavar="NAME", help="the sheet of an .xlsx workbook")


def _add_flooding(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the flood").add_argument

    def meaning(name: str) -> str:
        return describe(name)[1].replace("%", "%%").replace("`", "")

    add("--rate", type=float, help=meaning("rate"))
    add("--threshold", type=float, help=meaning("threshold"))
    add("--metric", choices=METRICS, help=meaning("metric"))
    add("--theiler", type=int, metavar="W", help=meaning("theiler"))
    add("--bands", type=int, metavar="B", help=meaning("bands"))
    add("--exact", action=argparse.BooleanOptionalAction, help=meaning("exact"))
    add = parser.add_argument_group("running").add_argument
    add("--threads", type=int, metavar="N", help=meaning("threads"))
    add("--seed", type=int, help="the seed of a test's surrogates")
    add("--scheduler", metavar="ADDRESS", help="spread the work over this Dask cluster")
    add("--progress", action=argparse.BooleanOptionalAction, help="a bar; on in a terminal")


def _add_writing(parser: argparse.ArgumentParser, written: str) -> None:
    add = parser.add_argument_group("writing").add_argument
    add("--json", action="store_true", help="print the result as JSON")
    add("--output", "-o", metavar="CSV", help=f"write {written}")
    add("--plot", metavar="PICTURE", help="draw the result, as .png, .svg or .pdf")


def _add_test(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("significance").add_argument
    add("--test", action="store_true", help="test against surrogates")
    add("--null", choices=NULLS, help="the kind of surrogate")
    add("--resamples", type=int, metavar="N", dest="n_resamples", help="the number of surrogates")


def build() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="recflow",
        description="Embedding delays and nonlinear lags by the recurrence flow measure.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"recflow {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(run: Callable[[argparse.Namespace], None], purpose: str) -> argparse.ArgumentParser:
        made = subparsers.add_parser(
            run.__name__, help=purpose, description=purpose, allow_abbrev=False
        )
        made.set_defaults(run=run)
        return made

    embed = command(commands.embed, "choose the delays and the dimension of an embedding")
    scan = command(commands.scan, "the flow for each candidate delay")
    flow = command(commands.flow, "the flow of one embedding")
    dependence = command(commands.dependence, "the lag at which y depends on x")
    written = {embed: "the states", scan: "the curve", flow: "the states", dependence: "the curve"}
    for made in written:
        file = made.add_argument(
            "file", metavar="FILE", help="text, .gz, .npy or .xlsx; - is standard input"
        )
        file.required = False  # parse() looks for it among the columns before it complains
    several = {"action": "extend", "nargs": "+", "metavar": "C"}
    for made in (embed, scan, flow):
        made.add_argument("--column", "-c", help="by name, or by number from 1", **several)  # type: ignore[arg-type]
    for made in (embed, scan):
        made.add_argument("--tolerance", type=float, help="how near the highest peak will do")

    embed.add_argument("--dimension", type=int, metavar="M", help="by Cao's method if not given")
    embed.add_argument("--delays", type=integer_list, help="the candidates, such as 1:100")
    embed.add_argument("--method", choices=list(METHODS))
    embed.add_argument("--uniform", action="store_true", help="use multiples of one delay")
    scan.add_argument("--delays", type=integer_list, required=True, help="such as 1:100")
    scan.add_argument("--base", type=integer_list, help="the delays already chosen, such as 0,15")
    flow.add_argument("--delays", type=integer_list, help="such as 0,25; else rows are states")
    dependence.add_argument("file2", metavar="FILE2", nargs="?", help="the file of y, if another")
    for name in "xy":
        dependence.add_argument(
            f"-{name}", action="append", metavar="C", help=f"a column of {name}"
        )
    dependence.add_argument("--lags", type=integer_list, required=True, help="such as -20:20")
    for made in (embed, dependence):
        made.add_argument(
            "--no-standardize",
            action="store_false",
            dest="standardize",
            help="keep the columns in their own units",
        )
    for made, what in written.items():
        if made in (flow, dependence):
            _add_test(made)
        _add_flooding(made)
        _add_reading(made)
        _add_writing(made, what)

    generate = command(commands.generate, "write an example series as CSV")
    generate.add_argument("system", choices=list(commands.SYSTEMS))
    generate.add_argument("-n", type=int, default=5000, help="the number of samples (5000)")
    generate.add_argument("--seed", type=int, help="the seed of the sines' noise")
    generate.add_argument("--output", "-o", metavar="CSV", help="instead of standard output")
    return parser


def parse(argv: Sequence[str]) -> argparse.Namespace:
    # argparse would take the -20:20 of `--lags -20:20` for a flag.
    words: list[str] = []
    for word in argv:
        if words and re.fullmatch(r"--[a-z]+", words[-1]) and re.match(r"-(\.?\d|inf)", word):
            words[-1] += "=" + word
        else:
            words.append(word)
    parser = build()
    arguments = parser.parse_args(words)
    if getattr(arguments, "file", "") is None:
        if len(getattr(arguments, "column", None) or ()) < 2:
            parser.error("FILE is required")
        arguments.file = arguments.column.pop()  # as in `--column y data.csv`
    return arguments
