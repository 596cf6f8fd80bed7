"""A batch gives each record the numbers of the single call."""

import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import dense
import oracle
import recflow as rf
from recflow._engine import run as running
from samples import KINDS, noise

pytestmark = pytest.mark.filterwarnings("ignore::recflow.RecflowWarning")
DELAYS = [0, 2, 5]
EPOCHS = noise((4, 3, 150)).cumsum(axis=-1)


def same(a, b):
    return np.array_equal(a, b, equal_nan=True)


def mixed(seed):
    """Unequal lengths, ties, gaps and extreme scales; some too long to be small plots."""
    rng, records = np.random.default_rng(seed), []
    for make in KINDS.values():
        x = make(rng, int(rng.choice([60, 64, 200, 700, 2500]))) * rng.choice([1, 1, 1e-200, 1e200])
        x[rng.integers(len(x), size=rng.integers(3))] = np.nan
        records.append(x)
    return records


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"theiler": 4, "rate_of": "counted", "metric": "chebyshev"},
        {"threshold": 0.2, "relative_to": "mean", "metric": "manhattan"},
        {"exact": False},
        {"precision": 0.1},
    ],
)
@pytest.mark.parametrize("threads", [1, 3])
def test_batches_equal_single_calls(options, threads):
    records, options = mixed(len(options)), options | {"nan_policy": "omit"}
    lines = rf.batch_rqa(records, DELAYS, threads=threads, **options)
    cross = rf.batch_rqa(records, DELAYS, y=records[::-1], threads=threads, nan_policy="omit")
    flows = rf.batch_flow(records, DELAYS, bands=2, threads=threads, **options)
    scans = rf.batch_scan(records, range(1, 9), threads=threads, **options)
    for k, x in enumerate(records):
        pairs = (
            (lines, rf.rqa(x, DELAYS, **options)),
            (cross, rf.cross_rqa(x, records[-1 - k], DELAYS, nan_policy="omit")),
        )
        for batch, alone in pairs:
            for name, values in batch.to_frame().items():
                assert name.endswith("error") or same(values[k], getattr(alone, name)), (k, name)
        assert flows.flow[k] == rf.flow(x, DELAYS, bands=2, **options).value
        scan = rf.scan(x, range(1, 9), **options)
        assert same(scans.flow[k], scan.flow)
        assert same(scans.best[k], np.nan if scan.best is None else scan.best)


def test_batches_equal_the_dense_plot(simd):
    records = [x for x in mixed(7) if len(x) < 999 and 1e-99 < np.nanmax(np.abs(x)) < 1e99]
    lines = rf.batch_rqa(records, DELAYS, nan_policy="omit")
    for k, x in enumerate(records):
        distance = dense.distances(*[oracle.embed(x, DELAYS)] * 2, "euclidean")
        assert lines.threshold[k] == dense.threshold_of(distance, x, 0, rate=0.05)
        plot = (distance <= lines.threshold[k]) & dense.counted(distance, 0)
        assert lines.diagonal_lines[k] == dense.runs(dense.skewed(plot))[2:].sum()


RIGHT = np.array([[rf.rqa(x, DELAYS, threshold=2).determinism for x in epoch] for epoch in EPOCHS])


def determinism(records, **options):
    return rf.batch_rqa(records, DELAYS, threshold=2, **options).determinism


@pytest.mark.parametrize("values", [100, 500, 1300, 10**6])
def test_any_chunks_and_axes(values, monkeypatch):
    monkeypatch.setattr(running, "_MOST_VALUES", values)
    assert same(determinism(EPOCHS), RIGHT)
    assert same(determinism(EPOCHS.transpose(0, 2, 1), axis=1), RIGHT)
    assert same(determinism(EPOCHS[::-1, ::2].astype(">f8")), RIGHT[::-1, ::2])
    assert determinism(EPOCHS[1, 2]) == RIGHT[1, 2]
    both = [rf.rqa(epoch.T, DELAYS, threshold=2, columns="all").determinism for epoch in EPOCHS]
    assert same(determinism(EPOCHS, column_axis=1), both)
    assert same(determinism(list(EPOCHS), column_axis=0), both)
    assert same(determinism(EPOCHS, column_axis=1, columns=[2, 2, 2]), RIGHT[:, 2])
    listed = list(EPOCHS[:, 1])
    assert same(
        determinism(listed, y=EPOCHS[:, 0]), determinism(EPOCHS[:, 1], y=list(EPOCHS[:, 0]))
    )


