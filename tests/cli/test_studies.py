"""Many records, cross plots and words on the command line."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import recflow as rf
from recflow._cli import main

pytestmark = [
    pytest.mark.usefixtures("in_scratch"),
    pytest.mark.filterwarnings("ignore::recflow.RecflowWarning"),
]
XYZ = pd.DataFrame(rf.systems.lorenz(1500, dt=0.03), columns=["x", "y", "z"])
PARTS = [XYZ[k : k + 500] for k in (0, 500, 1000)]


def exact_table(text):
    return pd.read_csv(io.BytesIO(text.encode()), engine="pyarrow")


@pytest.fixture
def run(capsys):
    def command(words, status=0):
        assert main(words.split()) == status
        printed = capsys.readouterr()
        if "--json" in words:
            return json.loads(printed.out)
        return (exact_table(printed.out) if printed.out else None), printed.err

    for k, part in enumerate(PARTS):
        part.to_csv(f"{k}.csv", index=False)
    return command


def test_many_files_give_one_table(run):
    right = [rf.rqa(part["y"], [0, 4]).determinism for part in PARTS]
    for files in "0.csv 1.csv 2.csv -c y", "-c y 0.csv 1.csv 2.csv", "?.csv -c y":
        table, _ = run(f"rqa --delays 0,4 {files}")
        assert (table["file"].tolist(), table["determinism"].tolist()) == (
            ["0.csv", "1.csv", "2.csv"],
            right,
        )


@pytest.mark.parametrize(
    ("command", "column"), [("rqa", "determinism"), ("flow", "flow"), ("scan", "flow_1")]
)
def test_one_embedding_is_taken_for_all(run, command, column):
    table, said = run(f"{command} 0.csv 1.csv 2.csv -c x")
    assert table[column].notna().all()
    assert "one embedding for all" in said


def test_a_file_that_cannot_be_read_is_a_row(run):
    PARTS[1].astype(str).assign(y="none").to_csv("1.csv", index=False)
    table, said = run("flow 0.csv 1.csv lost.csv 2.csv -c y --delays 0,4", status=1)
    assert table["flow"].notna().tolist() == [True, False, False, True]
    assert "No such file" in table["problem"][2]
    assert "2 of 4 records could not be read" in said
    assert "1.csv" in run("flow 0.csv 1.csv -c y --delays 0,4 --json", status=1)["problems"]


def test_groups_and_columns(run):
    pd.concat([part.assign(who=name) for name, part in zip("abc", PARTS, strict=True)])[
        :-50
    ].to_csv("v.csv", index=False)
    table, _ = run("flow v.csv --by who --each --delays 0,4")
    assert (
        table.set_index(["who", "column"])["flow"]["c", "z"]
        == rf.flow(PARTS[2]["z"][:-50], [0, 4]).value
    )
    assert len(run("rqa v.csv --by who -x x -y z --delays 0,4")[0]) == 3
    assert (
        run("rqa v.csv --by who -c b/y --delays 0,4 --json")["determinism"]
        == rf.rqa(PARTS[1]["y"], [0, 4]).determinism
    )


@pytest.mark.parametrize(
    ("flags", "call"),
    [
        ("-x x -y z", lambda t: rf.cross_rqa(t["x"], t["z"], [0, 4])),
        (
            "-x x -y y --no-standardize --threshold 2",
            lambda t: rf.cross_rqa(t["x"], t["y"], [0, 4], threshold=2, standardize=False),
        ),
        (
            "-x x -y z --joint --threshold 2,3",
            lambda t: rf.joint_rqa(t["x"], t["z"], [0, 4], threshold=(2, 3)),
        ),
        ("-x x -y z --window 200", lambda t: rf.rolling_rqa(t["x"], [0, 4], y=t["z"], window=200)),
        (
            "-c x --window 200 --network",
            lambda t: rf.rolling_rqa(t["x"], [0, 4], window=200, network=True),
        ),
        ("-c all", lambda t: rf.rqa(t, [0, 4], columns="all")),
        ("-c x y --every-delay", lambda t: rf.rqa(t[["x", "y"]], [0, 4], columns="all")),
        ("-c x --neighbors 9", lambda t: rf.rqa(t["x"], [0, 4], neighbors=9)),
        (
            "-c x --threshold 0.2 --relative-to max",
            lambda t: rf.rqa(t["x"], [0, 4], threshold=0.2, relative_to="max"),
        ),
        (
            "-c x --theiler 9 --rate-of counted",
            lambda t: rf.rqa(t["x"], [0, 4], theiler=9, rate_of="counted"),
        ),
    ],
)
def test_flags_reach_the_call(run, flags, call):
    found, right = (
        run(f"rqa 0.csv --delays 0,4 {flags} --json --plot out.png"),
        call(PARTS[0]).to_dict(),
    )
    for name in "determinism", "threshold", "transitivity":
        assert found.get(name) == right.get(name)


@pytest.mark.parametrize("n", [300, 30_000])
def test_words_in_a_file(run, n):
    words = np.array(["look", "talk", "nod"])[np.random.default_rng(0).integers(3, size=(2, n))]
    pd.DataFrame({"t": np.arange(n), "child": words[0], "parent": words[1]}).to_csv(
        "w.csv", index=False
    )
    found = run("rqa w.csv -x child -y parent --window 100 --step 100 --json")
    assert (
        found["determinism"]
        == rf.rolling_rqa(words[0], None, y=words[1], window=100, step=100).determinism.tolist()
    )


def test_windows_on_the_files_own_axis(run):
    PARTS[0].assign(**{"Age (yr BP)": np.arange(500)[::-1] * 5 + 100}).to_csv("v.csv", index=False)
    table, _ = run("rqa v.csv -c x --delays 0,4 --window 750y --step 250y -o -")
    assert table[["start", "first_time", "last_time"]].values[1].tolist() == [50, 2345, 1600]


def test_a_scan_of_each_column_from_anywhere_reaches_each_hill(tmp_path):
    orbit = rf.systems.rossler(2000)[:, :2]
    pd.DataFrame({"x": orbit[:, 0], "y": orbit[:, 1]}).to_csv(tmp_path / "in.csv", index=False)
    words = ["scan", tmp_path / "in.csv", "--each", "--entry", "anywhere", "-o", tmp_path / "t.csv"]
    assert main(list(map(str, words))) == 0
    alone = [rf.scan(column, entry="anywhere").best for column in orbit.T]
    assert pd.read_csv(tmp_path / "t.csv")["best"].tolist() == alone
