import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import recflow as rf
from recflow._cli import main, output
from recflow._cli.parser import integer_list
from samples import coupled

X, Y = coupled(1000, np.random.default_rng(0))


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    time = 0.5 * np.arange(1000)
    np.savetxt("xy.csv", np.c_[time, X, Y], delimiter=",", header="years,x,y", comments="")
    np.savetxt("x.txt", X)
    np.save("y.npy", Y)


@pytest.fixture
def run(capsys):
    def command(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return command


@pytest.mark.parametrize(
    ("line", "call"),
    [
        ("flow --column x xy.csv --delays 0,5", lambda: rf.flow(X, [0, 5])),
        ("flow x.txt --delays 0,5", lambda: rf.flow(X, [0, 5])),
        ("flow xy.csv -c x y --threshold 0.3", lambda: rf.flow(np.c_[X, Y], threshold=0.3)),
        (
            "flow y.npy --delays -3,0 --test --seed 1 --resamples 9 --null block",
            lambda: rf.flow_test(Y, [-3, 0], rng=1, n_resamples=9, null="block"),
        ),
        (
            "scan xy.csv -c X --delays 1:20 --base 0,15 --rate 0.1 --metric chebyshev --theiler 2 "
            "--bands 4 --threads 1 --no-exact",
            lambda: rf.scan(
                X,
                range(1, 21),
                base=[0, 15],
                rate=0.1,
                metric="chebyshev",
                theiler=2,
                bands=4,
                exact=False,
            ),
        ),
        ("dependence xy.csv -x 2 -y y --lags -9:9", lambda: rf.dependence(X, Y, range(-9, 10))),
        (
            "dependence x.txt y.npy --lags 0:9 --test --seed 0 --resamples 19",
            lambda: rf.dependence_test(X, Y, range(10), rng=0, n_resamples=19),
        ),
        (
            "embed x.txt --dimension 3 --method continuity --uniform",
            lambda: rf.select_delays(X, 3, method="continuity", uniform=True),
        ),
        (
            "embed xy.csv -c x -c y --dimension 3 --entry top",
            lambda: rf.select_delays(np.c_[X, Y], 3),
        ),
    ],
)
def test_json_is_the_librarys_result(run, line, call):
    status, out, err = run(f"{line} --json --output out.csv --plot out.png")
    document = json.loads(out)
    assert (status, err, document.pop("version")) == (0, "", rf.__version__)
    assert document.pop("options")["metric"] in ("euclidean", "chebyshev")
    assert document.pop("input")["files"][0] in line.split()
    expected = call().to_dict()
    assert document == {k: v for k, v in expected.items() if k not in ("options", "version")}
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")
    assert len(Path("out.csv").read_text().splitlines()) > 9


def test_the_readable_answer_gives_time_units(run):
    _, out, _ = run("dependence xy.csv -x x -y y --lags -9:9 --bands 16")
    assert "best lag: 5  (= 2.5 in years)" in out
    assert "follows" not in out
    assert "recflow lag" in out
    tested = run("dependence xy.csv -x x -y y --lags -9:9 --test --resamples 39 --seed 0")[1]
    assert "direction: y (y) follows x (x)" in tested


def test_json_is_strict_and_warnings_are_one_line_on_standard_error(run):
    status, out, err = run("scan x.txt --delays 5,990 --json")
    assert (status, json.loads(out)["flow"][1]) == (0, None)
    assert err.startswith("recflow: warning: 1 of 2 delays")
    assert err.count("\n") == 1


def test_declared_missing_values_are_omitted(run):
    np.savetxt("gaps.txt", np.where(np.arange(1000) == 8, -99.99, X))
    assert "line 9" in run("flow gaps.txt --delays 0,5")[2]
    expected = rf.flow(np.where(np.arange(1000) == 8, np.nan, X), [0, 5], nan_policy="omit")
    out = run("flow gaps.txt --delays 0,5 --missing -99.99 --json")[1]
    assert json.loads(out)["flooded"] == expected.flooded


def test_ranges_include_both_ends():
    assert integer_list("-2:1,7,10:20:5") == [-2, -1, 0, 1, 7, 10, 15, 20]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "required"),
        ("embed -c y", "FILE is required"),
        ("embed nothing.csv", "No such file"),
        ("embed .", "."),
        ("embed xy.csv", "several columns"),
        ("embed xy.csv -c z", "no column 'z'"),
        ("scan x.txt --delays 9:1", "is empty"),
        ("scan x.txt --delays 1.5", "whole numbers"),
        ("scan x.txt --delays 1:999999999", "limit"),
        ("flow x.txt --rate 5", "between 0 and 1"),
        ("flow x.txt --rate 0.1 --threshold 1", "not both"),
        ("flow x.txt --null shift", "--test"),
        ("flow x.txt --test --seed -1", "non-negative"),
        ("flow x.txt -o ./x.txt", "never overwritten"),
        ("flow x.txt -o no/where.csv", "folder does not exist"),
        ("flow x.txt --plot picture.doc", "kind of picture"),
        ("dependence xy.csv --lags 0:5", "-x C -y C"),
        ("generate rossler -n 0", "at least 1"),
    ],
)
def test_a_mistake_is_one_line_and_changes_no_file(run, line, cause):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, out, err = run(line)
    assert (status in (1, 2), out, err.count("\n")) == (True, "", 1)
    assert cause in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_failed_write_leaves_the_old_file():
    before = sorted(Path().iterdir()), Path("x.txt").read_bytes()
    with pytest.raises(ValueError, match="shorter"):
        output.write_table("x.txt", [("a", np.zeros(70_000)), ("b", np.zeros(69_999))])
    assert (sorted(Path().iterdir()), Path("x.txt").read_bytes()) == before


