"""find_lag on systems with memory, single events and cycles."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import recflow as rf
from samples import ar, lagged, noise

pytestmark = pytest.mark.filterwarnings("ignore::recflow.RecflowWarning")


def respond(x, taps, poles=(), seed=1, spread=0.1):
    y = lfilter(taps, np.poly(poles) if poles else 1, x)
    return y / y.std() + spread * noise(len(x), seed + 500)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("taps", "poles", "last"),
    [([1] * 9, (), 8), ([1], (0.95,), 12), ([1], (0.8, 0.8), 10), ([1, -1], (), 1)],
)
def test_a_stored_response_is_never_named_before_its_onset(taps, poles, last, seed):
    x = lfilter([1], [1, -0.4], noise(1500, seed))
    y = respond(x, [0] * 4 + taps, poles, seed, 0.05)
    forward, back = rf.find_lag(x, y), rf.find_lag(y, x)
    assert 4 <= forward.lag <= 4 + last
    assert (forward.onset, back.onset, back.lag) == (4, -4, -forward.lag)
    assert forward.verdict == "lag"


def test_a_chaotic_follower_does_not_hide_its_driver():
    x, y = np.random.default_rng(0).uniform(0.3, 0.7, (2, 1200))
    for t in range(3, 1200):
        x[t] = 3.9 * x[t - 1] * (1 - x[t - 1])
        y[t] = 3.7 * y[t - 1] * (1 - y[t - 1]) + 0.04 * x[t - 3]
    found = rf.find_lag(x, y)
    assert found.lag in (3, 4)  # the driver's earlier value determines its later one
    assert 3 in found.plausible


def test_an_echo_and_feedback_are_other_lags():
    x = noise(2000)
    echo = rf.find_lag(x, respond(x, [0, 0, 1] + [0] * 16 + [-0.5], spread=1))
    assert (echo.lag, echo.others, echo.sign) == (2, (19,), 1)
    assert "Besides, y follows x by 19 samples" in str(echo)
    assert "No other lag" not in str(echo)
    x, y = noise((2, 2000), 1)
    for t in range(9, 2000):
        x[t], y[t] = x[t] + 0.3 * y[t - 9], y[t] - 0.7 * x[t - 2]
    loop = rf.find_lag(x, y).to_dict()
    assert (loop["lag"], loop["others"], loop["sign"]) == (2, [-9], -1)


@pytest.mark.parametrize("width", [6, 14, 25])
def test_one_long_response_has_no_others(width):
    taps = [0, 0] + [1] * width
    found = [rf.find_lag(noise(1500, s), respond(noise(1500, s), taps)) for s in range(8)]
    assert sum(bool(each.others) for each in found) <= 1


def test_a_shared_cycle_gives_no_others():
    for seed in range(8):
        x, phase = lfilter([1], [1, -0.6], noise(1200, seed)), np.arange(1200) * np.pi / 10
        y = respond(x, [0, 0, 0, 1], (0.5,), seed, 0.5)
        found = rf.find_lag(x + 5 * np.sin(phase), y + 5 * np.sin(phase + seed))
        assert (found.onset, found.others) == (3, ())


@pytest.mark.parametrize("seed", range(4))
def test_dry_spells_do_not_move_the_lag_of_showers(seed):
    rng = np.random.default_rng(seed)
    rain = np.maximum(lfilter([1], [1, -0.8], rng.normal(size=6000)) - 2.5, 0)
    rain = np.round(rain * rng.exponential(size=6000), 1)
    soil = np.round(respond(rain, [0, 0, 1], (0.99,), spread=0.005), 1)
    found = rf.find_lag(rain, soil)
    assert (found.lag, found.sign) == (2, 1)
    assert found.onset in (2, None)


def test_a_slowly_rising_response_sets_in_before_its_peak():
    for seed in range(4):
        x = noise(2000, seed)
        y = respond(x, [0, 0, 0.4, 0.6, 0.8, 1, 0.8, 0.5], seed=seed, spread=0.7)
        assert (rf.find_lag(x, y).onset, rf.find_lag(y, x).onset) == (2, -2)


def test_the_square_of_a_smooth_driver_is_seldom_surely_misplaced():
    rng, misplaced = np.random.default_rng(0), 0
    for _ in range(12):
        x = rf.systems.rossler(2000, start=(*rng.uniform(-5, 5, 2), 0))[::4, 0]
        square, slow = np.roll(x, 5) ** 2, ar(500, rng)
        found = rf.find_lag(x, square / square.std() + 3 * slow / slow.std(), range(-12, 13))
        misplaced += found.lag is not None and 5 not in found.plausible
    assert misplaced <= 1


def test_the_sign():
    x, y = lagged(900, 3)
    assert [rf.find_lag(x, v).sign for v in (np.exp(y), -y, np.abs(y))] == [1, -1, 0]


@pytest.mark.parametrize("lag", [45, 290, 990])
def test_the_default_reaches_a_quarter_of_the_record(lag):
    x, y = lagged(4000, lag, spread=0.5)
    found = rf.find_lag(x, y**2)
    assert (found.lag, found.lags[0], found.lags[-1]) == (lag, -1000, 1000)
    assert found.level[-1] > found.level[1000]


def test_one_event_cannot_tell():
    t = np.arange(500)
    x, y = (np.tanh((t - at) / 30) + 0.01 * noise(500, at) for at in (200, 215))
    found = rf.find_lag(x, y)
    assert (found.verdict, found.lag, found.onset) == ("cannot tell", None, None)
    assert abs(found.best - 15) <= 3
    assert f"fit best if y follows x by {found.best} samples" in str(found)
    assert rf.find_lag(noise(500), noise(500, 1)).verdict == "no evidence"
    assert "raise n_resamples" in str(rf.find_lag(x, y, n_resamples=5))


def test_cycles_and_wet_seasons_are_seldom_linked():
    rng = np.random.default_rng(0)
    wet = 0.1 + np.cos(np.pi * np.arange(600) / 12) ** 6
    months = pd.date_range("1960", periods=600, freq="MS")
    linked = 0
    for _ in range(20):
        x, y = (pd.Series(wet * np.exp(ar(600, rng) / 2), months) for _ in "xy")
        linked += rf.find_lag(x, y, remove="season").lag is not None
        x, y = (rf.systems.rossler(1000, start=(*rng.uniform(-5, 5, 2), 0))[:, 0] for _ in "xy")
        linked += rf.find_lag(x, y).lag is not None
    assert linked <= 5


def test_two_lags_are_not_a_range():
    with pytest.warns(rf.RecflowWarning, match=r"range\(-50, 51\)"):
        found = rf.find_lag(noise(400), noise(400, 1), (-50, 50))
    assert "at lags -50, 50 " in str(found)


def test_useless_columns_are_named_and_left_out():
    x, y = lagged(600, 4)
    table = pd.DataFrame({"off": np.nan, "x": x, "stuck": 3.0, "y": -y})
    with pytest.warns(rf.RecflowWarning, match="off is empty; stuck is constant"):
        found = rf.find_lags(table)
    assert (found.lag[1, 3], found.sign[1, 3], np.isfinite(found.best).sum()) == (4, -1, 2)
    with pytest.raises(ValueError, match=r"fewer than two columns.*stuck is constant"):
        rf.find_lags(table[["x", "stuck"]])
