"""Many short records beside the loops of other packages, and up to a million of them."""

import multiprocessing
import tempfile
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import recflow as rf
from harness import THREADS, figure, heading, row, timed
from scaling import resident_bytes
from signals import Floats

DELAYS, RATE = [0, 2, 4], 0.1


def _epochs(count: int, length: int) -> Floats:
    """Rhythms in noise, as the epochs of an EEG."""
    rng = np.random.default_rng(0)
    phases = rng.uniform(0.3, 0.9, (count, 1)) * np.arange(length)
    return np.sin(phases) + 0.3 * rng.normal(size=(count, length))


def _pyunicorn(epochs: Floats, thresholds: Floats) -> list[float]:
    from pyunicorn.timeseries import RecurrencePlot

    found = []
    for x in epochs:
        plot = RecurrencePlot(
            x, dim=3, tau=2, metric="euclidean", recurrence_rate=RATE, silence_level=2
        )
        plot.laminarity(), plot.trapping_time(), plot.diag_entropy(), plot.mean_recurrence_time()
        found.append(plot.determinism())
    return found


def _neurokit(epochs: Floats, thresholds: Floats) -> list[float]:
    import neurokit2

    return [
        neurokit2.complexity_rqa(x, 3, 2, tolerance=threshold)[0]["Determinism"].item()
        for x, threshold in zip(epochs, thresholds, strict=False)
    ]


def _each(work: Callable[[Floats], object], epochs: Floats, repeats: int = 2) -> float:
    """Microseconds a record."""
    return timed(partial(work, epochs), repeats)[0] / len(epochs) * 1e6


def _beside(theirs: float, ours: float) -> str:
    return f"{figure(theirs)} ({figure(theirs / ours)} times)"


def batches(quick: bool) -> None:
    from pyts.image import RecurrencePlot

    from recflow.sklearn import RecurrenceImages

    heading("Line measures, µs a record", "samples", "`batch_rqa`", "pyunicorn", "NeuroKit2")
    sets = [_epochs(n, length) for n, length in ((20_000, 64), (4000, 256), (100, 2000))]
    sets = [epochs[:20] for epochs in sets[:2]] if quick else sets
    for epochs in sets:
        work = partial(rf.batch_rqa, delays=DELAYS, rate=RATE, rate_of="all", threads=THREADS)
        with warnings.catch_warnings():  # the peers' rates count the main diagonal
            warnings.filterwarnings("ignore", "rate=", rf.RecflowWarning)
            ours, found = _each(work, epochs, 5), work(epochs)
        few, cells = epochs[: max(3, len(epochs) // 100)], []
        for peer in _pyunicorn, _neurokit:
            loop = partial(peer, thresholds=found.threshold)
            # The peers' conventions differ a little from ours, which shows in short records.
            assert np.allclose(loop(few), found.determinism[: len(few)], atol=0.03)
            cells.append(_beside(_each(loop, few), ours))
        row(f"{epochs.shape[1]:,}", figure(ours), *cells)

    heading("Images of recurrences, µs a record", "samples", "`RecurrenceImages`", "pyts")
    for epochs in sets:
        few = epochs[: max(3, len(epochs) // 10)]
        side = epochs.shape[1] - DELAYS[-1]
        images = RecurrenceImages(
            side, delays=DELAYS, kind="recurrences", threshold=0.7, threads=THREADS
        )
        ours_of = images.fit(few).transform
        theirs_of = RecurrencePlot(3, 2, threshold=0.7).transform
        assert np.array_equal(ours_of(few[:3]), theirs_of(few[:3]))
        ours = _each(ours_of, few)
        row(f"{epochs.shape[1]:,}", figure(ours), _beside(_each(theirs_of, few), ours))


def _mapped(path: Path) -> tuple[float, int, int]:
    """Seconds, the peak of memory that is not the file's, and the bytes of the results."""
    epochs = np.load(path, mmap_mode="r")
    work = partial(rf.batch_rqa, delays=DELAYS, rate=RATE, rate_of="counted", threads=THREADS)
    work(epochs[:100])
    held = [resident_bytes("RssAnon")]

    def watch(*_: int) -> None:
        held.append(resident_bytes("RssAnon"))

    seconds, found = timed(partial(work, epochs, progress=watch), 1)
    watch()
    assert (
        found.determinism[-1]
        == rf.rqa(epochs[-1], DELAYS, rate=RATE, rate_of="counted").determinism
    )
    results = sum(v.nbytes for v in vars(found).values() if isinstance(v, np.ndarray))
    return seconds, max(held) - held[0], results


def many_records(quick: bool) -> None:
    columns = "records", "the file, MB", "seconds", "memory, MB", "of which results"
    heading("A memory-mapped float32 file of records of 256 samples", *columns)
    some = _epochs(1000, 256).astype(np.float32)
    for count in [2000] if quick else [10**4, 10**5, 10**6]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "epochs.npy")
            np.save(path, np.tile(some, (count // len(some), 1)))
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                seconds, peak, results = pool.submit(_mapped, path).result()
            sizes = path.stat().st_size / 1e6, seconds, peak / 1e6, results / 1e6
            row(f"{count:,}", *map(figure, sizes))
