"""A record means the same in every call.

Every measure is taken in every mode, of every kind of input, on every kind of time axis. The
values, the errors or problems, and the warnings must be those of the single call.
"""

import csv
import dataclasses
import io
import re
import warnings

import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

import recflow as rf
from recflow._cli import main
from recflow.sklearn import RecurrenceFeatures

N, DELAYS, CANDIDATES = 160, [0, 3], [1, 2, 3, 4, 5, 6, 130]
RNG = np.random.default_rng(0)
WAVES = np.sin(np.arange(N) / 3 + RNG.uniform(0, 6, (6, 1))) + 0.3 * RNG.normal(size=(6, N))
#: An ordinary record, and those that draw a warning or have a problem.
RECORDS = {
    "plain": WAVES[0],
    "coarse": WAVES[1].round(),
    "flat": np.ones(N),
    "gappy": np.where(np.arange(N) == 70, np.nan, WAVES[2]),
    "infinite": np.where(np.arange(N) == 70, np.inf, WAVES[3]),
}
PARTNER = WAVES[5]
DAYS = pd.date_range("2020", periods=N + 30, name="time")
#: The times of x and of y.
AXES = {
    "even": (DAYS[:N], DAYS[:N]),
    "shifted": (DAYS[:N], DAYS[30:]),
    "unsorted": (DAYS[RNG.permutation(N)],) * 2,
    "gappy": (DAYS.delete(range(50, 80)),) * 2,
    "backward": (DAYS[:N][::-1],) * 2,
}


@dataclasses.dataclass
class Kind:
    """From values and times, one record; and from several by label, their container."""

    one: object
    many: object
    timed: bool = False
    by: str | None = None


def stacked(records):
    return np.stack(list(records.values()))


def listed(one, timed=False):
    return Kind(one, lambda records, t: [one(x, t) for x in records.values()], timed)


def masked(x):
    return np.ma.array(np.nan_to_num(x, nan=-999, posinf=np.inf), mask=np.isnan(x))


def as_words(x, _=None):
    codes = np.nan_to_num(x, posinf=0).round().astype(int)
    return np.where(np.isnan(x), None, np.array(list("abcde"), object)[codes])


def as_categories(x, times):
    return pd.Series(np.nan_to_num(x, nan=np.nan, posinf=0).round(), times, dtype="category")


def long_table(records, times):
    parts = [pd.DataFrame({"who": name, "time": times, "v": x}) for name, x in records.items()]
    return pd.concat(parts, ignore_index=True)


def series(x, times):
    return pd.Series(x, times)


def polars_frame(columns, times):
    return pl.DataFrame({"time": times.to_numpy(), **columns})


def data_array(x, times):
    return xr.DataArray(x, {"time": times}, ("session", "time")[-np.ndim(x) :])


def dated_sessions(records, times):
    sessions = pd.date_range("1999", periods=len(records))
    return data_array(stacked(records), times).assign_coords(session=sessions).T


KINDS = {
    "array": Kind(lambda x, t: x, lambda records, t: stacked(records)),
    "masked": Kind(lambda x, t: masked(x), lambda records, t: masked(stacked(records))),
    "list": listed(lambda x, t: x.tolist()),
    "Series": listed(series, timed=True),
    "DataFrame": Kind(lambda x, t: pd.DataFrame({"v": x}, t), pd.DataFrame, timed=True),
    "long table": Kind(series, long_table, timed=True, by="who"),
    "indexed table": Kind(series, lambda r, t: long_table(r, t).set_index("time"), True, "who"),
    "polars": Kind(lambda x, t: polars_frame({"v": x}, t), polars_frame, timed=True),
    "xarray": Kind(data_array, dated_sessions, timed=True),
    "Dask": Kind(
        lambda x, t: da.from_array(masked(x), 50),
        lambda records, t: da.from_array(masked(stacked(records)), (2, 50)),
    ),
    "words": Kind(as_words, lambda records, t: as_words(stacked(records))),
    "categories": listed(as_categories, timed=True),
}
CASES = [(kind, axis) for kind in KINDS for axis in (AXES if KINDS[kind].timed else ["even"])]
#: For each measure: its single call, the options that choose it elsewhere, and a field to compare.
MEASURES = {
    "rqa": (rf.rqa, "determinism"),
    "cross": (rf.cross_rqa, "laminarity"),
    "joint": (rf.joint_rqa, "determinism"),
    "flow": (rf.flow, "flow"),
    "scan": (rf.scan, "flow"),
}
TOPICS = re.compile(
    "is uneven|backwards|time axes differ|tied distances|is met among all|delays give NaN|"
    "like a time axis|round-off|wider a spread|offsets between"
)


