"""The shared library through ctypes, with its structs read from the installed header."""

import ctypes
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import recflow as rf
from samples import noise

HEADER = re.sub(
    r"/\*.*?\*/", "", Path(rf.get_include(), "recflow", "recflow.h").read_text(), flags=re.S
)
CODES = {name: int(value) for name, value in re.findall(r"RECFLOW_(\w+) = (\d+)", HEADER)}
LIBRARY = ctypes.CDLL(rf.get_library())
LIBRARY.recflow_message.restype = LIBRARY.recflow_version.restype = ctypes.c_char_p
NUMBERS = {"double": ctypes.c_double, "ptrdiff_t": ctypes.c_ssize_t, "size_t": ctypes.c_size_t}
NUMBERS |= {f"{name}_t": getattr(ctypes, f"c_{name}") for name in ("int32", "int64", "uint64")}
STRUCTS = {
    name: type(
        name,
        (ctypes.Structure,),
        {
            "_fields_": [
                (field, NUMBERS.get(kind, ctypes.c_void_p))
                for kind, field in re.findall(r"(\S+) (\w+);", body)
            ]
        },
    )
    for name, body in re.findall(r"typedef struct recflow_(\w+) \{(.*?)\}", HEADER, re.S)
}
XYZ = rf.systems.rossler(1200)
Y = XYZ[:, 1].copy()
DELAYS = np.array([0, 12], np.int64)


def struct(name, **fields):
    plain = {k: v.ctypes.data if isinstance(v, np.ndarray) else v for k, v in fields.items()}
    made = STRUCTS[name](**{"size": ctypes.sizeof(STRUCTS[name])} | plain)
    made.kept = fields
    return made


def series(x, **fields):
    return struct("series", **{"data": x, "length": len(x)} | fields)


def options(**fields):
    return struct("options", **{"dimension": 2, "delays": DELAYS} | fields)


def call(name, *arguments):
    """Returns the last argument, or raises with the status and the message."""

    def passed(value):
        if isinstance(value, np.ndarray):
            return ctypes.c_void_p(value.ctypes.data)
        if isinstance(value, int):
            return ctypes.c_size_t(value)
        return None if value is None else ctypes.byref(value)

    if status := getattr(LIBRARY, f"recflow_{name}")(*map(passed, arguments)):
        raise RuntimeError(f"{status}: {LIBRARY.recflow_message().decode()}")
    return arguments[-1]


def array(structs):
    return (type(structs[0]) * len(structs))(*structs)


def test_released_structs_only_grow_and_codes_stay():
    least = {"series": 48, "options": 112, "threshold_result": 32, "flow_result": 56}
    least |= {"rqa_result": 144, "lag_options": 80, "lag_result": 72}
    grown = {"options": 120, "flow_result": 64}
    assert {name: ctypes.sizeof(kind) for name, kind in STRUCTS.items()} == least | grown
    assert "".join(map(str, CODES.values())) == "01234012345601201201012345678012"
    assert LIBRARY.recflow_version().decode() == rf.__version__


@pytest.mark.parametrize(
    ("ours", "python"),
    [
        ({}, {}),
        ({"value": 0.1, "metric": CODES["CHEBYSHEV"]}, {"rate": 0.1, "metric": "chebyshev"}),
        ({"rule": CODES["FIXED"], "value": 2, "theiler": 5}, {"threshold": 2, "theiler": 5}),
        ({"rule": CODES["COUNTED_RATE"], "theiler": 9}, {"rate_of": "counted", "theiler": 9}),
        ({"rule": CODES["OF_DEVIATION"], "value": 0.3}, {"threshold": 0.3, "relative_to": "std"}),
        ({"exactness": CODES["SAMPLED"]}, {"exact": False}),
    ],
)
def test_the_numbers_are_those_of_python(ours, python):
    flow = call("flow", series(Y), options(**ours), struct("flow_result"))
    right = rf.flow(Y, DELAYS, **python)
    assert (flow.flow, flow.flooded, flow.exact) == (right.value, right.flooded, right.exact)
    found = call("threshold", series(Y), options(**ours), struct("threshold_result"))
    assert found.threshold == right.threshold
    lines = call("rqa", series(Y), options(min_vertical=3, **ours), struct("rqa_result"))
    right = rf.rqa(Y, DELAYS, min_vertical=3, **python)
    for name, _ in lines._fields_[1:-1]:
        assert getattr(lines, name) == getattr(right, name), name


def test_tables_in_either_order():
    right = rf.flow(XYZ).value
    by_column = series(np.asfortranarray(XYZ), columns=3)
    by_row = series(np.ascontiguousarray(XYZ), columns=3, row_stride=3, column_stride=1)
    for table in by_column, by_row:
        assert call("flow", table, None, struct("flow_result")).flow == right
    chosen = options(columns=np.array([1, 1], np.uintp))
    assert call("flow", by_row, chosen, struct("flow_result")).flow == rf.flow(Y, DELAYS).value


