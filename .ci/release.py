"""The steps of a release before and after the build. Run it from the root of the checkout.

python .ci/release.py prepare        in GitHub Actions, whose variables it reads
python .ci/release.py finish FOLDER  on Debian or Ubuntu, with binutils, libgomp1 and wheel
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import tomllib

GCC_RUNTIME = "GPL-3.0-or-later WITH GCC-exception-3.1"
MICROSOFT_RUNTIME = "LicenseRef-Microsoft-Visual-Cpp-Redistributable"
#: The licences of the libraries that a repaired wheel may hold, by the start of their names.
RUNTIMES = {
    "libgomp": GCC_RUNTIME,
    "concrt140": MICROSOFT_RUNTIME,
    "msvcp140": MICROSOFT_RUNTIME,
    "vcruntime140": MICROSOFT_RUNTIME,
}
OUR_LIBRARIES = ("_core.", "librecflow_c.", "recflow_c.")
PARTS_OF_WINDOWS = ("api-ms-win-", "kernel32.", "msvcrt.", "ucrtbase.")


def check_tag(ref: str) -> None:
    version = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]["version"]
    if ref.startswith("refs/tags/") and ref != f"refs/tags/v{version}":
        sys.exit(f"The tag is {ref.removeprefix('refs/tags/')}, but the version is {version}.")


def with_absolute_links(markdown: str, repository: str, commit: str) -> str:
    """PyPI shows the README without the files around it."""

    def replace(match: re.Match[str]) -> str:
        if match["code"] or re.match(r"#|\w+:", match["target"]):
            return match[0]
        # A page is shown by GitHub, while a picture must be the file itself.
        view = "raw" if match["target"].endswith((".png", ".svg", ".jpg", ".gif")) else "blob"
        return f"{match['opening']}{repository}/{view}/{commit}/{match['target']}"

    code = r"(?P<code>```.*?```|`[^`]*`)"
    link = r'(?P<opening>\]\(|src="|href=")(?P<target>[^)"\s]+)'
    return re.sub(f"{code}|{link}", replace, markdown, flags=re.S)


def prepare() -> None:
    check_tag(os.environ["GITHUB_REF"])
    repository = f"{os.environ['GITHUB_SERVER_URL']}/{os.environ['GITHUB_REPOSITORY']}"
    readme = Path("README.md")
    text = with_absolute_links(readme.read_text("utf-8"), repository, os.environ["GITHUB_SHA"])
    readme.write_text(text, "utf-8")


def check_c_library_has_its_runtime(root: Path) -> None:
    """A host without Python finds only what Windows has, and what lies beside the library."""
    for library in root.rglob("*recflow_c.dll"):
        beside = {file.name.lower() for file in library.parent.iterdir()}
        headers = subprocess.check_output(["objdump", "-p", library], text=True)
        for name in re.findall(r"dll name: (\S+)", headers.lower()):
            if name not in beside and not name.startswith(PARTS_OF_WINDOWS):
                sys.exit(f"{library.name} needs {name}, which is not beside it.")


def licences_of_runtimes(root: Path) -> set[str]:
    licences = set()
    for file in root.rglob("*"):
        name = file.name.lower()
        if {".so", ".dll", ".dylib"} & set(file.suffixes) and not name.startswith(OUR_LIBRARIES):
            known = {licence for start, licence in RUNTIMES.items() if name.startswith(start)}
            if not known:
                sys.exit(f"The wheel holds {file.name}, whose licence is not known.")
            licences |= known
    return licences


def complete_licences(root: Path) -> None:
    """Repairing a wheel adds libraries to it, of which pyproject.toml cannot know."""
    (info,) = root.glob("*.dist-info")
    notices = info / "licenses"
    for name in "LICENSE", "LICENSE.nanoflann", "LICENSE.pybind11":
        if not (notices / name).is_file():
            sys.exit(f"The wheel lacks {name}.")

    licences = licences_of_runtimes(root)
    if GCC_RUNTIME in licences:
        (notices / "LICENSE.libgomp").write_bytes(
            b"This wheel contains libgomp, a part of GCC. Its source is at https://gcc.gnu.org.\n\n"
            + Path("/usr/share/doc/libgomp1/copyright").read_bytes()
            + Path("/usr/share/common-licenses/GPL-3").read_bytes()
        )
    if MICROSOFT_RUNTIME in licences:
        (notices / "LICENSE.msvc").write_bytes(
            b"This wheel contains Microsoft's Visual C++ runtime, which is Distributable Code\n"
            b"under the licence terms of Visual Studio.\n"
        )

    head, _, readme = (info / "METADATA").read_text("utf-8").partition("\n\n")
    fields = [line for line in head.split("\n") if not line.startswith("License-File:")]
    (place,) = (at for at, line in enumerate(fields) if line.startswith("License-Expression:"))
    fields[place] = " AND ".join([fields[place], *sorted(licences)])
    fields += [f"License-File: {notice.name}" for notice in sorted(notices.iterdir())]
    (info / "METADATA").write_text("\n".join(fields) + "\n\n" + readme, "utf-8")


def finish(folder: Path) -> None:
    wheels = sorted(folder.glob("*.whl"))
    if not wheels:
        sys.exit(f"{folder} has no wheels.")
    tool = sys.executable, "-m", "wheel"
    for wheel in wheels:
        with tempfile.TemporaryDirectory() as scratch:
            subprocess.check_call([*tool, "unpack", "--dest", scratch, wheel])
            (root,) = Path(scratch).iterdir()
            check_c_library_has_its_runtime(root)
            complete_licences(root)
            wheel.unlink()
            subprocess.check_call([*tool, "pack", "--dest-dir", folder, root])


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["prepare"]:
            prepare()
        case ["finish", folder]:
            finish(Path(folder))
        case _:
            sys.exit(__doc__)
