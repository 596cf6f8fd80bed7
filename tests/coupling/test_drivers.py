"""find_drivers."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib import pyplot

import recflow as rf
from recflow._cli import main
from samples import ar, noise

quiet = pytest.mark.filterwarnings("ignore::recflow.RecflowWarning")


def evolve(step, columns=4, n=900, seed=0):
    """`step(table, t)` gives what is added to each column's noise and memory."""
    table = noise((n + 50, columns), seed)
    for t in range(15, len(table)):
        table[t] += 0.4 * table[t - 1] + step(table, t)
    return table[50:]


def chain(n=900):
    table = evolve(lambda v, t: [0, 0.8 * v[t - 3, 0], -0.7 * v[t - 1, 1], 0], n=n)
    return pd.DataFrame(table, pd.date_range("2020", periods=n, freq="h"), list("abcd"))


def named(result):
    return {(link.source, link.target, link.lag, link.sign) for link in result.links}


@pytest.mark.parametrize(
    ("step", "links"),
    [
        (lambda v, t: [0, v[t - 2, 0], v[t - 5, 0], 0], {(0, 1, 2, 1), (0, 2, 5, 1)}),
        (lambda v, t: [-v[t - 4, 1] / 3, v[t - 1, 0] / 2, 0, 0], {(0, 1, 1, 1), (1, 0, 4, -1)}),
        (lambda v, t: [0, (v[t - 1, 0] - v[t - 6, 0]) / 2, 0, 0], {(0, 1, 1, 1), (0, 1, 6, -1)}),
        (lambda v, t: [0, 0, np.cos(2 * v[t - 3, 3]), 0], {(3, 2, 3, 0)}),
        (lambda v, t: [0, 0, v[t - 2, 0] * v[t - 5, 1], 0], {(0, 2, 2, 0), (1, 2, 5, 0)}),
        (lambda v, t: [0, v[t, 1] * (v[t - 4, 0] > 0) * 1.5, 0, 0], {(0, 1, 4, 0)}),
    ],
    ids=["fork", "feedback", "two lags", "wave", "product", "spread"],
)
def test_only_the_direct_links_are_found(step, links):
    assert named(rf.find_drivers(evolve(step), 7)) == links


def test_the_result_in_words_and_tables():
    result = rf.find_drivers(chain())
    assert [link.strength for link in result.links] == pytest.approx([0.44, 0.43], abs=0.1)
    assert "a drives b after 3 hours (lag 3)" in str(result)
    frame = result.to_frame().sort_values("source")
    assert frame[["source", "target", "lag (hours)"]].to_numpy().tolist() == [
        ["a", "b", 3],
        ["b", "c", 1],
    ]
    assert json.loads(json.dumps(result.to_dict()))["links"][0]["lag"] == result.links[0].lag
    assert pickle.loads(pickle.dumps(result)) == result
    assert {"3", "1", "a", "d"} <= {text.get_text() for text in result.plot().texts}
    none = rf.find_drivers(noise((300, 3)))
    assert str(none).startswith("No evidence of a direct link among 3 series")
    assert none.to_frame().empty
    assert none.plot().texts
    pyplot.close("all")
    assert "find_drivers" in str(rf.find_lags(chain()[["a", "b", "c"]]))


def test_every_route_gives_the_same_links():
    frame = chain()
    result = rf.find_drivers(frame, 5, threads=1)
    with ThreadPoolExecutor(2) as pool:
        assert result == rf.find_drivers(frame, 5, executor=pool)
    assert result == rf.find_drivers(xr.Dataset(frame.rename_axis("time")), 5, threads=3)
    into = rf.find_drivers(frame, 5, target="c")
    assert into.links == tuple(link for link in result.links if link.target == 2)


def test_the_default_reaches_a_far_link():
    table = noise((1500, 3))
    table[40:, 2] += table[:-40, 0]
    result = rf.find_drivers(table)
    assert (named(result), 40 < result.max_lag < 60) == ({(0, 2, 40, 1)}, True)


def test_a_spread_response_is_one_link():
    table = noise((1500, 2))
    table[:, 1] += np.convolve(table[:, 0], [0, 0, 0.6, 1, 0.7, 0.5])[:1500]
    (link,) = rf.find_drivers(table, 8).links
    assert (link.first_lag, link.lag, link.last_lag) == (2, 3, 5)


def test_what_acts_within_a_step_has_lag_0_only():
    x = ar(1500, np.random.default_rng(0))
    (link,) = rf.find_drivers(np.c_[x, x + noise(1500, 1)], 5).links
    assert link.lag == 0


def test_two_parts_of_a_total_are_not_linked():
    a, b, c = noise((3, 1000))
    links = rf.find_drivers(np.c_[a, b, a + b + 0.3 * c], 4).links
    assert {frozenset((link.source, link.target)) for link in links} == {
        frozenset((0, 2)),
        frozenset((1, 2)),
    }


@quiet
@pytest.mark.parametrize("seed", range(3))
def test_sunshine_neither_makes_links_nor_hides_one_nor_lengthens_the_default(seed):
    clouds = 1 + 0.3 * noise((400, 4), seed + 100).repeat(24, axis=0)
    sun = np.maximum(np.sin(np.pi * np.arange(9600)[:, None] / 12 + [0, 1, 2, 4]), 0) ** 2
    table = 3 * sun * clouds + 0.2 * noise((9600, 4), seed)
    table[3:, 1] += 0.2 * table[:-3, 0]
    result = rf.find_drivers(table, alpha=0.01)
    assert (named(result), result.max_lag < 24) == ({(0, 1, 3, 1)}, True)