def test_a_scan_names_its_best_delay():
    delays, flows = np.arange(1, 40, dtype=np.int64), np.empty(39)
    best = call("scan", series(Y), None, delays, 39, 0, flows, ctypes.c_ssize_t())
    right = rf.scan(Y, delays)
    assert (delays[best.value], flows.tolist()) == (right.best, right.flow.tolist())
    assert call("scan", series(Y), None, delays, 3, 0, None, best).value == -1


@pytest.mark.parametrize(("kind", "measure"), [("flow", "flow"), ("rqa", "determinism")])
def test_a_batch_goes_past_bad_records(kind, measure):
    records = [Y[:300], np.ones(300), np.r_[Y[:99], np.nan], Y[:5], Y[300:]]
    results = array([struct(f"{kind}_result") for _ in records])
    call(f"batch_{kind}", array([series(x) for x in records]), 5, options(), results)
    problems = ["NO_PROBLEM", "CONSTANT", "MISSING", "TOO_SHORT", "NO_PROBLEM"]
    assert [result.problem for result in results] == [CODES[name] for name in problems]
    assert np.isnan([getattr(result, measure) for result in results[1:4]]).all()
    alone = call(kind, series(Y[300:]), options(), struct(f"{kind}_result"))
    assert bytes(results[4]) == bytes(alone)


def test_the_lag():
    x = noise(800)
    y = noise(800, 1) - np.roll(x, 6)
    found = call("find_lag", series(x), series(y), None, struct("lag_result"))
    right = rf.find_lag(x, y)
    assert (found.verdict, found.best, found.sign) == (CODES["LAG"], 6, -1)
    assert (found.strength, found.fine_lag) == (right.strength.max(), right.fine_lag)
    elsewhere = struct("lag_options", lags=np.arange(20, 40, dtype=np.int64), count=20)
    found = call("find_lag", series(x), series(y), elsewhere, found)
    assert found.verdict == CODES["NO_EVIDENCE"]


@pytest.mark.parametrize(
    ("x", "given", "cause"),
    [
        (None, None, "series is null"),
        (series(Y, size=8), None, "sizeof"),
        (series(Y, size=2**40), None, "sizeof"),
        (series(Y, data=None), None, "null|empty"),
        (series(Y, length=2**62), None, "more than"),
        (series(Y, columns=2, row_stride=2), None, "both strides"),
        (series(np.r_[Y, np.nan]), None, "NaN"),
        (series(np.r_[Y, np.inf]), None, "infinite"),
        (series(np.ones(500)), None, "constant"),
        (series(Y[:9]), options(), "too short"),
        (series(Y), options(dimension=0), "dimension"),
        (series(Y), options(delays=None), "dimension"),
        (series(Y), options(dimension=2**50), "coordinates"),
        (series(Y), options(columns=np.array([0, 1], np.uintp)), "column"),
        (series(Y), options(value=np.nan), "rate"),
        (series(Y), options(rule=-1), "rule"),
        (series(Y), options(rule=CODES["NEIGHBORS"], value=np.inf), "neighbours"),
        (series(Y), options(rule=CODES["OF_DEVIATION"]), "value"),
        (series(Y), options(theiler=2**64 - 1), "Theiler"),
    ],
)
@pytest.mark.parametrize("kind", ["flow", "rqa"])
def test_bad_arguments_give_a_status_and_leave_the_result(kind, x, given, cause):
    result = struct(f"{kind}_result")
    with pytest.raises(RuntimeError, match=f"^1: .*({cause})"):
        call(kind, x, given, result)
    assert bytes(result) == bytes(struct(f"{kind}_result"))


@pytest.mark.parametrize(
    ("y", "given", "cause"),
    [
        (Y[:99], {}, "length"),
        (np.ones(len(Y)), {}, "constant"),
        (Y, {"alpha": 2}, "alpha"),
        (Y, {"count": 3}, "lags"),
        (Y, {"surrogates": 2**63}, "surrogates"),
        (Y, {"lags": np.array([-(2**63), 2**63 - 1], np.int64), "count": 2}, "lag"),
    ],
)
def test_bad_arguments_for_a_lag(y, given, cause):
    with pytest.raises(RuntimeError, match=f"^1: .*{cause}"):
        call("find_lag", series(Y), series(y), struct("lag_options", **given), struct("lag_result"))


def test_structs_of_a_later_release_work_unless_they_ask_for_more():
    def later(known, extra):
        words = np.r_[np.frombuffer(bytes(known), np.uint64), np.uint64(extra)]
        words[0] += np.uint64(8)
        return words

    result = call("flow", series(Y), later(options(), 0), later(struct("flow_result"), 77))
    assert (result[1:2].view(float)[0], result[-1]) == (rf.flow(Y, DELAYS).value, 77)
    with pytest.raises(RuntimeError, match="this release does not have"):
        call("flow", series(Y), later(options(), 1), result)


def test_each_thread_has_its_own_message():
    def work(turn):
        given = [options(threads=2), options(metric=7), options(rule=77)][turn % 3]
        try:
            return call("flow", series(Y), given, struct("flow_result")).flow
        except RuntimeError as error:
            return str(error).split()[-1]

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(work, range(300))) == [work(0), "metric", "rule"] * 100
