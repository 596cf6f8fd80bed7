"""What the caller has said about a file."""

from __future__ import annotations

import dataclasses

from .._base.aliases import Report
from .table import Wanted
from .text.cells import Notation


@dataclasses.dataclass(frozen=True)
class Request:
    #: What to call a series that has no heading of its own.
    name: str
    notation: Notation
    delimiter: str | None
    encoding: str | None
    sheet: str | None
    #: Whether columns were named, which means that the table is to be taken as it stands.
    by_column: bool
    wanted: Wanted
    report: Report
