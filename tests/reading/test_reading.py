"""read_series on files as people and programs really write them."""

import contextlib
import datetime
import gzip
import io
import warnings

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recflow as rf
from samples import noise

backward = pytest.mark.filterwarnings("ignore:.*is a rising age")


def rows_of(count):
    return [(str(t), f"{value:.4f}") for t, value in enumerate(10 * noise(count))]


def table(rows, separator=",", header="time,value", end="\n"):
    lines = [header.replace(",", separator)] if header else []
    return end.join(lines + [separator.join(row) for row in rows]) + end


def each(rows, change):
    return [change(*row) for row in rows]


def day(t):
    return datetime.date(2019, 12, 30) + datetime.timedelta(int(t))


def comma(rows):
    return each(rows, lambda t, v: (t, v.replace(".", ",")))


QUIRKS = {
    "clean": table,
    "no header": lambda r: table(r, header=None),
    "semicolons": lambda r: table(r, ";"),
    "tabs": lambda r: table(r, "\t"),
    "spaces": lambda r: table(each(r, lambda t, v: (f"{t:>6}", f"{v:>10}")), " "),
    "tabs and spaces": lambda r: table(r[:9], " ") + table(r[9:], "\t", None),
    "padded": lambda r: table(r, " ,  "),
    "quoted": lambda r: table(each(r, lambda t, v: (f'"{t}"', f'"{v}"')), header='"time","value"'),
    "CR": lambda r: table(r, end="\r"),
    "CRLF": lambda r: table(r, end="\r\n"),
    "mixed line ends": lambda r: table(r[:9], end="\r\n") + table(r[9:], header=None),
    "byte-order mark": lambda r: table(r, header=None).encode("utf-8-sig"),
    "UTF-16": lambda r: table(r).encode("utf-16"),
    "UTF-16 unmarked": lambda r: table(r).encode("utf-16-be"),
    "code page": lambda r: table(r, header="time,value (°C)").encode("cp1252"),
    "gzip": lambda r: gzip.compress(table(r).encode()),
    "comments": lambda r: "# 1, 2\n%\n" + table(r[:9]) + "# 3,4\n" + table(r[9:], header=None),
    "long comment header": lambda r: "# Station 12, -99.99 is missing\n" * 500 + table(r, " "),
    "titles": lambda r: "Station 12\nRecorded in 2020, by hand\n\n" + table(r),
    "units": lambda r: table(r, header="time,value\n[s],[m]"),
    "dashes for units": lambda r: table(r, header="time,value\n-,-"),
    "footers": lambda r: table(r) + "\nTotal,12.5\nSource: the 2020 survey\n",
    "empty rows": lambda r: table(r[:9]) + "\n,\n" + table(r[9:], header=None) + ",\r\n" * 10,
    "trailing separators": lambda r: table(r, end=",,\n"),
    "decimal commas": lambda r: table(comma(r), ";"),
    "decimal commas and tabs": lambda r: table(comma(r), "\t"),
    "decimal commas and spaces": lambda r: table(comma(r), " "),
    "quoted decimal commas": lambda r: table(each(comma(r), lambda t, v: (t, f'"{v}"'))),
    "Fortran": lambda r: table(each(r, lambda t, v: (t, f"{float(v):.8E}".replace("E", "D"))), " "),
    "Unicode minus": lambda r: table(r).replace("-", "\u2212"),
    "dates": lambda r: table(each(r, lambda t, v: (str(day(t)), v))),
    "day first": lambda r: table(each(r, lambda t, v: (f"{day(t):%d/%m/%Y} 12:00", v))),
    "month first": lambda r: table(each(r, lambda t, v: (f"{day(t):%m/%d/%Y}", v))),
    "text": lambda r: table(each(r, lambda t, v: ('"Cape, North"', t, v)), header="site,t,value"),
    "pandas index": lambda r: table(r, header=",0"),
}


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, *columns, **options):
        path = tmp_path / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return rf.read_series(path, *columns, **options)

    return write_and_read


@pytest.mark.parametrize("count", [30, 20_000])  # longer files are read in other ways
@pytest.mark.parametrize("quirk", QUIRKS)
def test_a_quirk_changes_nothing(read, quirk, count):
    rows = rows_of(count)
    series = read(QUIRKS[quirk](rows))
    assert series.values.tolist() == [float(value) for _, value in rows]
    assert series.step == 1


def test_a_lone_column(read):
    assert read("# laser\n\n72\n178\n122\n").values.tolist() == [72, 178, 122]
    assert read("value\n1,5\n2,25\n-3\n").values.tolist() == [1.5, 2.25, -3]
    assert read("1,05\n2,25\n-3,5\n").values.tolist() == [1.05, 2.25, -3.5]


