"""The line measures against a dense plot."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import recflow as rf
from dense import METRICS, assert_equals_dense, distances
from recflow._cli import main
from samples import KINDS, noise

pytestmark = pytest.mark.filterwarnings("ignore::recflow.RecflowWarning")
SIZES = [41, 63, 64, 65, 127, 128, 129, 256, 257, 700, 1025, 1100]


def case(seed):
    rng = np.random.default_rng(seed)
    n, dimension = SIZES[seed % len(SIZES)], int(rng.integers(1, 6))
    delays = 2 * np.arange(dimension)
    x, y = (list(KINDS.values())[seed % len(KINDS)](rng, n + delays[-1]) for _ in "xy")
    if seed % 3 == 0:
        x[rng.integers(n, size=n // 60)] = y[rng.integers(n, size=n // 40)] = np.nan
    metric = list(METRICS)[int(rng.integers(3))]
    options = {"metric": metric, "nan_policy": "omit", "rate": rng.choice([0.07, 0.2, 0.9])}
    return (
        x,
        y,
        delays,
        options,
        {"theiler": int(rng.choice([0, 1, 9, 30])), "whole_columns": seed % 2 == 0},
    )


@pytest.mark.usefixtures("simd", "route")
@pytest.mark.parametrize("seed", range(28))
def test_whole_histograms_equal_the_dense_plots(seed):
    x, y, delays, options, window = case(seed)
    a, b, metric = rf.embed(x, delays), rf.embed(y, delays), options["metric"]
    own, other = distances(a, a, metric), distances(b, b, metric)
    single = rf.rqa(x, delays, **options, **window, threads=3)
    assert single.threshold == rf.threshold(a, **options)
    assert_equals_dense(single, own <= single.threshold, ~np.isnan(own), **window)

    joint = rf.joint_rqa(x, y, delays, **options, **window)
    both = (own <= joint.threshold) & (other <= joint.y_threshold)
    assert (joint.threshold, joint.y_threshold) == (single.threshold, rf.threshold(b, **options))
    assert_equals_dense(joint, both, ~np.isnan(own + other), **window)

    shorter = len(y) - seed % 7
    across = distances(a, b[: shorter - delays[-1]], metric)
    cross = rf.cross_rqa(x, y[:shorter], delays, standardize=False, **options)
    known = np.sort(across[~np.isnan(across)])
    assert cross.threshold == np.nextafter(
        known[int(np.ceil(options["rate"] * (len(known) - 1)))], 0
    )
    assert_equals_dense(cross, across <= cross.threshold, ~np.isnan(across))


@pytest.mark.usefixtures("simd", "route")
@pytest.mark.parametrize("n", [16_383, 16_384, 33_000])
def test_lines_cross_the_edges_of_tiles(n):
    y = np.sin(np.arange(n) / 900) + 0.002 * noise(n)
    x = y[16_300:16_380]
    across = np.abs(np.subtract.outer(x, y))
    result = rf.cross_rqa(x, y, threshold=0.3, standardize=False)
    assert_equals_dense(result, across <= 0.3, across >= 0)


def test_a_long_periodic_plot_has_whole_diagonals():
    result = rf.rqa(np.arange(20_000.0) % 5000, threshold=0.5, threads=3)
    assert np.flatnonzero(result.diagonals).tolist() == [5000, 10_000, 15_000]
    assert (result.recurrence_times[4999], result.verticals[1]) == (60_000, 60_000)


@pytest.mark.usefixtures("simd", "route")
@pytest.mark.parametrize("options", [{"rate": 0.1}, {"threshold": 0.4, "theiler": 5}])
def test_windows_equal_single_calls(options):
    x = np.sin(np.arange(900) / 5) + 0.2 * noise(900).round(1)
    x[200], options = np.nan, options | {"nan_policy": "omit", "min_vertical": 3}
    rolling = rf.rolling_rqa(x, [0, 7], window=135, step=101, **options)
    for row, start in enumerate(rolling.starts):
        single = rf.rqa(x[start : start + 135], [0, 7], **options)
        for name in [*single.to_frame()["measure"], "threshold"]:
            assert getattr(rolling, name)[row] == getattr(single, name), name


def assert_windows_equal_single_calls(x, delays, window, step, rows=slice(None), **options):
    rolling = rf.rolling_rqa(x, delays, window=window, step=step, threads=2, **options)
    assert len(rolling.starts) >= 8
    for row in np.arange(len(rolling.starts))[rows]:
        single = rf.rqa(x[rolling.starts[row] :][:window], delays, **options)
        for name in [*single.to_frame()["measure"], "threshold"]:
            np.testing.assert_equal(getattr(rolling, name)[row], getattr(single, name), name)


@pytest.mark.usefixtures("simd", "route")
@pytest.mark.parametrize("seed", range(12))
def test_windows_that_share_their_comparisons_equal_single_calls(seed):
    rng = np.random.default_rng(seed)
    window = int(rng.choice([20, 66, 67, 68, 131, 259, 300]))
    step = int(rng.integers(1, (window - 3) // 6 + 1))
    size = window + step * int(rng.choice([8, 30, 140]))
    x = (np.sin(np.arange(size) / rng.uniform(2, 60)) + seed % 3 * 0.2 * noise(size, seed)).round(1)
    x[rng.integers(size, size=seed % 2 * 3)] = np.nan
    assert_windows_equal_single_calls(
        x,
        [0, 3],
        window,
        step,
        threshold=rng.choice([0, 0.3, 1, 9]),
        theiler=int(rng.choice([0, 1, 6])),
        whole_columns=seed % 4 < 2,
        nan_policy="omit",
    )


def test_shared_windows_may_be_wider_than_a_tile():
    x = np.sin(np.arange(31_000) / 900) + 0.01 * noise(31_000)
    assert_windows_equal_single_calls(x, None, 17_000, 2000, slice(1, None, 5), threshold=0.02)


def test_shared_windows_without_states_give_nan():
    x = noise(400)
    x[100:200] = np.nan
    with pytest.warns(UserWarning, match="5 of 35 windows"):
        result = rf.rolling_rqa(
            x, None, window=60, step=10, threshold=1, nan_policy="omit", threads=2
        )
    assert result.starts[np.isnan(result.recurrence_rate)].tolist() == list(range(100, 141, 10))


def test_the_measures_follow_from_the_histograms():
    result = rf.rqa(rf.systems.lorenz(1500), min_diagonal=4, min_vertical=3)
    for counts, least, measures in (
        (result.diagonals, 4, (result.determinism, result.mean_diagonal, result.diagonal_entropy)),
        (result.verticals, 3, (result.laminarity, result.trapping_time, result.vertical_entropy)),
        (
            result.recurrence_times,
            1,
            (1, result.mean_recurrence_time, result.recurrence_time_entropy),
        ),
    ):
        lengths = np.repeat(np.arange(len(counts)), counts)
        long = lengths[lengths >= least]
        p = np.unique(long, return_counts=True)[1] / len(long)
        assert measures == pytest.approx((long.sum() / lengths.sum(), long.mean(), -p @ np.log(p)))


def test_empty_and_full_plots():
    empty, full = (rf.rqa(np.arange(50.0), threshold=t) for t in (0.5, 99))
    assert (empty.recurrence_rate, empty.longest_diagonal) == (0, 0)
    assert np.isnan([empty.determinism, empty.vertical_entropy, empty.mean_recurrence_time]).all()
    assert (full.recurrence_rate, full.longest_diagonal, full.longest_vertical) == (1, 49, 49)
    assert pickle.loads(pickle.dumps(empty)) == empty
    assert empty.plot().child_axes
    pyplot.close("all")


def test_an_executor_and_threads_change_nothing():
    x, y, _ = rf.systems.rossler(11_000).T
    with ThreadPoolExecutor(2) as pool:
        for call in (
            lambda **more: rf.rqa(x, [0, 12], whole_columns=True, **more),
            lambda **more: rf.cross_rqa(x, y[:3000], [0, 12], **more),
            lambda **more: rf.rolling_rqa(x, [0, 12], window=900, **more),
        ):
            assert call(threads=1) == call(executor=pool) == call(threads=3)


def test_sampled_measures_lie_within_their_errors():
    scores = []
    for seed in range(4):
        x = rf.systems.lorenz(30_000, start=(1, 1, 20 + seed))[:, 0] + 0.3 * noise(30_000, seed)
        exact, sampled = (rf.rqa(x, [0, 8, 17], threshold=4, precision=p) for p in (None, 0.03))
        assert (exact.errors, sampled.exact) == (None, False)
        assert sampled.longest_diagonal <= exact.longest_diagonal
        assert np.array_equal(sampled.profile, exact.profile[:501], equal_nan=True)
        for name, error in sampled.errors.items():
            assert 0 < error <= 0.03 * getattr(sampled, name)
            scores.append((getattr(sampled, name) - getattr(exact, name)) / error)
    assert 0.4 < np.sqrt(np.mean(np.square(scores))) < 1.6
    assert "or more" in str(sampled)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rf.rolling_rqa(noise(100), None, window=101), "too short for window=101"),
        (lambda: rf.rqa(noise(100), min_diagonal=0), "min_diagonal"),
        (lambda: rf.rqa(noise(100), theiler=99), "theiler=99 needs"),
        (lambda: rf.rqa(np.arange(1.1e7)), "precision=0.01"),
        (lambda: rf.cross_rqa(noise((99, 2)), noise(99)), "like states"),
        (lambda: rf.joint_rqa(noise(99), noise(98)), "99"),
    ],
)
def test_refusals_name_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_the_density_is_the_plot_over_real_time():
    x = pd.Series(noise(300), pd.date_range("2001", periods=300, freq="D"))
    result = rf.rqa(x, [0, 1], metric="manhattan")
    ax = rf.plot.density(result)
    expected = rf.recurrence_matrix(rf.embed(x, [0, 1]), metric="manhattan")
    assert np.array_equal(ax.images[0].get_array(), expected)
    assert np.datetime64(int(ax.get_xlim()[0]), "D") == np.datetime64("2001-01-01")
    for other in (
        rf.cross_rqa(x, x[:200]),
        rf.joint_rqa(x, x**2),
        rf.rolling_rqa(x, None, window=99),
    ):
        assert other.plot().child_axes
    pyplot.close("all")


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    y = rf.systems.rossler(2000)[:, 1]
    np.savetxt("y.txt", y)
    assert main(["rqa", "y.txt", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["determinism"] == rf.rqa(y, rf.reconstruct(y).delays).determinism
    assert "reconstruct" in answer["notes"][0]
    assert main(["rqa", "y.txt", "--delays", "0,9", "--window", "800", "-o", "out.csv"]) == 0
    assert pd.read_csv("out.csv")["start"].tolist() == [0, 400, 800, 1200]
