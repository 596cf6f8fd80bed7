"""Which lag is named, how finely, and what is said of it."""

import numpy as np
import pytest
from scipy.signal import butter, lfilter, sosfilt

import recflow as rf
from samples import ar, lagged, noise

pytestmark = pytest.mark.filterwarnings("ignore::recflow.RecflowWarning")


def shifted(x, lag):
    return np.fft.irfft(np.fft.rfft(x) * np.exp(-2j * np.pi * np.fft.rfftfreq(len(x)) * lag))


def band(n, seed):
    return sosfilt(butter(4, [0.04, 0.3], "band", output="sos"), noise(n, seed))


@pytest.mark.parametrize("lag", [0, -3, 19, 21, 33, 150])
@pytest.mark.parametrize("spread", [0.5, 3, 30])
def test_best_is_the_top_of_the_curve(lag, spread):
    x = ar(900, np.random.default_rng(lag + 3))
    found = rf.find_lag(x, np.roll(x, lag) + spread * x.std() * noise(900, 77))
    assert found.lags[np.nanargmax(found.strength)] == found.best
    assert found.best in found.plausible


def test_the_price_of_a_far_lag_has_no_step():
    level = rf.find_lag(noise(2000), noise(2000, 1)).level[500:]
    assert level[-1] > 1.2 * level[0]
    assert np.abs(np.diff(np.log(level))).max() < 0.03


@pytest.mark.parametrize("seed", range(3))
def test_one_shared_burst_in_slow_noise_places_the_lag(seed):
    rng = np.random.default_rng(seed)
    burst = 9 * band(3000, seed) * np.exp(-(((np.arange(3000) - 1400) / 120) ** 2))
    x, y = (np.roll(burst, lag) + ar(3000, rng) for lag in (0, 41))
    assert abs(rf.find_lag(x, y).best - 41) <= 1


def test_two_glitches_do_not_outweigh_a_whole_record():
    x, y = lagged(2000, 6, spread=1)
    x[700], y[730] = 60 * x.std(), 60 * y.std()
    assert rf.find_lag(x, y).lag == 6


@pytest.mark.parametrize("seed", range(3))
def test_a_copy_of_a_smooth_series_sets_in_at_its_lag(seed):
    x = band(2000, seed)
    found = rf.find_lag(x + 0.05 * noise(2000, 8), np.roll(x, 12) + 0.05 * noise(2000, 9))
    assert (found.lag, found.onset) == (12, 12)


def test_the_fine_lag_lies_within_its_error():
    strays = []
    for seed, lag in enumerate(np.linspace(7, 8, 24)):
        x = band(2000, seed)
        found = rf.find_lag(
            x + 0.2 * noise(2000, seed + 50), shifted(x, lag) + 0.2 * noise(2000, seed + 99)
        )
        assert found.fine_error < 0.1
        strays.append((found.fine_lag - lag) / found.fine_error)
        if abs(lag - 7.5) < 0.1:
            assert "Between samples, the peak is at lag 7." in str(found)
    assert 0.5 < np.sqrt(np.mean(np.square(strays))) < 1.6
    assert rf.find_lag(noise(500), noise(500, 1)).to_dict()["fine_lag"] is None


def test_a_close_fit_that_fails_the_test_is_no_evidence_against():
    failed = []
    for seed in range(12):
        x = lfilter([1], np.poly([0.98, 0.98]), noise(300, seed))
        y = lfilter([1], np.poly([0.98, 0.98]), noise(300, seed + 40))
        found = rf.find_lag(x, y)
        if found.lag is None and np.nanmax(found.strength) >= 0.5:
            failed.append(found.verdict)
    assert set(failed) == {"cannot tell"}


def test_a_parabola_without_noise_has_no_sign():
    x, y, _ = rf.systems.rossler(400, dt=0.25).T
    found = rf.find_lag(x[5:], x[:-5] ** 2 + y[:-5], range(-9, 10))
    assert (found.lag, found.sign) == (5, 0)


def test_a_faint_linear_response_is_placed_nearly_as_well_as_by_correlation():
    orbit, lags, ours, plain = rf.systems.rossler(40_000)[::3, 1], np.arange(-8, 9), 0, 0
    for seed in range(100):
        x = orbit[130 * seed :][:300]
        y = np.roll(x, 2) + 2.5 * x.std() * noise(300, seed)
        ours += rf.find_lag(x, y, lags).best == 2
        plain += lags[np.argmax([np.roll(x, lag)[9:-9] @ y[9:-9] for lag in lags])] == 2
    assert ours >= plain - 5


def test_a_lopsided_response_to_a_noisy_leader_is_no_plain_copy():
    onsets = []
    for seed in range(10):
        rng = np.random.default_rng(seed)
        x = rng.poisson(40 * np.exp(ar(5000, rng) / 9))
        y = rng.poisson(lfilter([0, 0, 0, 0.05, 0.14, 0.1, 0.07, 0.04], 1, x))
        onsets.append(rf.find_lag(x[50:], y[50:]).onset)
    assert sum(onset not in (3, None) for onset in onsets) <= 2


@pytest.mark.parametrize("bend", [np.square, np.abs, np.exp, lambda x: np.maximum(x, 0)])
@pytest.mark.parametrize("spread", [0.05, 0.2])
def test_a_close_bent_response_to_a_smooth_driver_is_not_shifted(bend, spread):
    orbit = rf.systems.rossler(9000)[:, 0]
    found = [
        rf.find_lag(x[5:], bend(x[:-5]) + spread * noise(995, seed), range(11))
        for seed, x in enumerate(orbit.reshape(9, -1) / orbit.std())
    ]
    assert all(5 in each.plausible for each in found)
    assert sum(each.best == 5 for each in found) >= 8


@pytest.mark.parametrize("seed", range(3))
def test_lags_at_which_few_samples_overlap_do_not_win_by_chance(seed):
    x = ar(600, np.random.default_rng(seed))
    y = np.roll(x, 4) + x.std() * noise(600, seed + 20)
    assert rf.find_lag(x, y, range(-590, 591)).lag == 4


def test_the_ends_of_the_record_do_not_shift_a_copy_of_a_few_slow_waves():
    t = np.linspace(0, 9, 900)
    waves = np.cos(t) + 0.2 * np.sin(2.3 * t) + t / 4
    assert [rf.find_lag(waves[lag:], waves[:-lag]).best for lag in (11, 37)] == [11, 37]
