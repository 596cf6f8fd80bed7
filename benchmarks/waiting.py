"""The wait from call to answer, beside what would be used instead."""

import math
import multiprocessing
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import networks
import recflow as rf
import signals
from baselines import in_units
from harness import THREADS, figure, heading, row, series, timed
from scaling import resident_bytes
from signals import Floats

LAGS = np.arange(-20, 21)


def _peak_bytes(work: Callable[[], object]) -> int:
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = resident_bytes()
    work()
    return resident_bytes("VmHWM") - before


def _bytes_a_sample(work: Callable[[], object], n: int) -> str:
    """In a process of its own, and only for long records, where the fixed part does not count."""
    if n < 10**6:
        return ""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return f"{pool.submit(_peak_bytes, work).result() / n:.0f}"


def _beside(seconds: float, peer: Callable[[], object] | None, times: float = 1) -> list[str]:
    if peer is None:
        return ["", ""]
    theirs = timed(peer, 1)[0] * times
    return [figure(theirs), figure(theirs / seconds)]


def _neurokit(x: Floats) -> int:
    import neurokit2

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        delay = neurokit2.complexity_delay(x, delay_max=100)[0]
        return int(neurokit2.complexity_dimension(x, delay, dimension_max=10)[0])


def embeddings(quick: bool) -> None:
    heading(
        "An embedding",
        "series",
        "`reconstruct`, s",
        "NeuroKit2, s",
        "times as long",
        "bytes a sample",
    )
    _neurokit(series("Rössler", 2000))  # its import is not what is timed
    for kind, n in [
        ("Rössler", 5000),
        ("noisy sine", 5000),
        ("noisy sine", 10**5),
        ("Rössler", 10**6),
        ("noisy sine", 10**6),
        ("Rössler", 10**7),
    ][: 1 if quick else None]:
        x = series(kind, n)
        work = partial(rf.reconstruct, x, threads=THREADS)
        seconds, result = timed(work)
        assert result.skill > 0.9
        peer = partial(_neurokit, x) if n <= 10**5 else None
        row(
            f"{kind}, N = {n:,}", figure(seconds), *_beside(seconds, peer), _bytes_a_sample(work, n)
        )


def _table(n: int, columns: int) -> Floats:
    """Red series, of which the last follows the first by 7."""
    rng = np.random.default_rng(0)
    table = np.column_stack([signals.ar(rng, n) for _ in range(columns)])
    table[:, -1] += np.roll(table[:, 0], 7)
    return table


def lags(quick: bool) -> None:
    from ennemi import estimate_mi

    columns = "recflow with its test, s", "dense flows", "ennemi with no test, s", "times as long"
    heading("A lag", "series", *columns, "bytes a sample")
    warnings.filterwarnings("ignore", "a trend explains")  # as by chance, among 100 series
    curve = partial(estimate_mi, lag=LAGS, max_threads=THREADS)
    short = 1000 if quick else 10**4
    for n, left, right in [(short, 1, 1), (short, 4, 2), (10**6, 1, 1)][: 2 if quick else None]:
        x, y = np.hsplit(_table(n, left + right), [left])
        # ennemi takes one column against one, so it is timed on a pair and scaled up.
        tried = LAGS if n <= 10**4 else LAGS[:2]
        peer = partial(curve, y[:, -1], x[:, 0], lag=tried)
        name = f"N = {n:,}" + f", {left} columns against {right}" * (left > 1)
        for searched in [LAGS, None][: 1 if left > 1 else 2]:
            work = partial(rf.find_lag, x, y, searched, threads=THREADS)
            seconds, result = timed(work)
            assert result.lag == 7
            times = left * right * len(LAGS) / len(tried)
            beside = _beside(seconds, None if searched is None else peer, times)
            reach = f", {len(result.lags):,} lags"
            row(name + reach, *in_units(seconds, quick), *beside, _bytes_a_sample(work, n))
    for n, count in [(short, 4)] if quick else [(10**4, 32), (1000, 100)]:
        table = _table(n, count)
        seconds, links = timed(partial(rf.find_lags, table, LAGS, threads=THREADS), 1)
        assert links.lag[0, -1] == 7
        beside = _beside(seconds, partial(curve, table[:, 0], table[:, 1]), math.comb(count, 2))
        row(
            f"all pairs of {count} series, N = {n:,}, 41 lags",
            *in_units(seconds, quick),
            *beside,
            "",
        )


def drivers(quick: bool) -> None:
    heading(
        "Drivers, at 8 lags",
        "table",
        "`find_drivers`, s",
        "dense flows",
        "linear PCMCI, s",
        "times as long",
    )
    for n, count in [(500, 6), (10**4, 16), (10**4, 32), (1000, 100)][: 1 if quick else None]:
        table, true = networks.simulated(
            networks.RULES["linear"], np.random.default_rng(0), n, count
        )
        seconds, result = timed(partial(rf.find_drivers, table, networks.MAX_LAG, threads=THREADS))
        found = {(link.source, link.target, link.lag) for link in result.links}
        assert len(found ^ true) <= len(true) / 5
        peer = partial(networks.by_pcmci, table) if count <= 16 else None
        row(f"{count} series, N = {n:,}", *in_units(seconds, quick), *_beside(seconds, peer))


def floods(quick: bool) -> None:
    heading(
        "Long scans and tests",
        "work",
        "every cell flooded, s",
        "with `precision`, s",
        "times as fast",
    )
    n, delays = (60_000, range(1, 201, 50)) if quick else (10**6, range(1, 201))
    fine = rf.systems.rossler(n // 10, dt=0.005, transient=20_000)[:, 1]
    x, y = _table(3000 if quick else 10**4, 2).T
    count = 19 if quick else 199
    # Where the full flood would take too long, it is timed on one delay and scaled up.
    for name, x_, base, scanned, share in [
        ("Rössler 3-D", series("Rössler", n), [0, 15], delays, 1),
        ("noisy sine", series("noisy sine", n), [0], delays, len(delays)),
        ("finely sampled Rössler 3-D", fine, [0, 300], range(100, 600, 25), 1),
    ]:
        scan = partial(rf.scan, x_, base=base, threads=THREADS)
        seconds, sampled = timed(partial(scan, scanned, precision=0.02), 2 if share == 1 else 1)
        place = len(scanned) // 16
        whole, full = timed(
            partial(scan, scanned if share == 1 else [scanned[place]]), 2 if share == 1 else 1
        )
        assert np.isclose(sampled.flow[place], full.flow[place if share == 1 else 0], rtol=0.1)
        work = f"{name}, N = {len(x_):,}, {len(scanned)} delays, 0.02"
        row(work, figure(whole * share), figure(seconds), figure(whole * share / seconds))
    test = partial(rf.dependence_test, x, y, LAGS, n_resamples=count, rng=0, threads=THREADS)
    (whole, _), (seconds, result) = timed(test, 1), timed(partial(test, precision=0.05), 2)
    assert result.best == 7
    row(
        f"`dependence_test`, N = {len(x):,}, 41 lags, 0.05",
        *map(figure, (whole, seconds, whole / seconds)),
    )
