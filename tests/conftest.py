import os
import signal
import subprocess
import sys
import textwrap

import pytest
from hypothesis import settings

from recflow import _core

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    # Most scans of noise, and many of chaos, rightly draw it. test_choice.py says when.
    config.addinivalue_line("filterwarnings", "ignore::recflow.StartWarning")


@pytest.fixture(params=_core.simd_levels())
def simd(request):
    """Runs a test at each vector level that this machine has."""
    before = _core.simd_level()
    _core.use_simd_level(request.param)
    yield request.param
    _core.use_simd_level(before)


@pytest.fixture(params=["small", "dense", "sparse"])
def route(request):
    """Runs a test on each of the ways to count a plot."""
    _core.use_route(request.param)
    yield request.param
    _core.use_route("any")


@pytest.fixture(params=["small", "dense"])
def flood_route(request):
    """The same for a flood, which has no sparse one."""
    _core.use_route(request.param)
    yield
    _core.use_route("any")


@pytest.fixture
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def ctrl_c():
    """Makes SIGINT raise, even where the tests run in the background and inherit it ignored."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.fixture
def python():
    """Runs a script in a new interpreter and returns what it printed."""

    def run(script, **environment):
        code = "import numpy as np\n" + textwrap.dedent(script)
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("OMP_", "RECFLOW_"))}
        done = subprocess.run(
            [sys.executable, "-c", code],
            env=inherited | environment,
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run
