"""A name, a key or a stated rate leads to its own data, or to an error."""

from pathlib import Path

import numpy as np
import pytest

import recflow as rf
from samples import noise

pytestmark = pytest.mark.usefixtures("in_scratch")
backward = pytest.mark.filterwarnings("ignore:.*is a rising age")
#: Longer files are read in blocks.
lengths = pytest.mark.parametrize("n", [90, 24_000])
V = noise(90).round(3)


def write(*lines):
    Path("table").write_text("\n".join(lines) + "\n")
    return "table"


def rows(separator, *columns):
    return [separator.join(map(str, row)) for row in zip(*columns, strict=True)]


@pytest.mark.parametrize(
    "head",
    [
        ["# Sample rate: 200 Hz", "# Gain: 8"],
        ["# Sampling Frequency (Hz):= 200.0", "# Depth:= 12", "# Labels:= pulse"],
        ["# fs 200", "# bits 16"],
        ["# fs = 200", "# n = 90"],
        ["# bits fs", "# 16 200"],
        ["Sample interval,0.005", "Points,90", "", "pulse"],
    ],
)
def test_a_rate_is_its_own_value(head):
    series = rf.read_series(write(*head, *map(str, V)))
    assert series.step == pytest.approx(0.005)


def test_two_rates_that_disagree():
    file = write("# Frame rate: 30", "# Sampling rate: 600", *map(str, V))
    with pytest.warns(rf.RecflowWarning, match="'Frame rate', but.*'Sampling rate'"):
        rf.read_series(file)
    assert rf.read_series(file, sampling_rate=600).step == pytest.approx(1 / 600)


@pytest.mark.parametrize("separator", ["\t", " ", ","])
@pytest.mark.parametrize(
    "heading",
    ["# Age yr BP    d18O", "% age, d18O", "# Age (yr BP) d18O", "# Columns: age d18O"],
)
def test_an_age_under_a_commented_heading(heading, separator):
    file = write("# A cave", heading, "#", *rows(separator, 7 * np.arange(90), V))
    with pytest.warns(rf.RecflowWarning, match="rising age"):
        assert rf.read_series(file, "d18O").values.tolist() == V.tolist()


def test_an_age_in_a_heading_that_cannot_be_split():
    with pytest.warns(rf.RecflowWarning, match="not known for an age"):
        rf.read_series(write("# Age yr BP d18O permil", *rows("\t", 7 * np.arange(90), V)))


@pytest.mark.parametrize("step", [0, -1])
def test_unnamed_ages_that_repeat_or_turn(step):
    steps = np.random.default_rng(0).integers(2, 9, 300)
    steps[[40, 200]] = step
    with pytest.warns(rf.RecflowWarning, match="column 1, is uneven"):
        assert rf.read_series(write(*rows(" ", steps.cumsum(), noise(300)))).shape == (300,)


@backward
@pytest.mark.parametrize(
    ("heading", "spelt"),
    [
        ("Gas age (cal ka BP)", "2 ka"),
        ("age_calyrBP", "2 yr"),
        ("Age EDC3 [ky BP]", "2 ky"),
        ("Orbital time [Ma]", "2 Ma"),
        ("Age (1000 yr)", "2 in Age (1000 yr)"),
        ("Age (thousand years)", "2 in Age (thousand years)"),
        ("Voltage (ms)", "2 in Voltage (ms)"),
        ("Current (mA)", "2 in Current (mA)"),
    ],
)
def test_the_unit_in_a_heading(heading, spelt):
    series = rf.read_series(write(f"{heading},v", *rows(",", 2 * np.arange(90), V)))
    assert series._as_series().labels.spell(1) == spelt


@pytest.mark.parametrize(
    ("head", "names"),
    [
        (["Column 2: gas", "", "depth   gas   14C"], ("gas", "14C")),
        (["Vostok Station Antarctica", "time   gas   2sigma"], ("gas", "2sigma")),
        (["Taken from core"], ("column 2", "column 3")),
        (["# Resolution: 16 bits"], ("column 2", "column 3")),
        (["t a b", "1s 5V 10V"], ("a", "b")),
    ],
)
def test_prose_and_settings_are_no_names(head, names):
    assert rf.read_series(write(*head, *rows(" ", range(90), V, -V)), [2, 3]).names == names


