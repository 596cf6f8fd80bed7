"""Containers, dtypes, and an error that names the cause for each bad input."""

import dataclasses
import json
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import recflow as rf
from recflow import _core
from recflow._engine.measure import Plots
from recflow._input import arrays
from recflow._input.options import Settings
from recflow._rqa.line_measure import Lines
from samples import noise

X = np.random.default_rng(0).integers(0, 120, 300).astype(float)
GAPPY = np.where(np.arange(300) == 41, np.nan, X)


def read_only(x):
    copy = x.copy()
    copy.flags.writeable = False
    return copy


CONTAINERS = {
    "list": list,
    "tuple of ints": lambda x: tuple(map(int, x)),
    **{
        t: lambda x, t=t: x.astype(t)
        for t in ["i1", "u1", "u8", "f2", "f4", ">f8", ">i4", "g", "O"]
    },
    "column": lambda x: x[:, None],
    "strided": lambda x: np.repeat(x, 3)[::3],
    "reversed": lambda x: x[::-1].copy()[::-1],
    "unaligned": lambda x: np.frombuffer(b"\0" + x.tobytes(), offset=1),
    "field": lambda x: np.rec.fromarrays([x.astype("i1"), x])["f1"],
    "read-only": read_only,
    "masked": np.ma.array,
    "series": lambda x: pd.Series(x, index=np.arange(300)[::-1]),
    "nullable": lambda x: pd.Series(x, dtype="Int64"),
    "frame": pd.DataFrame,
    "xarray": xr.DataArray,
}


@pytest.mark.parametrize("name", CONTAINERS)
def test_every_container_gives_the_same_counts(name):
    assert rf.flow(CONTAINERS[name](X), [0, 2, 5]) == rf.flow(X, [0, 2, 5])


def test_memory_mapped_and_column_major(tmp_path):
    np.save(tmp_path / "x.npy", np.asfortranarray(rf.embed(X, [0, 2, 5])))
    assert rf.flow(np.load(tmp_path / "x.npy", mmap_mode="r")) == rf.flow(X, [0, 2, 5])


@pytest.mark.parametrize(
    "x",
    [
        GAPPY,
        np.ma.array(X.astype(int), mask=np.isnan(GAPPY)),
        np.ma.masked_invalid(np.where(np.isnan(GAPPY), np.inf, X)),
        pd.Series(GAPPY, dtype="Int64"),
        pd.DataFrame({"x": pd.array(GAPPY, dtype="Float64"), "y": X}),
        [None if np.isnan(value) else value for value in GAPPY],
    ],
)
def test_every_kind_of_missing_value(x):
    used = {"columns": [0, 0, 0]}
    with pytest.raises(ValueError, match=r"x\[41(, 0)?\] is missing.*nan_policy='omit'"):
        rf.flow(x, [0, 2, 5], **used)
    assert rf.flow(x, [0, 2, 5], nan_policy="omit", **used) == rf.flow(
        GAPPY, [0, 2, 5], nan_policy="omit"
    )


BAD_SERIES = [
    ([], ValueError, "empty"),
    (X[:3], ValueError, "too short"),
    (np.ones(300), ValueError, "constant"),
    (np.append(X[1:], np.inf), ValueError, r"\[299\] is infinite"),
    (GAPPY, ValueError, "missing"),
    (X + 0j, TypeError, "complex"),
    (X.astype(str), TypeError, "text"),
    (pd.Series(["1.5"] * 300), TypeError, "text"),
    (np.arange(300).astype("M8[D]"), TypeError, "dates"),
    (None, TypeError, "array of real numbers"),
    ([[1, 2], [3]], ValueError, "equal length"),
    (np.zeros((2, 5000)), ValueError, "transposed"),
    (np.zeros((5, 5, 5)), ValueError, "shape"),
    (np.broadcast_to(np.int8(1), 10**8 + 1), ValueError, "limit"),
    (range(10**10), ValueError, "limit"),
    (np.broadcast_to(0.0, (2000, 1001)), ValueError, "limit"),
]
CALLS = {
    "flow": lambda x: rf.flow(x, [0, 5]),
    "scan": lambda x: rf.scan(x, [4, 5]),
    "select_delays": lambda x: rf.select_delays(x, 2),
    "dependence": lambda x: rf.dependence(x, x, [4, 5]),
    "threshold": rf.threshold,
    "flood_lengths": rf.flood_lengths,
    "flow_matrix": rf.flow_matrix,
    "rolling_flow": lambda x: rf.rolling_flow(x, [0, 5], window=100),
    "flow_test": lambda x: rf.flow_test(x, [0, 5]),
    "dependence_test": lambda x: rf.dependence_test(x, x, [4, 5]),
    "autocorrelation": lambda x: rf.autocorrelation(x, [4, 5]),
    "mutual_information": lambda x: rf.mutual_information(x, [4, 5]),
    "continuity": lambda x: rf.continuity(x, [4, 5]),
    "cao": lambda x: rf.cao(x, 5),
    "jrrf": lambda x: rf.jrrf(X, x),
}