def test_tables():
    long = pd.DataFrame(
        {"who": np.repeat(list("dcba"), 450), "trial": np.tile(np.repeat([1, 2, 3], 150), 4)}
    )
    long = long.assign(time=np.tile(np.arange(150), 12), site="x", v=EPOCHS.ravel()).sort_values(
        "time", kind="stable"
    )
    for table in long, long.set_index("who"):
        frame = rf.batch_rqa(table, DELAYS, threshold=2, by=["who", "trial"]).to_frame()
        assert frame["determinism"]["c", 3] == RIGHT[1, 2]
    paired = rf.batch_rqa(long.assign(w=-long["v"]), DELAYS, by=["who", "trial"], y="w")
    assert paired.laminarity[0] == rf.cross_rqa(EPOCHS[0, 0], -EPOCHS[0, 0], DELAYS).laminarity
    with pytest.warns(rf.RecflowWarning, match="4 of 4 records.*time, is uneven"):
        rf.batch_flow(long, DELAYS, by="who")
    wide = pd.DataFrame(EPOCHS[0].T, pd.date_range("2024", periods=150), ["Fz", "Cz", "Pz"])
    assert rf.batch_rqa(wide, DELAYS, threshold=2).to_frame()["determinism"]["Pz"] == RIGHT[0, 2]
    assert same(determinism(pd.DataFrame(EPOCHS[0])), RIGHT[0])
    assert same(determinism(pd.Series(list(EPOCHS[0]))), RIGHT[0])


def test_grids_keep_their_coordinates():
    coords = {
        "lat": ("lat", [5, 10, 15, 20], {"units": "degrees"}),
        "time": pd.date_range("2024", periods=150),
    }
    field = xr.DataArray(EPOCHS.copy(), coords, ("lat", "lon", "time")).transpose(
        "lat", "time", "lon"
    )
    field[1, :, 2] = np.nan
    result = pickle.loads(pickle.dumps(rf.batch_rqa(field, DELAYS, threshold=2)))
    grid = result.to_xarray()
    assert (grid["determinism"].sel(lat=20)[1], grid["lat"].units) == (RIGHT[3, 1], "degrees")
    assert list(result.problems) == [(10, 2)]
    assert "(0, 2, 5 days)" in str(result)
    assert rf.batch_scan(field, [1, 2, 3]).to_xarray()["flow"].dims == ("lat", "lon", "delay")


@pytest.mark.parametrize("call", [rf.batch_rqa, rf.batch_flow, rf.batch_scan])
def test_a_bad_record_spoils_only_itself(call):
    good = noise(200)
    records = {
        "good": good,
        "flat": 0 * good,
        "short": good[:9],
        "none": [],
        "gap": [*good, np.nan],
        "wild": [*good, np.inf],
    }
    with pytest.warns(rf.RecflowWarning, match="5 of 6 records"):
        result = call(records, [1, 2, 3])
    causes = {
        "flat": "constant",
        "short": "too short",
        "none": "too short",
        "gap": "nan_policy",
        "wild": "infinite",
    }
    assert list(result.problems) == list(causes)
    assert all(cause in result.problems[name] for name, cause in causes.items())
    assert result.to_frame().isna().all(axis=1).tolist() == [False] + [True] * 5


