"""Dates, layouts and limits of text tables."""

import datetime
import gzip

import numpy as np
import openpyxl
import pandas as pd
import pytest

import recflow as rf
from recflow._reading import limits
from samples import noise

V = noise(120).round(2)
MONTHS = pd.date_range("1961", periods=120, freq="MS")
HOURS = pd.date_range("2021-02-27", periods=120, freq="h")


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, *columns, **options):
        text = pd.DataFrame(content).to_csv(index=False) if isinstance(content, dict) else content
        (tmp_path / "data").write_text(text)
        return rf.read_series(tmp_path / "data", *columns, **options)

    return write_and_read


def parts(dates, **layouts):
    return {name: dates.strftime(layout) for name, layout in layouts.items()}


@pytest.mark.parametrize(
    ("when", "step", "unit"),
    [
        *(
            (parts(MONTHS, date=f), 1, "months")
            for f in ("%Y%m", "%Y%m%d", "%b %Y", "%b-%y", "%m/%Y", "%YM%m", "%b-%d-%Y")
        ),
        (parts(MONTHS, Year="%Y", Month="%m"), 1, "months"),
        (parts(MONTHS, yr="%Y", mon="%B"), 1, "months"),
        *(
            (parts(HOURS, stamp=f), 3600, "seconds")
            for f in (
                "%Y%m%d%H%M",
                "%Y-%m-%dT%H:%M:%SZ",
                "%Y-%m-%d %H:%M+01:00",
                "%m/%d/%Y %I:%M %p",
            )
        ),
        (parts(HOURS, Date="%d/%m/%Y", Time="%H:%M:%S"), 3600, "seconds"),
        (parts(HOURS, Date="%d/%m/%Y", Time="%H.%M.%S"), 3600, "seconds"),
        ({"site": ["A"] * 120} | parts(HOURS, DATUM="%Y%m%d%H"), 3600, "seconds"),
        ({"when": pd.period_range("1961", periods=120, freq="Q").astype(str)}, 3, "months"),
        (parts(HOURS, year="%Y", month="%m", day="%d", hour="%H"), 3600, "seconds"),
        (parts(HOURS, year="%Y", doy="%j", hr="%H"), 3600, "seconds"),
        (parts(HOURS, date="%Y%m%d", hour="%H"), 3600, "seconds"),
        ({"date": pd.bdate_range("2021", periods=120)}, 1, "trading days"),
        ({"depth": np.arange(120) ** 2, "Year": 1800 + 2 * np.arange(120)}, 2, "Year"),
    ],
)
def test_time_axes(read, when, step, unit):
    series = read(when | {"v": V})
    assert (series.values.tolist(), series.step, series.time_unit) == (V.tolist(), step, unit)
    gappy = {
        name: np.delete(np.array(values), [50, 51, 52])
        for name, values in (when | {"v": V}).items()
    }
    if unit != "trading days":
        with pytest.warns(rf.RecflowWarning, match=r"column \d.*3 step\(s\) are missing"):
            read(gappy)


@pytest.mark.parametrize(
    "heading",
    [
        "time,wind,gust\ns,m/s,m/s",
        "time,wind,gust\n20d,14n,10s",
        "logger,CR1,7,a,b\nTIMESTAMP,wind,gust\nTS,m/s,kn\n,Avg,Max",
        "# time,wind,gust\n# s,m/s,m/s",
        "Station,Potsdam,DWD\ntime,wind,gust",
        "Time series,station A,raw\nn,wind,gust",
    ],
)
def test_names_are_found_among_several_heading_rows(read, heading):
    series = read(heading + "".join(f"\n{t},{v},{v + 1}" for t, v in enumerate(V)), "wind")
    assert (series.names, series.values.tolist()) == (("wind",), V.tolist())


def test_resampling_and_rates(read):
    hourly = {"t": HOURS, "v": V}
    assert read(hourly, resample="2h") == read(hourly, resample=7200)
    assert read(hourly, resample="1d").values == pytest.approx(V.reshape(-1, 24).mean(axis=1))
    assert read({"v": V}, sampling_rate=250).step == pytest.approx(0.004)
    with pytest.warns(rf.RecflowWarning, match=r"its own time axis.*the rate is used"):
        assert read(hourly, sampling_rate=250).step == pytest.approx(0.004, rel=1e-5)
    with pytest.raises(rf.ReadError, match="holds no dates"):
        read({"t": range(120), "v": V}, resample="2h")
    with pytest.raises(ValueError, match="such as 2h"):
        read(hourly, resample="2m")


