"""Chooses the delays, and the dimension, of an embedding."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Integers, Ints
from .._base.public import public
from .._base.result import Drawable
from .._base.tables import Columns
from .._flow.choice import Choice, hinging
from .._flow.correlations import longest_candidate, usual_candidates
from .._flow.flow_measure import scan_flows
from .._flow.scan import DEFAULT_TOLERANCE, ScanResult, check_tolerance, scan_result
from .._input import arrays
from .._input.coordinates import pairs_of, state_table, states_of
from .._input.options import Settings, UnscaledScanOptions, shares
from .._input.series import in_row_order
from .._running.call import Call
from . import classical, neighbors
from .classical import CurveResult
from .neighbors import CaoResult

if TYPE_CHECKING:
    from typing_extensions import Unpack

#: For each method, what it looks for.
METHODS = {
    "flow": "peak of the recurrence flow",
    "acf": "zero of the autocorrelation",
    "mi": "minimum of the mutual information",
    "continuity": "maximum of the continuity statistic",
}
#: The options that concern the flow method alone.
_OF_FLOOD = ("rate", "threshold", "relative_to", "bands", "exact", "precision")


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class EmbeddingResult(Drawable):
    """The delays chosen for a series, and why.

    Attributes
    ----------
    delays, columns : tuple of int
        One entry a coordinate, in the order chosen.
    scans : tuple of ScanResult or CurveResult
        The curve behind each choice.
    states : ndarray
        `embed(x, delays, columns)`, in the units of x.
    method : str
        The method that chose the delays.
    rule : str
        How the delays and the dimension were chosen, in words.
    cao : CaoResult or None
        The statistics behind the dimension, unless that was given.
    """

    delays: tuple[int, ...]
    columns: tuple[int, ...]
    scans: tuple[ScanResult | CurveResult, ...]
    states: Floats
    method: str
    rule: str
    cao: CaoResult | None
    _shown = ("delays", "columns", "rule")

    @property
    def dimension(self) -> int:
        """The number of coordinates."""
        return len(self.delays)

    def _table(self) -> Columns:
        return state_table(self.states, self.labels, self.delays, self.columns)


def _default_candidates(table: Floats, method: str, settings: Settings) -> Ints:
    longest = longest_candidate(len(table), settings if method == "flow" else None)
    if method == "acf":  # one FFT covers them all, and the first zero can come very late
        return np.arange(1, min(longest, _core.MAX_CANDIDATES) + 1, dtype=np.int64)
    return usual_candidates(table, longest)


@dataclasses.dataclass
class _Chooser:
    """Adds coordinates to an embedding, one scan at a time."""

    table: Floats
    candidates: Ints
    method: str
    tolerance: float
    call: Call
    chosen: list[tuple[int, int]] = dataclasses.field(default_factory=lambda: [(0, 0)])
    scans: list[ScanResult | CurveResult] = dataclasses.field(default_factory=list)

    def add(self, fraction: float) -> None:
        """Uses that fraction of the call's remaining work."""
        curve = self._flow_scan(fraction) if self.method == "flow" else self._curve(fraction)
        if curve.best is None:
            so_far = [delay for delay, _ in self.chosen]
            sought, rule = (
                METHODS[self.method],
                "an end of the range is no local maximum or minimum",
            )
            if self.method == "flow" and self.call.settings.entry == "anywhere":
                sought, rule = "hill of the flow", "after one, it falls by a quarter of its range"
            raise ValueError(
                f"there is no {'further ' if self.scans else ''}{sought} among the delays "
                f"{self.candidates.min()} to {self.candidates.max()}, with {so_far} chosen so far "
                f"({rule}). Try a wider range of delays, "
                + ("a lower dimension or a uniform embedding" if self.scans else "another method")
                + ", or remove a trend from the series"
            )
        self.chosen.append((curve.best, curve.column if isinstance(curve, ScanResult) else 0))
        self.scans.append(curve)

    def _flow_scan(self, fraction: float) -> ScanResult:
        base, width = np.array(self.chosen, np.int64), self.table.shape[1]
        scans = []
        for column in range(width):
            report = self.call.part(fraction / width / (1 - fraction * column / width))
            pairs = pairs_of(self.candidates[:, None], column)
            taken = [delay for delay, used in self.chosen if used == column]
            found = scan_flows(self.table, base, pairs, "delay", self.call, report, taken)
            choice = Choice(self.candidates, self.call.settings, self.tolerance, taken)
            best = choice.best_of(found["flow"])
            scans.append(
                (scan_result(self.candidates, found, best, column, choice.settings), choice)
            )
        scan, choice = max(scans, key=lambda s: s[0].flow[s[0].delays == s[0].best].max(initial=-1))
        if scan.best is not None:
            rival = choice.rival_of(self.table, base, scan.column, scan.flow, scan.best)
            if rival is not None:
                self.call.warn_once("start", hinging(scan.best, rival), checks.StartWarning)
        return scan

    def _curve(self, fraction: float) -> CurveResult:
        settings, report = self.call.settings, self.call.part(fraction)
        if self.method == "continuity":
            base, k = np.array(self.chosen, np.int64), neighbors.DEFAULT_NEIGHBORS
            return neighbors.continuity_curve(
                self.table, self.candidates, base, k, settings, report
            )
        # The series has been checked under the caller's policy already.
        if self.method == "mi":
            return classical.mutual_information(self.table, self.candidates, nan_policy="omit")
        return classical.autocorrelation(self.table, self.candidates, nan_policy="omit")

    def estimate_dimension(self) -> tuple[int, CaoResult]:
        """By Cao's method, on the column and at the delay of the first choice."""
        delay, column = self.chosen[1]
        spacing, settings = max(abs(delay), 1), self.call.settings
        result = neighbors.cao_curves(
            self.table[:, column : column + 1],
            spacing,
            neighbors.DEFAULT_MAX_DIMENSION,
            neighbors.DEFAULT_CAO_TOLERANCE,
            dataclasses.replace(settings, metric="chebyshev", theiler=settings.theiler or spacing),
            self.call.part(0.3),
        )
        if result.dimension is None:
            cause = "so the series is too short, too noisy or of high dimension"
            raise ValueError(
                f"Cao's method finds no dimension for x at delay {spacing}: E1 does not level off, "
                + neighbors.trend_or(cause, self.table[:, column : column + 1])
                + ". Give a dimension"
            )
        return result.dimension, result


