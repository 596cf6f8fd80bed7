"""What a release stored still opens, and what it computed is still computed."""

import json
import pickle
import re
from pathlib import Path

import pytest
import record

STORED = sorted(Path(__file__).parent.glob("version*.json"))
pytestmark = pytest.mark.parametrize("stored", STORED, ids=lambda path: path.stem)
#: For the results whose names match, the fields that came from a method which has been corrected.
#: A lag, a link and their signs are among them only for noise and for one misnamed parabola.
_CURVE = "pvalue strength level layer csv"
CORRECTED = {
    r"dependence": "best",
    r"\w*lag": _CURVE,
    r"\w*lags?( of noise| xy.csv.*)?$": "sign onset others",
    r"find_lag of noise|find_lags$": "best plausible points",
    r"\w*drivers": "strength pvalue csv",
    r"reconstruct": "delays columns dimension states skill skills gains csv scans candidates",
}
#: The results that come from features in float32, and whose errors are differences of those.
IN_FLOAT32 = r"(find_)?(lag|drivers)"


def cells_of(line):
    """Numbers with a point as floats, and all else as it is written."""
    is_float = re.compile(r"-?\d+\.\d+(e-?\d+)?").fullmatch
    return [float(cell) if is_float(cell) else cell for cell in line.split(",")]


def assert_holds(new, old, corrected=(), place=""):
    """Everything in `old` is in `new`, which may have more keys and other wording."""
    if isinstance(old, dict):
        assert set(old) <= set(new), place
        for key in set(old) - {"answer", *corrected}:
            assert_holds(new[key], old[key], corrected, f"{place}/{key}")
    elif place.endswith("/csv") and isinstance(old, str):  # columns may be added on the right
        assert_holds(cells_of(new)[: len(cells_of(old))], cells_of(old), (), f"{place}/cell")
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds(*pair, corrected, place)
    else:  # the last digits of an FFT or a logarithm may differ between platforms
        rel = 1e-3 if re.match(IN_FLOAT32, place) else 1e-12
        assert new == (
            pytest.approx(old, rel=rel, nan_ok=True) if isinstance(old, float) else old
        ), place


def test_pickles_open_whole(stored):
    fields = json.loads(stored.read_text())["results"]
    results = pickle.loads(stored.with_suffix(".pickle").read_bytes())
    assert set(results) == set(fields)
    for name, result in results.items():
        if hasattr(result, "to_frame") and name != "read_series":
            assert len(result.to_frame())
        assert_holds(record.as_json(result.to_dict()), fields[name])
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


@pytest.mark.filterwarnings("ignore::recflow.RecflowWarning")
def test_numbers_keys_and_headings_are_as_released(stored, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = record.as_json({name: made.to_dict() for name, made in record.results().items()})
    outputs, released = record.outputs(), json.loads(stored.read_text())
    for name, old in (released["results"] | released["outputs"]).items():
        corrected = " ".join(keys for names, keys in CORRECTED.items() if re.match(names, name))
        if stored.stem == "version4":  # which has the corrected methods
            # It claimed standardize=True for single plots, and a threshold for constant windows.
            corrected = "standardize threshold rate" if "stalls" in name else "standardize"
        if (stored.stem, name) == ("version2", "find_lags"):  # it linked a column of noise
            corrected += " lag"
        assert_holds((results | outputs)[name], old, corrected.split(), name)
    for command, output in released["outputs"].items():
        if "reconstruct" in command:  # whose headings name its delays
            continue
        assert f"{outputs[command]['csv'][0]},".startswith(f"{output['csv'][0]},")
