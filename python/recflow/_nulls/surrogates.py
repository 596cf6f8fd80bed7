"""Surrogate series: random series that keep some properties of the data and lose the rest."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base import checks
from .._base.aliases import Floats, Integers, Ints, Report
from .._base.seeds import Seed, generator_of
from .._input import arrays
from .._input.memory import decay_time, memory_of
from .._input.options import RunOptions, Settings, shares
from .._input.series import in_row_order
from .._running.call import Call
from .._running.tasks import Watch
from .._running.threads import each
from .shuffles import shuffled_blocks
from .twins import Twins

if TYPE_CHECKING:
    from typing_extensions import Unpack

Method: TypeAlias = Literal["shuffle", "shift", "fourier", "iaaft", "ar1", "block", "twin"]
Maker: TypeAlias = Callable[[Floats, np.random.Generator], ArrayLike]

METHODS = ("shuffle", "shift", "fourier", "iaaft", "ar1", "block", "twin")
_IAAFT_ROUNDS = 100
#: The length of a block, in memories of the series.
_BLOCK = 6


def complete_rows(table: Floats) -> NDArray[np.bool_]:
    return np.asarray(~np.isnan(table).any(axis=1))


def _rearranged(table: Floats, move: Callable[[Floats], Floats]) -> Floats:
    """Moves the complete rows among themselves."""
    rows = complete_rows(table)
    if rows.all():
        return move(table)
    moved = table.copy()
    moved[rows] = move(table[rows])
    return moved


def _shuffle(table: Floats, rng: np.random.Generator) -> Floats:
    """Null: the rows are independent draws from one distribution."""
    return _rearranged(table, lambda rows: rows[rng.permutation(len(rows))])


def _shift(table: Floats, by: int) -> Floats:
    """Null: the series is stationary, and independent of the one that it is compared with."""
    return _rearranged(table, lambda rows: np.roll(rows, by, axis=0))


def _fourier(table: Floats, rng: np.random.Generator) -> Floats:
    """Null: a stationary linear Gaussian process."""
    scale = arrays.exponents(table)
    spectrum = np.fft.rfft(np.ldexp(table, scale), axis=0)
    turns = np.exp(2j * np.pi * rng.random(len(spectrum)))  # shared, to keep the cross-spectrum
    turns[0] = 1
    if len(table) % 2 == 0:
        turns[-1] = rng.choice([-1, 1])
    return np.ldexp(np.fft.irfft(spectrum * turns[:, None], len(table), axis=0), -scale)


def _iaaft(table: Floats, rng: np.random.Generator, report: Report) -> Floats:
    """Null: a stationary linear Gaussian process, seen through a fixed monotonic function."""
    current = arrays.standardized(table).T
    target, levels = np.fft.rfft(current), np.sort(current)
    current = current[:, rng.permutation(len(table))]
    order = np.empty(0, np.intp)
    for done in range(_IAAFT_ROUNDS):
        report(done / _IAAFT_ROUNDS)
        # One turn a frequency, the best for all columns together, keeps their cross-spectrum.
        turns = (np.fft.rfft(current) * target.conj()).sum(axis=0)
        size = np.abs(turns)
        turns = np.divide(turns, size, out=np.ones_like(turns), where=size > 0)
        previous, order = order, np.argsort(np.fft.irfft(target * turns, len(table)))
        np.put_along_axis(current, order, levels, axis=1)
        if np.array_equal(order, previous):
            break
    np.put_along_axis(current, order, np.sort(table.T), axis=1)
    return current.T


def _red_noise(table: Floats, rng: np.random.Generator) -> Floats:
    """Null: a Gaussian autoregression of order 1. The columns keep their correlation."""
    scale = arrays.exponents(table)
    scaled = np.ldexp(table, scale)
    mean, spread = np.nanmean(scaled, axis=0), np.nanstd(scaled, axis=0)
    z = (scaled - mean) / spread
    products = z[1:] * z[:-1]
    memory = np.nansum(products, axis=0) / np.maximum(
        np.count_nonzero(~np.isnan(products), axis=0), 1
    )
    memory = np.clip(memory, -1 + 1 / len(z), 1 - 1 / len(z))
    whole = z[complete_rows(z)]
    together = whole.T @ whole / len(whole)
    shocks = together * (1 - np.outer(memory, memory))
    made = rng.normal(size=z.shape) @ _root(shocks)
    made[0] = rng.normal(size=z.shape[1]) @ _root(together)
    for doubling in range(len(z).bit_length()):  # each pass doubles the past that has been summed
        made[2**doubling :] += memory ** (2**doubling) * made[: -(2**doubling)]
    return np.where(np.isnan(table), np.nan, np.ldexp(mean + spread * made, -scale))


def _root(covariance: Floats) -> Floats:
    sizes, directions = np.linalg.eigh(covariance)
    return np.asarray(directions * np.sqrt(np.maximum(sizes, 0)) @ directions.T)


@dataclasses.dataclass(frozen=True)
class Null:
    """Makes surrogate number i the same wherever, and in whatever batch, it is asked for."""

    method: str | Maker
    seed: tuple[int, ...]
    shifts: Ints | None = None
    block: int = 1
    twins: Twins | None = None

    @staticmethod
    def check(name: str, method: object) -> None:
        if name == "method" or not callable(method):
            checks.choice(name, method, METHODS)

    @classmethod
    def of(
        cls,
        name: str,
        method: str | Maker,
        table: Floats,
        rng: np.random.Generator,
        delays: Ints | None = None,
        block: int | None = None,
        threads: int | None = None,
    ) -> Null:
        """Of a method that was checked. `delays` are those of the states that twins go by."""
        if method in ("fourier", "iaaft") and not complete_rows(table).all():
            raise ValueError(
                f"{name}={method!r} cannot keep missing values in place; "
                "fill the gaps first, or use 'ar1', 'block', 'shuffle' or 'shift'"
            )
        if complete_rows(table).sum() < 3:
            raise ValueError("the series is too short for surrogates: it needs three complete rows")
        made = cls(method, tuple(rng.integers(2**32, size=4).tolist()))
        if method == "block":
            block = block or int(
                np.clip(round(_BLOCK * memory_of(table)), 1, max(1, len(table) // 4))
            )
            return dataclasses.replace(made, block=block)
        if method == "twin":
            if delays is None:
                delay = max(1, min(decay_time(table[:, 0]), len(table) // 50))
                delays = delay * np.arange(3 if table.shape[1] == 1 else 1, dtype=np.int64)
            return dataclasses.replace(made, twins=Twins.of(table, np.unique(delays), threads))
        return made

    def _make(self, table: Floats, index: int, report: Report) -> Floats:
        if self.shifts is not None:
            return _shift(table, self.shifts[index])
        rng = np.random.default_rng([*self.seed, index])
        if self.method == "shuffle":
            return _shuffle(table, rng)
        if self.method == "shift":
            return _shift(table, int(rng.integers(1, complete_rows(table).sum())))
        if self.method == "ar1":
            return _red_noise(table, rng)
        if self.method == "block":
            return table[shuffled_blocks(len(table), self.block, rng)]
        if self.twins is not None:
            return table[self.twins.rows(len(table), rng, report)]
        return _fourier(table, rng) if self.method == "fourier" else _iaaft(table, rng, report)

    def _call(self, maker: Maker, table: Floats, index: int, nan_policy: str) -> Floats:
        series = (table[:, 0] if table.shape[1] == 1 else table).copy()
        name = "the surrogate from null()"
        made = arrays.as_table(name, maker(series, np.random.default_rng([*self.seed, index])))
        if made.shape != table.shape:
            raise ValueError(f"null() must return shape {series.shape}, not {made.shape}")
        return arrays.as_checked(name, made, nan_policy, each_varies=True)

    def batch(
        self, table: Floats, indices: Ints, settings: Settings, report: Report | None = None
    ) -> Floats:
        """Shape (surrogates, samples, columns)."""
        made = np.empty((len(indices), *table.shape))
        if callable(self.method):  # a user's function need not be safe on threads
            for place, index in enumerate(indices):
                made[place] = self._call(self.method, table, index, settings.nan_policy)
            return made
        tell = report or (lambda _: None)
        threads = min(settings.threads or _core.default_threads(), 64)
        with Watch([1] * len(made), lambda _: None, None) as watch:

            def fill(places: Ints) -> None:
                for place in places.tolist():
                    made[place] = self._make(table, indices[place], watch.reporter(place))
                    watch.advance(place, 1)

            tasks = np.array_split(np.arange(len(made)), min(len(made), 8 * threads))
            each(fill, tasks, threads, lambda _: tell(watch.done))
        return made


@shares(RunOptions)
def surrogates(
    x: ArrayLike,
    count: int,
    method: Method = "shuffle",
    *,
    rng: Seed = None,
    delays: Integers | None = None,
    block: int | None = None,
    **options: Unpack[RunOptions],
) -> Floats:
    """Random series that obey a null hypothesis and otherwise resemble x.

    - 'shuffle' permutes the rows. Null: they are independent draws from one distribution.
    - 'shift' rotates the series in a circle. Null: it is stationary, and independent of the series
      that it is compared with.
    - 'fourier' randomises the phases and keeps the spectrum. Null: a stationary linear Gaussian
      process.
    - 'iaaft' keeps the values exactly and the spectrum closely (Schreiber and Schmitz 1996). Null:
      such a process seen through a fixed monotonic function.
    - 'ar1' is red noise with the series' mean, variance and memory of one step.
    - 'block' shuffles blocks of rows. Null: the series is steady, and forgets within a block.
    - 'twin' follows the series, and now and then jumps to a state that is nearly the same (Thiel et
      al. 2006). Null: another orbit of the same system, independent of any other series.

    Several columns keep their cross-correlation. With `nan_policy='omit'`, 'shuffle', 'shift' and
    'ar1' leave gaps in place, 'block' and 'twin' move them along, and the other two refuse them.

    Parameters
    ----------
    x : array_like, shape (N,) or (N, k)
    count : int
    method : {'shuffle', 'shift', 'fourier', 'iaaft', 'ar1', 'block', 'twin'}
    rng : int or numpy.random.Generator, optional
        The source of randomness.
    delays : sequence of int, optional
        For 'twin': those of the states, which every column gets. By default three, spaced by the
        autocorrelation; of several columns, each row is a state.
    block : int, optional
        For 'block': the rows in one. By default six times the series' memory.

    Returns
    -------
    ndarray, shape (count, N), or (count, N, k) for several columns

    Examples
    --------
    >>> import recflow as rf
    >>> y = rf.systems.rossler(2000)[:, 1]
    >>> rf.surrogates(y, 19, method="iaaft", rng=0).shape
    (19, 2000)
    """
    settings = Settings.of(options)
    table = arrays.as_checked(
        "x", in_row_order("x", x).table, settings.nan_policy, each_varies=True
    )
    indices = np.arange(checks.integer("count", count, 1, _core.MAX_CANDIDATES), dtype=np.int64)
    if (delays is not None and method != "twin") or (block is not None and method != "block"):
        raise ValueError(
            f"delays are for method='twin', and block for method='block', not for {method!r}"
        )
    offsets = None if delays is None else checks.integers("delays", delays, _core.MAX_COORDINATES)
    block = None if block is None else checks.integer("block", block, 1, max(1, len(table) // 2))
    Null.check("method", method)
    null = Null.of("method", method, table, generator_of(rng), offsets, block, settings.threads)
    with Call(settings) as call:
        made = null.batch(table, indices, settings, call.part())
    return made[..., 0] if table.shape[1] == 1 else made
