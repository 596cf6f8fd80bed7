"""Windows, pairs, profiles, and delays and thresholds for each record, in any combination."""

from concurrent.futures import ThreadPoolExecutor

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import recflow as rf
from recflow._engine import run
from samples import noise

pytestmark = pytest.mark.filterwarnings("ignore::recflow.RecflowWarning")
X = np.sin(np.arange(420) / 3) + 0.3 * noise((2, 3, 420))
Y = np.sin(np.arange(420) / 3 + 1) + 0.3 * noise((3, 420), 1)
DELAYS = np.array([[[0, 2], [0, 3], [0, 4]], [[0, 5], [0, 2], [1, 7]]])
THRESHOLDS = np.linspace(0.3, 0.8, 6).reshape(2, 3)
LAGS = [-3, 0, 2, 999]


def same(a, b):
    return np.array_equal(a, b, equal_nan=True)


@pytest.fixture(params=["whole", "chunks", "executor", "Dask"])
def running(request, monkeypatch):
    """Calls a batch function on X in one of the ways that it can be cut up."""
    if request.param != "whole":
        monkeypatch.setattr(run, "_MOST_VALUES", 300)
    x = da.from_array(X, (1, 2, 100)) if request.param == "Dask" else X
    with ThreadPoolExecutor(2) as pool:
        more = {"executor": pool} if request.param == "executor" else {}
        yield lambda call, *arguments, **options: call(x, *arguments, **options, **more)


@pytest.mark.parametrize("kind", ["single", "cross", "joint"])
@pytest.mark.parametrize("windows", [{}, *({"window": 100, "step": s} for s in (7, 60, 400))])
@pytest.mark.parametrize("standardize", [False, True])
def test_everything_at_once(running, kind, windows, standardize):
    options = {"lags": LAGS, "standardize": standardize}
    pair = {} if kind == "single" else {"y": Y, "joint": kind == "joint"}
    found = running(rf.batch_rqa, DELAYS, threshold=THRESHOLDS, **pair, **windows, **options)
    single = {"single": rf.rqa, "cross": rf.cross_rqa, "joint": rf.joint_rqa}[kind]
    for at in np.ndindex(2, 3):
        for place, start in list(enumerate(found.starts if windows else [0]))[::5]:
            rows = slice(start, start + windows.get("window", 420))
            series = (X[at][rows], Y[at[1]][rows])[: 1 if kind == "single" else 2]
            alone = single(*series, DELAYS[at], threshold=THRESHOLDS[at], **options)
            own = (*at, place) if windows else at
            assert same(found.profile[own], alone.profile)
            assert same(found.mean_diagonal[own], alone.mean_diagonal)
    assert found.delays[1, 2] == (1, 7)
    assert len(found.to_frame()) == found.determinism.size
    assert found.to_xarray().profile.shape == found.profile.shape


def test_flows_and_scans_of_each_record(running):
    flows = running(rf.batch_flow, DELAYS, threshold=THRESHOLDS, window=200, entry="anywhere")
    scans = running(rf.batch_scan, DELAYS + 1, threshold=THRESHOLDS)
    for at in np.ndindex(2, 3):
        options = {"threshold": THRESHOLDS[at]}
        rolled = rf.rolling_flow(X[at], DELAYS[at], window=200, entry="anywhere", **options)
        assert same(flows.flow[at], rolled.flow)
        asked = np.isin(scans.delays, DELAYS[at] + 1)
        assert same(scans.flow[at][asked], rf.scan(X[at], DELAYS[at] + 1, **options).flow)
        assert np.isnan(scans.flow[at][~asked]).all()


@pytest.mark.parametrize("band", [{}, {"null": "ar1"}, {"null": "shuffle", "pointwise": True}])
def test_each_record_has_the_band_of_its_own_call(band):
    records = {
        "long": X[0, 0],
        "short": X[0, 1, :300],
        "one window": X[0, 2, :110],
        "none": Y[0, :50],
    }
    options = {"window": 100, "n_resamples": 39, "rng": 3, **band}
    delays = dict(zip(records, ([0, 2], [0, 3, 6], [0, 1], [0, 1]), strict=True))
    with pytest.warns(rf.UnmeasuredWarning, match="'one window': it has no band"):
        found = rf.batch_rqa(records, delays, **options)
    for place, name in enumerate(["long", "short"]):
        alone = rf.rolling_rqa(records[name], delays[name], **options)
        assert [end[place] for end in found.bounds["laminarity"]] == list(
            alone.bounds["laminarity"]
        )
    assert np.isnan(found.bounds["laminarity"][0][2:]).all()
    assert found.problems == {("none", 0): "it is shorter than a window of 100 samples"}
    assert found.to_frame().groupby("record", sort=False).size().tolist() == [7, 5, 1, 1]
    assert ("pointwise" in str(found)) == ("pointwise" in band)


