"""A spread of calls and commands, whose answers a release has stored beside this file.

To add a format version, run `python record.py versionN` with that release installed.
"""

import contextlib
import io
import json
import os
import pickle
import sys
import tempfile
from pathlib import Path

import numpy as np

import recflow as rf
from recflow._cli import main

XYZ = rf.systems.rossler(400, dt=0.25)
X, Y = XYZ[5:, 0], XYZ[:-5, 0] ** 2 + XYZ[:-5, 1]
LONG = rf.systems.rossler(60_000)[:, 1]
GAPS = np.where(np.arange(len(X)) % 37 == 4, np.nan, X)
#: Column 0 drives 1 after 3 samples, and 1 drives 2 after 2.
CHAIN = np.random.default_rng(1).normal(size=(400, 3))
CHAIN[3:, 1] += CHAIN[:-3, 0]
CHAIN[2:, 2] -= CHAIN[:-2, 1]
COMMANDS = [
    "embed xy.csv -c x",
    "scan xy.csv -c x --delays 1:12 --bands 3",
    "flow xy.csv -c x --delays 0,6",
    "flow xy.csv -c x y --test --seed 1 --resamples 9",
    "dependence xy.csv -x x -y y --lags 3:7",
    "dependence xy.csv -x x -y y --lags 3:7 --test --seed 1 --resamples 19",
    "lag xy.csv -x x -y y --lags 0:9",
    "lag xy.csv --column all --lags 0:9",
    "reconstruct xy.csv -c x",
    "lag chain.csv -x a -y b --lags 0:9",
    "drivers chain.csv",
    "rqa xy.csv -c x --delays 0,6",
    "rqa xy.csv -c x --delays 0,6 --window 150",
    "rqa xy.csv -c x --delays 0,6 --window 150 --network --resamples 39 --seed 1",
    "rqa xy.csv -x x -y y --delays 0,6 --joint",
    "rqa xy.csv -c x --delays 0,6 --test --resamples 19 --seed 1 --null shuffle",
    "rqa chain.csv --each --delays 0,1",
    "flow xy.csv -c x --delays 0,6 --window 150",
    "flow xy.csv xy.csv -c y --delays 0,6",
    "scan chain.csv --each --delays 1:6",
    "nonlinearity xy.csv -c x --resamples 39 --seed 1",
]


