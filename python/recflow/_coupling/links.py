"""The direct links of a table, as a result."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

import numpy as np

from .._base.aliases import Floats
from .._base.labels import printable
from .._base.public import public
from .._base.result import Answer, Result
from .._base.tables import Columns, frame_of
from .phrases import SIGNS

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_PRINTED, _NEXT_PRINTED = 50, 3
#: One way must score so many times the other for a hint.
_LEANING = 2


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Link(Result):
    """One column acting on another.

    Attributes
    ----------
    source, target : int
        Column numbers. At lag 0 they claim no direction.
    lag : int
        In samples: that of the strongest part of the response.
    first_lag, last_lag : int
        The ends of the run of neighbouring lags that make up this one response.
    strength : float
        From 0 to 1: the share that it explains of what the target's past and its other drivers
        leave. For a source that sets the target's spread, it is a share of that spread.
    sign : int
        1 if the target rises with the source, -1 if it falls, 0 if it is not monotonic.
    pvalue : float
        Adjusted for all the links that were tried.
    """

    source: int
    target: int
    lag: int
    first_lag: int
    last_lag: int
    strength: float
    sign: int
    pvalue: float
    _shown = ("source", "target", "lag", "strength", "sign")


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class DriversResult(Answer):
    """Which column acts on which. `print` it for the links, or take them as `to_frame()`.

    Attributes
    ----------
    links : tuple of Link
        The strongest first.
    names : tuple of str
        Of the columns.
    max_lag : int
        The longest lag that was searched, in samples.
    target : int or None
        The column whose drivers were sought, or None for all.
    alpha : float
        The bound on the chance of any false link.
    left_out : tuple of int
        The columns that were empty, constant or repeats; `notes` says which is which.
    scores : ndarray, shape (k, k), or None
        `[i, j]` ranks the pair i → j, significant or not: what i adds to the forecast of j given
        all else, linearly or not, as the log of a ratio of variances; and a share of what they have
        in common within a step. NaN for pairs that were not searched.
    """

    links: tuple[Link, ...]
    names: tuple[str, ...]
    max_lag: int
    target: int | None
    alpha: float
    left_out: tuple[int, ...]
    # Results that were stored without it take the default.
    scores: Floats | None = None

    def __repr__(self) -> str:
        sizes = f"columns={len(self.names)}, links={len(self.links)}"
        return f"DriversResult({sizes}, max_lag={self.max_lag})"

    def _time(self, lag: int) -> str:
        return self.labels.spell(lag) + ("" if self.labels.step is None else f" (lag {lag})")

    def _leaning(self, link: Link) -> str:
        for a, b in (link.source, link.target), (link.target, link.source):
            if self.scores is not None and self.scores[a, b] > _LEANING * self.scores[b, a]:
                return f"; as a hint, {printable(self.names[a])} leads"
        return ""

    def _known_scores(self) -> Floats:
        if self.scores is None:
            raise ValueError("this result was stored without scores; call find_drivers again")
        return self.scores

    def _linked(self) -> np.typing.NDArray[np.bool_]:
        linked = np.zeros((len(self.names),) * 2, bool)
        for link in self.links:
            linked[link.source, link.target] = True
            linked[link.target, link.source] |= link.lag == 0
        return linked

    def _ranking(self) -> Columns:
        scores, names = self._known_scores(), np.array(self.names)
        order = np.argsort(-scores, axis=None, kind="stable")[: np.isfinite(scores).sum()]
        pairs = np.divmod(order, len(names))
        ends = [("source", names[pairs[0]]), ("target", names[pairs[1]])]
        return [*ends, ("score", scores[pairs]), ("linked", self._linked()[pairs])]

    def scores_frame(self) -> DataFrame:
        """Every ordered pair with its score, the highest first, and whether it has a link."""
        return frame_of(self._ranking(), self._made)

    def _next_strongest(self) -> list[str]:
        caveat = "A missing link is no evidence of absence."
        if self.scores is None:
            return [caveat]
        sources, targets, scores, linked = (column for _, column in self._ranking())
        rows = [
            f"{scores[row]:8.3f}  {printable(sources[row])} -> {printable(targets[row])}"
            for row in np.flatnonzero(~linked)[:_NEXT_PRINTED]
        ]
        return (
            [f"{caveat} The next strongest pairs, which may be chance:", "   score  pair", *rows]
            if rows
            else []
        )

    def _words(self, link: Link) -> str:
        source, target = (printable(self.names[c]) for c in (link.source, link.target))
        if link.lag == 0:
            return f"{source} and {target} vary together within a step{self._leaning(link)}"
        run = f", in a response over lags {link.first_lag} to {link.last_lag}"
        spread = run if link.first_lag < link.last_lag else ""
        return f"{source} drives {target} after {self._time(link.lag)}{spread}"

    def _sentence(self) -> str:
        among = f"among {len(self.names) - len(self.left_out)} series"
        if self.target is not None:
            among = f"into {printable(self.names[self.target])}, {among}"
        among += f", up to {self._time(self.max_lag)} back"
        if not self.links:
            return "\n".join([f"No evidence of a direct link {among}.", *self._next_strongest()])
        lines = [f"{len(self.links):,} direct link(s) {among}:", "strength  sign  p        link"]
        for link in self.links[:_MOST_PRINTED]:
            chance = "<1e-6" if link.pvalue < 1e-6 else f"{link.pvalue:.2g}"
            figures = f"{link.strength:8.3f}  {SIGNS[link.sign]:<4}  {chance:<7}"
            lines.append(f"{figures}  {self._words(link)}")
        if (more := len(self.links) - _MOST_PRINTED) > 0:
            lines.append(f"and {more:,} weaker ones, which to_frame() or --output lists.")
        return "\n".join(lines + self._next_strongest())

    def _table(self) -> Columns:
        def column(field: str, kind: type = np.int64) -> np.typing.NDArray[np.int64]:
            return np.array([getattr(link, field) for link in self.links], kind)

        names = np.array(self.names)
        figures = self._curve(
            "lag",
            column("lag"),
            strength=column("strength", float),
            sign=column("sign"),
            pvalue=column("pvalue", float),
            first_lag=column("first_lag"),
            last_lag=column("last_lag"),
        )
        return [("source", names[column("source")]), ("target", names[column("target")]), *figures]
