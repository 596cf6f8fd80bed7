"""Records that are read a piece at a time, and calls that say what they will cost."""

import csv
import itertools
import tracemalloc
from concurrent.futures import Executor, Future

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.io import wavfile

import recflow as rf
from recflow._cli import invocation, main
from recflow._engine import run
from recflow._running import executors, pace
from samples import noise

pytestmark = pytest.mark.filterwarnings(
    "ignore::recflow.RateWarning", "ignore:numpy.ndarray size changed"
)
X = (np.sin(np.arange(3000) / 3)[:, None] + 0.3 * noise((3000, 2))).astype(np.float32)


class Endless:
    """More samples than could be held, of which a part is made when it is asked for."""

    shape, dtype, rows_read = (10**12,), np.dtype(np.float32), 0

    def __getitem__(self, box):
        rows = np.arange(*box[0].indices(self.shape[0]))
        self.rows_read += len(rows)
        return X[rows % len(X), 0]


def test_only_the_rows_of_the_windows_are_read():
    record = Endless()
    found = rf.rolling_flow(record, [0, 3], window=200, step=3 * 10**9)
    assert found.flow.tolist() == [rf.flow(X[:200, 0], [0, 3]).value] * 334
    assert record.rows_read == 334 * 200
    with pytest.raises(ValueError, match="limit of 100,000,000"):
        rf.flow(record, [0, 3])


def test_a_record_is_never_converted_whole(monkeypatch):
    monkeypatch.setattr(run, "_MOST_VALUES", 50_000)
    x = np.tile(X[:, 0], 500)
    tracemalloc.start()
    found = rf.rolling_flow(x, [0, 3], window=100, step=150)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < x.nbytes / 2
    assert found.flow[-1] == rf.flow(x[-150:-50], [0, 3]).value


@pytest.fixture(params=["npy", "wav", "h5", "nc"])
def path(request, in_scratch, monkeypatch):
    monkeypatch.setattr(run, "_MOST_VALUES", 900)
    monkeypatch.setattr(invocation, "_LONGEST_HELD", 1000)
    name = f"record.{request.param}"
    if request.param == "npy":
        np.save(name, X)
    elif request.param == "wav":
        wavfile.write(name, 100, X)
    elif request.param == "h5":
        with h5py.File(name, "w") as file:
            file["a"], file["b"] = X.T
    else:
        times = {"time": pd.date_range("2024", periods=len(X), freq="s")}
        xr.Dataset({"a": ("time", X[:, 0]), "b": ("time", X[:, 1])}, times).to_netcdf(name)
    return name


def test_a_file_in_pieces_is_the_file_read_whole(path):
    whole = rf.read_series(path, "all")
    window = "2s" if path.endswith("wav") else 200
    found, right = (rf.rolling_rqa(x, [0, 3], columns="all", window=window) for x in (path, whole))
    assert found == right
    assert (found.labels, found.to_dict()["times"]) == (right.labels, right.to_dict()["times"])


@pytest.mark.parametrize("kind", ["single", "cross", "joint", "flow"])
def test_the_command_line_reads_in_pieces(path, kind):
    a, b = rf.read_series(path, "all").names
    words = {
        "single": ["rqa", "-c", b],
        "flow": ["flow", "-c", b],
        "cross": ["rqa", "-x", b, "-y", a],
    }
    command, *flags = words.get(kind, [*words["cross"], "--joint"])
    assert main([command, path, *flags, "--delays", "0,3", "--window", "200", "-o", "out.csv"]) == 0
    pair = {"y": X[:, 0], "joint": kind == "joint"} if kind in ("cross", "joint") else {}
    call = rf.rolling_flow if kind == "flow" else rf.rolling_rqa
    with open("out.csv") as file:
        thresholds = [float(row["threshold"]) for row in csv.DictReader(file)]
    assert thresholds == call(X[:, 1], [0, 3], window=200, **pair).threshold.tolist()


class Clock:
    """Moves on by a fixed time whenever it is read."""

    def __init__(self, tick):
        self.perf_counter = (tick * count for count in itertools.count()).__next__


def test_the_estimate_goes_by_the_latest_pace(monkeypatch):
    monkeypatch.setattr(pace, "time", Clock(0.1))
    watch = pace.Pace()
    # A first step is booked as 4% and takes 0.2 s; the rest would take 9,600 s.
    estimates = [watch.seconds_in_all(0.04 + 1e-5 * step) for step in range(30)]
    first = next(place for place, estimate in enumerate(estimates) if estimate)
    assert (first < 20, estimates[first]) == (True, pytest.approx(9600, rel=0.01))
    assert [pace.in_words(s) for s in (71, 1500, 33_000, 9e6)] == [
        "70 seconds",
        "25 minutes",
        "9.2 hours",
        "100 days",
    ]


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: rf.batch_flow(np.tile(X.T, (20, 1)), [0, 3]), "executor"),
        (lambda: rf.rolling_rqa(np.tile(X[:, 0], 20), window=6000), "precision=0.02.*larger step"),
        (lambda: rf.flow_test(X[:, 0], n_resamples=99), "fewer n_resamples"),
    ],
)
def test_long_work_is_announced_once(call, advice, monkeypatch):
    monkeypatch.setattr(run, "_MOST_VALUES", 900)
    monkeypatch.setattr(pace.Pace, "seconds_in_all", lambda self, done: 7200)
    with pytest.warns(rf.LongRunWarning, match=f"about 2 hours.*{advice}") as caught:
        call()
    assert len(caught) == 1


class Silent(Executor):
    _max_workers = 1

    def submit(self, function, /, *arguments):
        return Future()


def test_silent_tasks_are_timed_here(monkeypatch):
    monkeypatch.setattr(executors, "_SILENCE", 0)
    monkeypatch.setattr(executors, "_seconds_for", lambda task: 900)
    with pytest.raises(rf.LongRunWarning, match=r"about (\d\d minutes)"):
        rf.scan(X[:, 0], range(1, 201), executor=Silent())