def results():
    """Writes xy.csv and chain.csv into the working folder."""
    table = np.column_stack([np.arange(len(X)) / 4, X, Y])
    np.savetxt("xy.csv", table, delimiter=",", header="time,x,y", comments="")
    np.savetxt("chain.csv", CHAIN, delimiter=",", header="a,b,c", comments="")
    timed = [rf.read_series("xy.csv", name) for name in "xy"]
    noise = np.random.default_rng(0).normal(size=len(X))
    grid = np.stack([XYZ.T, CHAIN.T * [[1], [0], [1]]])
    named = {"x": X, "short": X[:30], "gappy": GAPS, "y": Y[:300]}
    stalled = np.r_[X, np.zeros(200)]
    banded = {"window": 150, "n_resamples": 39, "rng": 0}
    return {
        "flow": rf.flow(X, [0, 6]),
        "flow with options": rf.flow(GAPS, [0, 6], theiler=3, bands=4, nan_policy="omit"),
        "sampled threshold": rf.flow(LONG, [0, 15, 30], theiler=5, metric="manhattan"),
        "scan": rf.scan(XYZ, range(1, 20), base=[0, 3], column=1, metric="chebyshev"),
        "long scan": rf.scan(LONG, range(10, 20), base=[0, 30], bands=16),
        "dependence": rf.dependence(X, Y, range(3, 8)),
        "dependence_test": rf.dependence_test(X, Y, range(3, 8), n_resamples=19, rng=0),
        "flow_test": rf.flow_test(X, [0, 6], n_resamples=19, rng=0),
        "rolling_flow": rf.rolling_flow(X, [0, 6], window=150),
        "select_delays": rf.select_delays(X),
        "by continuity": rf.select_delays(X, 3, method="continuity"),
        "autocorrelation": rf.autocorrelation(X, range(20)),
        "mutual_information": rf.mutual_information(X, range(20), bins=8),
        "cao": rf.cao(X, 6, theiler=6),
        "read_series": rf.read_series("xy.csv", ["x", "y"]),
        "labelled scan": rf.scan(timed[0], range(1, 9)),
        "find_lag": rf.find_lag(*timed, range(-9, 10)),
        "find_lag of noise": rf.find_lag(X, noise, range(-9, 10)),
        "find_lags": rf.find_lags(np.column_stack([X, Y, noise]), range(-9, 10)),
        "reconstruct": rf.reconstruct(timed[0]),
        "without a trend": rf.reconstruct(X + np.linspace(0, 9, len(X)) ** 2, remove="trend"),
        "find_lag in a chain": rf.find_lag(CHAIN[:, 0], CHAIN[:, 1]),
        "find_lags in a chain": rf.find_lags(CHAIN, range(-9, 10)),
        "find_drivers": rf.find_drivers(CHAIN),
        "rqa": rf.rqa(timed[0], [0, 6], theiler=4),
        "cross_rqa": rf.cross_rqa(X, Y, [0, 6]),
        "joint_rqa": rf.joint_rqa(X, Y, [0, 6], rate=0.2),
        "rolling_rqa": rf.rolling_rqa(GAPS, [0, 6], window=150, nan_policy="omit"),
        "rolling_rqa with a band": rf.rolling_rqa(timed[0], [0, 6], network=True, **banded),
        "rolling_rqa of a pair": rf.rolling_rqa(X, [0, 6], y=Y, window=150, threshold=0.5),
        "rolling_rqa that stalls": rf.rolling_rqa(
            stalled, [0, 6], window=150, step=20, threshold=2
        ),
        "rolling_flow with a band": rf.rolling_flow(timed[0], [0, 6], **banded),
        "rolling_flow that stalls": rf.rolling_flow(stalled, [0, 6], window=150),
        "rqa by neighbors": rf.rqa(X, [0, 6], neighbors=10),
        "sampled rqa": rf.rqa(LONG[:6000], [0, 15], precision=0.05),
        "rqa of words": rf.rqa(np.where(X > 0, "up", "down"), [0, 1]),
        "recurrence_network": rf.recurrence_network(X, [0, 6]),
        "batch_rqa": rf.batch_rqa(grid, [0, 6], network=True),
        "batch_rqa by name": rf.batch_rqa(named, [0, 6], threshold=0.3, relative_to="std"),
        "batch_rqa of pairs": rf.batch_rqa(XYZ.T, [0, 6], y=CHAIN.T, joint=True, rate=0.2),
        "sampled batch_rqa": rf.batch_rqa(LONG[:12_000].reshape(2, -1), [0, 15], precision=0.05),
        "batch_flow": rf.batch_flow(named, [0, 6], bands=4, nan_policy="omit"),
        "batch_scan": rf.batch_scan(grid, range(1, 9)),
        "rqa_test": rf.rqa_test(X, [0, 6], null="shuffle", n_resamples=19, rng=0),
        "nonlinearity_test": rf.nonlinearity_test(X, n_resamples=39, rng=0),
        "common_embedding": rf.common_embedding(XYZ[:, :2].T),
    }


def as_json(value):
    """JSON has no key but text, so the parts of a label are joined, as the command line does."""
    if not isinstance(value, dict):
        return value
    keys = ("/".join(map(str, key)) if isinstance(key, tuple) else key for key in value)
    return dict(zip(keys, map(as_json, value.values()), strict=True))


def outputs():
    """For each command, its JSON and its CSV. Needs those files."""
    found = {}
    for command in COMMANDS:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            assert main([*command.split(), "--json", "-o", "out.csv"]) == 0
        document = json.loads(printed.getvalue())
        del document["version"]
        found[command] = {"json": document, "csv": Path("out.csv").read_text().splitlines()[:6]}
    return found


if __name__ == "__main__":
    target = Path(__file__).resolve().with_name(sys.argv[1])
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        made = results()
        stored = {"results": as_json({k: v.to_dict() for k, v in made.items()})}
        stored["outputs"] = outputs()
    target.with_suffix(".pickle").write_bytes(pickle.dumps(made, protocol=4))
    target.with_suffix(".json").write_text(json.dumps(stored) + "\n")
