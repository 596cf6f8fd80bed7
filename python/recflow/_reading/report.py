"""What `inspect_file` answers."""

from __future__ import annotations

import dataclasses
from typing import Any

from .._base.labels import printable
from .._base.public import public
from .._base.result import Result

_MOST_LISTED = 40


def _span(first: int, last: int) -> str:
    return f"{first}" if first == last else f"{first} to {last}"


def _listed(title: str, entries: list[str]) -> list[str]:
    if len(entries) > _MOST_LISTED:
        entries = [*entries[:_MOST_LISTED], f"and {len(entries) - _MOST_LISTED:,} more"]
    return [f"{title}:", *(f"  {entry}" for entry in entries)] if entries else []


def _column(column: dict[str, Any]) -> str:
    name = column["name"] or "(no name)"
    parts = [f"{column['number']:<4}{column['kind']:<8}{column['role']:<13}{name}"]
    if column["missing"]:
        parts.append(f"{column['missing']:,} missing")
    if column["problem"]:
        parts.append(column["problem"])
    return "; ".join(parts)


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class FileReport(Result):
    """What was understood of a file. Print it.

    Attributes
    ----------
    path : str
    dialect : dict
        Its `format` and, where they apply, its encoding, delimiter, decimal mark and sheet.
    rows : int
        Of data; 0 if none was found.
    lines : tuple of dict
        The runs of lines, each with its `first`, its `last`, its `role` ('data', 'names', or why it
        is passed over) and the `text` that it begins with. If no table was found, the first and the
        last lines, one by one.
    columns : tuple of dict
        Each with its `number`, `name`, `kind`, `role`, count of `missing` values and `problem`.
    time : dict or None
        The time axis: its `source`, the `reason` for it, its `start`, `end` and `step` in words,
        and its `gaps`.
    warnings : tuple of str
        Those that reading gives, and what resampling has filled in.
    problem : str or None
        Why `read_series` refuses the chosen columns or, if none is chosen, every one of them.
    """

    path: str
    dialect: dict[str, str]
    rows: int
    lines: tuple[dict[str, Any], ...]
    columns: tuple[dict[str, Any], ...]
    time: dict[str, Any] | None
    warnings: tuple[str, ...]
    problem: str | None
    _shown = ("path", "rows", "problem")

    def _time(self) -> list[str]:
        if self.time is None:
            return (
                ["Time axis: none, so delays count rows. --time C names one."] if self.rows else []
            )
        time = self.time
        steps = f", in steps of {time['step']}" if time["step"] else ""
        return [
            f"Time axis: {time['source']}, since {time['reason']}.",
            f"  From {time['start']} to {time['end']}{steps}.",
            f"  Gaps: {time['gaps'] or 'none'}.",
        ]

    def __str__(self) -> str:
        dialect = "".join(
            f", {key} {value}" for key, value in self.dialect.items() if key != "format"
        )
        rows = f"; {self.rows:,} rows of data" if self.rows else ""
        lines = [
            f"{_span(run['first'], run['last']):<16}{run['role']:<24}{run['text']}"
            for run in self.lines
        ]
        text = [
            f"{self.path}: {self.dialect.get('format', 'unknown format')}{dialect}{rows}.",
            *_listed("Lines", lines),
            *_listed("Columns", list(map(_column, self.columns))),
            *self._time(),
            *_listed("Warnings", list(self.warnings)),
            *([f"It is refused: {self.problem}"] if self.problem else []),
            "To overrule a guess: --lines A:B, --header N, --time C, --date-format FORMAT, --by C, "
            "--delimiter, --decimal.",
        ]
        return "\n".join(printable(line.expandtabs(2).rstrip()) for line in text)