@pytest.mark.parametrize("header", [None, 2])
@pytest.mark.parametrize("end", ["", ",,,", ",,,Knee"])
@pytest.mark.parametrize("parts", ["X1,Y1,Z1,X2,Y2,Z2", "X,Y,Z,X,Y,Z"])
def test_a_name_over_several_columns(parts, end, header):
    table = noise((6, 90)).round(3)
    head = ["Walk", "Frame,Time,Hip,,,Toe" + end, ",," + parts]
    file = write(*head, *rows(",", range(90), np.arange(90) / 50, *table))
    with pytest.raises(rf.ReadError, match="take them all as 6:8"):
        rf.read_series(file, "Toe", header=header)
    series = rf.read_series(file, f"Toe {parts.split(',')[4]}", header=header)
    assert (series.values.tolist(), series.time_unit) == (table[4].tolist(), "Time")


def test_a_name_over_columns_that_have_none():
    file = write("t,hip,,toe,", *rows(",", range(90), V, -V, 2 * V, 3 * V))
    assert rf.read_series(file, "all").names == ("hip[1]", "hip[2]", "toe[1]", "toe[2]")


@lengths
@pytest.mark.parametrize(
    "form", ["{} ({} {} {})", "{}\t(({} {} {}))", "{} [ {} {} {} ]", "{},({}, {}, {})"]
)
def test_numbers_in_brackets(n, form):
    table = noise((n, 3)).round(4)
    heading = "t,u" if "," in form else "# t u"
    lines = (form.format(t / 4, *row) for t, row in enumerate(table))
    series = rf.read_series(write("# At (1 0 0)", heading, *lines), "all")
    assert (series.names, series.step) == (("u[1]", "u[2]", "u[3]"), 0.25)
    assert np.array_equal(series.values, table)


def test_brackets_within_a_cell_leave_the_other_columns_in_place():
    file = write("t\trange\tv", *rows("\t", range(90), ["(0.1, 0.4)"] * 90, V))
    assert rf.read_series(file, 3).values.tolist() == V.tolist()


@lengths
def test_tabs_that_only_pad(n):
    v = noise(n).round(3)
    lines = (f"{t}\t{chr(9) * (t < 10)}{value}" for t, value in enumerate(v))
    assert rf.read_series(write("t\t\tv", *lines)).values.tolist() == v.tolist()


def test_tabs_round_cells_that_are_empty():
    lines = (f"{t}\t{chr(9) * (t % 2)}{value}" for t, value in enumerate(V))
    found = rf.read_series(write("t\ta\tb", *lines), "b", missing="NaN").values
    assert np.array_equal(found, np.where(np.arange(90) % 2, V, np.nan), equal_nan=True)


@lengths
@pytest.mark.parametrize("blank", ["few", "most", "late"])
def test_blank_cells_in_aligned_columns(n, blank):
    table, t = noise((n, 3)).round(2), np.arange(n)
    table[{"few": t % 7 == 0, "most": t % 9 != 4, "late": t == n - 5}[blank], 1] = np.nan
    lines = (f"{k:7}{a:8.2f}{b:8.2f}{c:8.2f}" for k, (a, b, c) in enumerate(table))
    file = write("   time   a   b   c", *(line.replace("nan", "   ") for line in lines))
    assert rf.read_series(file, "c").values.tolist() == table[:, 2].tolist()
    assert np.array_equal(rf.read_series(file, "all", missing="NaN"), table, equal_nan=True)


def test_a_line_that_is_cut_short_is_no_blank_cell():
    lines = [f"{k:7}{100 + v:9.2f}{v:8.2f}" for k, v in enumerate(V)]
    with pytest.raises(rf.ReadError, match="line 90 has 2 field"):
        rf.read_series(write(*lines[:-1], lines[-1][:12]), 2)


@lengths
def test_settings_beside_the_samples(n):
    v, side = noise(n).round(3), [f"Length,{n}", "Step,1e-3", ",", "Source,CH1", "Gain,2"]
    file = write(*rows(",", side + [","] * (n - 5), [""] * n, np.arange(n) / 1000, v))
    series = rf.read_series(file)
    assert (series.values.tolist(), series.step) == (v.tolist(), pytest.approx(1e-3))


