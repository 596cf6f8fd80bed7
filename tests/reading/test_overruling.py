"""Every guess can be seen and overruled, and the advice of a refusal works as it is typed."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest

import recflow as rf
from recflow._base.names import shortened
from recflow._cli import main
from samples import noise

pytestmark = pytest.mark.usefixtures("in_scratch")
#: Longer files are read in blocks.
lengths = pytest.mark.parametrize("n", [300, 12_000])


def values(n, seed=0):
    return np.random.default_rng(seed).normal(size=n).round(3)


def write(*parts, name="v.csv"):
    """Each part is a line, or a list of columns."""
    with open(name, "w", encoding="utf-8") as file:
        for part in parts:
            rows = [[part]] if isinstance(part, str) else zip(*part, strict=True)
            file.writelines(",".join(map(str, row)) + "\n" for row in rows)
    return name


def hours(n, layout="%Y-%m-%d %H:%M"):
    return pd.date_range("2024-07-20", periods=n, freq="h").strftime(layout)


def run(capsys, *words):
    status = main([*map(str, words), "--json"])
    printed = capsys.readouterr()
    return json.loads(printed.out) if status == 0 else None, printed.err


@lengths
def test_lines_and_header(n):
    v = values(n)
    file = write("Site 4", "# 400,410", "junk,1", [v, -v], "", "400,410", [v[:50], v[:50]])
    series = rf.read_series(file, "410", lines=f"4:{n + 3}", header=2)
    assert (series.values.tolist(), series.names) == ((-v).tolist(), ("410",))
    assert len(rf.read_series(file, 2, lines=f"{n + 6}:")) == 50
    assert rf.read_series(write("a,b", [v, v]), 2, header="none").names == ("column 2",)
    with pytest.raises(rf.ReadError, match=f"ends at line {n + 1:,}"):
        rf.read_series(file, 1, lines="99999:")


@pytest.mark.parametrize(
    "options",
    [{"lines": "5:2"}, {"lines": "7"}, {"header": 0}, {"header": "x"}, {"date_format": "YYYY"}],
)
def test_bad_flags_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        rf.read_series(write([values(30)]), **options)


def test_rows_of_workbooks_and_arrays():
    v = values(60)
    rows = [
        ["level", "flow"],
        ["m", "L/s"],
        ["float", "vane"],
        ["well", "weir"],
        *zip(v, -v, strict=True),
    ]
    pd.DataFrame(rows).to_excel("v.xlsx", index=False, header=False)
    assert (
        rf.read_series("v.xlsx", "level", header=1, lines=":24").values.tolist() == v[:20].tolist()
    )
    np.savez("v.npz", v=v, fs=10)
    part = rf.read_series("v.npz", lines="11:")
    assert (part.values.tolist(), part.time[0]) == (v[10:].tolist(), 1)


@lengths
@pytest.mark.parametrize(
    ("written", "given"),
    [
        ("%y/%m/%d %H:%M:%S", None),
        ("%Y%m%dT%H%M", None),
        ("%d%b%Y %Hh%M", None),
        ("%Y-%m-%d %I %p", None),
        ("%Y,%j,%H%M", "%Y %j %H%M"),
        ("%y%m%d%H", None),
    ],
)
def test_date_formats(n, written, given):
    file = write([np.arange(n), hours(n, written), values(n)])
    series = rf.read_series(file, date_format=given or written)
    assert (series.step, series.time[0]) == (3600, pd.Timestamp("2024-07-20").timestamp())
    assert series.values.tolist() == values(n).tolist()


@lengths
def test_unread_dates_are_not_dropped_in_silence(n):
    file = write("n,stamp,v", [np.arange(n), hours(n, "%Y%m%dT%H%M"), values(n)])
    with pytest.warns(rf.RecflowWarning, match="20240720T0000.*--date-format"):
        rf.read_series(file, "v")
    with pytest.raises(rf.ReadError, match=r"no column holds dates.*20240720T0000"):
        rf.read_series(file, "v", date_format="%d.%m.%Y")


def test_days_that_can_be_read_two_ways():
    file = write("date,v", [[f"01/{m:02}/2020" for m in range(1, 13)], values(12)])
    with pytest.warns(rf.RecflowWarning, match="could be.*--date-format"):
        rf.read_series(file)
    assert rf.read_series(file, date_format="%d/%m/%Y").time_unit == "months"
    assert rf.read_series(write([hours(300, "%y/%m/%d %H:%M"), values(300)])).step == 3600


def test_years_with_months_and_clocks_past_midnight():
    months = [round(1871 + k // 12 + (k % 12 + 1) / 100, 2) for k in range(99)]
    assert rf.read_series(write("Date,v", [months, values(99)])).time_unit == "months"
    quarters = [np.arange(99) // 4 + 1960, np.arange(99) % 4 + 1, values(99)]
    assert rf.read_series(write("year,quarter,v", quarters)).step == 3
    assert rf.read_series(write("time,v", [hours(99, "%H:%M"), values(99)])).step == 3600


@lengths
def test_a_row_counter_is_not_the_time(n):
    count, age, v = np.arange(n) + 13, np.geomspace(50, 9000, n).round(3), values(n)
    assert rf.read_series(write("bag,x,v", [count, count * 2.5, v]), "v").step == 2.5
    with pytest.warns(rf.RecflowWarning, match="only counts the rows.*column 2.*--time"):
        assert rf.read_series(write([count, age, v]), 3).time is None
    with pytest.warns(rf.RecflowWarning, match="took column 1.*column 2.*--time"):
        rf.read_series(write([count / 2, age, v]), 3)
    repeated = hours(n).where(count != 50, hours(n)[36])
    with pytest.warns(rf.RecflowWarning, match=r"column 2 \('when'\), is uneven"):
        rf.read_series(write("n,when,v", [count, repeated, v]), "v")


def test_names_above_commented_rows_and_one_name_short():
    v, count = values(50), np.arange(50) + 1
    assert rf.read_series(write("# a,b", *["# 1,2"] * 9, [v, v]), "b").names == ("b",)
    with pytest.warns(rf.RecflowWarning, match="one name short.*--header 1"):
        rf.read_series(write("x,y", [count, v, -v]), "y")
    assert rf.read_series("v.csv", "y", header=1).values.tolist() == (-v).tolist()
    assert rf.read_series(write("index,x", [count, v, -v]), "x", header=1)[0] == v[0]


@lengths
@pytest.mark.parametrize("interleaved", [False, True])
def test_long_tables(n, interleaved, capsys):
    x = values(n + 5)
    wide = pd.DataFrame(
        {"cpu": x[5:], "disk": x[:-5], "net": values(n, 1)}, hours(n).rename("Time")
    )
    long = wide.melt(var_name="Series", ignore_index=False)
    (long.sort_index(kind="stable") if interleaved else long).to_csv("v.csv")
    for flags in [], ["--resample", "2h"]:
        assert "--by 'Series'" in run(capsys, "reconstruct", "v.csv", *flags)[1]
    series = rf.read_series("v.csv", by="Series")
    assert (series.names, series.step) == (("cpu", "disk", "net"), 3600)
    assert np.array_equal(series.values, wide)
    assert run(capsys, "lag", "v.csv", "--by", "Series", "-x", "cpu", "-y", "disk")[0]["lag"] == 5


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_series_of_a_long_table_keep_their_own_times(kind):
    v = values(40)
    frame = pd.DataFrame({"id": [7] * 25 + ["b"] * 15, "t": [*range(25), *range(20, 35)]})
    frame = frame.astype({"id": str}).assign(a=v, b=-v)
    getattr(frame, f"to_{kind}")("v", index=False)
    series = rf.read_series("v", ["7/a", "b/b"], by="id")
    assert series.time.tolist() == list(range(35))
    assert np.array_equal(series[:, 1], np.r_[np.full(20, np.nan), -v[25:]], equal_nan=True)
    assert rf.read_series("v", "a", by="id").names == ("7", "b")
    with pytest.raises(rf.ReadError, match=r"neither a value of the key \(7, b\)"):
        rf.read_series("v", "c", by="id")


def refusals(n):
    v, rows = values(n), np.arange(n)
    yield "1642471872.0", [v]
    yield "v", "1642471872.0", [v]
    yield "t,v", [rows, v], "", "Annual figures", "t,v", [rows[:50], v[:50]]
    yield "t,v", [rows, v], "t,v", [rows, v]
    yield "t,v", [rows, v], [rows[:99], v[:99]]
    yield "v", [v], "v", [v]


@lengths
@pytest.mark.parametrize("case", range(6))
def test_the_advice_for_lines_works(n, case, capsys):
    file = write(*list(refusals(n))[case])
    found, said = run(capsys, "reconstruct", file)
    assert found is None
    assert "--missing" not in said
    advice = shlex.split(re.search(r"--lines \d*:\d*( --header \d+)?", said)[0])
    assert run(capsys, "flow", file, *advice)[0]["n"] == n


def test_a_wild_first_row_can_be_kept():
    assert rf.read_series(write("1e9", [values(99)]), check_codes=False)[0] == 1e9


def test_no_advice_to_leave_out_most_of_the_steps():
    times = pd.date_range("2020", periods=4000, freq="h")
    kept = times[times.hour < 8]
    with pytest.raises(ValueError, match="--resample") as refusal:
        rf.reconstruct(pd.Series(noise(len(kept)), kept))
    assert "--missing" not in str(refusal.value)


@lengths
def test_percent_signs(n):
    v = values(n)
    percent = [f"{value}%" for value in v]
    assert rf.read_series(write("t,share", [np.arange(n), percent])).values.tolist() == v.tolist()
    assert rf.read_series(write("5%,95%", [v, v]), "95%").values.tolist() == v.tolist()
    with pytest.raises(rf.ReadError, match=r"line 9.*percent sign"):
        rf.read_series(write([[*percent[:8], "0.5", *percent[8:]]]))


def test_names_stay_apart():
    v = values(50)
    assert rf.read_series(
        write(",heel,,toe", "t,X,Y,X,Y", [np.arange(50), v, v, v, v]), "all"
    ).names == ("heel X", "heel Y", "toe X", "toe Y")
    assert rf.read_series(write("v,v", [v, v]), "all").names == ("v (column 1)", "v (column 2)")
    assert rf.read_series(write("=1+1,b", [v, v]), 1).names == ("=1+1",)
    long = tuple(f"Temp, °C (LGR S/N: 20750528, SEN S/N: 20750528, LBL: {d})" for d in (5, 25))
    assert shortened(long, 28) == ("Temp … LBL: 5", "Temp … LBL: 25")
    assert len(set(shortened(tuple("x" * 40 + k + "x" * 40 for k in "abc"), 28))) == 3


def test_inspect(capsys):
    times = hours(300).delete(100)
    file = write("Soil", "#,when,v,site", [range(1, 300), times, values(299), ["A"] * 299], "End")
    report = rf.inspect_file(file)
    assert [(run["first"], run["last"]) for run in report.lines] == [
        (1, 1),
        (2, 2),
        (3, 301),
        (302, 302),
    ]
    assert [column["role"] for column in report.columns] == [
        "index",
        "time",
        "data",
        "passed over",
    ]
    assert (report.time["step"], report.time["start"]) == ("1 hour", "2024-07-20")
    assert "1 step(s) are missing" in str(report)
    assert run(capsys, "inspect", file)[0] == json.loads(json.dumps(report.to_dict()))


@pytest.mark.parametrize(
    "content", [b"", b"only\nwords\n", b"\x1f\x8b damaged", b"PK\x03\x04", bytes(999)]
)
def test_inspect_answers_for_a_file_that_is_refused(content, tmp_path):
    (tmp_path / "v").write_bytes(content)
    with pytest.raises(rf.ReadError) as refusal:
        rf.read_series("v")
    report = rf.inspect_file("v")
    assert report.problem in str(refusal.value)
    assert "It is refused" in str(report)


def test_answers_name_the_axis_and_errors_point_to_inspect(capsys):
    file = write("when,a,b", [hours(300), values(300), values(300, 1)])
    assert "Time axis: 'when'" in str(rf.find_lag(*(rf.read_series(file, c) for c in "ab")))
    assert "recflow inspect" in run(capsys, "flow", file)[1]


@pytest.mark.parametrize(
    ("head", "timed"),
    [
        (["2024-07-20"], False),
        (["12:30:00"], False),
        (["2024-07-20,12:30:00"], True),
        (["250,Hz"], True),
        (["250,fs=250"], True),
        (["20240720"], True),
        (["rate,unit", "250,Hz", "16,bits"], True),
    ],
)
def test_no_advice_to_declare_a_heading_missing(head, timed):
    v = values(300)
    file = write(*head, [np.arange(300) / 250, v] if timed else [v])
    column = 2 if timed else 1
    assert "--missing" not in str(rf.inspect_file(file, column))
    with pytest.raises(rf.ReadError, match="--lines") as refusal:
        rf.read_series(file, column)
    lines = re.search(r"--lines (\d+:)", str(refusal.value))[1]
    assert rf.read_series(file, column, lines=lines).values.tolist() == v.tolist()


def test_inspect_refuses_a_file_only_if_no_column_can_be_read():
    v, rows = values(300), np.arange(300)
    gappy = np.where(rows == 20, np.nan, v)
    file = write("t,pupil,gaze,state", [rows / 50, gappy, v, np.where(v > 0, "on", "off")])
    report = rf.inspect_file(file)
    assert (report.problem, report.time["step"]) == (None, "0.02 in t")
    assert "line 22: a value is missing" in report.columns[1]["problem"]
    assert "a value is missing" in rf.inspect_file(file, "pupil").problem
    assert rf.inspect_file(file, "state").problem is None
    assert "a value is missing" in rf.inspect_file(write("t,v", [rows, gappy])).problem


def test_inspect_shows_a_table_as_it_is_read():
    file = write([np.arange(1950, 1975), *values(300).reshape(12, 25)])
    assert rf.inspect_file(file).rows == len(rf.read_series(file)) == 300
