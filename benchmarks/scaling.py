"""Time and peak memory against the length of the series. Memory is read from Linux's /proc."""

import multiprocessing
import re
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import recflow as rf
from harness import THREADS, figure, heading, row, series, timed

#: A name, the kind of series, the delays, `exact`, and the longest series to try.
CURVES = [
    ("Rössler 3-D, sampled", "Rössler", [0, 15, 30], False, 10**7),
    ("Rössler 3-D, exact", "Rössler", [0, 15, 30], True, 10**6),
    ("white noise 6-D, exact", "white noise", [0, 1, 2, 3, 4, 5], True, 10**5),
    ("white noise 20-D, exact", "white noise", list(range(20)), True, 10**5),
    ("noisy sine 2-D, sampled", "noisy sine", [0, 25], False, 10**6),
]


def resident_bytes(field: str = "VmRSS") -> int:
    match = re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())
    assert match is not None
    return 1024 * int(match[1])


def _measure(
    kind: str, n: int, base: list[int], delays: list[int], exact: bool | None
) -> tuple[float, int]:
    x = series(kind, n)
    rf.flow(x[:1000], base)  # loads the code, which is not the memory in question
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = resident_bytes()
    seconds, result = timed(
        lambda: rf.scan(x, delays, base=base, exact=exact, threads=THREADS), 3 if n < 10**6 else 1
    )
    assert np.allclose(result.rate, 0.05, rtol=0.01)
    assert ((result.flow > 0) & (result.flow < 1)).all()
    return seconds, resident_bytes("VmHWM") - before


def measure(
    kind: str, n: int, base: list[int], delays: list[int], exact: bool | None
) -> tuple[float, int]:
    """Seconds, and bytes beyond the input, in a process of its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, kind, n, base, delays, exact).result()


def scaling(quick: bool, picture: Path | None = None) -> None:
    from matplotlib.figure import Figure

    sizes = [1000, 3000] if quick else [10**power for power in range(3, 8)]
    page = Figure(figsize=(9, 3.9), layout="constrained")
    time_axes, memory_axes = page.subplots(1, 2)
    heading(
        "One flow: seconds / MB beyond the input",
        *("N", *(f"{n:,}" for n in sizes), "exponents", "bytes a sample"),
    )
    for name, kind, delays, exact, longest in CURVES:
        tried = [n for n in sizes if n <= longest]
        seconds, peaks = np.array(
            [measure(kind, n, delays[:-1], delays[-1:], exact) for n in tried]
        ).T
        peaks = np.maximum(peaks, 4096)
        cells = [f"{figure(s)} / {figure(b / 1e6)}" for s, b in zip(seconds, peaks, strict=True)]
        fits = [np.polyfit(np.log(tried[-3:]), np.log(y[-3:]), 1)[0] for y in (seconds, peaks)]
        large = [peak / n for n, peak in zip(tried, peaks, strict=True) if n >= 10**6]
        cells += [""] * (len(sizes) - len(tried))
        row(name, *cells, "{:.2f} / {:.2f}".format(*fits), ", ".join(f"{b:.0f}" for b in large))
        time_axes.loglog(tried, seconds, "o-", label=name)
        memory_axes.loglog(tried, peaks / 1e6, "o-")

    n = 3000 if quick else 10**7
    total, peak = measure("Rössler", n, [0, 15], list(range(20, 40)), None)
    print(f"\n20 delays, Rössler 3-D, N = {n:,}: {figure(total)} s, {peak / n:.0f} bytes a sample")
    if picture is not None:
        time_axes.set(xlabel="samples", ylabel="seconds for one flow")
        memory_axes.set(xlabel="samples", ylabel="peak MB beyond the input")
        page.legend(loc="outside upper center", ncols=3, frameon=False, fontsize="small")
        page.savefig(picture, dpi=110)
