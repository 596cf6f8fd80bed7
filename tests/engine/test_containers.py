"""What a container of records is taken to mean, and the doubts that its values raise."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.signal import butter, sosfiltfilt

import recflow as rf
from samples import noise

pytestmark = pytest.mark.filterwarnings("ignore::recflow.RateWarning")
X = np.sin(np.arange(200) / 3) + 0.3 * noise((3, 200))
TABLE = pd.DataFrame({"id": np.repeat(list("abc"), 200), "u": X[::-1].ravel(), "v": X.ravel()})
RIGHT = [rf.flow(x, [0, 3]).value for x in X]


@pytest.mark.parametrize("table", [TABLE, TABLE.astype({"v": object}), TABLE.assign(note="text")])
@pytest.mark.parametrize("name", ["v", "V"])
def test_by_measures_the_column_that_is_named(table, name):
    assert rf.batch_flow(table, [0, 3], by="id", columns=[name] * 2).flow.tolist() == RIGHT
    scans = rf.batch_scan(table, [1, 2, 3], by="id", column=name)
    assert (
        scans.flow[0].tolist()
        == rf.scan(TABLE[:200][["u", "v"]], [1, 2, 3], column="v").flow.tolist()
    )


def test_a_missing_key_is_a_group():
    table = TABLE.assign(id=TABLE.id.where(TABLE.id != "b"))
    found = rf.batch_rqa(table, [0, 3], by="id", y="v")
    assert found.determinism[1] == rf.cross_rqa(X[1], X[1], [0, 3]).determinism


def test_a_dataset_leaves_its_bounds_out():
    times = pd.date_range("2024", periods=200)
    data = xr.Dataset({"v": (("site", "time"), X), "ends": (("time", "b"), np.c_[times, times])})
    assert rf.batch_flow(data.assign_coords(time=times), [0, 3]).flow.ravel().tolist() == RIGHT


@pytest.mark.parametrize(
    ("records", "options", "doubt"),
    [
        (pd.DataFrame(noise((90, 60))).add_prefix("E"), {}, "channels, pass axis=0"),
        (list(noise((2, 64, 256))), {}, "2 of 2 records.*channels by time"),
        (["ACGT", "TTGA", "CCA"] * 20, {}, "one record of 60 words"),
        (
            xr.DataArray(noise((60, 90)), {"day": pd.date_range("2024", periods=60)}, ("day", "s")),
            {},
            "longer along 's'",
        ),
        (TABLE[["id", "v"]], {"by": "id", "axis": 0}, "no effect"),
        (X, {"y": X, "whole_columns": True}, "no effect"),
        (X, {"window": 100, "alpha": 0.1}, "no effect"),
    ],
)
def test_a_likely_mistake_is_named(records, options, doubt):
    with pytest.warns(rf.RecflowWarning, match=doubt):
        rf.batch_rqa(records, **options)


def test_the_records_of_a_masked_grid_are_found():
    grid = np.full((5000, 200), np.nan)
    grid[3001:3013] = np.tile(X, (4, 1))
    assert "12 of 5,000" in str(rf.common_embedding(grid))


def test_round_off_is_no_signal():
    channels = 20 * noise((4, 2000))
    channels[2] = 187500.02
    with pytest.warns(
        rf.ScaleWarning, match="1 of 4 records, the first of which is 2.*dead channel"
    ):
        rf.batch_rqa(sosfiltfilt(butter(4, (0.06, 0.1), "band", output="sos"), channels), [0, 5])
    with pytest.warns(rf.ScaleWarning, match="constant but for its last digits"):
        rf.flow(1e5 + 1e-10 * noise(500), [0, 1])


def test_units_and_offsets_are_doubted_until_they_are_confirmed():
    table = pd.DataFrame({"ms": 800 + 50 * X[0], "uS": 2 + 0.05 * X[1]})
    with pytest.warns(rf.ScaleWarning, match="column 'ms' of x.*standardize=True"):
        assert rf.rqa(table) == rf.rqa(table, standardize=False)
    with pytest.warns(rf.ScaleWarning, match="offsets"):
        rf.flow(X.T + np.array([0, 5, 0]), threshold=0.3, relative_to="std")
    outlier = X.T.copy()
    outlier[7, 1] = 1e9
    assert rf.flow(outlier).n == 200


@pytest.mark.parametrize(
    "call",
    [
        lambda x, **o: rf.rqa(x, **o).determinism,
        lambda x, **o: rf.joint_rqa(x, x[::-1], **o).determinism,
        lambda x, **o: rf.flow(x, **o).value,
        lambda x, **o: rf.scan(x, [1, 2], column=1, **o).flow,
        lambda x, **o: rf.batch_flow([x], **o).flow,
        lambda x, **o: rf.flow_test(x, n_resamples=3, rng=0, **o).null_distribution,
        lambda x, **o: rf.recurrence_network(x, **o).to_sparse().toarray(),
        lambda x, **o: rf.recurrence_matrix(x, other=x[:90], **o),
        lambda x, **o: rf.jrrf(x, x[:, :1], **o),
        rf.recurrence_matrix,
        rf.distance_matrix,
        rf.flow_matrix,
        rf.flood_lengths,
        rf.threshold,
    ],
)
def test_standardizing_takes_the_units_out_of_any_plot(call):
    assert call(X.T * [512, 1, 0.25], standardize=True) == pytest.approx(
        call(X.T, standardize=True)
    )
