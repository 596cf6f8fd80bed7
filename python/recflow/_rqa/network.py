"""The recurrence plot as a network."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, cast

from numpy.typing import ArrayLike

from .. import _core
from .._base.aliases import Floats, Integers, Ints
from .._base.public import public
from .._base.result import Answer
from .._base.tables import Columns
from .._engine import precomputed
from .._engine.intake import Study, one_record
from .._engine.matrix_windows import as_scipy
from .._engine.measure import warn_of_ties
from .._engine.outcome import call_for, checked_plot
from .._input.options import NetworkOptions, Settings, shares
from .._input.series import ColumnKeys

if TYPE_CHECKING:
    from typing_extensions import Unpack


class _HeldLinks:
    """They stay bits until they are asked for, or stored."""

    def __init__(self, plot: _core.GivenPlot) -> None:
        self._plot = plot

    def __iter__(self) -> Iterator[Any]:
        return iter(self._plot.links(Settings()))

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (list(self),)


@public
@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class NetworkResult(Answer):
    """A recurrence network: its nodes are the states, and its links the recurrences that count.

    Attributes
    ----------
    transitivity : float
        Of all the pairs of states that are linked to a third, the share that are linked
        themselves. It is higher for regular motion. NaN if there is no such pair.
    mean_clustering : float
        The mean of `clustering`, over the states that are not missing.
    degree : ndarray
        The links of each node.
    clustering : ndarray
        For each node, the share of its pairs of neighbours that are linked; 0 if it has none.
    nodes : ndarray
        The states that those two are of: all of them, unless they were sampled.
    threshold : float
    delays : tuple of int
    n : int
        The number of states, missing ones included.
    exact : bool
        False if the threshold is from sampled pairs, or the nodes were sampled.
    error : float or None
        If they were, the standard error of `transitivity`.
    """

    transitivity: float
    mean_clustering: float
    degree: Ints
    clustering: Floats
    nodes: Ints
    threshold: float
    delays: tuple[int, ...]
    n: int
    exact: bool
    error: float | None
    #: The table and the coordinates.
    _states = cast("tuple[Floats, Ints]", None)
    #: In their place for a precomputed matrix: where each row starts, and the columns.
    _links = cast("_HeldLinks | tuple[Ints, Any] | None", None)
    _shown = ("transitivity", "mean_clustering", "threshold", "n", "exact")

    def to_sparse(self) -> Any:
        """The links, as a boolean `scipy.sparse.csr_array` for `csgraph` or NetworkX.

        They are found anew, and refused past 2 GiB.
        """
        if self._links is not None:
            starts, columns = self._links
            return as_scipy(starts, columns.copy(), self.n)
        used = {key: dict(self.labels.options)[key] for key in ("metric", "theiler")}
        settings = Settings.of(used, threshold=self.threshold, nan_policy="omit")
        whole = 0, self.n, 1
        starts, columns, _ = _core.sparse_matrix(
            *self._states, None, True, whole, whole, settings, None
        )
        return as_scipy(starts, columns, self.n)

    def _sentence(self) -> str:
        error = "" if self.error is None else f" ± {self.error:.2g}"
        sampled = "" if self.error is None else f", from {len(self.nodes):,} sampled nodes"
        at = "as given" if math.isnan(self.threshold) else f"at threshold {self.threshold:.4g}"
        return (
            f"Recurrence network of {self.n:,} states {at}{sampled}: "
            f"transitivity {self.transitivity:.4g}{error}, mean clustering "
            f"{self.mean_clustering:.4g}, mean degree {self.degree.mean():.4g}."
        )

    def _table(self) -> Columns:
        return self._curve("state", self.nodes, degree=self.degree, clustering=self.clustering)


def _result(found: dict[str, Any], study: Study) -> NetworkResult:
    warn_of_ties(found.pop("rate"), study.settings)
    result = NetworkResult(**found, delays=study.delays, n=study.states)
    return result._carrying(labels=study.labels)


@shares(NetworkOptions)
def recurrence_network(
    x: ArrayLike,
    delays: Integers | None = None,
    *,
    columns: ColumnKeys | None = None,
    **options: Unpack[NetworkOptions],
) -> NetworkResult:
    """The degree, clustering and transitivity of a recurrence network (Donner et al., 2010).

    States are linked where they recur outside the Theiler window. The links are held as bits, and
    refused past 2 GiB; `precision` samples the nodes of a long record instead.

    Parameters
    ----------
    x, delays, columns
        As in `rqa`.

    Examples
    --------
    >>> import recflow as rf
    >>> network = rf.recurrence_network(rf.systems.rossler(2000)[:, 1], [0, 12, 24])
    >>> round(network.transitivity, 2), network.to_sparse().shape
    (0.62, (1976, 1976))
    """
    if precomputed.is_precomputed(options):
        with precomputed.given("x", x, options, delays, columns) as (study, plot, call):
            found = _core.given_network(plot, study.settings, call.part())
        return _result(found, study)._carrying(_links=_HeldLinks(plot))
    study = one_record({"x": x}, delays, columns, options, lines=True)
    table, pairs, _ = checked_plot(study).states()
    with call_for(study) as call:
        found = _core.network(table, pairs, study.settings, call.part())
    return _result(found, study)._carrying(_states=(table.copy(), pairs))
