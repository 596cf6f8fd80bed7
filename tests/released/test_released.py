"""What a release stored still opens, and what it computed is still computed."""

import json
import pickle
import re
from pathlib import Path

import pytest
import record

STORED = sorted(Path(__file__).parent.glob("version*.json"))
pytestmark = pytest.mark.parametrize("stored", STORED, ids=lambda path: path.stem)
#: Fields whose released values were wrong, or came from a method that has been corrected.
_FOUND = (
    "answer",
    "lag",
    "best",
    "pvalue",
    "plausible",
    "strength",
    "level",
    "layer",
    "points",
    "csv",
)
_EMBEDDED = (
    "answer",
    "delays",
    "columns",
    "dimension",
    "states",
    "skill",
    "skills",
    "gains",
    "csv",
)
_EMBEDDED += ("scans", "candidates", "horizons", "time_scale")
CORRECTED = {"dependence": ("best",), "lag": _FOUND, "reconstruct": _EMBEDDED}


def assert_holds(new, old, place=""):
    """Everything in `old` is in `new`, which may have more keys."""
    if isinstance(old, dict):
        corrected = next(
            (v for k, v in CORRECTED.items() if re.search(rf"/\w*{k}[^/]*(/json)?$", place)), ()
        )
        assert set(old) <= set(new), place
        for key in set(old) - set(corrected):
            assert_holds(new[key], old[key], f"{place}/{key}")
    elif place.endswith("/csv") and isinstance(old, str):  # columns may be added on the right
        assert f"{new},".startswith(f"{old},"), place
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds(*pair, place)
    else:  # the last digits of an FFT or a logarithm may differ between platforms
        assert new == (
            pytest.approx(old, rel=1e-12, nan_ok=True) if isinstance(old, float) else old
        ), place


def test_pickles_open_whole(stored):
    fields = json.loads(stored.read_text())["results"]
    results = pickle.loads(stored.with_suffix(".pickle").read_bytes())
    assert set(results) == set(fields)
    for name, result in results.items():
        assert_holds(result.to_dict(), fields[name])
        assert str(result)
        assert repr(result).startswith(type(result).__name__)
        assert pickle.loads(pickle.dumps(result)) == result


def test_pickles_can_be_drawn(stored):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    for result in pickle.loads(stored.with_suffix(".pickle").read_bytes()).values():
        if hasattr(result, "plot"):
            axes = result.plot()
            assert axes.has_data() or axes.child_axes
            pyplot.close("all")


def test_numbers_keys_and_headings_are_as_released(stored, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = {name: result.to_dict() for name, result in record.results().items()}
    outputs, released = record.outputs(), json.loads(stored.read_text())
    assert_holds({"results": results, "outputs": outputs}, released)
    for command, output in released["outputs"].items():
        if "reconstruct" in command:  # whose headings name its delays
            continue
        assert f"{outputs[command]['csv'][0]},".startswith(f"{output['csv'][0]},")