@pytest.mark.parametrize(
    ("records", "options", "cause"),
    [
        ([], {}, "empty"),
        (np.empty((0, 99)), {}, "empty"),
        (EPOCHS, {"axis": 3}, "out of range"),
        (EPOCHS, {"axis": 1}, "another axis"),
        (EPOCHS, {"column_axis": -1}, "must differ"),
        ([noise((99, 2)), noise((99, 3))], {}, r"records\[1\] has 3 column"),
        ([pd.DataFrame(noise((99, 2)), columns=c) for c in (["a", "b"], ["b", "a"])], {}, "unlike"),
        (EPOCHS, {"y": EPOCHS[:, 0]}, "a record for each"),
        ({"a": noise(99)}, {"y": {"b": noise(99)}}, "labels"),
        (pd.DataFrame({"v": noise(99)}), {"by": "who"}, "none of the columns"),
        (EPOCHS, {"rate": 5}, "rate"),
    ],
)
def test_a_bad_call_is_an_error(records, options, cause):
    with pytest.raises(ValueError, match=cause):
        rf.batch_rqa(records, DELAYS, **options)


def test_a_mapped_array_is_never_converted_whole(tmp_path):
    mapped = np.lib.format.open_memmap(tmp_path / "x.npy", "w+", np.float32, (2000, 100, 64))
    mapped[:] = noise((100, 64))
    seen = []
    tracemalloc.start()
    result = rf.batch_flow(mapped, [0, 1], progress=lambda done, total: seen.append(done / total))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < mapped.nbytes
    assert result.flow[-1, 7] == rf.flow(mapped[0, 7], [0, 1]).value
    assert len(seen) > 5
    assert seen == sorted(seen)


def test_executors_and_dask_arrays():
    lazy = da.from_array(EPOCHS, chunks=(3, 2, 40))
    assert same(determinism(lazy), RIGHT)
    assert same(determinism(xr.DataArray(lazy, dims=("a", "b", "time")).T), RIGHT.T)
    assert same(determinism(lazy, y=EPOCHS[::-1]), determinism(EPOCHS, y=EPOCHS[::-1]))
    with ThreadPoolExecutor(2) as pool:
        for records in EPOCHS, lazy:
            assert same(determinism(records, executor=pool), RIGHT)
        assert rf.batch_scan(mixed(0), [1, 2, 3], executor=pool) == rf.batch_scan(
            mixed(0), [1, 2, 3]
        )


def test_an_exception_in_progress_stops_a_batch():
    def stop(done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        rf.batch_rqa(np.broadcast_to(noise(256), (10**6, 256)), DELAYS, progress=stop)


def test_no_state_spans_two_records():
    """Laid end to end, these would be one sine with a period of 200."""
    halves = np.sin(np.arange(20_000) * np.pi / 100).reshape(-1, 50) + 0.01 * noise((400, 50))
    found = rf.common_embedding(halves)
    assert max(found.delays) <= 50 // 3
    assert len(found.states) == 200 * (50 - max(found.delays))


def test_a_common_embedding_does_not_go_by_levels_or_dead_records():
    epochs = rf.systems.rossler(30_000)[:, 1].reshape(60, 500)
    plain = rf.common_embedding(epochs)
    unlike = [
        *(epochs * 10.0 ** noise((60, 1)) + 100 * noise((60, 1), 1)),
        np.zeros(500),
        np.full(500, np.nan),
    ]
    assert 0.5 <= max(rf.common_embedding(unlike).delays) / max(plain.delays) <= 2
    with pytest.warns(rf.RecflowWarning, match="look like noise"):
        rf.common_embedding(noise((50, 200)))
    with pytest.raises(ValueError, match="too short"):
        rf.common_embedding(noise((500, 8)))


def test_a_polars_table():
    long = {"who": np.repeat(list("abc"), 150).tolist(), "v": EPOCHS[0].ravel()}
    table = pytest.importorskip("polars").DataFrame(long)
    assert rf.batch_rqa(table, DELAYS, threshold=2, by="who").determinism[2] == RIGHT[0, 2]
