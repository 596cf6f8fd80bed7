"""Whether a line above the data is a row of names, and how it splits into them."""

from __future__ import annotations

import collections
import re
from collections.abc import Iterator, Sequence

from ..._base.labels import SECONDS
from ..._input.time_axis import kind_of_name
from .rows import Row

#: What stands first in a row that says that it holds the names. A bare `s` is a unit.
NAMES_LABEL = re.compile(
    r"(?!s$)(channel|signal|variable|column|field)?[ _]?(name|label|title)?s?:?", re.IGNORECASE
)
_SETTING = re.compile(r"\W*([^\W\d][^:=\t]*?)\s*(?::=|=|:(?=\s))\s*(.*[^:\s])\s*")
_PROSE_WORD = re.compile("the|of|on|and|is|are|was|were|by|for|from|with|this")
_WIDE_GAP = r"\s*\t\s*|  +"


def _splits(row: Row, spaced: bool) -> Iterator[list[str]]:
    """The ways to split it, the surest first."""
    text = row.text.strip()
    yield row.cells
    if spaced and text.startswith('"'):
        yield ["", *row.cells]  # R leaves out the heading of its row names
        return
    yield re.split(_WIDE_GAP, text)
    yield re.split(r"\t|  +", text)
    yield text.split()
    # These would split many a title too, so they count only if they begin with the time.
    for names in re.split(r"\s*[,;]\s*", text), re.split(r"\s+(?![\s(\[]|[^(\[]*[)\]])", text):
        if all(names) and kind_of_name(names[0]):
            yield names


def as_wide_as(row: Row, width: int, spaced: bool) -> Row:
    """Split so that it has a name for each column, if it can be."""
    if not row.text.strip():
        return row
    cells = next((cells for cells in _splits(row, spaced) if len(cells) == width), row.cells)
    return row._replace(cells=cells)


def without_label(comment: Row) -> Row:
    """The names in a comment such as `Columns: time, x, y`."""
    match = _SETTING.fullmatch(comment.text)
    if not match or not NAMES_LABEL.fullmatch(match[1]) or match[1].lower() == "title":
        return comment
    names = re.split(r"\s*[,;\t]\s*", match[2])
    return comment if match[2][0].isdigit() else Row(comment.line, names, match[2])


def _is_split_at_spaces(row: Row) -> bool:
    return bool(row.text) and " ".join(row.cells).split() == row.text.split()


def is_single_spaced(row: Row) -> bool:
    """Whether only single spaces part some of its cells, as they do the words of a title."""
    return _is_split_at_spaces(row) and re.split(_WIDE_GAP, row.text.strip()) != row.cells


def is_prose(row: Row) -> bool:
    """A sentence or a setting, which has as many words as there are columns only by chance."""
    if not _is_split_at_spaces(row):
        return False
    if "\t" not in row.text and (setting := _SETTING.fullmatch(row.text)):
        return not NAMES_LABEL.fullmatch(setting[1])
    return is_single_spaced(row) and any(map(_PROSE_WORD.fullmatch, row.cells[1:]))


def merit(row: Row) -> tuple[int, bool, int]:
    """As a row of names. Rows of units or of formats repeat themselves, or lack letters."""
    words = {cell for cell in row.cells if re.match(r"\W?[^\W\d]", cell)}
    numbered = {cell for cell in row.cells if re.match(r"\d+(?:[A-Z]|[^\W\d]{2})", cell)}  # 14C
    # Between equals, a lone word for time decides. In a phrase, it may well be part of a title.
    timed = any(kind_of_name(cell) for cell in row.cells if " " not in cell)
    return len(words) + len(numbered), timed, len(words)


def gives_units_of(lower: Row, upper: Row) -> bool:
    """Whether a unit of time, which could pass for a name, stands below the name of a time."""
    return len(lower.cells) == len(upper.cells) and any(
        _is_time_unit(unit) and kind_of_name(name) and not _is_time_unit(name)
        for name, unit in zip(upper.cells, lower.cells, strict=True)
    )


def _is_time_unit(cell: str) -> bool:
    """But for `year` and `day`, which head a column of their own more often than not."""
    unit = re.sub(r"^cal[ ._]*|[ _]?(bp|b2k)$", "", cell.lower())
    return unit not in ("year", "day") and (unit in SECONDS or unit.removesuffix("s") in SECONDS)


def _repeating_runs(row: Row) -> list[range]:
    """As in `X Y Z X Y Z`: from each place of the first name that is repeated."""
    counts = collections.Counter(filter(None, row.cells))
    first = next((cell for cell in row.cells if counts[cell] > 1), None)
    starts = [place for place, cell in enumerate(row.cells) if cell == first]
    if not starts:
        return []
    end = starts[-1] + 1
    while end < len(row.cells) and counts[row.cells[end]] > 1:
        end += 1
    return [range(*ends) for ends in zip(starts, [*starts[1:], end], strict=True)]


def left_aligned(upper: Row, lower: Row) -> Row:
    """With each name over the first of its columns, if it is centred over them or ends them.

    Names that lie so that their columns cannot be told are left out.
    """
    runs, cells = _repeating_runs(lower), [*upper.cells, *[""] * len(lower.cells)]
    within = [[place for place in run if cells[place]] for run in runs]
    if (
        not runs
        or cells[runs[0].start]
        or all(place == run.start for run, own in zip(runs, within, strict=True) for place in own)
    ):
        return upper
    if any(len(own) > 1 or len(run) == 1 for run, own in zip(runs, within, strict=True)):
        return upper  # it names single columns, above such as their units
    has_one_each = all(within)
    is_regular = len({tuple(lower.cells[run.start : run.stop]) for run in runs}) == 1
    # A name further left may stand over the first run, and each other name over the next.
    may_be_aligned = any(runs[0].start in span for span in spans_of(upper, lower))
    if may_be_aligned and not (has_one_each and is_regular):
        return upper
    for run, own in zip(runs, within, strict=True):
        name = cells[own[0]] if has_one_each else ""
        cells[run.start : run.stop] = [name, *[""] * (len(run) - 1)]
    return upper._replace(cells=cells[: len(upper.cells)])


def spans_of(upper: Row, lower: Row) -> Sequence[range]:
    """The columns that each name of the upper row stands over; none unless some have several."""
    starts = [place for place, cell in enumerate(upper.cells) if cell]
    spans = []
    for start, limit in zip(starts, [*starts[1:], len(lower.cells)], strict=False):
        end = start
        while end < limit and any(lower.cells[end : end + 1]):
            end += 1
        spans.append(range(start, max(end, start + 1)))
    # A title or a setting is short too, but it has no gaps, and the row below it has none either.
    has_gaps = "" in upper.cells or lower.cells[:2] == ["", ""]
    return spans if has_gaps and any(len(span) > 1 for span in spans) else []
