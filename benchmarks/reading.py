"""Time and memory to read long text files, beside pandas. Memory is read from Linux's /proc."""

import gzip
import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

import recflow as rf
from harness import figure, heading, row, timed
from scaling import resident_bytes


def _measure(path: Path, ours: bool) -> tuple[float, int, float]:
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = resident_bytes()

    def read() -> float:
        values = rf.read_series(path, "v1", missing="NaN") if ours else pd.read_csv(path)["v1"]
        return float(np.nansum(values))

    seconds, total = timed(read, 2)
    return seconds, resident_bytes("VmHWM") - before, total


def _write(path: Path, rows: int, columns: int, layout: str | None, gaps: float) -> None:
    rng = np.random.default_rng(0)
    values = np.where(rng.random((rows, columns)) < gaps, np.nan, rng.normal(size=(rows, columns)))
    frame = pd.DataFrame(values.round(5), columns=[f"v{c + 1}" for c in range(columns)])
    if layout:
        frame.index = pd.date_range("2020", periods=rows, freq="min", name="time").strftime(layout)
    frame.to_csv(path, index=bool(layout))


def _seconds_to_refuse(path: Path, gigabytes: float) -> float:
    path.write_bytes(gzip.compress(b"1.5\n" * 2**22) * int(gigabytes * 64))
    start = time.perf_counter()
    try:
        rf.read_series(path)
    except rf.ReadError as error:
        if "limit" in str(error):
            return time.perf_counter() - start
        raise
    raise AssertionError("it was not refused")


def reading(quick: bool) -> None:
    rows = 20_000 if quick else 10**6
    heading("Reading one column", "file", "seconds", "MB", "`pandas.read_csv`, seconds", "MB")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name, shape in {
            "one column": (rows, 1, None, 0.0),
            "ISO timestamps": (rows, 1, "%Y-%m-%dT%H:%M:%S", 0.0),
            "the same, 1% empty": (rows, 1, "%Y-%m-%d %H:%M:%S", 0.01),
            "day-first timestamps": (rows, 1, "%d/%m/%Y %H:%M", 0.0),
            "a date and 200 columns": (rows // 20, 200, "%Y-%m-%d %H:%M", 0.0),
        }.items():
            _write(path, *shape)
            found = []
            for ours in (True, False):
                with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                    found.append(pool.submit(_measure, path, ours).result())
            assert np.isclose(found[0][2], found[1][2])
            cells = (figure(value) for each in found for value in (each[0], each[1] / 1e6))
            row(f"{shape[0]:,} rows, {name}", *cells)
        if not quick:
            print(f"\nA gzip file of 8 GB is refused in {_seconds_to_refuse(path, 8):.1f} s")