def test_records_keep_their_own_times():
    days = pd.date_range("2020", periods=500)
    records = {"a": pd.Series(X[0, 0], days[:420]), "b": pd.Series(X[0, 1, :300], days[200:])}
    table = pd.concat(records, names=["site", "time"]).rename("v").reset_index()
    for found in (
        rf.batch_rqa(r, [0, 2], by=by, window="100d")
        for r, by in [(records, None), (table, "site")]
    ):
        alone = rf.rolling_rqa(records["b"], [0, 2], window="100d")
        assert same(found.times[1, :5], alone.times)
        assert np.isnat(found.times[1, 5:]).all()
        assert found.to_frame().loc["b", "last_time"].iloc[-1] == days[-1]
    with pytest.raises(ValueError, match="100 samples of record 'a' and 50 of 'b'"):
        rf.batch_rqa(records | {"b": records["b"][::2]}, [0, 2], window="100d")


def test_pairs_that_share_no_time_spoil_only_themselves():
    days = pd.date_range("2020", periods=900)
    x = [pd.Series(own, days[:420]) for own in X[0]]
    y = [pd.Series(own, days[k : k + 420]) for own, k in zip(Y, (0, 480, 100), strict=True)]
    found = rf.batch_rqa(x, [0, 2], y=y, joint=True)
    assert "do not overlap in time" in found.problems[1]
    assert found.determinism[2] == rf.joint_rqa(x[2], y[2], [0, 2]).determinism


def test_xarrays_broadcast_by_name():
    x = xr.DataArray(X, {"site": list("abc")}, ("run", "site", "time"))
    y = xr.DataArray(Y[:2], {"model": ["m", "n"]}, ("model", "time"))
    found = rf.batch_rqa(x, [0, 2], y=y).to_xarray().determinism
    assert found.sel(run=1, site="c", model="n") == rf.cross_rqa(X[1, 2], Y[1], [0, 2]).determinism
    own = xr.DataArray(THRESHOLDS[0], {"site": list("abc")})
    assert same(rf.batch_rqa(x, [0, 2], threshold=own).threshold, THRESHOLDS[[0, 0]])


def test_entries_go_by_label_and_nan_is_a_problem():
    records = dict(zip("abc", Y, strict=True))
    thresholds = pd.Series([0.5, np.nan, 0.3], list("cba"))
    found = rf.batch_rqa(records, [[0, 2], [0, 3], [0, np.nan]], threshold=thresholds)
    assert found.problems == {"b": "its threshold is missing", "c": "its delays are missing"}
    assert same(found.threshold, [0.3, np.nan, np.nan])


def test_two_thresholds_of_a_joint_plot_stay_those_of_x_and_y():
    def right(pairs):
        each = zip(X[0], Y, pairs, strict=False)
        return [rf.joint_rqa(x, y, [0, 2], threshold=t).determinism for x, y, t in each]

    def found(threshold):
        return rf.batch_rqa(X[0, :2], [0, 2], y=Y[:2], joint=True, threshold=threshold).determinism

    assert same(found([0.4, 0.7]), right([(0.4, 0.7)] * 2))
    assert same(found(([0.4, 0.5], 0.7)), right([(0.4, 0.7), (0.5, 0.7)]))
    assert same(found({0: (0.4, 0.6), 1: (0.5, 0.7)}), right([(0.4, 0.6), (0.5, 0.7)]))


@pytest.mark.parametrize(
    ("records", "delays", "options", "cause"),
    [
        (X, DELAYS[0], {}, r"records' shape, \(2, 3\), and one more axis"),
        (X, [0, 2], {"threshold": THRESHOLDS.T}, r"shape \(3, 2\)"),
        (X, [0, 2], {"threshold": -THRESHOLDS}, r"record \(0, 0\) is -0.3"),
        ({"a": Y[0]}, {"b": [0, 1]}, {}, "no entry for 1 of the records, such as 'a'"),
        ({"a": Y[0]}, {"a": [0, 1], "b": [0, 1]}, {}, "'b', which is none of the records"),
        (X, [0, 2], {"y": Y[:2]}, r"broadcasts.*\(2, 3\) and \(2,\)"),
        (X, [0, 2], {"step": 5}, "needs window"),
        (X, [0, 2], {"null": "ar1"}, "needs window"),
        (X, [0, 2], {"window": 500}, "too short for window=500"),
        (
            np.broadcast_to(0.0, (10**6, 1, 99)),
            None,
            {"y": np.broadcast_to(0.0, (10**6, 99))},
            "GiB",
        ),
        (np.broadcast_to(0.0, (10**4, 10**9)), None, {"window": 99, "step": 1}, "GiB"),
    ],
)
def test_what_does_not_match_is_refused_before_any_work(records, delays, options, cause):
    with pytest.raises(ValueError, match=cause):
        rf.batch_rqa(records, delays, **options)


def test_a_bad_sample_spoils_only_its_own_overlapping_windows():
    x = X.ravel().copy()
    x[1000] = np.inf
    found = rf.rolling_rqa(x, [0, 2], window=120, step=10, threshold=0.5)
    assert list(found.problems) == list(range(89, 101))
    for place in (0, 88, 101, 240):
        alone = rf.rqa(x[10 * place :][:120], [0, 2], threshold=0.5)
        assert (found.trend[place], found.longest_diagonal[place]) == (
            alone.trend,
            alone.longest_diagonal,
        )


