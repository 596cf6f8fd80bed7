import tracemalloc

import numpy as np
import pytest

import recflow as rf
from recflow._coupling import lag_scores as _lag_scores
from recflow._coupling.dependence_test import clear_shifts
from samples import ar, coupled, noise

METHODS = ["shuffle", "shift", "fourier", "iaaft"]


def spectrum(x):
    return np.abs(np.fft.rfft(x))


@pytest.mark.parametrize(("theiler", "bands"), [(0, 1), (9, 1), (0, 7), (150, 4), (3, 500)])
def test_white_noise_flow_sums_the_chance_of_each_cell(theiler, bands):
    n, q = 200, 0.92
    tops = np.arange(bands) * n // bands
    depth = np.arange(n) - tops[np.searchsorted(tops, np.arange(n), "right") - 1]
    cells = np.maximum(n - 1 - theiler - np.arange(n), 0)
    expected = (cells * q ** (depth + 1)).sum() / (q * cells.sum())
    assert rf.white_noise_flow(n, 0.08, theiler=theiler, bands=bands) == pytest.approx(expected)


def test_white_noise_flow_is_near_that_of_white_noise():
    flows = [rf.flow(noise(1000, seed), bands=4).value for seed in range(30)]
    assert np.mean(flows) == pytest.approx(rf.white_noise_flow(1000, bands=4), rel=0.08)


@pytest.mark.parametrize("n", [300, 301])
@pytest.mark.parametrize("method", METHODS)
def test_surrogates_keep_their_invariants(method, n):
    x = np.exp(ar(n, np.random.default_rng(0)) / 4)
    made = rf.surrogates(x, 5, method=method, rng=0)
    assert made.shape == (5, n)
    assert len({row.tobytes() for row in [x, *made]}) == 6
    for surrogate in made:
        error = np.linalg.norm(spectrum(surrogate) - spectrum(x)) / np.linalg.norm(spectrum(x)[1:])
        assert error > 0.5 if method == "shuffle" else error < (0.1 if method == "iaaft" else 1e-12)
        assert np.array_equal(np.sort(surrogate), np.sort(x)) == (method != "fourier")
    scaled = rf.surrogates(x * 2.0**900, 5, method=method, rng=0, threads=1)
    assert np.array_equal(scaled, made * 2.0**900)


@pytest.mark.parametrize("method", METHODS)
def test_columns_keep_their_cross_correlation(method):
    x = ar(512, np.random.default_rng(0))
    table = np.column_stack([x, 100 * (noise(512, 1) * 2 - x)])
    for surrogate in rf.surrogates(table, 3, method=method, rng=0):
        assert np.corrcoef(surrogate.T) == pytest.approx(np.corrcoef(table.T), abs=0.02)


@pytest.mark.parametrize("method", METHODS)
def test_gaps_stay_in_place_or_are_refused(method):
    x = np.where(np.arange(100) % 17 == 3, np.nan, noise(100))
    if method in ("fourier", "iaaft"):
        with pytest.raises(ValueError, match="missing values in place"):
            rf.surrogates(x, 2, method=method, nan_policy="omit")
    else:
        made = rf.surrogates(x, 2, method=method, nan_policy="omit")
        assert (np.isnan(made) == np.isnan(x)).all()


def test_flow_test_counts_the_flows_of_its_surrogates():
    x = noise(300)
    results = {
        side: rf.flow_test(x, [0, 1], n_resamples=99, alternative=side, rng=3)
        for side in ("greater", "less", "two-sided")
    }
    flows = np.array([rf.flow(s, [0, 1]).value for s in rf.surrogates(x, 99, rng=3)])
    observed = rf.flow(x, [0, 1]).value
    assert results["less"].statistic == observed
    assert np.array_equal(results["less"].null_distribution, flows)
    greater, less = ((flows >= observed).sum() + 1) / 100, ((flows <= observed).sum() + 1) / 100
    assert [r.pvalue for r in results.values()] == [greater, less, 2 * min(greater, less)]


def test_flow_test_rejects_a_sine_and_rarely_noise():
    assert rf.flow_test(rf.systems.noisy_sine(500, rng=0), [0, 25], rng=0).pvalue == 1 / 200
    pvalues = [
        rf.flow_test(noise(150, s), [0, 1], n_resamples=19, rng=s).pvalue for s in range(200)
    ]
    assert 3 <= np.sum(np.less_equal(pvalues, 0.05)) <= 19


def test_a_constant_column_beside_one_that_varies():
    table = np.column_stack([noise(100), np.ones(100)])
    assert 0 < rf.flow_test(table, None, null="iaaft", n_resamples=3).pvalue <= 1


def test_a_callable_null():
    x = noise(200)
    assert rf.flow_test(x, [0, 1], null=lambda series, rng: series, n_resamples=9).pvalue == 1
    with pytest.raises(ValueError, match=r"null\(\) must return shape \(200,\)"):
        rf.flow_test(x, [0, 1], null=lambda series, rng: series[1:])


def test_dependence_test_finds_a_spike_in_a_trough():
    for seed in range(5):
        x, y = coupled(1000, np.random.default_rng(seed))
        result = rf.dependence_test(x, y, range(11), n_resamples=39, rng=seed)
        assert (result.best, result.pvalue, result.pvalues[5]) == (5, 1 / 40, 1 / 40)
    assert np.array_equal(result.theta, rf.dependence(x, y, range(11), bands=16).theta)
    assert result.z == pytest.approx((result.theta - result.null_mean) / result.null_std)


def test_dependence_test_rarely_rejects_independent_series():
    results = []
    for seed in range(100):
        rng = np.random.default_rng(seed)
        results.append(
            rf.dependence_test(ar(300, rng), ar(300, rng), range(4), n_resamples=19, rng=rng)
        )
    assert 1 <= sum(result.pvalue <= 0.05 for result in results) <= 11
    assert all((result.best is None) == (result.pvalue > 0.05) for result in results)


def test_a_broad_hill_scores_where_a_second_difference_sees_nothing():
    curves = noise((100, 41))
    curves[0] += 3 * np.exp(-(((np.arange(41) - 20) / 8) ** 2))
    scores = _lag_scores.lag_scores(curves)
    assert scores[0].max() > scores[1:].max(axis=1).mean() + 1
    assert abs(scores[0].argmax() - 20) <= 6


def test_shifts_stay_clear_of_the_lags():
    rng, lags = np.random.default_rng(0), np.arange(-3, 8)
    shifts = clear_shifts(230, lags, 199, rng)
    assert len(set(shifts)) == 199
    assert not set(((lags[:, None] + shifts) % 230).flat) & set(lags % 230)
    with pytest.warns(rf.RecflowWarning, match="span 11%.*only 79 shifts"):
        assert len(clear_shifts(100, lags, 199, rng)) == 79
    with pytest.raises(ValueError, match="too short for circular shifts"):
        clear_shifts(30, lags, 199, rng)


@pytest.mark.filterwarnings("ignore:the test of the redundance gives")
@pytest.mark.parametrize("null", METHODS)
def test_one_seed_gives_one_result_on_any_threads(null):
    x, y = coupled(300, np.random.default_rng(0))
    first, second, other = (
        rf.dependence_test(x, y, [6, 4, 5], null=null, n_resamples=70, rng=rng, threads=threads)
        for rng, threads in [(1, 1), (np.random.default_rng(1), 3), (2, 1)]
    )
    assert first == second != other


def test_surrogates_are_not_all_held_at_once():
    peaks = []
    for count in (64, 640):
        tracemalloc.start()
        rf.flow_test(noise(2000), [0, 1], n_resamples=count, rng=0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 2 * peaks[0]
