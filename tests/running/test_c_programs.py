"""Programs in C, built against the installed library or against a release."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import recflow as rf

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("cc"), reason="needs Linux and a C compiler"
)
HERE = Path(__file__).parent
RELEASES = sorted((HERE.parent / "released").glob("c-*"))
LIBRARIES = Path(rf.get_library()).parent
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def build(output, *arguments):
    subprocess.check_call(["cc", *arguments, "-o", output])
    return output


def run(*command):
    environment = os.environ | {"LD_LIBRARY_PATH": str(LIBRARIES)}
    return subprocess.check_output(command, env=environment, text=True, timeout=300)


def names_needed_by(program):
    return re.findall(r"^\s*(librecflow\S*) =>", run("ldd", program), re.M)


def header_in(folder):
    """Without its comments, and on one line."""
    text = Path(folder, "recflow", "recflow.h").read_text()
    return " ".join(re.sub(r"/\*.*?\*/", "", text, flags=re.S).split())


@pytest.mark.parametrize("trial", ["unloading", "floating-point"])
def test_a_host_survives(tmp_path, trial):
    host = build(tmp_path / "host", HERE / "c_host.c", f"-I{rf.get_include()}", "-ldl", "-lm")
    assert run(host, rf.get_library(), trial) == f"The host survives: {trial}\n"


def test_a_program_that_is_linked_now_needs_the_versioned_name(tmp_path):
    flags = f"-I{rf.get_include()}", f"-L{LIBRARIES}", "-lrecflow_c"
    program = build(tmp_path / "program", RELEASES[0] / "test_c.c", *flags)
    assert names_needed_by(program) == ["librecflow_c.so.1"]
    assert run(program) == f"C interface of {rf.__version__}: 0 failed\n"


@each_release
def test_a_program_that_was_linked_to_a_release_still_runs(tmp_path, release):
    # All that a linker takes from a library is its name and the names of its functions.
    functions = re.findall(r"RECFLOW_API [\w *]+ (recflow_\w+)\(", header_in(release))
    (tmp_path / "names.c").write_text("".join(f"void {name}(void) {{}}\n" for name in functions))
    flags = "-shared", "-fPIC", "-Wl,-soname,librecflow_c.so"
    then = build(tmp_path / "then.so", tmp_path / "names.c", *flags)

    program = build(tmp_path / "program", release / "test_c.c", f"-I{release}", then)
    assert names_needed_by(program) == ["librecflow_c.so"]
    assert run(program) == f"C interface of {rf.__version__}: 0 failed\n"


@each_release
def test_the_header_keeps_all_that_a_release_declared(release):
    then, now = header_in(release), header_in(rf.get_include())
    for kind in (
        r"RECFLOW_API [\w *]+ recflow_\w+\(.*?\);",  # functions
        r"typedef struct \w+ \{.*?(?=\})",  # structs, up to where they may grow
        r"typedef \w+ \(\*.*?;",  # callbacks
        r"RECFLOW_\w+ = \d+\b",  # codes
    ):
        declared = re.findall(kind, then)
        assert declared
        assert [text for text in declared if text not in now] == []