def test_written_states_are_exact_and_their_headings_stay_text(run):
    np.savetxt("odd.csv", X, header="=SUM(A1)", comments="")
    assert run("flow odd.csv --delays 0,5 -o states.csv")[0] == 0
    heading, *rows = csv.reader(Path("states.csv").read_text().splitlines())
    assert heading == ["'=SUM(A1)[t+0]", "'=SUM(A1)[t+5]"]
    assert np.array_equal(np.array(rows, float), rf.embed(X, [0, 5]))


def test_generate_piped_into_embed():
    command = [sys.executable, "-m", "recflow"]
    series = subprocess.check_output([*command, "generate", "rossler", "-n", "2000"])
    out = subprocess.check_output([*command, "embed", "-", "--column", "y"], input=series)
    delays = rf.select_delays(rf.systems.rossler(2000)[:, 1]).delays
    assert out.decode().splitlines()[0] == "delays: " + ", ".join(map(str, delays))


def test_help_does_not_import_matplotlib(python):
    script = """
        import contextlib, sys
        from recflow._cli import main
        for command in ([], ["embed"], ["scan"], ["flow"], ["dependence"], ["generate"]):
            with contextlib.suppress(SystemExit):
                main([*command, "--help"])
        print("matplotlib" in sys.modules)
    """
    printed = python(script)
    assert (printed.count("usage: recflow"), printed[-5:]) == (6, "False")


def test_the_new_commands_answer_in_words_and_in_json(run):
    assert run("lag xy.csv")[1].startswith("y follows x by 2.5 years (lag 5), with")
    assert "y follows x by 2.5 years" in run("lag xy.csv --column all --lags -9:9")[1]
    assert run("lag --remove trend x.txt y.npy")[1].endswith("Note: removed the trend.\n")
    run("generate rossler -n 1500 -o r.csv")
    for line, key, value in [
        ("lag xy.csv -x y -y x", "lag", -5),
        ("reconstruct r.csv -c 1:2 --target y", "target", 1),
    ]:
        status, out, _ = run(f"{line} --json -o out.csv --plot out.png")
        document = json.loads(out)
        assert (status, document[key], {"states", "points"} & set(document)) == (0, value, set())
        assert len(Path("out.csv").read_text().splitlines()) > 9
    assert "--column all" in run("lag r.csv")[2]


def test_a_printed_direction_is_true_in_real_time(run):
    table = np.c_[np.arange(1000), X[::-1], Y[::-1]]
    np.savetxt("core.csv", table, delimiter=",", header="age,x,y", comments="")
    _, out, err = run("dependence core.csv -x x -y y --lags -9:9 --test --resamples 39 --seed 0")
    assert ("best lag: -5" in out, "y (y) follows x (x)" in out, "backwards" in err) == (True,) * 3
    _, out, err = run("lag core.csv")
    assert (out.startswith("y follows x by 5 in age"), err) == (True, "")


def test_two_files_are_resampled_to_the_same_times(run):
    time = np.arange(1000.0)
    np.savetxt("a.txt", np.c_[time, X][3:])
    np.savetxt("b.txt", np.c_[time + 0.5, Y][4:])
    assert "resample" in run("lag a.txt b.txt")[2]
    assert json.loads(run("lag a.txt b.txt --resample 2 --json")[1])["lag"] == 3


def test_names_cannot_command_a_terminal_or_a_spreadsheet(run):
    np.savetxt("odd.csv", np.c_[X, Y], delimiter=",", header="=a\x1b[2J,b", comments="")
    for line in (
        "lag odd.csv",
        "lag odd.csv -c all -o -",
        "flow odd.csv -c 1 -o -",
        "reconstruct odd.csv -c 1",
    ):
        status, out, err = run(line)
        assert (status, "\x1b" in out + err, "\n=" in out) == (0, False, False)


def test_one_delay_draws_a_warning(run):
    assert "--delays 0,7" in run("flow x.txt --delays 7")[2]