def test_what_could_be_read_two_ways_is_refused(read):
    with pytest.raises(rf.ReadError, match="two columns or one number"):
        read("7,5\n2,25\n3,1\n")
    assert read("7,5\n2,25\n3,1\n", decimal=",").values.tolist() == [7.5, 2.25, 3.1]
    assert read("7,5\n2,25\n3,1\n", 2, delimiter=",").values.tolist() == [5, 25, 1]
    grouped = "t\tv\n0\t1,250\n1\t3,100\n2\t2,000\n"
    with pytest.raises(rf.ReadError, match=r"line 2.*thousands separator.*--decimal"):
        read(grouped)
    assert read(grouped, decimal=".").values.tolist() == [1250, 3100, 2000]
    assert read("t;v\n0;1.250,5\n1;3,25\n2;2\n").values.tolist() == [1250.5, 3.25, 2]


@backward
def test_choosing_columns(read):
    text = "# Time (ka)\tDelta (per mil)\tError\n0\t3.5\t0.2\n1\t2.5\t0.4\n2\t4.5\t0.3\n"
    for key in ("delta (PER MIL)", "Delta", 2, "2"):
        assert read(text, key).values.tolist() == [3.5, 2.5, 4.5]
    both = read(text, ["error", 2])
    assert (both.names, both.time_unit) == (("Error", "Delta (per mil)"), "Time (ka)")
    assert np.asarray(both)[0].tolist() == [0.2, 3.5]
    with pytest.raises(rf.ReadError, match=r"several columns.*'Delta \(per mil\)'.*'Error'"):
        read(text)
    for key in (0, 4, "depth"):
        with pytest.raises(rf.ReadError, match="there is no column"):
            read(text, key)
    with pytest.raises(rf.ReadError, match="could be any of"):
        read("a,a\n1.5,2\n0.5,1\n2.5,3\n", "a")
    with pytest.raises(rf.ReadError, match="only numbers look like a time axis"):
        read("time,site\n0,a\n1,a\n2,b\n")


@pytest.mark.parametrize("count", [30, 20_000])
@pytest.mark.parametrize(
    ("cell", "code"),
    [
        ("", "NaN"),
        ("NaN", "NaN"),
        ("NA", "NaN"),
        ("-99.99", "-99.99"),
        ("-999", "-999"),
        ("oops", "'oops'"),
        ("inf", "inf"),
    ],
)
def test_missing_values_stop_the_run_until_declared(read, cell, code, count):
    for row in (0, 17, count - 1):
        rows = rows_of(count)
        expected = np.array([float(value) for _, value in rows])
        rows[row], expected[row] = (str(row), cell), np.nan
        with pytest.raises(rf.ReadError, match=rf"line {row + 2}, column 2.*--missing {code}"):
            read(table(rows))
        declared = read(table(rows), missing=code.strip("'"))
        assert np.array_equal(declared.values, expected, equal_nan=True)


def test_nines_among_the_data_are_data(read):
    assert read("-99\n50\n-80\n99\n").values.tolist() == [-99, 50, -80, 99]
    assert read("1\n2\n-999\n", check_codes=False).values.tolist() == [1, 2, -999]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0 1.5 2\n1 2.5\n2 0.5 1\n3 1.0 4\n4 2.0 1\n5 1.5 3\n", "line 2 has 2 field"),
        ("t,v\n0,1.5\n1,2,5\n2,0.5\n3,1.5\n4,2.5\n5,1.0\n", "line 3 has 3 field"),
        ("t,v\n#DIV/0!,1.5\n1,2.5\n2,0.5\n3,1.5\n", "line 2, column 1"),
        ("1.5\n2.5\n0.5\n1.5x\n", "line 4"),
        ("", "empty"),
        ("time,value\n", "no numbers"),
        (b"\x1f\x8b\x08junk", "gzip"),
        (b"PK\x03\x04junk", "xlsx"),
    ],
)
def test_damage_is_named(read, text, cause):
    with pytest.raises(rf.ReadError, match=cause):
        read(text)


def test_an_empty_row_without_a_time_axis_is_not_skipped_silently(read):
    with pytest.warns(rf.RecflowWarning, match="line 3"):
        assert read("4\n2\n\n3\n").values.tolist() == [4, 2, 3]
    assert np.isnan(read("4\n2\n\n3\n", missing=np.nan).values).tolist() == [0, 0, 1, 0]


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("a,b\noops,7\n1.5,2\n0.5,3\n2.5,1\n", 2),
        ("a,b\n1.5,2\n0.5,3\n2.5,1\noops,7\n", 5),
        ("a\noops\n1.5\n0.5\n2.5\n", 2),
        ("1.5\n0.5\n2.5\noops\n", 4),
    ],
)
def test_a_word_at_the_edge_of_the_data_is_not_dropped_silently(read, text, line):
    with pytest.warns(rf.RecflowWarning, match=f"took line {line}, 'oops"):
        assert read(text, 1).values.tolist() == [1.5, 0.5, 2.5]