@quiet
@pytest.mark.parametrize("kind", ["slow", "spiky", "two-valued", "cycle", "drifting"])
def test_unrelated_series_are_seldom_linked(kind):
    def make(rng):
        x, wave = ar(500, rng), np.sin(np.arange(500) / 3 + rng.uniform(0, 7))
        kinds = {"slow": x.cumsum(), "spiky": np.exp(x), "two-valued": 1.0 * (x > 1)}
        if kind == "drifting":
            wave = np.exp(np.cos(np.cumsum(0.4 + 0.015 * rng.normal(size=500))))
            return wave + 0.1 * rng.normal(size=500)
        return kinds.get(kind, 3 * wave + rng.normal(size=500))

    rng = np.random.default_rng(2)
    tables = (np.column_stack([make(rng) for _ in range(4)]) for _ in range(20))
    assert sum(bool(rf.find_drivers(table, 6).links) for table in tables) <= 2


def test_useless_columns_are_named_and_the_rest_answered():
    frame = chain(1500).assign(off=np.nan, stuck=2.0)
    frame = frame.assign(kelvin=frame.b + 273).mask(noise((1500, 7), 3) > 1.9)
    with pytest.warns(rf.RecflowWarning) as caught:
        result = rf.find_drivers(frame, 5, nan_policy="omit")
    said = " ".join(str(warning.message) for warning in caught)
    assert all(words in said for words in ("off is empty", "stuck is constant", "kelvin repeats b"))
    assert (named(result), result.left_out) == ({(0, 1, 3, 1), (1, 2, 1, -1)}, (4, 5, 6))


def test_a_series_without_surprises_draws_a_warning():
    with pytest.warns(rf.RecflowWarning, match="determines column 0 almost fully"):
        rf.find_drivers(np.c_[rf.systems.rossler(900)[:, 0], noise(900)], 3)


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (noise((100, 3)), {"max_lag": 20}, "100 rows, and 120 would do"),
        (noise((9000, 12)), {"max_lag": 1000}, "over the limit of 10,000"),
        (noise((100, 3)), {"max_lag": 0}, "max_lag"),
        (noise((100, 3)), {"target": 3}, "names column 3"),
        (noise(100), {}, "one column"),
    ],
)
def test_refusals_name_the_cause(table, options, cause):
    with pytest.raises(ValueError, match=cause):
        rf.find_drivers(table, **options)


def test_the_command_joins_files_by_time(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    frame = chain().rename_axis("time")
    for name, rows in (("a", slice(7, None)), ("b", slice(-20)), ("c", slice(None))):
        frame[name][rows].rename("level").to_csv(f"{name}.csv")
    assert main(["drivers", "a.csv", "b.csv", "c.csv", "--json", "--target", "b"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert [(k["source"], k["target"], k["lag"]) for k in answer["links"]] == [(0, 1, 3)]
    assert "873 common times" in answer["notes"][0]
    assert main(["drivers", "a.csv", "b.csv", "-o", "b.csv"]) == 1


def test_scores_rank_links_too_faint_to_claim():
    table = evolve(lambda v, t: [0, v[t - 2, 0], 0, 0.09 * v[t - 1, 2]], n=1000)
    result = rf.find_drivers(pd.DataFrame(table, columns=list("abcd")), 3, alpha=1e-6)
    assert named(result) == {(0, 1, 2, 1)}
    assert np.isnan(result.scores.diagonal()).all()
    frame = result.scores_frame()
    assert frame[["source", "target"]].to_numpy()[:2].tolist() == [["a", "b"], ["c", "d"]]
    assert "no evidence of absence" in str(result)
    assert "c -> d" in str(result)
    assert rf.plot.scores(result).has_data()
    pyplot.close("all")


def test_scores_in_a_file(tmp_path):
    chain().to_csv(tmp_path / "t.csv")
    assert (
        main(["drivers", str(tmp_path / "t.csv"), "--scores", "-o", str(tmp_path / "s.csv")]) == 0
    )
    assert len(pd.read_csv(tmp_path / "s.csv")) == 12


@quiet
def test_unrelated_series_that_alternate_are_seldom_linked():
    rng, linked = np.random.default_rng(0), 0
    for _ in range(20):
        table = np.ones((400, 5))
        for t in range(1, 400):  # Ricker's map, in its cycle of two
            table[t] = table[t - 1] * np.exp(2.3 * (1 - table[t - 1]) + 0.05 * rng.normal(size=5))
        table += 0.1 * rng.normal(size=table.shape)
        linked += bool(rf.find_drivers(table, 6).links)
        linked += rf.find_lag(table[:, 0], table[:, 1]).lag is not None
    assert linked <= 4


@quiet
def test_a_link_scores_at_least_by_its_strength():
    result = rf.find_drivers(evolve(lambda v, t: [0, v[t - 2, 0], np.cos(2 * v[t - 3, 3]), 0]), 5)
    assert len(result.links) == 2
    for link in result.links:
        assert result.scores[link.source, link.target] >= -np.log1p(-link.strength) - 1e-12
