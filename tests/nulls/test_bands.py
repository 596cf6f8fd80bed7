"""The bands of rolling curves."""

import contextlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import recflow as rf
from recflow._cli import main
from recflow._nulls.shuffles import matched_blocks
from samples import ar, henon, noise

WINDOWS = {"window": 300, "step": 150, "n_resamples": 39}


def outside(found, name):
    low, high = found.bounds[name]
    return (getattr(found, name) < low) | (getattr(found, name) > high)


@pytest.mark.parametrize("block", [1, 2, 7, 60, 400, 999])
def test_matched_blocks_use_every_state_once(block):
    states = np.where(noise(2000, 1) > 1.5, np.nan, noise(2000)).reshape(-1, 2)
    assert sorted(matched_blocks(states, block, np.random.default_rng(0))) == list(range(1000))


def test_matched_blocks_are_joined_smoothly():
    states = rf.embed(rf.systems.lorenz(4000, dt=0.05)[:, 0], [0, 3, 6])
    rows = matched_blocks(states, 100, np.random.default_rng(0))
    joins = np.flatnonzero(np.diff(rows)[:-1] != 1)
    jumps = np.linalg.norm(
        states[rows[joins + 1]] - states[(rows[joins] + 1) % len(states)], axis=1
    )
    assert len(joins) > 30
    assert np.median(jumps) < 0.2 * states.std()


@pytest.mark.parametrize(
    ("call", "name"), [(rf.rolling_rqa, "determinism"), (rf.rolling_flow, "flow")]
)
def test_steady_records_seldom_leave(call, name):
    rng = np.random.default_rng(0)
    left = [outside(call(ar(1800, rng), [0, 2], rng=rng, **WINDOWS), name).any() for _ in range(30)]
    assert sum(left) <= 4


@pytest.mark.parametrize("steady", [1500, 2400])
def test_a_change_leaves_wherever_it_is(steady):
    x = np.r_[henon(steady), 0.7 * noise(3000 - steady)]
    found = rf.rolling_rqa(x, [0, 1], rng=0, **WINDOWS)
    assert outside(found, "determinism")[-2:].all()
    assert not outside(found, "recurrence_rate").all()


def test_bands_leave_the_curves_alone_and_depend_on_the_seed_only():
    x, y = noise(1500), noise(1500, 1)
    with ThreadPoolExecutor(2) as pool:
        first, *others = (
            rf.rolling_rqa(x, [0, 1], y=y, rng=2, **WINDOWS, **where)
            for where in ({"threads": 1}, {"threads": 3}, {"executor": pool})
        )
    for other in others:
        np.testing.assert_equal(other.bounds, first.bounds)
    plain = rf.rolling_rqa(x, [0, 1], y=y, window=300, step=150)
    assert plain.bounds is None
    assert plain.determinism.tolist() == first.determinism.tolist()


def test_a_flat_stretch_and_gaps_leave_a_band():
    x = noise(3000)
    x[1000:1400], x[2000:2030] = 0, np.nan
    with pytest.warns(rf.RecflowWarning):
        found = rf.rolling_rqa(x, [0, 1], rng=0, nan_policy="omit", **WINDOWS)
    assert np.isfinite(found.bounds["determinism"]).all()


def test_windows_shorter_than_the_memory_warn():
    with pytest.warns(rf.RecflowWarning, match="too long for windows"):
        rf.rolling_flow(noise(3000).cumsum(), [0, 1], rng=0, **WINDOWS)


def test_a_band_needs_windows_and_resamples():
    with pytest.raises(ValueError, match="two windows"):
        rf.rolling_rqa(noise(350), [0, 1], **WINDOWS)
    with pytest.raises(ValueError, match="n_resamples"):
        rf.rolling_rqa(noise(900), [0, 1], window=300, n_resamples=19)


@pytest.mark.usefixtures("in_scratch")
@pytest.mark.parametrize(("command", "name"), [("rqa", "determinism"), ("flow", "flow")])
def test_the_command_writes_and_draws_the_band(command, name, capsys):
    pd.DataFrame({"level": np.r_[henon(2400), noise(600)]}).to_csv("x.csv", index=False)
    flags = "--delays 0,1 --window 300 --test --resamples 39 --seed 0 --plot b.png -o b.csv"
    assert main([command, "x.csv", *flags.split()]) == 0
    assert "band" in capsys.readouterr().out
    table = pd.read_csv("b.csv")
    assert (table[f"{name}_low"] < table[f"{name}_high"]).all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"null": "shift"}, "can find nothing"),
        ({"y": "red"}, "joint=True"),
        ({"y": "red", "joint": True, "null": "shuffle"}, "lose y's memory"),
        ({"y": "red", "joint": True, "null": "iaaft"}, "nonlinear dynamics"),
        ({"y": "red", "joint": True, "null": "twin"}, "own orbit"),
        ({"y": "red", "joint": True}, None),
        ({"y": "red", "joint": True, "null": "block"}, None),
        ({"y": "white", "joint": True, "null": "shuffle"}, None),
    ],
)
def test_a_null_that_does_not_fit_the_plot_draws_a_warning(options, words):
    x, white = np.random.default_rng(0).normal(size=(2, 400))
    series = {"white": white, "red": np.convolve(white, 0.8 ** np.arange(30))[:400]}
    options = options | {"y": series.get(options.get("y"))}
    with pytest.warns(rf.RecflowWarning, match=words) if words else contextlib.nullcontext():
        assert len(rf.rqa_test(x, [0, 1], n_resamples=19, rng=0, **options).pvalues) > 5
