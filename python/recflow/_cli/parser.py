"""The commands and their flags. A flag that is not given is left to the library's default."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Callable, Sequence
from typing import NoReturn

from .._base.config import __version__
from .._embedding.selection import METHODS
from .._input.removal import PARTS
from . import commands, flags, lines, pairs
from .file_flags import add_reading
from .flags import integer_list


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"recflow: error: {message} (see {self.prog} --help)\n")


#: For each command: what it finds, what --output holds, and examples.
_COMMANDS: dict[Callable[[argparse.Namespace], None], tuple[str, str, list[str]]] = {
    commands.reconstruct: (
        "find the delays and the dimension that unfold a series",
        "the states",
        ["rossler.csv --column y --plot embedding.png", "rossler.csv -c all --target z"],
    ),
    pairs.lag: (
        "find and test the lag at which one series follows another",
        "the curve, or the links",
        ["sines.csv -x x -y y --lags 0:40", "rossler.csv --column all"],
    ),
    pairs.drivers: (
        "find which series act on which, directly, and at what lags",
        "the links",
        ["sines.csv --max-lag 25", "sines.csv --target y --plot graph.png"],
    ),
    lines.rqa: (
        "determinism, laminarity and the other line measures of the recurrence plot",
        "the measures",
        [
            "rossler.csv --column y",
            "rossler.csv -c y --delays 0,11,26 --window 1000 --step 500",
            "rossler.csv --each --delays 0,11,26 -o table.csv",
            "sines.csv -x x -y y --delays 0,25",
        ],
    ),
    commands.nonlinearity: (
        "test whether a series is more than linear noise",
        "the surrogates' flows",
        ["rossler.csv --column y --seed 1 --plot test.png"],
    ),
    commands.embed: (
        "choose delays by the paper's method, or by a classical one",
        "the states",
        ["rossler.csv --column y --dimension 3 --method mi"],
    ),
    commands.scan: (
        "the flow for each candidate delay",
        "the curve",
        ["rossler.csv --column y --delays 1:100 --precision 0.02"],
    ),
    commands.flow: (
        "the flow of one embedding",
        "the states",
        ["rossler.csv --column y --delays 0,11,26"],
    ),
    pairs.dependence: (
        "the paper's redundance of two series over lags",
        "the curve",
        ["sines.csv -x x -y y --lags 10:30"],
    ),
    commands.inspect: (
        "show what is understood of a file, what is passed over, and why",
        "",
        ["rossler.csv", "rossler.csv --lines 1:100 --header 1"],
    ),
    commands.generate: (
        "write an example series as CSV",
        "",
        ["rossler -o rossler.csv", "coupled_sines --seed 1 -o sines.csv"],
    ),
}


def _add_own_flags(made: dict[str, argparse.ArgumentParser]) -> None:
    for name in ("reconstruct", "rqa", "nonlinearity", "embed", "scan", "flow"):
        flags.add_columns(made[name], "the series")
    flags.add_columns(made["lag"], "take every pair of these")
    for name in ("lag", "dependence"):
        made[name].add_argument(
            "file2", metavar="FILE2", nargs="?", help="the file of y, if another"
        )
    for name in ("rqa", "flow", "scan"):
        flags.add_study(made[name])
        made[name].add_argument(
            "--standardize",
            action=argparse.BooleanOptionalAction,
            help="scale each column to mean 0 and deviation 1 (default: only in a cross plot)",
        )
    for name in ("rqa", "flow"):
        flags.add_windows(made[name])
        made[name].add_argument(
            "--every-delay", action="store_true", help="give every column all of the delays"
        )
    for name in ("lag", "dependence", "rqa"):
        for side in "xy":
            made[name].add_argument(
                f"-{side}", action="append", metavar="C", help=f"a column of {side}"
            )
    for name in ("reconstruct", "lag", "drivers", "nonlinearity"):
        made[name].add_argument(
            "--remove",
            action="extend",
            nargs="+",
            metavar="PART",
            help="take out the trend, the season or both first",
        )
    for name in ("embed", "scan"):
        made[name].add_argument(
            "--tolerance", type=float, help="how near the highest peak will do (default: 0.02)"
        )
    for name in ("embed", "dependence"):
        made[name].add_argument(
            "--no-standardize",
            action="store_false",
            dest="standardize",
            help="keep the columns in their own units",
        )

    add = made["reconstruct"].add_argument
    add(
        "--target", metavar="C", help="which of the chosen columns to forecast (default: the first)"
    )
    add("--max-dimension", type=int, metavar="M", help="the most coordinates (default: 10)")
    made["lag"].add_argument(
        "--lags", type=integer_list, help="such as -20:20 (default: from the data)"
    )
    flags.add_columns(made["drivers"], "the series of each file (default: all)")
    add = made["drivers"].add_argument
    add(
        "more_files",
        metavar="FILE",
        nargs="*",
        default=[],
        help="more files, which are joined by time",
    )
    add("--max-lag", type=int, metavar="L", help="the longest lag (default: from the data)")
    add("--target", metavar="C", help="search for this column's drivers only")
    add("--scores", action="store_true", help="--output and --plot rank all pairs, linked or not")
    add("--alpha", type=float, help="the chance of any false link (default: 0.05)")
    add = made["rqa"].add_argument
    add(
        "--delays", type=integer_list, help="such as 0,25 (default: by reconstruct, for one column)"
    )
    add("--joint", action="store_true", help="take the joint plot of -x and -y, not the cross plot")
    add("--network", action="store_true", help="add the transitivity and the mean clustering")
    add("--lags", type=integer_list, help="those of the profile, such as -20:20")
    for kind in ("diagonal", "vertical"):
        add(f"--min-{kind}", type=int, metavar="L", help=f"the least {kind} line (default: 2)")
    add("--whole-columns", action="store_true", help="let vertical lines cross the main diagonal")
    made["nonlinearity"].add_argument(
        "--delays", type=integer_list, help="such as 0,5,10 (default: by the autocorrelation)"
    )
    add = made["embed"].add_argument
    add("--dimension", type=int, metavar="M", help="(default: by Cao's method)")
    add(
        "--delays", type=integer_list, help="the candidates, such as 1:100 (default: from the data)"
    )
    add("--method", choices=list(METHODS), help="(default: flow)")
    add("--uniform", action="store_true", help="use multiples of one delay")
    add = made["scan"].add_argument
    add(
        "--delays",
        type=integer_list,
        help="such as 1:100 (default: from the data)",
    )
    add("--base", type=integer_list, help="the delays already chosen, such as 0,15 (default: 0)")
    made["flow"].add_argument(
        "--delays", type=integer_list, help="such as 0,25 (default: rows are states)"
    )
    made["dependence"].add_argument(
        "--lags", type=integer_list, required=True, help="such as -20:20"
    )
    flags.add_columns(made["inspect"], "the series to check (default: all)")
    add_reading(made["inspect"])
    made["inspect"].add_argument("--json", action="store_true", help="print the report as JSON")
    add = made["generate"].add_argument
    add("system", choices=list(commands.SYSTEMS))
    add("-n", type=int, default=5000, help="the number of samples (default: 5000)")
    add("--seed", type=int, help="the seed of the sines' noise")
    add("--output", "-o", metavar="TABLE", help="instead of standard output")


def build() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="recflow",
        description="Time series by their recurrences. Start with inspect, reconstruct or lag.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"recflow {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    made: dict[str, argparse.ArgumentParser] = {}
    for run, (purpose, _, examples) in _COMMANDS.items():
        name = run.__name__
        made[name] = subparsers.add_parser(
            name,
            help=purpose,
            description=purpose,
            epilog="\n  ".join(["examples:", *(f"recflow {name} {words}" for words in examples)]),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        made[name].set_defaults(run=run)
        if run is not commands.generate:
            file = made[name].add_argument(
                "file", metavar="FILE", help="text, or a binary format; - is standard input"
            )
            file.required = False  # parse() looks for it in a list of words before it complains
    _add_own_flags(made)
    for name, null in {
        "lag": None,
        "nonlinearity": None,
        "rqa": "iaaft; with -y, shift",
        "flow": "shuffle",
        "dependence": "shift",
    }.items():
        flags.add_test(made[name], null)
    for run, (_, written, _) in _COMMANDS.items():
        if written:
            command = made[run.__name__]
            if run not in (commands.reconstruct, commands.nonlinearity, pairs.lag, pairs.drivers):
                flags.add_plot(command, floods=run is not lines.rqa)
            spreads = run is not commands.reconstruct
            flags.add_running(command, spreads, seeded=spreads and run is not pairs.drivers)
            add_reading(command)
            flags.add_writing(command, written)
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
    files = []
    if getattr(arguments, "remove", None):  # as in `--remove trend,season data.csv`
        parts = [
            part
            for word in arguments.remove
            for part in word.replace("both", "trend,season").split(",")
        ]
        if arguments.file is None:
            files = [word for word in arguments.remove[1:] if word not in PARTS]
            parts = parts[: len(parts) - len(files)]
        arguments.remove = parts
    if getattr(arguments, "file", "") is None:
        if not files and len(getattr(arguments, "column", None) or ()) < 2:
            parser.error("FILE is required")
        if not files:  # as in `-c y data.csv`
            files = [arguments.column.pop()]
            many = hasattr(arguments, "more_files")
            while many and arguments.column[1:] and os.path.isfile(arguments.column[-1]):
                files.insert(0, arguments.column.pop())
        arguments.file = files[0]
        if hasattr(arguments, "more_files"):
            arguments.more_files = files[1:]
        elif files[1:]:
            arguments.file2 = files[1]
    return arguments