@backward
def test_spaced_headings(read):
    assert read("Time (ka)   Benthic d18O\n0 3.2\n1 3.1\n2 3.5\n").names == ("Benthic d18O",)
    from_r = '"x" "y"\n"1" 0.5 0.3\n"2" 0.1 0.9\n"3" 0.7 0.2\n'
    assert read(from_r, "x").values.tolist() == [0.5, 0.1, 0.7]


def test_a_column_that_is_mostly_missing(read):
    text = "t,v\n" + "".join(f"{t},\n" for t in range(20)) + "20,1.5\n21,0.5\n"
    assert read(text, missing="NaN").values[-2:].tolist() == [1.5, 0.5]


def test_time_axes(read):
    uneven = "time v\n0 1\n1 3\n3 -1\n4 2\n"
    with pytest.warns(rf.RecflowWarning, match="uneven.*--resample"):
        assert read(uneven).step is None
    assert read(uneven, resample=1).values.tolist() == [1, 3, 1, -1, 2]
    with pytest.warns(rf.RecflowWarning, match="backwards"):
        assert read("t v\n4 2\n3 -1\n1 3\n", resample=1).values.tolist() == [2, -1, 1, 3]
    with pytest.warns(rf.RecflowWarning, match="sorted the rows and averaged 1 repeated"):
        mixed = read("t v\n0 1\n2 5\n1 3\n1 2\n", "v", time="t", resample=1)
    assert mixed.values.tolist() == [1, 2.5, 5]
    monthly = read("Date, SOI\n1866-01-01,-0.6\n1866-02-01,0.1\n1866-03-01,-0.3\n1866-04-01,0.2\n")
    assert (monthly.step, monthly.time_unit) == (1, "months")


def test_a_series_from_npy_does_not_depend_on_its_file(tmp_path):
    x = noise(50)
    np.save(tmp_path / "x.npy", x)
    series = rf.read_series(tmp_path / "x.npy")
    assert series.values.tolist() == x.tolist()
    np.save(tmp_path / "x.npy", series.values[9:])
    assert np.load(tmp_path / "x.npy").tolist() == x[9:].tolist()
    assert rf.flow(series, [0, 1]) == rf.flow(x, [0, 1])
    x[4] = -99.99
    np.save(tmp_path / "y.npy", np.column_stack([np.arange(50), x]).astype("f4"))
    with pytest.raises(rf.ReadError, match=r"row 5.*--missing -99\.99 "):
        rf.read_series(tmp_path / "y.npy")
    assert np.isnan(rf.read_series(tmp_path / "y.npy", missing=-99.99)[4])


def workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes only"])
    sheet = book.create_sheet("Data")
    for row in [["Station 12"], [], ["Date", "Value"], *([day(t), (-1.5) ** t] for t in range(9))]:
        sheet.append(row)
    book.save(file)
    return file.getvalue()


def test_xlsx(read):
    series = read(workbook())
    assert series.values.tolist() == [(-1.5) ** t for t in range(9)]
    assert (series.names, series.step, series.time_unit) == (("Value",), 1, "days")
    with pytest.raises(rf.ReadError, match="no sheet 'x'"):
        read(workbook(), sheet="x")


def npy():
    file = io.BytesIO()
    np.save(file, noise((6, 2)))
    return file.getvalue()


WHOLE = [npy(), workbook(), *(QUIRKS[quirk](rows_of(6)) for quirk in QUIRKS)]
PIECES = ["1", "-2.5", "1e999", "1,5", "1.2.3", "-999", "NaN", "t", "2020-01-31", "12:00", "#", '"']
damaged = st.builds(
    lambda whole, at, cut, junk: whole[: at % len(whole)] + junk + whole[at % len(whole) + cut :],
    st.sampled_from([w.encode() if isinstance(w, str) else w for w in WHOLE]),
    st.integers(0, 9999),
    st.integers(0, 9),
    st.binary(max_size=4),
)
jumbled = st.lists(st.sampled_from([*PIECES, *",,;\t  \n\n\n\r"]), max_size=40).map("".join)


@settings(max_examples=1500)
@given(
    st.one_of(st.binary(), damaged, jumbled.map(str.encode)),
    st.sampled_from([{}, {"column": 2}, {"missing": "NaN"}, {"resample": 1e3}]),
)
def test_any_bytes_give_a_series_or_a_read_error(tmp_path_factory, content, options):
    path = tmp_path_factory.getbasetemp() / "any"
    path.unlink(missing_ok=True)
    path.write_bytes(content)
    with warnings.catch_warnings(), contextlib.suppress(rf.ReadError):
        warnings.simplefilter("ignore", rf.RecflowWarning)
        values = rf.read_series(path, **options).values
        assert len(values) > 0
        assert np.isfinite(values).all() or "missing" in options
