"""find_lag and find_lags."""

import json
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import recflow as rf
from samples import ar, lagged, noise

quiet = pytest.mark.filterwarnings("ignore::recflow.RecflowWarning")
RESPONSES = {
    "linear": lambda x, rng: x + rng.normal(size=len(x)),
    "even": lambda x, rng: np.abs(x) + 0.5 * rng.normal(size=len(x)),
    "oscillating": lambda x, rng: np.cos(5 * x) + 0.7 * rng.normal(size=len(x)),
    "spread": lambda x, rng: x * rng.normal(size=len(x)),
    "counts": lambda x, rng: rng.poisson(np.exp(x)),
    "mostly zero": lambda x, rng: np.maximum(x + 0.3 * rng.normal(size=len(x)) - 1.2, 0).round(1),
    "outliers": lambda x, rng: np.where(rng.random(len(x)) < 0.02, 1e200, x),
    "under slow noise": lambda x, rng: x**2 + ar(len(x), rng),
    "under a random walk": lambda x, rng: x + 0.5 * rng.normal(size=len(x)).cumsum(),
}


@quiet
@pytest.mark.parametrize("response", RESPONSES)
def test_the_lag_is_named_with_its_sign(response):
    for seed in range(3):
        rng = np.random.default_rng(seed)
        driver = ar(806, rng) / 2.3
        x, y = driver[6:], RESPONSES[response](driver, rng)[:-6]
        result = rf.find_lag(x, y)
        assert (result.lag, result.best, rf.find_lag(y, x).lag) == (6, 6, -6)
        assert result.lags[result.strength.argmax()] == 6
        assert 6 in result.plausible
        assert rf.dependence(x, y, range(-9, 10)).best == 6


@quiet
@pytest.mark.parametrize("kind", ["red", "gaps", "walks", "events"])
def test_independent_series_are_seldom_linked(kind):
    def make(rng):
        x = ar(400, rng)
        gappy = np.where(rng.random(400) < 0.1, np.nan, x)
        events = 1.0 * (rng.permutation(400) < 8)
        return {"red": x, "gaps": gappy, "walks": x.cumsum(), "events": events}[kind]

    rng, lags = np.random.default_rng(1), range(-8, 9)
    results = [rf.find_lag(make(rng), make(rng), lags, nan_policy="omit") for _ in range(50)]
    assert sum(result.lag is not None for result in results) <= 6
    assert all((result.lag is None) == (result.pvalue > 0.05) for result in results)


def test_the_answer_in_words():
    x, y = lagged(600, 4)
    assert str(rf.find_lag(x, y)).startswith("y follows x by 4 samples, with strength 0.9")
    assert str(rf.find_lag(y, x)).startswith("x follows y by 4 samples")
    apart = rf.find_lag(noise(600), noise(600, 1))
    assert str(apart).startswith("No evidence that x and y")
    assert (apart.strength < apart.level).all()
    assert apart.level[apart.lags == 0] < 0.3


def test_strength_is_the_correlation_of_gaussian_series():
    x, other = noise((2, 5000))
    for r in (0.2, 0.5, 0.9, 1):
        result = rf.find_lag(x, r * x + np.sqrt(1 - r**2) * other, range(-3, 4))
        assert result.strength.max() == pytest.approx(r, abs=0.03)


def test_several_columns_that_matter_only_together():
    x = noise((905, 2))
    y = np.sign(x[:-5]).prod(axis=1) + noise(900, 1)
    assert rf.find_lag(x[5:], y).lag == rf.find_lag(x[5:], np.c_[noise(900, 2), y]).lag == 5
    wide = noise((905, 1)) + noise((905, 30), 1)
    assert rf.find_lag(wide[5:], wide[:-5, 0] + noise(900, 2)).lag == 5


def test_the_ends_of_the_range():
    assert rf.find_lag(*lagged(700, 0), range(21)).lag == 0
    assert rf.dependence_test(*lagged(700, 5), range(6), n_resamples=39, rng=0).best == 5
    with pytest.warns(rf.RecflowWarning, match="still rises"):
        assert rf.find_lag(*lagged(700, 9), range(8)).best == 7


def test_a_lag_beyond_doubt_is_named_where_the_redundance_misses_it():
    x, y = lagged(800, 5)
    with pytest.warns(rf.RecflowWarning, match="beyond doubt"):
        result = rf.dependence_test(x, y, range(9), n_resamples=9, rng=0)
    assert (result.best, result.pvalue > 0.05) == (5, True)


