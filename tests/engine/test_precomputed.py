"""One's own matrix gives what its states give."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

import recflow as rf

OWN = {"metric": "precomputed"}
pytestmark = pytest.mark.filterwarnings("ignore::recflow.RateWarning")


def states_of(seed, n=None, gaps=False):
    """Coarse, so that distances tie."""
    rng = np.random.default_rng(seed)
    n = n or int(rng.choice([63, 64, 65, 129, 300]))
    x = (np.sin(np.arange(n + 3) / 3) + 0.3 * rng.normal(size=n + 3)).round(1 + seed % 3)
    states = rf.embed(x, [0, 3]).copy()
    if gaps:
        states[[0, n // 2, n // 2 + 1, n - 1][seed % 2 :: 1 + seed % 2]] = np.nan
    return states


def assert_same(found, wanted, but=()):
    found, wanted = found.to_dict(), wanted.to_dict()
    for name in wanted.keys() - {"delays", "options", "answer", *but}:
        np.testing.assert_equal(found[name], wanted[name], name)


RULES = [
    {},
    {"rate": 0.3, "theiler": 5},
    {"rate": 0.1, "theiler": 20, "rate_of": "counted"},
    {"threshold": 0.4, "theiler": 1},
    {"threshold": 0},
    {"threshold": 0.2, "relative_to": "max"},
]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("rule", RULES, ids=str)
def test_distances_and_recurrences_give_what_the_states_give(seed, gaps, rule):
    states, common = states_of(seed, gaps=gaps), {"nan_policy": "omit"}
    window = common | {"theiler": rule.get("theiler", 0)}
    at = rf.flow(states, **rule, **common).threshold
    cells = rf.recurrence_matrix(states, threshold=at, **common)
    given = [
        (rf.distance_matrix(states, **common), rule | common, ()),
        (cells, window, ("threshold", "rate")),
        (sparse.coo_array(cells), window, ("threshold", "rate")),
    ]
    floods = [{}, {"bands": 7}, {"bands": 1000}, {"entry": "anywhere"}]
    part = {"rows": slice(50, 2, -3), "cols": slice(5, None, 2)}
    for matrix, options, unknown in given:
        for call, more in [
            *((rf.flow, flood) for flood in floods),
            (rf.rqa, {"network": True}),
            (rf.rqa, {"whole_columns": True, "lags": [-3, 0, 40], "min_diagonal": 3}),
            (rf.recurrence_network, {}),
        ]:
            wanted = call(states, **rule, **common, **more)
            assert_same(call(matrix, **options, **more, **OWN), wanted, unknown)
        for call, more in [(rf.flood_lengths, {}), (rf.flow_matrix, {}), (rf.flow_matrix, part)]:
            for flood in floods:
                wanted = call(states, **rule, **common, **flood, **more)
                assert_array_equal(call(matrix, **options, **flood, **more, **OWN), wanted)


@pytest.mark.parametrize("gaps", [False, True])
def test_a_number_of_neighbours_and_a_share_of_the_mean(gaps):
    states, common = states_of(1, 200, gaps), {"nan_policy": "omit", "theiler": 2}
    matrix = squareform(pdist(states))  # with zeros on the diagonal even for a missing state
    for rule in {"neighbors": 6}, {"threshold": 0.3, "relative_to": "mean"}:
        found, wanted = rf.rqa(matrix, **rule, **common, **OWN), rf.rqa(states, **rule, **common)
        assert_same(found, wanted, ["threshold"])
        assert found.threshold == pytest.approx(wanted.threshold)


def test_other_packages_forms_of_a_matrix():
    states = states_of(0, 200)
    cells, distances = rf.recurrence_matrix(states), rf.distance_matrix(states)
    links = rf.recurrence_network(states).to_sparse()
    stored_zeros = sparse.csr_array(np.ones(cells.shape))
    stored_zeros.data[:] = cells.ravel()
    wanted = rf.rqa(states, whole_columns=True)
    for matrix in [
        *(cells.astype(kind) for kind in (np.int8, float)),
        np.asfortranarray(cells),
        cells.tolist(),
        links,
        links.toarray(),
        sparse.csc_matrix(cells.astype(int)),
        stored_zeros,
        pd.DataFrame(cells),
        np.ma.array(distances),
        xr.DataArray(distances),
        distances + np.tril(np.full(cells.shape, 1e-9)),
    ]:
        assert_same(rf.rqa(matrix, whole_columns=True, **OWN), wanted, ["threshold"])


def test_an_infinite_distance_never_recurs():
    distances = rf.distance_matrix(states_of(2, 100))
    far = np.where(distances > 1, np.inf, distances)
    assert_same(rf.rqa(far, **OWN), rf.rqa(distances, **OWN))
    for rule in {"rate": 0.9}, {"neighbors": 90}:
        with pytest.raises(ValueError, match="finite"):
            rf.rqa(far, **rule, **OWN)


def test_a_large_sparse_matrix_is_never_made_dense():
    n = 10**6
    matrix = sparse.diags([True] * 3, [-1000, 0, 1000], (n, n), dtype=bool)
    assert rf.rqa(matrix, **OWN).longest_diagonal == n - 1000
    assert rf.flow(matrix, **OWN).value == 1
    assert rf.recurrence_network(matrix, **OWN).degree.sum() == 2 * (n - 1000)


def test_results_keep_the_times_of_the_rows_and_can_be_stored():
    states, days = states_of(0, 120), pd.date_range("2020", periods=120)
    cells = rf.recurrence_matrix(states)
    frame = pd.DataFrame(cells, days, days)
    lines = pickle.loads(pickle.dumps(rf.rqa(frame, **OWN)))
    assert lines.labels.step == rf.rqa(pd.DataFrame(states, days)).labels.step is not None
    assert "120 states, as given" in str(lines)
    assert json.loads(json.dumps(lines.to_dict(allow_nan=False)))["threshold"] is None
    assert_array_equal(rf.plot.density(lines).images[0].get_array(), cells)
    network = pickle.loads(pickle.dumps(rf.recurrence_network(frame, theiler=3, **OWN)))
    wanted = rf.recurrence_network(states, theiler=3).to_sparse()
    assert_array_equal(network.to_sparse().toarray(), wanted.toarray())


DISTANCES = rf.distance_matrix(states_of(0, 80))
CELLS = DISTANCES < 0.3


def changed(matrix, value, *cells):
    matrix = matrix.copy()
    for cell in cells:
        matrix[cell] = value
    return matrix


@pytest.mark.parametrize(
    ("matrix", "options", "message"),
    [
        (DISTANCES[:70], {}, r"square matrix.*\(70, 80\)"),
        (sparse.csr_array(CELLS[:70]), {}, "square matrix"),
        (squareform(DISTANCES), {}, "squareform"),
        (changed(DISTANCES, 9, (70, 3)), {}, r"not symmetric.*\[70, 3\] is 9"),
        (changed(DISTANCES, np.inf, (70, 3)), {}, "not symmetric"),
        (np.triu(CELLS), {}, "not symmetric"),
        (sparse.csr_array(np.tril(CELLS)), {}, "not symmetric"),
        (1 / (1 + DISTANCES), {}, "similarities"),
        (-DISTANCES, {}, "negative"),
        (changed(DISTANCES, np.nan, (2, 5), (5, 2)), {"nan_policy": "omit"}, r"\[2, 5\] is nan"),
        (changed(DISTANCES, np.nan, 4, (..., 4)), {}, "state 4 .*nan_policy"),
        (changed(CELLS, False, 4, (..., 4)), {}, "state 4 .*nan_policy"),
        (np.ma.array(CELLS, mask=changed(0 * CELLS, 1, 4, (..., 4))), {}, "NaN or masked"),
        (CELLS, {"rate": 0.1}, "takes no rate"),
        (1 - CELLS, {}, "links or distances"),
        (sparse.csr_array(DISTANCES), {}, "other than 0 and 1"),
        (DISTANCES, {"threshold": 1, "relative_to": "std"}, "'mean' or 'max'"),
        (DISTANCES, {"standardize": True}, "no coordinates"),
        (DISTANCES, {"rate": 0.01}, "at least 200 states"),
        (CELLS, {"theiler": 79}, "at least 81 states"),
    ],
)
@pytest.mark.parametrize("call", [rf.flow, rf.flow_matrix, rf.rqa, rf.recurrence_network])
def test_a_matrix_that_is_not_one_is_refused(call, matrix, options, message):
    with pytest.raises(ValueError, match=message):
        call(matrix, **options, **OWN)


def test_what_needs_states_says_so():
    with pytest.raises(ValueError, match="no delays"):
        rf.rqa(DISTANCES, [0, 1], **OWN)
    with pytest.raises(ValueError, match="every cell recurs"):
        rf.flow(np.ones((9, 9), bool), **OWN)
    for call in rf.batch_rqa, rf.recurrence_matrix, rf.threshold, rf.rqa_test:
        with pytest.raises(ValueError, match="needs the states"):
            call(DISTANCES, **OWN)


@pytest.mark.parametrize("rule", [{}, {"threshold": 0.01}, {"neighbors": 3}], ids=str)
@pytest.mark.parametrize("cross", [False, True])
def test_a_window_of_a_sparse_matrix_is_that_of_the_dense_one(rule, cross):
    states = np.random.default_rng(0).normal(size=(2500, 2))
    states[7] = np.nan
    options = rule | {"other": states[::-2] if cross else None, "nan_policy": "omit"}
    whole = rf.recurrence_matrix(states, **options)
    windows = [slice(10), slice(1, None), slice(None, 30, -1), slice(3, None, 2), slice(0)]
    for rows in windows:
        for cols in windows:
            found = rf.recurrence_matrix(states, rows=rows, cols=cols, sparse=True, **options)
            assert_array_equal(found.toarray(), whole[rows, cols])


def test_a_window_needs_no_room_for_the_whole():
    states = np.random.default_rng(0).normal(size=100_000)
    found = rf.recurrence_matrix(states, rows=slice(5), sparse=True, rate=0.5)
    assert_array_equal(found.toarray(), rf.recurrence_matrix(states, rows=slice(5), rate=0.5))