@lengths
@pytest.mark.parametrize("order", ["grouped", "interleaved"])
@pytest.mark.parametrize(
    "keys",
    [
        ("7", "8", "S9"),
        ("S7", "8", "9"),
        ("1", "01", "1.0"),
        ("a", "@b", "#c"),
        ("@a", "@b", "@c"),
        ("mean", "NA", "total"),
        ("run # 1", "run # 2", "2020-01-01"),
        ("90071992547409921", "90071992547409922", "90071992547409923"),
    ],
)
def test_every_key_keeps_its_rows(n, order, keys):
    table = noise((n // 3, 3)).round(3)
    labels, way = np.broadcast_to(keys, table.shape), "F" if order == "grouped" else "C"
    file = write("# By id", "id,v", *rows(",", labels.ravel(way), table.ravel(way)))
    series = rf.read_series(file, by="id")
    assert series.names == keys
    assert np.array_equal(series.values, table)


def test_rows_of_a_long_table_that_are_commented_out():
    lines = rows(",", ["a", "b"] * 45, V)
    series = rf.read_series(write("id,v", *lines[:8], "# a,9", *lines[8:]), by="id")
    assert series.names == ("a", "b")
    with pytest.warns(rf.RecflowWarning, match="took '#a'"):
        rf.read_series(write("id,v", *lines[:8], "#a,9", *lines[8:]), by="id")


@pytest.mark.parametrize("row", [0, -1])
def test_a_damaged_row_at_the_edge_of_a_long_table_is_no_heading(row):
    lines = rows(",", ["7", "b"] * 45, V)
    lines[row] = lines[row].split(",")[0] + ",oops"
    with pytest.raises(rf.ReadError, match="'oops' is not a number"):
        rf.read_series(write("id,v", *lines), by="id")


@pytest.mark.parametrize(
    ("head", "step"),
    [("rate: 2 mHz", 500), ("fs (mHz): 2", 500), ("rate: 2 MHz", 5e-7), ("increment: 2 mA", None)],
)
def test_the_case_of_a_unit_counts(head, step):
    assert rf.read_series(write(f"# {head}", "v", *map(str, V))).step == pytest.approx(step)


@pytest.mark.parametrize("header", [None, 1])
@pytest.mark.parametrize(
    "head",
    [
        ("time,,heel,,,toe,", ",X,Y,Z,X,Y,Z"),
        ("time,,,heel,,,toe", ",X,Y,Z,X,Y,Z"),
        ("time,,heel,,,toe,", "s,X,Y,Z,X,Y,Z"),
        (",,heel,,,toe,", "time,X,Y,Z,X,Y,Z"),
        ("time,heel,,,toe,,", ",X,Y,Z,X,Y,Z"),
        ("time,,heel,,,toe,", ",X,Y,Z,X,Y,Z", "s,m,m,m,m,m,m"),
    ],
)
def test_a_name_may_stand_anywhere_over_its_columns(head, header):
    columns = [np.roll(V, shift) for shift in range(6)]
    path = write(*head, *rows(",", range(90), *columns))
    names = [f"{part} {axis}" for part in ("heel", "toe") for axis in "XYZ"]
    assert np.array_equal(rf.read_series(path, names, header=header), np.transpose(columns))


def test_a_row_may_part_a_centred_name_from_its_columns():
    columns = [np.roll(V, shift) for shift in range(6)]
    path = write("time,,heel,,,toe,", "-,,,,,,", ",X,Y,Z,X,Y,Z", *rows(",", range(90), *columns))
    assert np.array_equal(rf.read_series(path, "heel X").values, V)


def test_units_that_repeat_move_no_names():
    path = write(",a,b,c", "s,m,s,m", *rows(",", range(90), V, -V, 2 * V))
    assert np.array_equal(rf.read_series(path, list("abc")).values, np.c_[V, -V, 2 * V])


@backward
@pytest.mark.parametrize("mark", ["# ", ""])
@pytest.mark.parametrize("unit", ["ka", "years", "yrBP"])
def test_a_unit_of_time_does_not_pass_for_a_name(mark, unit):
    path = write(f"{mark}age d18O", f"{mark}{unit} permil", *rows(" ", range(1, 91), V))
    series = rf.read_series(path, "d18O")
    assert (series.names, series.time_unit) == (("d18O",), f"age ({unit})")


def test_a_column_in_brackets_is_refused_only_if_it_is_chosen():
    path = write("time mean sd w", *rows(" ", range(90), V, [f"({abs(v)})" for v in V], -V))
    assert np.array_equal(rf.read_series(path, ["mean", "w"]), np.c_[V, -V])
    with pytest.raises(rf.ReadError, match="without the brackets if they hold a deviation"):
        rf.read_series(path, "sd")


def long_table(keys):
    lines = [f"{t},{key},{V[t - shift]}" for shift, key in enumerate(keys) for t in range(90)]
    return write("time,key,v", *lines)


def test_an_absent_key_is_not_quietly_a_columns_number():
    path = long_table([2, 4, 5])
    with pytest.raises(rf.ReadError, match="'1' is no value of the key"):
        rf.read_series(path, "1", by="key")
    with pytest.warns(rf.RecflowWarning, match="'3' is no value of the key.*3:3"):
        assert rf.read_series(path, "3", by="key") == rf.read_series(path, "3:3", by="key")


def test_a_key_named_all_hides_no_others():
    path = long_table(["all", "men", "women"])
    assert rf.read_series(path, by="key").names == ("all", "men", "women")
    assert rf.read_series(path, "all", by="key").names == ("all",)