@pytest.mark.parametrize("name", CALLS)
def test_every_function_names_what_is_wrong_with_a_series(name):
    # A bad value spoils only its window, and windows can be taken from a record of any length.
    of_values = name == "rolling_flow" and [2, 3, 4, 13]
    for x, error, cause in (bad for k, bad in enumerate(BAD_SERIES) if k not in (of_values or ())):
        with pytest.raises(error, match=cause):
            CALLS[name](x)


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"delays": [0, 1.5]}, ValueError, "delays must be integers"),
        ({"delays": 5}, TypeError, "sequence of integers"),
        ({"delays": ["0"]}, TypeError, "sequence of integers"),
        ({"delays": []}, ValueError, "delays is empty"),
        ({"delays": range(1001)}, ValueError, "limit of 1,000"),
        ({"delays": [0, 2**62]}, ValueError, "limit"),
        ({"delays": [0, 1], "columns": [0]}, ValueError, "same length"),
        ({"delays": [0, 1], "columns": [0, 1]}, ValueError, "column 1, but x has 1"),
        *(({"rate": rate}, ValueError, "rate must") for rate in (0, 1, 5, -0.1, np.nan)),
        ({"rate": "5%"}, TypeError, "rate must be a real"),
        ({"rate": 1e-320}, ValueError, "too short"),
        ({"rate": 0.1, "threshold": 1}, ValueError, "not both"),
        ({"threshold": -1}, ValueError, "threshold must be at least 0"),
        ({"threshold": 1e300}, ValueError, "every cell recurs"),
        ({"metric": "euclidian"}, ValueError, "did you mean 'euclidean'"),
        ({"thieler": 2}, TypeError, "did you mean 'theiler'"),
        ({"theiler": 299}, ValueError, "theiler=299 needs"),
        ({"bands": 0}, ValueError, "bands must be at least 1"),
        ({"threads": 1.5}, TypeError, "threads must be an integer"),
        ({"exact": "yes"}, TypeError, "True or False"),
        ({"nan_policy": "drop"}, ValueError, "nan_policy must be one of"),
    ],
)
def test_bad_arguments(arguments, error, cause):
    with pytest.raises(error, match=cause):
        rf.flow(X, **arguments)


def test_other_limits():
    with pytest.raises(ValueError, match="same length, but x has 300 samples and y 299"):
        rf.dependence(X, X[1:], [0])
    with pytest.raises(ValueError, match="limit of 1,000,000"):
        rf.scan(X, range(10**12))
    with pytest.raises(ValueError, match=r"2 GiB.*rows="):
        rf.recurrence_matrix(noise(50_000))
    with pytest.raises(ValueError, match="without its missing values"):
        rf.flow(np.where(np.arange(300) % 2, np.nan, X), [0, 1], nan_policy="omit")


def test_a_time_axis_gets_a_warning_only_where_it_is_used():
    table = np.column_stack([np.arange(300), noise(300)])
    with pytest.warns(rf.RecflowWarning, match="column 0 of x .* time axis"):
        rf.flow(table)
    assert rf.flow(table, [0, 1], columns=[1, 1]) == rf.flow(table[:, 1], [0, 1])


def test_results_are_frozen_picklable_and_brief():
    y = rf.systems.rossler(600)[:, 1]
    for result in [
        rf.flow(y, [0, 12]),
        rf.scan(y, range(30)),
        rf.dependence(y, y, range(-9, 9)),
        rf.select_delays(y),
        rf.rolling_flow(y, [0, 12], window=200),
        rf.flow_test(y, [0, 12], n_resamples=9),
        rf.dependence_test(y, y, range(3), n_resamples=19, rng=0),
        rf.autocorrelation(y, range(30)),
        rf.cao(y, 12),
    ]:
        names = [field.name for field in dataclasses.fields(result)]
        assert pickle.loads(pickle.dumps(result)) == result
        assert b"recflow._" not in pickle.dumps(result)
        assert list(json.loads(json.dumps(result.to_dict())))[: len(names)] == names
        assert len(repr(result)) < 200
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(result, names[0], 0)


wild = st.one_of(st.integers(0, 9), st.sampled_from([-1, 70, 2**31, 2**63 - 1, -(2**63)]))


@settings(max_examples=400)
@given(
    st.lists(st.one_of(st.floats(), st.floats(0, 1)), max_size=70),
    st.lists(st.tuples(wild, st.sampled_from([0, 0, 0, 0, 1, -1])), max_size=3),
    st.one_of(st.floats(0.2, 1), st.floats()),
    st.tuples(wild, wild, wild, wild),
)
def test_the_compiled_module_raises_or_answers_whatever_it_is_handed(values, pairs, rate, numbers):
    table, pairs = np.array(values).reshape(-1, 1), np.array(pairs, np.int64).reshape(-1, 2)
    a, b, c, d = numbers
    unchecked = Settings(rate=rate, theiler=a, bands=b, threads=c, nan_policy="omit")
    for call in [
        lambda: _core.scans(Plots.of(table, pairs), pairs[None], unchecked, None),
        lambda: _core.flows(Plots.of(table[a:d], pairs), unchecked, None),
        lambda: _core.lines(Plots.of(table, pairs), Lines(lags=pairs.ravel()), unchecked, None),
        lambda: _core.traits([table], unchecked),
        lambda: _core.threshold(table, pairs, unchecked, None),
        lambda: _core.flood_lengths(table, pairs, unchecked, None),
        lambda: _core.matrix(table, pairs, True, (a, b, c), (d, c, b), unchecked, None),
        lambda: _core.jrrf(table, table[::-1], unchecked, None),
        lambda: _core.neighbors(table, d, unchecked, None),
        lambda: _core.cao(table, b, d, unchecked, None),
        lambda: _core.continuity(table, pairs, [b], [0, d], unchecked, None),
    ]:
        try:
            answer = call()
        except (ValueError, TypeError, RuntimeError):
            continue
        assert answer is not None


@pytest.mark.parametrize("shape", [(999, 1), (999, 2), (70, 40)])
def test_standardising_keeps_the_bits_of_a_row_major_sum(shape):
    table = np.random.default_rng(0).normal(3, 2, shape)
    table[5, -1] = np.nan
    count = np.count_nonzero(table == table, axis=0)
    centred = table - np.nansum(table, axis=0) / count
    expected = centred / np.sqrt(np.nansum(centred**2, axis=0) / count)
    assert np.array_equal(arrays.join(True, table), expected, equal_nan=True)
