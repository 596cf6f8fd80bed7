"""What every result can do: say how it was made, and become JSON, a table or HTML."""

import datetime
import json
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import recflow as rf
from recflow._cli import main
from samples import noise

pytestmark = pytest.mark.filterwarnings(
    "ignore::recflow.RecflowWarning", "ignore:numpy.ndarray size changed"
)
X = np.sin(np.arange(400) / 3) + 0.3 * noise((3, 400))
DAYS = pd.date_range("2031", periods=400)
NAMED = pd.Series(X[0], DAYS, name="<b>a/b</b>")
STALLED = pd.Series(np.r_[X[0, :200], np.zeros(200)], DAYS)
LONG = pd.DataFrame(
    {"who": np.repeat(["<b>", "b", None], 400), "day": np.repeat(DAYS[:3], 400), "v": X.ravel()}
)
ODD_KEYS = [(1, 2), b"\xff", datetime.date(2020, 1, 1), np.int64(3), np.nan, "<b>"]
GRID = xr.DataArray(
    np.stack([X, 0 * X]), {"rate": [1, 2], "lon": [5.0, 6, 7]}, ("rate", "lon", "time")
)
CALLS = {
    "flow": lambda: rf.flow(NAMED, [0, 3]),
    "scan": lambda: rf.scan(NAMED, range(1, 20)),
    "rqa": lambda: rf.rqa(NAMED, [0, 3], network=True),
    "recurrence_network": lambda: rf.recurrence_network(NAMED, [0, 3]),
    "rolling_flow": lambda: rf.rolling_flow(STALLED, [0, 3], window=100),
    "rolling_rqa": lambda: rf.rolling_rqa(
        STALLED, window="100d", lags=[1, 2], null="shuffle", rng=0
    ),
    "batch_rqa": lambda: rf.batch_rqa(LONG, [0, 3], by=["who", "day"], window=200, lags=[1]),
    "batch_rqa by odd keys": lambda: rf.batch_rqa(dict.fromkeys(ODD_KEYS, 0 * X[0])),
    "batch_flow": lambda: rf.batch_flow(GRID, [0, 3]),
    "batch_scan": lambda: rf.batch_scan(GRID, range(1, 9)),
    "flow_test": lambda: rf.flow_test(NAMED, n_resamples=5, rng=np.random.default_rng(0)),
    "rqa_test": lambda: rf.rqa_test(NAMED, y=X[1], null=lambda y, rng: y[::-1], n_resamples=5),
    "nonlinearity_test": lambda: rf.nonlinearity_test(NAMED, n_resamples=19),
    "select_delays": lambda: rf.select_delays(NAMED, 3),
    "reconstruct": lambda: rf.reconstruct(NAMED),
    "autocorrelation": lambda: rf.autocorrelation(NAMED, range(9)),
    "cao": lambda: rf.cao(NAMED, 3),
    "dependence": lambda: rf.dependence(NAMED, X[1], range(3)),
    "find_lag": lambda: rf.find_lag(NAMED, X[1]),
    "find_lags": lambda: rf.find_lags(noise((200, 3)), range(3)),
    "find_drivers": lambda: rf.find_drivers(X.T, 2),
}


@pytest.mark.parametrize("name", CALLS)
def test_every_result(name, tmp_path):
    result, function = CALLS[name](), name.split()[0]
    assert pickle.loads(pickle.dumps(result)) == result
    json.dumps(result.to_dict())
    stored = json.loads(json.dumps(result.to_dict(allow_nan=False), allow_nan=False))
    assert (stored["function"], stored["version"]) == (function, rf.__version__)
    result.to_xarray().to_netcdf(tmp_path / "kept.nc")
    assert xr.load_dataset(tmp_path / "kept.nc").attrs["function"] == function
    assert result.to_frame().attrs["function"] == function
    html = result._repr_html_()
    assert "<table>" in html
    assert "<b>" not in html
    assert len(html) < 20_000


def test_the_options_are_those_that_were_used():
    def options(result, *names):
        return [result.to_dict()["options"][name] for name in names]

    names = "delays", "rate", "threshold", "metric", "standardize"
    assert options(rf.rqa(X[0], (0, 3), threads=1), *names) == [
        [0, 3],
        0.05,
        None,
        "euclidean",
        False,
    ]
    assert options(rf.cross_rqa(list("abca"), list("abab")), *names[1:]) == [
        None,
        0,
        "euclidean",
        False,
    ]
    assert options(rf.cross_rqa(*X[:2], metric="chebyshev"), *names[3:]) == ["chebyshev", True]
    assert options(rf.rqa_test(X[0], y=X[1], n_resamples=3, rng=7), "null", "rng") == ["shift", 7]


def test_a_failed_window_is_missing_in_tables():
    result = rf.rolling_rqa(STALLED, [0, 3], window=100, step=100, threshold=0.5)
    assert (result.longest_vertical.dtype, result.longest_vertical[3]) == (np.int64, 0)
    assert result.to_frame().longest_vertical.isna().tolist() == [False, False, True, True]
    assert result.to_dict()["times"][0].startswith("2031-02-20")


def test_many_windows_are_summed_up():
    assert str(rf.rolling_rqa(noise(30_000), window=100, step=10)).count("\n") < 12


def test_records_that_share_a_label_all_keep_their_problem():
    found = rf.batch_rqa(pd.DataFrame(X.T * [0, 0, 1], DAYS, ["a", "a", "b"]), [0, 3])
    assert list(found.problems) == ["a", ("a", 1)]


def test_a_stacked_dimension_comes_back_and_is_not_shared():
    stacked = GRID.stack(cell=("rate", "lon")).assign_coords(height=("cell", np.arange(6.0)))
    found = rf.batch_rqa(stacked, [0, 3])
    stacked.height.values[:] = 0
    assert found.to_xarray().unstack("cell").height.values.tolist() == [[0, 1, 2], [3, 4, 5]]
    assert found.to_frame().index.names == ["rate", "lon"]


@pytest.mark.parametrize("ending", ["parquet", "nc", "tsv"])
@pytest.mark.parametrize("words", ["--each --window 100", "-c a --window 100", "-c a"])
def test_the_output_goes_by_its_ending(ending, words, in_scratch):
    pd.DataFrame({"a": STALLED, "b": X[1]}).to_csv("in.csv")
    command = ["rqa", "in.csv", "--delays", "0,3", "--metric", "manhattan", *words.split(), "-o"]
    assert main([*command, "out.csv"]) == main([*command, f"out.{ending}"]) == 0
    field = "longest_diagonal" if "window" in words else "value"
    read = {"parquet": pd.read_parquet, "nc": xr.load_dataset, "tsv": pd.read_table}[ending]
    found = read(f"out.{ending}")
    assert np.ravel(found[field]) == pytest.approx(pd.read_csv("out.csv")[field], nan_ok=True)
    assert ending == "tsv" or found.attrs["metric"] == "manhattan"


def test_the_ending_of_another_format_is_refused_and_so_is_no_answer(in_scratch, capsys, tmp_path):
    np.save("flat.npy", np.zeros(500))
    assert main(["rqa", "flat.npy", "--delays", "0,3", "-o", "out.xlsx"]) == 1
    assert "not as .xlsx" in capsys.readouterr().err
    for words in (["flat.npy"], ["--window", "100"]):
        assert main(["flow", "flat.npy", *words, "--delays", "0,3", "-o", "out.csv"]) == 1
        assert "could be measured" in capsys.readouterr().err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["flat.npy", "out.csv"]
