"""Names of columns, kept distinct however long or alike they are."""

from __future__ import annotations

import functools
import itertools
import re
from collections import Counter
from collections.abc import Sequence


def distinct(names: Sequence[str], numbers: Sequence[int]) -> tuple[str, ...]:
    """A repeated name gets its column's number."""
    counts = Counter(names)
    return tuple(
        f"{name} (column {number})" if counts[name] > 1 else name
        for name, number in zip(names, numbers, strict=True)
    )


def _shared(lists: Sequence[Sequence[str]]) -> int:
    """The number of words that all begin with."""
    places = zip(*lists, strict=False)
    return sum(1 for _ in itertools.takewhile(lambda words: len(set(words)) == 1, places))


def _without_shared_words(name: str, others: Sequence[str]) -> str:
    """Keeps the first word, and the words in which the name differs from the most alike others."""
    words = re.findall(r"\w+\W*|\W+", name)
    alike = [re.findall(r"\w+\W*|\W+", other) for other in others if other[:8] == name[:8]]
    start = _shared(alike)
    end = _shared([other[start:][::-1] for other in alike])
    if len(alike) < 2 or start + end >= len(words):
        return name
    start = max(start - 1, 0)  # the word before a difference often says what it is
    kept = "".join(words[start : len(words) - end]).rstrip(" ,;)]")
    return f"{name.split()[0].strip(',;')} … {kept}" if start > 1 else "".join(words[:start]) + kept


def _cut(name: str, most: int) -> str:
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"


@functools.lru_cache(8)
def shortened(names: tuple[str, ...], most: int) -> tuple[str, ...]:
    """For pictures: of about `most` characters, and still distinct."""
    short = [_cut(_without_shared_words(n, names), most) if len(n) > most else n for n in names]
    counts = Counter(short)
    return tuple(f"{name} #{k}" if counts[name] > 1 else name for k, name in enumerate(short, 1))