def heard(call):
    """The result or the error, and the topics of the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = call()
        except (ValueError, TypeError) as error:
            result = error
    assert all(issubclass(w.category, rf.RecflowWarning) for w in caught), caught[0]
    return result, {topic for w in caught for topic in TOPICS.findall(str(w.message))}


def value_of(result, field):
    return result.value if isinstance(result, rf.FlowResult) else getattr(result, field)


def same(a, b):
    return np.array_equal(np.squeeze(a), np.squeeze(b), equal_nan=True)


class Case:
    def __init__(self, measure, kind, axis, policy):
        self.measure, self.kind, self.times = measure, KINDS[kind], AXES[axis]
        self.single, self.field = MEASURES[measure]
        self.options = {"nan_policy": policy}
        self.delays = CANDIDATES if measure == "scan" else DELAYS
        self.is_paired = measure in ("cross", "joint")

    def one(self, name):
        x, y = self.kind.one(RECORDS[name], self.times[0]), self.kind.one(PARTNER, self.times[1])
        return (x, y) if self.is_paired else (x,)

    def alone(self, name):
        return heard(lambda: self.single(*self.one(name), self.delays, **self.options))

    def partner(self, y):
        return {"y": y, "joint": self.measure == "joint"} if self.is_paired else {}

    def batch(self, **more):
        call = {"flow": rf.batch_flow, "scan": rf.batch_scan}.get(self.measure, rf.batch_rqa)
        records = self.kind.many(RECORDS, self.times[0])
        more |= self.partner(self.kind.many(dict.fromkeys(RECORDS, PARTNER), self.times[1]))
        return heard(lambda: call(records, self.delays, by=self.kind.by, **self.options, **more))

    def rolling(self, name, **more):
        call = rf.rolling_flow if self.measure == "flow" else rf.rolling_rqa
        x, *y = self.one(name)
        more |= self.partner(*y or [None])
        return heard(lambda: call(x, self.delays, **self.options, **more))

    def test(self, name):
        call = rf.flow_test if self.measure == "flow" else rf.rqa_test
        x, *y = self.one(name)
        more = self.partner(*y or [None]) | {"null": "shuffle", "n_resamples": 2, "rng": 0}
        return heard(lambda: call(x, self.delays, **self.options, **more))


def cases(*measures):
    each = [(m, *case, policy) for m in measures for case in CASES for policy in ("raise", "omit")]
    return pytest.mark.parametrize("case", [Case(*c) for c in each], ids=map("-".join, each))


def assert_same_failure(many, single):
    assert type(many) is type(single)
    assert str(many).split(" ", 1)[1][:25] == str(single).split(" ", 1)[1][:25]


@cases(*MEASURES)
def test_a_batch(case):
    batch, said = case.batch()
    singles = [case.alone(name) for name in RECORDS]
    if isinstance(batch, Exception):  # a fault of the whole call
        assert all(isinstance(single, Exception) for single, _ in singles)
        assert_same_failure(batch, singles[0][0])
        return
    problems = iter(batch.problems.values())
    for values, (single, _) in zip(getattr(batch, case.field), singles, strict=True):
        if isinstance(single, Exception):
            assert np.isnan(values).all()
            assert next(problems) in str(single)
        else:
            assert same(values, value_of(single, case.field))
    assert next(problems, None) is None
    assert said == set().union(*(topics for _, topics in singles))


@cases("rqa", "cross", "joint", "flow")
def test_one_window_of_the_whole_record(case):
    for name in RECORDS:
        single, topics = case.alone(name)
        if case.measure == "cross" and "time axes differ" in topics:
            continue  # windows need rows at one time, so they are paired as a joint plot is
        window = single.n + 3 if hasattr(single, "n") else N
        if isinstance(single, Exception) and case.measure == "joint":
            window = len(case.times[0].intersection(case.times[1])) if case.kind.timed else N
        rolled, said = case.rolling(name, window=window, step=N * 9)
        if isinstance(rolled, Exception):
            assert_same_failure(rolled, single)
        elif isinstance(single, Exception):
            assert rolled.problems[0] in str(single)
        else:
            assert same(getattr(rolled, case.field), value_of(single, case.field))
            assert (said, rolled.problems) == (topics, {})


@cases("rqa", "cross", "joint", "flow")
def test_the_windows_of_a_batch(case):
    batch, said = case.batch(window=70, step=30)
    singles = [case.rolling(name, window=70, step=30) for name in RECORDS]
    if isinstance(batch, Exception):
        assert_same_failure(batch, singles[0][0])
        return
    for values, (single, _) in zip(getattr(batch, case.field), singles, strict=True):
        assert same(values, getattr(single, case.field))
        times = batch.times if batch.times is None or batch.times.ndim == 1 else batch.times[0]
        assert (times is single.times is None) or same(times, single.times)
    assert list(batch.problems.values()) == [p for s, _ in singles for p in s.problems.values()]
    assert said == set().union(*(topics for _, topics in singles))


@cases("rqa", "cross", "joint", "flow")
def test_against_surrogates(case):
    for name in RECORDS:
        (single, topics), (test, said) = case.alone(name), case.test(name)
        if isinstance(single, Exception):
            assert (type(test), str(test)) == (type(single), str(single))
        else:
            statistic = test.statistic if case.measure == "flow" else test.statistics[case.field]
            assert same(statistic, value_of(single, case.field))
        assert said == topics


@pytest.mark.parametrize("kind", ["array", "masked", "list", "words"])
@pytest.mark.parametrize("measure", ["determinism", "flow"])
def test_the_transformer(kind, measure):
    records = {name: x for name, x in RECORDS.items() if name != "infinite"}
    model = RecurrenceFeatures(DELAYS, measures=[measure], bands=1, nan_policy="omit")
    features, said = heard(lambda: model.fit_transform(KINDS[kind].many(records, None)))
    call, options = (rf.flow, {}) if measure == "flow" else (rf.rqa, {})
    if kind != "words":
        options["rate_of"] = "counted"
    ones = (KINDS[kind].one(x, None) for x in records.values())
    singles = [heard(lambda x=x: call(x, DELAYS, nan_policy="omit", **options)) for x in ones]
    if isinstance(features, Exception):
        assert_same_failure(features, singles[0][0])
        return
    right = [0 if isinstance(one, Exception) else value_of(one, measure) for one, _ in singles]
    assert features[:, 0].tolist() == right
    assert said == set().union(*(topics for _, topics in singles))


@pytest.mark.parametrize("axis", ["even", "gappy", "backward"])
@pytest.mark.parametrize("split", ["files", "--each", "--by"])
@pytest.mark.parametrize("window", [None, 70])
@pytest.mark.parametrize(("command", "field"), [("rqa", "determinism"), ("flow", "flow")])
def test_the_command_line(command, field, window, split, axis, in_scratch, capsys):
    records, times = {name: RECORDS[name] for name in ("plain", "coarse", "flat")}, AXES[axis][0]
    words = ["table.csv", "--each"] if split == "--each" else ["table.csv", "--by", "who"]
    table = pd.DataFrame(records, times) if split == "--each" else long_table(records, times)
    table.to_csv("table.csv", index=split == "--each", float_format="%.17g")
    if split == "files":
        words = [f"{name}.csv" for name in records]
        for name, x in records.items():
            pd.Series(x, times, name="v").to_csv(f"{name}.csv", float_format="%.17g")
    more = {"window": window} if window else {}
    words += ["--window", str(window)] if window else []
    assert main([command, *words, "--delays", "0,3", "-o", "-"]) == 0
    out, err = capsys.readouterr()
    rows = list(csv.DictReader(io.StringIO(out)))
    call = rf.batch_rqa if command == "rqa" else rf.batch_flow
    batch, said = heard(lambda: call(pd.DataFrame(records, times), DELAYS, **more))
    assert same([float(row[field]) for row in rows], getattr(batch, field).ravel())
    assert [row["problem"] for row in rows if row["problem"]] == list(batch.problems.values())
    assert set(TOPICS.findall(err)) == said


@pytest.mark.parametrize("options", [{}, {"threshold": 0.3, "relative_to": "std"}])
@pytest.mark.parametrize(
    "second", [np.arange(N) / N, 1e-5 * WAVES[1], 50 + WAVES[1]], ids=["clock", "units", "offset"]
)
def test_doubts_about_columns(second, options):
    doubtful, sound = np.c_[WAVES[0], second], WAVES[2:4].T
    _, topics = heard(lambda: rf.rqa(doubtful, **options))
    assert heard(lambda: rf.batch_rqa([sound, doubtful], **options))[1] == topics
    assert heard(lambda: rf.rolling_rqa(doubtful, window=N, **options))[1] == topics
    assert bool(topics - {"is met among all"}) == bool(options or second.max() < 9)
