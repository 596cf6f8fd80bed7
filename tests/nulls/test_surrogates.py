"""Red noise, blocks and twins; and the test of the line measures."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import recflow as rf
from recflow._cli import main
from samples import ar, henon, noise


def test_red_noise_keeps_mean_variance_and_memory():
    x = 5 + ar(5000, np.random.default_rng(0))
    made = rf.surrogates(x, 40, method="ar1", rng=0)
    assert made.mean() == pytest.approx(x.mean(), abs=0.1)
    assert made.std() == pytest.approx(x.std(), rel=0.03)
    memory = np.corrcoef(made[:, 1:].ravel(), made[:, :-1].ravel())[0, 1]
    assert memory == pytest.approx(np.corrcoef(x[1:], x[:-1])[0, 1], abs=0.005)


def test_blocks_keep_every_row_and_its_neighbours():
    for made in rf.surrogates(np.arange(1000.0), 5, method="block", block=50, rng=0):
        assert sorted(made) == list(range(1000))
        assert 10 < np.count_nonzero(np.diff(made) != 1) <= 20


def test_twins_obey_the_map_and_leave_the_orbit():
    x = henon(3000)
    for made in rf.surrogates(x, 3, method="twin", delays=[0, 1], rng=0):
        misses = made[2:] - (1 - 1.4 * made[1:-1] ** 2 + 0.3 * made[:-2])
        assert np.isin(made, x).all()
        assert np.abs(misses).mean() < 0.02
        assert np.count_nonzero(np.abs(misses) > 1e-9) > 300


def test_a_record_that_never_returns_has_no_twins():
    with pytest.raises(ValueError, match="too few twins"):
        rf.surrogates(noise(300), 1, method="twin", delays=range(12))


@pytest.mark.parametrize("null", ["shuffle", "fourier", "iaaft", "ar1", "block", "twin"])
def test_the_null_distribution_is_rqa_of_the_surrogates(null):
    x, delays = ar(500, np.random.default_rng(1)), [0, 2]
    more = {"delays": delays} if null == "twin" else {}
    made = rf.surrogates(x, 19, method=null, rng=5, **more)
    with ThreadPoolExecutor(2) as pool:
        for where in ({"threads": 1}, {"threads": 3}, {"executor": pool}):
            found = rf.rqa_test(x, delays, null=null, n_resamples=19, rng=5, **where)
            assert found.statistics["determinism"] == rf.rqa(x, delays).determinism
            assert found.null_distribution["laminarity"].tolist() == [
                rf.rqa(one, delays).laminarity for one in made
            ]


def test_each_side_has_its_own_pvalue():
    x = ar(500, np.random.default_rng(1))
    pvalues = [
        rf.rqa_test(x, [0, 2], null="shuffle", n_resamples=99, alternative=side, rng=0).pvalues[
            "determinism"
        ]
        for side in ("greater", "less", "two-sided")
    ]
    assert pvalues == [0.01, 1, 0.02]


@pytest.mark.parametrize("test", [rf.flow_test, rf.rqa_test])
@pytest.mark.parametrize(("scale", "fault"), [(np.exp, "skewed"), (np.round, "rounded")])
def test_a_null_that_does_not_hold_names_the_call_that_does(test, scale, fault):
    x = scale(ar(1000, np.random.default_rng(0)) / 2)
    with pytest.warns(rf.RecflowWarning, match=f"{fault}.*nonlinearity_test"):
        test(x, [0, 5], threshold=1.5, null="iaaft", n_resamples=19, rng=0)


@pytest.mark.usefixtures("in_scratch")
def test_the_command_tests_a_named_column(capsys):
    pd.DataFrame({"flow of the river": ar(1500, np.random.default_rng(1))}).to_csv(
        "x.csv", index=False
    )
    arguments = "rqa x.csv --delays 0,2 --test --null shuffle --resamples 39 --plot p.png -o p.csv"
    assert main(arguments.split()) == 0
    assert "39 shuffle surrogates" in capsys.readouterr().out
    assert pd.read_csv("p.csv", index_col="measure").pvalue["determinism"] == 0.05
