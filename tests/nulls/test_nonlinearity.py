"""The test for nonlinearity."""

import json
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import recflow as rf
from recflow._cli import main
from samples import ar, henon, noise

pytestmark = pytest.mark.usefixtures("in_scratch")


def with_gaps(x):
    return np.where(np.arange(len(x)) % 97 < 8, np.nan, x)


SCALES = {
    "skewed": np.exp,
    "rounded": lambda x: (x / 2).round(),
    "often zero": lambda x: np.maximum(x, 0),
    "gaps": with_gaps,
}


@pytest.mark.filterwarnings("ignore::recflow.RecflowWarning")
@pytest.mark.parametrize("scale", SCALES)
def test_linear_noise_passes_on_any_scale(scale):
    rng = np.random.default_rng(0)
    pvalues = np.array(
        [
            rf.nonlinearity_test(
                SCALES[scale](ar(500, rng)), n_resamples=19, rng=rng, nan_policy="omit"
            ).pvalue
            for _ in range(30)
        ]
    )
    assert np.count_nonzero(pvalues <= 0.05) <= 4
    assert 0.35 < pvalues.mean() < 0.75


@pytest.mark.parametrize("scale", SCALES)
def test_chaos_is_found_on_any_scale(scale):
    x = SCALES[scale](8 * henon(1000) + noise(1000))
    found = rf.nonlinearity_test(x, n_resamples=39, rng=0, nan_policy="omit")
    assert found.nonlinear
    assert found.pvalue == 1 / 40
    assert "no proof of chaos" in str(found)


def test_only_the_ranks_count():
    x = noise(400)
    one, other = (rf.nonlinearity_test(v, n_resamples=19, rng=1) for v in (x, 1e200 * np.exp(x)))
    assert one.statistic == other.statistic
    assert one.null_distribution.tolist() == other.null_distribution.tolist()


def test_one_seed_gives_one_result_wherever_it_runs():
    x = (4 * henon(600)).round()
    with ThreadPoolExecutor(2) as pool:
        first, *others = (
            rf.nonlinearity_test(x, n_resamples=59, rng=3, **where).null_distribution.tolist()
            for where in ({"threads": 1}, {"threads": 3}, {"executor": pool})
        )
    assert others == [first, first]


def test_a_long_record_is_tested_by_stretches_and_says_so():
    found = rf.nonlinearity_test(henon(50000), n_resamples=19, rng=0)
    assert found.nonlinear
    assert found.samples <= 8192
    assert "4 stretch" in str(found)


def test_a_finely_sampled_record_is_thinned():
    found = rf.nonlinearity_test(rf.systems.lorenz(200000, dt=0.001)[:, 0], n_resamples=19, rng=0)
    assert found.nonlinear
    assert found.delays[1] > 100
    assert "rows apart" in str(found)


def test_a_change_of_size_is_named_as_a_cause():
    x = ar(2000, np.random.default_rng(0)) * np.repeat([1, 8], 1000)
    with pytest.warns(rf.RecflowWarning, match="size of its steps changes"):
        assert rf.nonlinearity_test(x, n_resamples=39, rng=0).nonlinear


def test_a_trend_is_named_as_a_cause():
    x = henon(1500) + np.linspace(0, 4, 1500)
    with pytest.warns(rf.RecflowWarning, match="a trend explains"):
        rf.nonlinearity_test(x, n_resamples=19, rng=0)
    assert rf.nonlinearity_test(x, n_resamples=19, rng=0, remove="trend").nonlinear


@pytest.mark.parametrize(
    ("x", "arguments", "message"),
    [
        (np.ones(500), {}, "constant"),
        (noise(40), {}, "too short"),
        (noise(200), {"delays": [0, 190]}, "too short"),
        (noise(400).reshape(-1, 2), {}, "column"),
        (noise(200), {"n_resamples": 9}, "n_resamples"),
        (with_gaps(noise(200)), {}, "nan_policy"),
    ],
)
def test_what_cannot_be_tested_is_refused(x, arguments, message):
    with pytest.raises(ValueError, match=message):
        rf.nonlinearity_test(x, **arguments)


def test_the_command_answers_and_draws(capsys, tmp_path):
    days = pd.date_range("2000-01-01", periods=3000, name="day")
    pd.Series(henon(3000), days, name="beetles").to_csv("counts.csv")
    arguments = ["nonlinearity", "counts.csv", "--seed", "0", "--resamples", "19"]
    assert main([*arguments, "--plot", "test.png"]) == 0
    assert "beetles is more than linear" in capsys.readouterr().out
    assert (tmp_path / "test.png").stat().st_size > 10000
    assert main([*arguments, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["pvalue"] == 0.05


def test_a_few_cycles_of_ringing_noise_are_not_surely_nonlinear():
    silent = warned = 0
    for seed in range(40):
        x = lfilter([1], [1, -1.9, 0.995], noise(3000, seed))[-100:]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = rf.nonlinearity_test(x, n_resamples=39, rng=seed).nonlinear
        silent += found and not caught
        warned += any("longer record" in str(each.message) for each in caught)
    assert silent <= 2 < warned


@pytest.mark.parametrize(("null", "cause"), [("iaaft", "very smooth"), ("fourier", "two ends")])
def test_line_measures_of_smooth_noise_draw_a_warning(null, cause):
    x = lfilter([1], [1, -1.9, 0.95], noise(1500, 3))[500:]
    with pytest.warns(rf.RecflowWarning, match=f"{cause}.*nonlinearity_test"):
        rf.rqa_test(x, [0, 3, 6], null=null, n_resamples=19, rng=0)
