"""How quickly calls answer Ctrl-C, and whether memory stays flat over many of them."""

import contextlib
import os
import signal
import threading
import time
from collections.abc import Callable

import numpy as np

import recflow as rf
from harness import heading, row, series
from scaling import resident_bytes


def _delay_to_stop(work: Callable[[], object], after: float) -> float:
    """From when the signal was due, so that waiting for the GIL to send it counts too."""
    timer = threading.Timer(after, os.kill, [os.getpid(), signal.SIGINT])
    due = time.perf_counter() + after
    try:
        with contextlib.suppress(KeyboardInterrupt):
            timer.start()
            while time.perf_counter() < due + 10:
                work()
        return time.perf_counter() - due
    finally:
        timer.cancel()


def hosting(quick: bool) -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    n = 5000 if quick else 10**7
    x, noise = series("Rössler", n), series("white noise", n)
    table = np.c_[np.roll(noise, 3) + noise[::-1], noise]
    calls: dict[str, Callable[[], object]] = {
        "`flow`, exact": lambda: rf.flow(x, [0, 15, 30], exact=True),
        "`reconstruct`": lambda: rf.reconstruct(x),
        "`find_lag`": lambda: rf.find_lag(x, noise),
        "`find_drivers`": lambda: rf.find_drivers(table),
        "`rqa`": lambda: rf.rqa(x, [0, 15, 30], precision=0.01),
        "`select_delays`": lambda: rf.select_delays(x, 2),
        "`dependence_test`": lambda: rf.dependence_test(x, noise, [0]),
        "`surrogates`, IAAFT": lambda: rf.surrogates(x, 2, method="iaaft"),
        "`cao`": lambda: rf.cao(x, 15),
        "`continuity`": lambda: rf.continuity(x, range(30)),
        "`autocorrelation`": lambda: rf.autocorrelation(x, [n // 2]),
        "`mutual_information`": lambda: rf.mutual_information(x, range(30)),
    }
    moments = [0.05] if quick else [0.05, 0.2, 0.5, 1.1, 2.3, 4.7]
    heading(f"Ctrl-C at N = {n:,}", "call", f"longest wait of {len(moments)}, seconds")
    for name, work in calls.items():
        row(name, f"{max(_delay_to_stop(work, after) for after in moments):.2f}")

    short, sizes = series("Rössler", 3100), []
    count = 100 if quick else 10_000
    for calls_made in (count // 10, count):
        for _ in range(calls_made):
            rf.scan(short, [14, 15], progress=lambda *_: None)
        sizes.append(resident_bytes())
    print(f"\nResident memory grew by {(sizes[1] - sizes[0]) / 1024:.0f} kB over {count:,} scans")
