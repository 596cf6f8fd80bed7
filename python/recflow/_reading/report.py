"""What `inspect_file` answers."""

from __future__ import annotations

import dataclasses
from typing import Any

from .._base.labels import printable
from .._base.result import Result

_MOST_LISTED = 40


def _span(first: int, last: int) -> str:
    return f"{first}" if first == last else f"{first} to {last}"


def _listed(title: str, entries: list[str]) -> list[str]:
    more = [f"and {len(entries) - _MOST_LISTED:,} more"] * (len(entries) > _MOST_LISTED)
    return [f"{title}:", *(f"  {entry}" for entry in entries[:_MOST_LISTED] + more)] * bool(entries)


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
        Those that reading gives.
    problem : str or None
        Why `read_series` refuses the file, if it does.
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
            return ["Time axis: none, so delays count rows. --time C names one."] * bool(self.rows)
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
        rows = f"; {self.rows:,} rows of data" * bool(self.rows)
        lines = [
            f"{_span(run['first'], run['last']):<16}{run['role']:<24}{run['text']}"
            for run in self.lines
        ]
        columns = [
            f"{c['number']:<4}{c['kind']:<8}{c['role']:<13}{c['name'] or '(no name)'}"
            + f"; {c['missing']:,} missing" * bool(c["missing"])
            + f"; {c['problem']}" * bool(c["problem"])
            for c in self.columns
        ]
        text = [
            f"{self.path}: {self.dialect.get('format', 'unknown format')}{dialect}{rows}.",
            *_listed("Lines", lines),
            *_listed("Columns", columns),
            *self._time(),
            *_listed("Warnings", list(self.warnings)),
            *([f"It is refused: {self.problem}"] if self.problem else []),
            "To overrule a guess: --lines A:B, --header N, --time C, --date-format FORMAT, --by C, "
            "--delimiter, --decimal.",
        ]
        return "\n".join(printable(line.expandtabs(2).rstrip()) for line in text)
