"""reconstruct, and the forecasts behind it."""

import pickle

import numpy as np
import pandas as pd
import pytest

import oracle
import recflow as rf
from recflow import _core
from recflow._embedding import rounds
from recflow._input.options import Settings
from samples import KINDS, ar, henon, noise

LORENZ = rf.systems.lorenz(8000)
ROSSLER = rf.systems.rossler(4000)[:, 0]


def test_forecasts_equal_brute_force():
    pool, futures = noise((300, 3)).round(1), noise((300, 2), 1)
    pool[::23, 1], futures[::31, 0] = np.nan, np.nan
    rows = np.arange(300)
    questions = np.column_stack([rows, np.maximum(rows - 7, 0), rows + 8])
    embeddings = np.array([[[0, 0], [0, 1]], [[0, 2], [0, 0]]])
    found = _core.forecast_errors(pool, embeddings, futures, questions, 5, Settings.of({}), None)
    for errors, pairs in zip(found.reshape(2, -1, 2), embeddings, strict=True):
        nearest = oracle.neighbors(pool[:, pairs[:, 1]], 5, "euclidean", 7)[0]
        expected = (np.nanmean(futures[nearest], axis=1) - futures) ** 2
        assert errors == pytest.approx(np.where(nearest[:, :1] < 0, np.nan, expected), nan_ok=True)


@pytest.mark.parametrize(
    "x", [LORENZ[:, 0], ROSSLER, np.round(ROSSLER)], ids=["Lorenz", "Rössler", "rounded"]
)
def test_flows(x):
    result = rf.reconstruct(x)
    assert 3 <= result.dimension <= 5
    assert 8 <= max(result.delays) <= 60
    assert result.skill > 0.9
    assert np.array_equal(result.states, rf.embed(x, result.delays, result.columns))
    assert len(result.scans) == len(result.gains) == len(result.skills) - 1 == result.dimension
    assert result == rf.reconstruct(x, threads=1) == pickle.loads(pickle.dumps(result))
    assert rf.reconstruct(x * 2.0**600).delays == result.delays
    assert rf.reconstruct(x, max_dimension=2).dimension == 2


@pytest.mark.parametrize("n", [100, 3000])
def test_the_henon_map(n):
    assert rf.reconstruct(henon(n)).delays == (0, 1)


def test_columns_of_noise_are_left_out():
    frame = pd.DataFrame(
        np.c_[noise(8000), LORENZ, ar(8000, np.random.default_rng(0))], columns=list("nxyzr")
    )
    result = rf.reconstruct(frame, target="x")
    assert set(result.columns) <= {1, 2, 3}
    assert result.skill > 0.9
    assert np.array_equal(result.transform(frame[list("zyxrn")]), result.states)


def test_gaps_and_a_wild_value():
    x = np.where(np.random.default_rng(0).random(4000) < 0.1, np.nan, ROSSLER)
    x[777] = 1e20
    result = rf.reconstruct(x, nan_policy="omit")
    assert 3 <= result.dimension <= 4
    assert result.skill > 0.7


def test_a_long_record_is_drawn_on_throughout():
    x = np.r_[0.01 * noise(100_000), rf.systems.rossler(400_000)[:, 0]]
    result = rf.reconstruct(x)
    assert result.skill > 0.9
    assert 8 <= max(result.delays) <= 60


@pytest.mark.parametrize(
    ("x", "cause"),
    [
        (noise(2000), "looks like noise"),
        (ROSSLER + np.linspace(0, 60, 4000), "a trend explains"),
        (rf.systems.rossler(300)[:, 1], "too short for its time scale"),
    ],
)
def test_warnings(x, cause):
    with pytest.warns(rf.RecflowWarning, match=cause):
        rf.reconstruct(x)


@pytest.mark.parametrize("width", [20, 150])
def test_smooth_noise_can_be_forecast_but_no_better_than_linearly(width):
    result = rf.reconstruct(np.convolve(noise(8000), np.blackman(width), "valid"))
    assert result.dimension >= 2
    assert 0.4 < result.skill < result.linear_skill
    assert "nothing nonlinear" in str(result)


def test_a_map_is_forecast_better_than_linearly():
    result = rf.reconstruct(henon(2000))
    assert result.linear_skill < 0.4 < 0.9 < result.skill


def test_the_flow_judges_between_forecasts_that_are_alike(monkeypatch):
    judged = rf.reconstruct(ROSSLER, max_dimension=3)
    monkeypatch.setattr(rounds, "_ALIKE", 0)
    plain = rf.reconstruct(ROSSLER, max_dimension=3)
    assert "flow" in judged.judges
    assert set(plain.judges) == {"forecast"}
    assert judged.delays != plain.delays
    assert judged.skill == pytest.approx(plain.skill, abs=0.02)


@pytest.mark.filterwarnings("ignore::recflow.RecflowWarning")
def test_spikes_set_the_scale_whatever_the_wave_beneath_them():
    phase = np.cumsum(1 + 0.3 * ar(12_000, np.random.default_rng(0)) / 2.3) % 200
    spikes, wave = np.exp(-(((phase - 50) / 4) ** 2)), np.exp(-(((phase - 110) / 22) ** 2))
    scales = [rf.reconstruct(spikes + size * wave).time_scale for size in (0.1, 0.3, 0.45)]
    assert max(scales) <= 2 * min(scales) < 20


def test_a_trend_is_removed_here_and_in_transform():
    x = ROSSLER + np.linspace(0, 9, 4000) ** 2
    result = rf.reconstruct(x, remove="trend")
    assert result.skill > 0.9
    assert np.array_equal(result.transform(x), result.states)
    with pytest.warns(rf.RecflowWarning, match="a trend explains"):
        rf.cao(noise(900) + np.linspace(0, 20, 900), 1)


@pytest.mark.filterwarnings("ignore::recflow.RecflowWarning")
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_series_gets_an_answer(kind):
    for n in (50, 130, 2500):
        result = rf.reconstruct(KINDS[kind](np.random.default_rng(n), n))
        assert 0 <= result.skill <= 1
        assert result.states.shape == (n - max(result.delays), result.dimension)


def test_too_few_samples():
    with pytest.raises(ValueError, match="too short to embed"):
        rf.reconstruct(ROSSLER[:30])


@pytest.mark.parametrize("period", [300.7, 900.3])
def test_a_ripple_is_no_minimum_of_the_mutual_information(period):
    x = np.sin(2 * np.pi * np.arange(6000) / period)
    assert rf.mutual_information(x, range(round(period / 2))).best == pytest.approx(
        period / 4, rel=0.25
    )
