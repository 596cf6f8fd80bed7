"""The windows of a file that is read a piece at a time. Memory is read from Linux's /proc."""

import dataclasses
import multiprocessing
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

import recflow as rf
from harness import THREADS, figure, heading, row, timed
from scaling import resident_bytes

WINDOW = 500
#: The file repeats a stretch of so many samples, which is also what is measured in memory.
STRETCH = 10**7


def _stretch(samples: int) -> NDArray[np.float32]:
    return rf.systems.noisy_sine(min(samples, STRETCH), rng=0).astype(np.float32)


def _write(path: Path, samples: int) -> None:
    stretch = _stretch(samples)
    if path.suffix == ".h5":
        with h5py.File(path, "w") as store:
            cells = store.create_dataset("x", (samples,), "f4")
            for start in range(0, samples, len(stretch)):
                cells[start : start + len(stretch)] = stretch
        return
    with path.open("wb") as file:
        header = {"descr": "<f4", "fortran_order": False, "shape": (samples,)}
        np.lib.format.write_array_header_1_0(file, header)
        for _ in range(samples // len(stretch)):
            stretch.tofile(file)


def _measure(record: Path | int) -> tuple[float, int, int, NDArray[np.float64]]:
    """Seconds, the peak of memory, the bytes of the result, and its last determinisms."""
    x = record if isinstance(record, Path) else _stretch(record)
    warnings.simplefilter("ignore", rf.LongRunWarning)
    seconds, result = timed(
        lambda: rf.rolling_rqa(x, [0, 25], window=WINDOW, step=WINDOW, threads=THREADS),
        1 if isinstance(record, Path) else 3,
    )
    fields = (getattr(result, field.name) for field in dataclasses.fields(result))
    size = sum(values.nbytes for values in fields if isinstance(values, np.ndarray))
    return seconds, resident_bytes("VmHWM"), size, result.determinism[-100:]


def _in_new_process(record: Path | int) -> tuple[float, int, int, NDArray[np.float64]]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, record).result()


def long_files(quick: bool) -> None:
    samples = 10**6 if quick else 10**9
    columns = "seconds", "of the pace in memory", "results, MB", "the whole process beyond them, MB"
    heading(f"`rolling_rqa` of {samples:,} float32 samples", "file", *columns)
    seconds, _, _, right = _in_new_process(samples)
    in_memory = seconds * samples / min(samples, STRETCH)
    for suffix in (".npy", ".h5"):
        with tempfile.TemporaryDirectory() as folder:
            _write(path := Path(folder, f"long{suffix}"), samples)
            seconds, peak, size, found = _in_new_process(path)
        assert np.array_equal(found, right)
        megabytes = figure(size / 1e6), figure((peak - size) / 1e6)
        row(suffix, figure(seconds), f"{in_memory / seconds:.2f}", *megabytes)
