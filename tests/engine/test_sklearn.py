"""The transformers in scikit-learn's pipelines."""

import doctest
import pickle

import numpy as np
import pytest
from sklearn.utils.estimator_checks import check_estimator, parametrize_with_checks

import recflow as rf
from recflow import sklearn
from recflow.sklearn import RecurrenceFeatures, RecurrenceImages
from samples import noise

EPOCHS = rf.systems.lorenz(7200, dt=0.05)[:, 0].reshape(12, 2, 300)


@pytest.mark.filterwarnings("ignore::recflow.RecflowWarning")
@parametrize_with_checks(
    # The checks' records have a few samples, too few to find an embedding or to meet a rate.
    [RecurrenceFeatures([0], threshold=0.5), RecurrenceImages(), RecurrenceImages(4, flatten=True)],
)
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.filterwarnings("ignore")
def test_with_its_defaults_only_short_records_fail_a_check():
    failed = [
        c for c in check_estimator(RecurrenceFeatures(), on_fail=None) if c["status"] == "failed"
    ]
    assert failed
    for check in failed:
        assert "too short" in f"{check['exception']} {check['exception'].__cause__}", check


def test_names_and_measures_are_checked():
    model = RecurrenceFeatures([0, 3], measures=np.array(["flow", "trend"])).fit(EPOCHS[:, 0])
    assert model.get_feature_names_out(range(300)).tolist() == ["flow", "trend"]
    with pytest.raises(ValueError, match="should have length equal"):
        model.get_feature_names_out(["a"])


def test_words_need_no_delays_and_have_no_flow():
    tags = np.random.default_rng(0).choice(["noun", "verb", "other"], (5, 200))
    model = RecurrenceFeatures().fit(tags)
    assert (model.delays_, model.get_feature_names_out()[0]) == ((0,), "recurrence_rate")
    assert model.transform(tags)[:, 0].tolist() == rf.batch_rqa(tags).recurrence_rate.tolist()
    images = RecurrenceImages(200, kind="recurrences").fit_transform(tags)
    assert np.array_equal(images[1], tags[1][:, None] == tags[1])


def test_features_are_those_of_the_single_calls():
    model = RecurrenceFeatures([0, 3], bands=4).fit(EPOCHS)
    table = dict(
        zip(
            model.get_feature_names_out(),
            pickle.loads(pickle.dumps(model)).transform(EPOCHS).T,
            strict=True,
        )
    )
    record, options = EPOCHS[5, 1], {"rate_of": "counted"}
    assert table["column1_flow"][5] == rf.flow(record, [0, 3], bands=4, **options).value
    assert table["column1_trend"][5] == rf.rqa(record, [0, 3], **options).trend
    joined = RecurrenceFeatures([0, 3], columns="all", measures=["determinism"]).set_output(
        transform="pandas"
    )
    right = rf.rqa(EPOCHS[5].T, [0, 3], columns="all", **options).determinism
    assert joined.fit_transform(EPOCHS)["determinism"][5] == right


def test_fit_finds_the_common_embedding():
    assert RecurrenceFeatures().fit(EPOCHS).delays_ == rf.common_embedding(EPOCHS).delays


def test_no_feature_is_nan():
    assert np.isfinite(
        RecurrenceFeatures([0, 1], threshold=1e-9).fit_transform(noise((3, 80)))
    ).all()
    with pytest.warns(rf.RecflowWarning, match="features of 0.*constant"):
        assert (
            not RecurrenceFeatures([0, 1])
            .fit_transform(np.r_[noise((2, 80)), np.ones((1, 80))])[2]
            .any()
        )
    with pytest.raises(ValueError, match="one length"):
        RecurrenceFeatures([0]).fit(EPOCHS).transform(EPOCHS[..., :200])


def test_images_are_means_of_blocks():
    states = rf.embed(EPOCHS[3].T, [0, 12], "all")
    assert RecurrenceImages(32, delays=[0, 12]).fit_transform(EPOCHS)[3] == pytest.approx(
        rf.distance_matrix(states, size=32)
    )
    shares = rf.recurrence_matrix(states, rate=0.1).reshape(32, 9, 32, 9).mean(axis=(1, 3))
    assert RecurrenceImages(32, delays=[0, 12], kind="recurrences", rate=0.1).fit_transform(EPOCHS)[
        3
    ] == pytest.approx(shares)


def test_the_examples_run():
    outcome = doctest.testmod(sklearn)
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


@pytest.mark.parametrize("scale", [1, 1e200])
def test_images_of_full_size_are_the_matrices_in_every_chunk(scale, monkeypatch):
    monkeypatch.setattr("recflow._engine.run._MOST_VALUES", 200)
    records = scale * np.random.default_rng(0).normal(size=(30, 70))
    records[5, 9] = np.nan
    options = {"delays": [0, 2], "nan_policy": "omit", "threads": 1}
    distances = RecurrenceImages(68, **options).fit_transform(records)
    recurrences = RecurrenceImages(
        68, kind="recurrences", threshold=scale, **options
    ).fit_transform(records)
    for r, x in enumerate(records / scale):
        right = np.hypot(x[:-2, None] - x[:-2], x[2:, None] - x[2:])
        np.testing.assert_allclose(distances[r] / scale, right, rtol=1e-12, atol=1e-14)
        np.testing.assert_array_equal(recurrences[r], np.where(np.isnan(right), np.nan, right <= 1))


def test_a_lazy_array_keeps_its_mask():
    values = np.random.default_rng(0).normal(size=(3, 200))
    values[:, 50:80] = -999
    masked = np.ma.masked_equal(values, -999)
    features = RecurrenceFeatures([0, 2], nan_policy="omit")
    lazy = pytest.importorskip("dask.array").from_array(masked)
    assert features.fit_transform(lazy).tolist() == features.fit_transform(masked).tolist()


@pytest.mark.parametrize("wrong", [{"min_diagonal": 0}, {"bands": 0}, {"measures": []}], ids=str)
def test_fit_checks_the_parameters(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        RecurrenceFeatures([0, 1], **wrong).fit(np.random.default_rng(0).normal(size=(3, 99)))
