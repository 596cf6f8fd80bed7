from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._base.aliases import Figures, Floats, Ints, Prepared, Report, Stacks
from ._coupling.question import Question
from ._engine.measure import Measure, Plots
from ._input.options import Settings
from ._input.removal import Removal

VERSION: str
MAX_STATES_EXACT_BY_DEFAULT: int
MAX_RADII: int
MAX_SAMPLES: int
MAX_COORDINATES: int
MAX_CANDIDATES: int
MAX_DRIVER_CANDIDATES: int
LONGEST_SIDE_BY_SIDE: int

class GivenPlot:
    @staticmethod
    def of_distances(matrix: Floats, settings: Settings, report: Report, /) -> GivenPlot: ...
    @staticmethod
    def of_recurrences(
        matrix: NDArray[np.bool_], settings: Settings, report: Report, /
    ) -> GivenPlot: ...
    @staticmethod
    def of_sparse(
        starts: Ints, columns: Ints, settings: Settings, report: Report, /
    ) -> GivenPlot: ...
    @property
    def present(self) -> int: ...
    @property
    def rate(self) -> float: ...
    def flooded(
        self,
        rows: tuple[int, int, int],
        columns: tuple[int, int, int],
        settings: Settings,
        report: Report,
        /,
    ) -> NDArray[np.bool_]: ...
    def shares(self, blocks: int, settings: Settings, /) -> NDArray[np.float32]: ...
    def links(self, settings: Settings, /) -> tuple[Ints, NDArray[np.int32]]: ...