def _rule(method: str, uniform: bool, tolerance: float, estimated: bool, entry: str | None) -> str:
    pick = f"the first {METHODS[method]}"
    if entry == "anywhere":
        pick = "the first hill of the recurrence flow that stands out"
    elif method == "flow":
        near = f"{pick} within {100 * tolerance:g}% of the highest"
        pick = near if tolerance else f"the highest {METHODS[method]}"
    delays = f"multiples of {pick}" if uniform else f"each delay at {pick}"
    return f"{delays}; dimension " + ("by Cao's method" if estimated else "as given")


@shares(UnscaledScanOptions)
def select_delays(
    x: ArrayLike,
    dimension: int | None = None,
    delays: Integers | None = None,
    *,
    method: Literal["flow", "acf", "mi", "continuity"] = "flow",
    uniform: bool = False,
    tolerance: float = DEFAULT_TOLERANCE,
    standardize: bool = True,
    **options: Unpack[UnscaledScanOptions],
) -> EmbeddingResult:
    """Choose delays by the paper's procedure, or a classical one. See also `reconstruct`.

    Start from delay 0 of the first column, scan the candidates, add the best, and repeat. With
    several columns, each is scanned and the one with the highest peak is taken. No coordinate is
    chosen twice. If a scan has no optimum, the error says what to try.

    Parameters
    ----------
    x : array_like, shape (N,) or (N, k)
        Time runs along the first axis. Several columns need the flow method.
    dimension : int, optional
        The number of coordinates. By default, `cao` estimates it at the first chosen delay, which
        is also its Theiler window unless `theiler` is given.
    delays : sequence of int, optional
        The candidates. By default they reach four times the delay at which the autocorrelation
        falls to 1/e, at least 20 and at most N / 4, in at most 250 steps.
    method : {'flow', 'acf', 'mi', 'continuity'}
        The rule of `scan`, `autocorrelation`, `mutual_information` or `continuity`. 'acf' and 'mi'
        are always uniform. The options of the flood concern 'flow' only.
    uniform : bool
        Whether to scan once and use multiples of that delay.
    tolerance : float
        As in `scan`.
    standardize : bool
        Whether to scale each of several columns to mean 0 and deviation 1 for the scans.

    Examples
    --------
    >>> import recflow as rf
    >>> y = rf.systems.rossler(2000)[:, 1]
    >>> rf.select_delays(y).delays
    (0, 12, 25)
    """
    settings = Settings.of(options)
    checks.choice("method", method, list(METHODS))
    uniform = checks.boolean("uniform", uniform) or method in ("acf", "mi")
    tolerance = check_tolerance(tolerance, settings.entry)
    if method != "flow" and settings.entry is not None:
        raise ValueError(f"entry is that of the flood, and has no effect with method={method!r}")
    if method != "flow" and (idle := [name for name in _OF_FLOOD if options.get(name) is not None]):
        checks.warn_of_no_effect(idle[0], f"with method={method!r}, which floods nothing")
    if dimension is not None:
        dimension = checks.integer("dimension", dimension, 1, _core.MAX_COORDINATES)
    series = in_row_order("x", x)
    table = arrays.as_checked("x", series.table, settings.nan_policy, each_varies=True)
    several = table.shape[1] > 1
    if several and method != "flow":
        raise ValueError(f"x has {table.shape[1]} columns; only method='flow' takes several")
    scale = checks.boolean("standardize", standardize) and several
    if delays is None:
        delays = _default_candidates(table, method, settings)

    with Call(settings) as call:
        scaled = arrays.standardized(table) if scale else table
        chooser = _Chooser(scaled, checks.integers("delays", delays), method, tolerance, call)
        cao = None
        if dimension is None:
            chooser.add(0.7 if uniform else 0.3)
            dimension, cao = chooser.estimate_dimension()
        wanted = min(dimension, 2) if uniform else dimension
        while len(chooser.chosen) < wanted:
            chooser.add(1 / (wanted - len(chooser.chosen)))

    chosen = chooser.chosen[:dimension]
    chosen += [(m * chosen[1][0], chosen[1][1]) for m in range(len(chosen), dimension)]
    if len(set(chosen)) < len(chosen):
        raise ValueError("the best delay is 0, whose multiples add nothing; use uniform=False")
    return EmbeddingResult(
        delays=tuple(delay for delay, _ in chosen),
        columns=tuple(column for _, column in chosen),
        scans=tuple(s._carrying(labels=series.labels) for s in chooser.scans[: dimension - 1]),
        states=states_of(table, np.array(chosen, np.int64)),
        method=method,
        rule=_rule(method, uniform, tolerance, cao is not None, settings.entry),
        cao=cao,
    )._carrying(
        labels=dataclasses.replace(
            series.labels, options=(*settings.for_labels(), ("standardize", scale))
        )
    )
