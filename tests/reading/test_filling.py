"""Resampling says what it makes up, and the advice about an uneven axis works as it is typed."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest

import recflow as rf
from recflow._cli import main
from samples import noise

pytestmark = pytest.mark.usefixtures("in_scratch")
V = noise(600).round(3)
ROWS = np.arange(600)
HOURS = pd.date_range("2023-01-02", periods=600, freq="h")


def write(times, name="time", values=V):
    pd.DataFrame({name: times, "v": values[: len(times)]}).to_csv("v.csv", index=False)
    return "v.csv"


def advice_in(message, flags):
    return shlex.split(re.search(flags, str(message))[0])


def test_a_hiatus_is_told_and_can_be_kept(capsys):
    file = write(2 * ROWS + 400 * (ROWS >= 300))
    with pytest.warns(rf.RecflowWarning, match="200 samples.*from 600, lasts 402") as said:
        drawn = rf.read_series(file, resample=2)
    assert any("200 of 800 samples (25.0%)" in note for note in rf.rqa(drawn).labels.notes)
    kept = rf.read_series(file, resample=2, max_gap=2)
    assert np.array_equal(kept, np.insert(V, 300, np.full(200, np.nan)), equal_nan=True)
    assert "200 lie in gaps" in kept._as_series().notes[0]
    flags = advice_in(said[0].message, r"--max-gap \S+")
    assert main(["rqa", file, "--delays", "0", "--resample", "2", *flags, "--json"]) == 0
    right = rf.rqa(kept, [0], nan_policy="omit").determinism
    assert json.loads(capsys.readouterr().out)["determinism"] == right


@pytest.mark.parametrize(
    ("way", "resample", "max_gap", "missing"),
    [(1, "1h", "3h", 72), (-1, "1h", 3 * 3600, 72), (-1, "1h", "0.1d", 74), (1, "1d", 10_800, 3)],
)
@pytest.mark.filterwarnings("ignore:.*runs backwards")
def test_the_gap_is_a_time_or_in_the_axis_unit(way, resample, max_gap, missing):
    times = HOURS.delete([20, 21, *range(240, 312)])[::way]
    found = rf.read_series(write(times), resample=resample, max_gap=max_gap)
    assert np.isnan(found.values).sum() == missing


@pytest.mark.filterwarnings("ignore:.*is a rising age")
def test_a_gap_in_the_unit_of_a_heading():
    file = write(10 * ROWS + 3000 * (ROWS >= 300), "Age (yr BP)")
    assert np.isnan(rf.read_series(file, resample=10, max_gap="2kyr").values).sum() == 300


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"max_gap": 5}, "needs --resample"),
        ({"max_gap": 0, "resample": 1}, "max_gap must be above 0"),
        ({"max_gap": "soon", "resample": 1}, "max_gap must be a number"),
        ({"max_gap": "2h", "resample": 1}, "give max_gap as a plain number"),
    ],
)
def test_a_bad_gap_is_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        rf.read_series(write(ROWS), **options)


@pytest.mark.parametrize(
    ("steps", "resample", "cause"),
    [
        (np.repeat([2, 5], [430, 170]), 4, "spacing changes from (1.9|2).* to (4.9|5)"),
        (np.full(600, 6), 2, "interpolates 67%.*about 5.99"),
    ],
)
def test_a_spacing_that_does_not_suit_the_step(steps, resample, cause):
    with pytest.warns(rf.RecflowWarning, match=cause):
        rf.read_series(write(steps.cumsum()), resample=resample)


@pytest.mark.parametrize("seed", range(10))
def test_steady_sampling_draws_only_a_note(seed):
    times = np.random.default_rng(seed).gamma(6, 1, 600).cumsum()
    (note,) = rf.read_series(write(times), resample=6)._as_series().notes
    assert re.match(r"resampled to steps of 6 in time; \d+ of \d+ samples", note)


def test_the_series_of_a_long_table_are_told_of_together():
    times = np.tile(ROWS[:200] + 50 * (ROWS[:200] >= 100), 3)
    pd.DataFrame({"id": np.repeat(list("abc"), 200), "t": times, "v": V}).to_csv("v", index=False)
    with pytest.warns(rf.RecflowWarning, match=r"'a' \(and of 2 more\), resampling") as said:
        series = rf.read_series("v", by="id", resample=1)
    assert (len(said), "150 of 750" in series._as_series().notes[0]) == (1, True)


@pytest.mark.parametrize(
    "times",
    [ROWS / 3, (1950 + ROWS / 12).round(3), HOURS, pd.date_range("1950", periods=600, freq="MS")],
    ids=["thirds", "decimal years", "hours", "months"],
)
def test_the_advice_for_missing_steps_keeps_them_missing(times):
    kept = ROWS % 50 != 7
    with pytest.warns(rf.RecflowWarning, match="12 step") as said:
        rf.read_series(file := write(times[kept], values=V[kept]))
    _, step, _, gap = advice_in(said[0].message, r"--resample \S+ --max-gap \S+")
    found = rf.read_series(file, resample=float(step), max_gap=float(gap)).values
    assert found == pytest.approx(np.where(kept, V, np.nan), abs=0.05, nan_ok=True)


def test_the_advice_for_events_keeps_their_values():
    with pytest.warns(rf.RecflowWarning, match="beat.*--time none.*--resample.*--max-gap"):
        rf.read_series(file := write(np.cumsum(0.85 + 0.04 * V)))
    assert rf.read_series(file, time="none").values.tolist() == V.tolist()


def test_samples_between_the_rows_are_told():
    path = write(ROWS + 0.5 * (ROWS >= 300))
    with pytest.warns(rf.RecflowWarning, match="halfway between the rows"):
        series = rf.read_series(path, resample=1, max_gap=1.9)
    assert "300 (50.0%) lie between two near rows" in rf.rqa(series).notes[0]


def test_the_own_step_keeps_the_values_beside_missing_ones():
    values = np.where(ROWS % 7 == 5, np.nan, V)
    path = write((ROWS / 10).round(1), values=values)
    series = rf.read_series(path, resample=0.1, max_gap=0.15, missing="NaN")
    np.testing.assert_allclose(series.values, values, atol=1e-9)


@pytest.mark.parametrize("output", ["", "--json", "-o -"])
@pytest.mark.parametrize(
    "line",
    [
        "lag",
        "drivers",
        "dependence -x a -y b --lags 0:3",
        "rqa -x a -y b --delays 0,1 --joint",
        "rqa --each --delays 0,1",
        "flow -c a --delays 0,1",
        "flow -c a --delays 0,1 --window 200",
        "flow -c a --delays 0,1 --test --resamples 19",
        "scan -c a --delays 1:3",
        "embed -c a --dimension 2",
    ],
)
def test_every_answer_says_how_much_was_filled_in(line, output, capsys):
    frame = pd.DataFrame({"time": ROWS + ROWS // 10, "a": V, "b": np.roll(V, 2) + V[::-1]})
    frame.to_csv("v.csv", index=False)
    command, *flags = f"{line} {output} --resample 1".split()
    assert main([command, "v.csv", *flags]) == 0
    assert "59 of 659 samples" in "".join(capsys.readouterr())