def given_flow(plot: GivenPlot, settings: Settings, report: Report, /) -> Figures: ...
def given_lines(
    plot: GivenPlot, lines: Measure, settings: Settings, report: Report, /
) -> Figures: ...
def given_network(plot: GivenPlot, settings: Settings, report: Report, /) -> dict[str, Any]: ...
def simd_levels() -> list[str]: ...
def simd_level() -> str: ...
def use_simd_level(name: str, /) -> None: ...
def use_route(name: str, /) -> None: ...
def has_openmp() -> bool: ...
def default_threads() -> int: ...
def flows(plots: Plots, settings: Settings, report: Report | None, /) -> Figures: ...
def scans(
    plots: Plots, candidates: Ints, settings: Settings, report: Report | None, /
) -> Figures: ...
def problems(plots: Plots, settings: Settings, /) -> Figures: ...
def traits(stacks: Stacks, settings: Settings, /) -> Figures: ...
def standardized(stack: Floats, settings: Settings, /) -> Floats: ...
def threshold(
    table: Floats, pairs: Ints, settings: Settings, report: Report | None, /
) -> tuple[float, float]: ...
def flood_lengths(
    table: Floats, pairs: Ints, settings: Settings, report: Report | None, /
) -> tuple[Ints, float]: ...
def best_places(curves: Floats, tolerance: float | None, taken: list[bool], /) -> Ints: ...
def matrix(
    table: Floats,
    pairs: Ints,
    other: Floats | None,
    flooded: bool,
    rows: tuple[int, int, int],
    columns: tuple[int, int, int],
    settings: Settings,
    report: Report | None,
    /,
) -> tuple[NDArray[np.bool_], float]: ...
def sparse_matrix(
    table: Floats,
    pairs: Ints,
    other: Floats | None,
    only_counted: bool,
    rows: tuple[int, int, int],
    columns: tuple[int, int, int],
    settings: Settings,
    report: Report | None,
    /,
) -> tuple[Ints, NDArray[np.int32], float]: ...
def distance_matrix(
    table: Floats,
    pairs: Ints,
    other: Floats | None,
    rows: int,
    columns: int,
    settings: Settings,
    report: Report | None,
    /,
) -> Floats: ...
def images(
    plots: Plots, recurrences: bool, size: int, settings: Settings, report: Report | None, /
) -> Figures: ...
def network(
    table: Floats, pairs: Ints, settings: Settings, report: Report | None, /
) -> dict[str, Any]: ...
def jrrf(
    reference: Floats, reconstruction: Floats, settings: Settings, report: Report | None, /
) -> tuple[float, float, float]: ...
def neighbors(
    table: Floats, k: int, settings: Settings, report: Report | None, pairs: Ints | None = None
) -> tuple[Ints, Floats]: ...
def count_neighbors(
    table: Floats,
    pairs: Ints,
    other: Floats | None,
    other_pairs: Ints | None,
    radii: list[float],
    per_state: bool,
    metric: int,
    theiler: int,
    omit_missing: bool,
    threads: int,
    report: Report | None,
    /,
) -> Ints: ...
def forecast_errors(
    pool: Floats,
    embeddings: Ints,
    futures: Floats,
    questions: Ints,
    k: int,
    settings: Settings,
    report: Report | None,
    /,
) -> Floats: ...
def cao(
    table: Floats, delay: int, dimensions: int, settings: Settings, report: Report | None, /
) -> list[tuple[float, float]]: ...
def continuity(
    table: Floats,
    base: Ints,
    offsets: Sequence[int],
    ranks: Sequence[int],
    settings: Settings,
    report: Report | None,
    /,
) -> Floats: ...
def find_lag(
    x: Floats, y: Floats, question: Question, settings: Settings, report: Report | None, /
) -> dict[str, Any]: ...
def strongest_lag(
    x: Floats, y: Floats, question: Question, settings: Settings, report: Report | None, /
) -> tuple[int, float] | None: ...
def survey_table(
    columns: Prepared, question: Question, settings: Settings, report: Report | None, /
) -> tuple[Ints, list[float]]: ...
def search_pairs(
    columns: Prepared,
    pairs: Sequence[Sequence[int]],
    question: Question,
    settings: Settings,
    report: Report | None,
    /,
) -> Floats: ...
def adjusted_pvalues(rows: Floats, /) -> Floats: ...
def fewest_rows_for_drivers(max_lag: int, /) -> int: ...
def survey_network(
    columns: Prepared, wants_lag: bool, settings: Settings, report: Report | None, /
) -> tuple[int, list[int], list[bool]]: ...
def search_targets(
    columns: Prepared,
    targets: Sequence[int],
    max_lag: int,
    alpha: float,
    settings: Settings,
    report: Report | None,
    /,
) -> Floats: ...
def links_and_scores(
    columns: Prepared, max_lag: int, findings: Floats, settings: Settings, report: Report | None, /
) -> tuple[list[tuple[int, int, int, int, int, float, int, float]], Floats]: ...
def prepare_columns(
    table: Floats, removal: Removal, settings: Settings, report: Report | None, /
) -> Prepared: ...
def take_out(column: Floats, removal: Removal, /) -> Floats: ...
def lines(
    plots: Plots, lines: Measure, settings: Settings, report: Report | None, /
) -> Figures: ...
def plan_parts(
    plots: Plots, lines: Measure, settings: Settings, report: Report | None, /
) -> dict[str, Any] | None: ...
def count_part(
    plots: Plots,
    lines: Measure,
    part: int,
    parts: int,
    settings: Settings,
    report: Report | None,
    /,
) -> Figures: ...
def join_parts(
    plots: Plots, lines: Measure, rows: Ints, cells: NDArray[np.uint32], settings: Settings, /
) -> Figures: ...
def rossler(
    parameters: Sequence[float], start: Sequence[float], count: int, transient: int, dt: float, /
) -> Floats: ...
def lorenz(
    parameters: Sequence[float], start: Sequence[float], count: int, transient: int, dt: float, /
) -> Floats: ...
def enso(
    kappa: float, zeta: float, history: float, count: int, transient: int, dt: float, /
) -> Floats: ...
def plain_fields(
    lines: str, delimiter: str, kinds: str, /
) -> tuple[int, list[Floats], list[bytes]] | None: ...
def plain_dates(letters: NDArray[np.uint8], layout: str, /) -> Ints | None: ...
