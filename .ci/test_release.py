"""The steps of a release, on a copy of the README and on made-up wheels.

.ci/package runs these tests, and finishes a real wheel.
"""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from email import message_from_bytes
from pathlib import Path

import pytest
import tomllib
from packaging.licenses import canonicalize_license_expression
from readme_renderer.markdown import render

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
TAG = f"refs/tags/v{PROJECT['version']}"
REPOSITORY = "https://git.example/owner/name"
NOTICES = ["LICENSE", "LICENSE.nanoflann", "LICENSE.pybind11"]


def release(*arguments, **variables):
    """Returns the complaint, if the step fails."""
    command = [sys.executable, ROOT / ".ci" / "release.py", *arguments]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    return done.stderr if done.returncode else None


def prepare(ref):
    where = {"GITHUB_SERVER_URL": "https://git.example", "GITHUB_REPOSITORY": "owner/name"}
    return release("prepare", GITHUB_REF=ref, GITHUB_SHA="abc", **where)


@pytest.fixture(autouse=True)
def checkout(tmp_path, monkeypatch):
    for name in "README.md", "pyproject.toml":
        shutil.copy(ROOT / name, tmp_path)
    monkeypatch.chdir(tmp_path)


def test_a_tag_must_be_the_version():
    assert prepare(TAG) is None
    assert prepare("refs/heads/main") is None
    for wrong in "refs/tags/v0.0.1", TAG + "1", TAG + "rc1":
        assert f"but the version is {PROJECT['version']}" in prepare(wrong)


def test_the_links_and_pictures_of_the_readme_work_as_pypi_shows_it():
    def targets(attribute):
        page = render(Path("README.md").read_text("utf-8"))
        return re.findall(rf'{attribute}="([^"#][^"]*)"', page)

    before = {"blob": targets("href"), "raw": targets("src")}
    assert prepare(TAG) is None
    for view, after in ("blob", targets("href")), ("raw", targets("src")):
        assert after
        for old, new in zip(before[view], after, strict=True):
            if old.startswith("https://"):
                assert new == old
            else:
                assert new == f"{REPOSITORY}/{view}/abc/{old}"
                assert (ROOT / old.partition("#")[0]).exists()


def test_code_is_not_taken_for_a_link():
    code = "`calls[0](x)`\n```\ncalls[1](y)\n```\n[here](#top) "
    Path("README.md").write_text(code + "[`f`](docs/f.md#g)")
    assert prepare(TAG) is None
    assert Path("README.md").read_text() == code + f"[`f`]({REPOSITORY}/blob/abc/docs/f.md#g)"


def make_wheel(libraries, notices=NOTICES):
    info = "sample-1.dist-info"
    files = libraries | {f"{info}/licenses/{name}": b"A notice" for name in notices}
    files[f"{info}/WHEEL"] = b"Wheel-Version: 1.0\nTag: py3-none-any\n"
    files[f"{info}/METADATA"] = (
        f"Metadata-Version: 2.4\nName: sample\nVersion: 1\nLicense-File: LICENSE\n"
        f"License-Expression: {PROJECT['license']}\n\nThe README.\n\nAll of it.\n"
    ).encode()
    for name, content in files.items():
        Path("unpacked", name).parent.mkdir(parents=True, exist_ok=True)
        Path("unpacked", name).write_bytes(content)
    subprocess.check_call([sys.executable, "-m", "wheel", "pack", "unpacked"])


@pytest.mark.parametrize(
    ("library", "added", "notices"),
    [
        ("recflow/lib/librecflow_c.1.dylib", "", []),
        ("sample.libs/libgomp-a1.so.1.0.0", " AND GPL-3.0-or-later WITH GCC-", ["LICENSE.libgomp"]),
        ("sample.libs/msvcp140-a1.dll", " AND LicenseRef-Microsoft", ["LICENSE.msvc"]),
    ],
)
def test_the_licences_are_those_of_what_the_wheel_holds(library, added, notices):
    make_wheel({library: b""})
    assert release("finish", ".") is None
    with zipfile.ZipFile("sample-1-py3-none-any.whl") as wheel:
        metadata = message_from_bytes(wheel.read("sample-1.dist-info/METADATA"))
        assert metadata.get_all("License-File") == sorted(NOTICES + notices)
        for notice in NOTICES + notices:
            assert wheel.read(f"sample-1.dist-info/licenses/{notice}")
    expression = metadata["License-Expression"]
    assert canonicalize_license_expression(expression) == expression
    assert expression.startswith(PROJECT["license"] + added)
    assert (expression == PROJECT["license"]) == (added == "")
    assert metadata.get_payload() == "The README.\n\nAll of it.\n"


def test_an_unknown_library_stops_the_release():
    make_wheel({"sample.libs/libomp.dylib": b""})
    assert "libomp.dylib, whose licence is not known" in release("finish", ".")


def test_a_missing_notice_stops_the_release():
    make_wheel({}, NOTICES[:2])
    assert "lacks LICENSE.pybind11" in release("finish", ".")


@pytest.mark.parametrize("folder", ["recflow/lib", "sample.libs"])
def test_the_c_library_must_have_its_runtime_beside_it(folder):
    Path("runtime.c").write_text("int runtime(void) { return 1; }")
    Path("ours.c").write_text("int runtime(void); int ours(void) { return runtime(); }")
    link = "x86_64-w64-mingw32-gcc-posix", "-shared", "-o"
    subprocess.check_call([*link, "MSVCP140.dll", "runtime.c"])
    subprocess.check_call([*link, "recflow_c.dll", "ours.c", "MSVCP140.dll"])
    make_wheel(
        {
            "recflow/lib/recflow_c.dll": Path("recflow_c.dll").read_bytes(),
            f"{folder}/msvcp140.dll": Path("MSVCP140.dll").read_bytes(),
        }
    )
    complaint = "recflow_c.dll needs msvcp140.dll, which is not beside it.\n"
    assert release("finish", ".") == (None if folder == "recflow/lib" else complaint)