def test_a_cycle_shows_its_rivals():
    wave = np.sin(2 * np.pi * np.arange(2000) / 24)
    with pytest.warns(rf.RecflowWarning, match="cycle of about 24"):
        result = rf.find_lag(
            wave + noise(2000) / 3, np.roll(wave, 3) + noise(2000, 1) / 3, range(40)
        )
    assert {3, 15, 27} <= set(result.plausible)
    assert len(result.plausible) < 20


def test_a_smooth_copy_gives_its_exact_lag():
    x = rf.systems.lorenz(30_040, dt=0.002)[:, 2]
    assert rf.find_lag(x[37:], x[:-37], range(-60, 61)).lag == 37


def test_a_long_record_with_gaps_is_the_same_on_any_threads():
    x, y = lagged(140_000, 11, spread=6)
    x[::50], y[9000:20_000] = np.nan, np.nan
    seen = []
    options = {"nan_policy": "omit", "progress": lambda *pair: seen.append(pair)}
    first = rf.find_lag(x, y, range(20), threads=1, **options)
    assert seen == sorted(set(seen))
    assert first.lag == 11
    assert first == rf.find_lag(x, y, range(20), threads=3, nan_policy="omit")
    assert pickle.loads(pickle.dumps(first)) == first


def test_trends_and_seasons_are_named_and_removed():
    months = pd.date_range("1970", periods=600, freq="MS")
    x, y = lagged(600, 2, spread=1)
    rise, season = np.linspace(0, 6, 600) ** 2, 9 * np.cos(np.pi * np.arange(600) / 6)
    for shared, part in ((rise, "trend"), (season, "season")):
        pair = pd.Series(x + shared, months), pd.Series(y + np.roll(shared, 0), months)
        with pytest.warns(rf.RecflowWarning, match=f"a {part}.*remove='{part}'"):
            rf.find_lag(*pair)
        assert rf.find_lag(*pair, remove=part).lag == 2
    both = rf.find_lag(*(series + rise for series in pair), remove=["trend", "season"])
    assert (both.lag, both.notes) == (2, ("removed the trend and the yearly cycle",))
    with pytest.raises(ValueError, match="needs dates"):
        rf.find_lag(x, y, remove="season")


@pytest.mark.parametrize(
    ("x", "options", "cause"),
    [
        (np.ones(99), {}, "x is constant"),
        (noise(12), {}, "too short"),
        (noise(99), {"lags": [95]}, "longest usable lag is 89"),
        (np.r_[np.nan, noise(98)], {}, "nan_policy"),
        (noise(99), {"remove": "trends"}, "did you mean 'trend'"),
        (np.arange(99.0), {"remove": "trend"}, "constant once"),
    ],
)
def test_refusals_name_the_cause(x, options, cause):
    with pytest.raises(ValueError, match=cause):
        rf.find_lag(x, noise(len(x), 1), **options)


def test_all_pairs():
    frame = pd.DataFrame(noise((700, 5)), columns=list("abcde"))
    frame["a"] += np.roll(frame["d"], 4) ** 2
    frame["c"] += np.roll(frame["b"], 2)
    result = rf.find_lags(frame, range(-9, 10))
    links = result.to_frame()
    assert sorted(links.to_numpy()[:, :3].tolist()) == [["b", "c", 2], ["d", "a", 4]]
    assert (result.lag[3, 0], result.lag[0, 3], np.isfinite(result.lag).sum()) == (4, -4, 4)
    alone = rf.find_lag(frame["a"], frame["b"], range(-9, 10))
    assert result.pvalue[0, 1] >= alone.pvalue
    assert result.strength[1, 2] == pytest.approx(np.sqrt(0.5), abs=0.05)
    assert "a follows d by 4 samples" in json.loads(json.dumps(result.to_dict()))["answer"]
    assert result == rf.find_lags(frame, range(-9, 10), threads=1)
    assert "No evidence" in str(rf.find_lags(noise((300, 4)), range(5)))


@quiet
@pytest.mark.parametrize("seed", range(4))
def test_two_trends_get_the_lag_of_their_changes(seed):
    rng, t = np.random.default_rng(seed), np.arange(705)
    driver = t / 10 + 3 * np.sin(t * np.pi / 6) + 0.3 * rng.normal(size=705)
    x, y = driver[5:], driver[:-5] + 0.15 * rng.normal(size=700)
    assert rf.find_lag(x, y).lag == 5
    assert rf.dependence(x, y, range(-150, 151)).best == 5


def test_threads_change_no_bit_of_many_pairs():
    for seed in range(8):
        table = noise((700, 5), seed) + 0.1 * noise((700, 5), seed + 9).cumsum(axis=0)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rf.RecflowWarning)
            assert (
                len({str(rf.find_lags(table, range(9), threads=n).to_dict()) for n in (1, 2, 3)})
                == 1
            )