@pytest.mark.parametrize(
    ("above", "below"),
    [
        (" 1961 1970\n", "  -99.99\n From the survey of 1971\n"),
        ("Anomalies\nYear Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec\n", ""),
    ],
)
def test_a_year_a_row(read, above, below):
    rows = [f"{1961 + r} " + " ".join(map(str, V[:-5][12 * r :][:12])) for r in range(10)]
    series = read(above + "\n".join(rows) + "\n" + below)
    assert (series.values.tolist(), series.step, series.time_unit) == (V[:-5].tolist(), 1, "months")


def test_twelve_named_columns_are_not_months(read):
    with pytest.raises(rf.ReadError, match="several columns"):
        read(
            {"year": range(1961, 1971)} | dict(zip("abcdefghijkl", V.reshape(12, 10), strict=True))
        )


def test_other_layouts(read):
    rows = "".join(f"{t}\t{v}\n" for t, v in enumerate(V))
    settings = "Rig 4\nGain\t2\n1\t100\nOperator unknown\n--- end ---\nt\tvolts\n"
    for text, column in [
        (" ".join(map(str, V)), None),
        ("volts;" + ";".join(map(str, V)), None),
        (settings + rows, "volts"),
        ("# t volts\n# revised twice\n" + rows, "volts"),
        ("time\t850\n" + rows, "850"),
    ]:
        assert read(text, column).values.tolist() == V.tolist()


def test_ranges_of_columns(read):
    table = {"date": MONTHS, "a": V, "site": "x", "b": -V, "c": V**2}
    assert read(table, "all").names == read(table, ["a", "4:5"]).names == ("a", "b", "c")


def test_codes_and_wild_values(read):
    with pytest.raises(rf.ReadError, match=r"line 12.*--missing -200 "):
        read({"v": np.where(np.arange(120) // 10 == 1, -200, 900 + 200 * V)})
    assert read({"v": np.maximum(V, 0)}).values.min() == 0


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ("", "empty"),
        ([f"({abs(v)})" for v in V], "in brackets"),
        ([f"{abs(v)}-" if v < 0 else v for v in V], "minus sign last"),
    ],
)
def test_messages_name_the_cause(read, values, cause):
    for when in (MONTHS, range(120)):
        with pytest.raises(rf.ReadError, match=cause):
            read({"time": when, "v": values})


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("2021-01-01 00:00:00,oops,a", "line 60002, column 2.*'oops'"),
        ("2021-01-01 00:00:00,,a", "line 60002, column 2.*missing"),
        ("2021-01-01 00:00:00,1,5,7", "line 60002 has 4 field"),
    ],
)
def test_a_long_table_is_read_whole_and_its_damage_placed(read, line, cause):
    values, seen = noise(90_000).round(3), []
    times = pd.date_range("2021", periods=90_000, freq="min")
    lines = pd.DataFrame({"t": times, "v": values, "site": "a"}).to_csv(index=False).splitlines()
    noted = [*lines[:50_000], "% 1,2,3", *lines[50_000:], "", "End of data"]
    series = read("\n".join(noted), progress=lambda *pair: seen.append(pair))
    assert (np.array_equal(series.values, values), series.step, len(seen) > 3) == (True, 60, True)
    lines[60_001] = line
    with pytest.raises(rf.ReadError, match=cause):
        read("\n".join(lines))


@pytest.mark.parametrize(
    ("limit", "content"),
    [("MAX_HELD_BYTES", b"1\n2\n"), ("MAX_ROWS", b"1\n2\n"), ("MAX_LINE", b"1.5 ")],
)
def test_limits(tmp_path, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 10**6)
    (tmp_path / "big.gz").write_bytes(gzip.compress(content * 10**6))
    with pytest.raises(rf.ReadError, match="the limit of 1,000,000"):
        rf.read_series(tmp_path / "big.gz")


def test_typed_cells(tmp_path):
    book = openpyxl.Workbook()
    for row in [["elapsed", "v"], *([datetime.timedelta(hours=h), v] for h, v in enumerate(V))]:
        book.active.append(row)
    book.save(tmp_path / "v.xlsx")
    series = rf.read_series(tmp_path / "v.xlsx", decimal=",")
    assert (series.values.tolist(), series.step) == (V.tolist(), 3600)