@pytest.mark.parametrize(("window", "days"), [("1y", 365), ("12w", 84), ("3mo", 91)])
def test_a_calendar_window_on_trading_days(window, days):
    x = pd.Series(X[0].ravel(), pd.bdate_range("2010", periods=1260))
    row = rf.rolling_rqa(x, [0, 3], window=window).to_frame().iloc[0]
    assert abs((row.last_time - row.first_time).days - days) <= 4


def channels(values, dim="channel", labels="abc"):
    return xr.DataArray(values, dims=(dim, "time"), coords={dim: list(labels)})


def test_a_label_of_both_sides_is_never_paired_with_another():
    x, y = noise(600).reshape(2, 3, 100)
    for other in dict(zip("cab", y, strict=True)), channels(y, "partner", "bcd"):
        with pytest.raises(ValueError, match="differ in their labels"):
            rf.batch_rqa(channels(x), y=other, joint=True)
    with pytest.warns(rf.RecflowWarning, match="paired one to one"):
        paired = rf.batch_rqa(channels(x), y=channels(y, "partner", "def"))
    wide_x, wide_y = xr.broadcast(channels(x), channels(y, "partner", "def"))
    every = rf.batch_rqa(wide_x, y=wide_y)
    assert same(every.determinism.diagonal(), paired.determinism)


@pytest.mark.filterwarnings("ignore::recflow.RateWarning")
def test_labelled_entries_are_never_taken_by_position():
    x = dict(zip("abc", noise(300).reshape(3, 100), strict=True))
    each = xr.DataArray([0.9, 0.3, 0.6], coords={"other": list("cab")})
    for records in x, channels(list(x.values())):
        assert rf.batch_rqa(records, threshold=each).threshold.tolist() == [0.3, 0.6, 0.9]
    with pytest.raises(ValueError, match="lies along"):
        rf.batch_rqa(channels(list(x.values())), threshold=each.drop_vars("other"))
    two = {"a": x["a"], "b": x["b"]}
    for given in pd.Series({"b": 0.6, "a": 0.3}), each[1:]:
        assert rf.batch_rqa(two, y=two, joint=True, threshold=given).threshold.tolist() == [
            0.3,
            0.6,
        ]
    for delays in {"a": np.nan, "b": [0, 1]}, pd.Series({"a": np.nan, "b": [0, 1]}):
        with pytest.warns(rf.UnmeasuredWarning):
            assert rf.batch_rqa(two, delays).problems == {"a": "its delays are missing"}


def test_one_name_gives_that_column_every_delay(tmp_path):
    frame = pd.DataFrame(noise(400).reshape(200, 2), columns=["a", "b"])
    frame.to_xarray().to_netcdf(path := tmp_path / "table.nc")
    wanted = rf.rolling_rqa(frame["b"], [0, 2], window=100).determinism
    for record in frame, path:
        assert same(rf.rolling_rqa(record, [0, 2], window=100, columns="b").determinism, wanted)
    with pytest.raises(TypeError, match="columns"):
        rf.rolling_rqa(path, [0, 2], window=100, columns=1)
    with pytest.raises(rf.ReadError, match="columns= chooses"):
        rf.rolling_rqa(path, [0, 2], window=100)


def test_two_thresholds_for_two_records_draw_a_warning():
    x = noise(200).reshape(2, 100)
    with pytest.warns(rf.RecflowWarning, match="x's and y's"):
        found = rf.batch_rqa(x, y=x[::-1], joint=True, threshold=np.array([0.3, 0.6]))
    assert found == rf.batch_rqa(x, y=x[::-1], joint=True, threshold=(0.3, 0.6))


@pytest.mark.parametrize("paired", [{}, {"joint": True, "y": noise(300)[::-1]}])
def test_a_symmetric_plot_has_its_profile_at_negative_lags(paired):
    profile = rf.batch_rqa([noise(300)], lags=[-7, 7], threshold=1, **paired).profile
    assert profile[0, 0] == profile[0, 1] > 0


def test_errors_name_their_own_cause():
    x = noise(800).reshape(4, 200)
    with pytest.raises(ValueError, match=r"records of y are too short.* 10 samples"):
        rf.batch_rqa(x, [0, 1], y=x[:, :10])
    with pytest.raises(TypeError, match="each record's delays"):
        rf.batch_rqa(x, dict.fromkeys(range(4), ([0, 1],)))
    with pytest.raises(ValueError, match="record 0 is inf"):
        rf.batch_rqa(x, y=x, joint=True, threshold=[[0.1, np.inf]] * 4)
    with pytest.raises(TypeError, match="base_columns"):
        rf.batch_scan(x, [1, 2, 3], base_columns=1)
    with pytest.raises(ValueError, match="words have no 'iaaft'"):
        rf.batch_rqa(np.where(x > 0, "a", "b"), window=100, null="iaaft", n_resamples=39)

    def broken(series, rng):
        raise ValueError("my own")

    with pytest.raises(ValueError, match="my own"):
        rf.batch_rqa(x, window=100, null=broken, n_resamples=39)
