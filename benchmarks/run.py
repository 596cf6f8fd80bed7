"""Prints the tables of docs/performance.md, and checks every answer that it times.

pip install -r benchmarks/requirements.txt
python benchmarks/run.py [--quick] [--plot docs/images/scaling.png] [SECTION ...]
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import recflow as rf


def main() -> None:
    # Imported here, so that the processes that measure memory do not load Numba and SciPy's tree.
    import backend
    import batches
    import hosting
    import lines
    import long_files
    import reading
    import scaling
    import sparse_plots
    import speed
    import toolbox
    import waiting

    sections: dict[str, Callable[[bool], None]] = {
        "embeddings": waiting.embeddings,
        "lags": waiting.lags,
        "drivers": waiting.drivers,
        "lines": lines.lines,
        "sparse": sparse_plots.sparse_plots,
        "batches": batches.batches,
        "many-records": batches.many_records,
        "long-files": long_files.long_files,
        "line-errors": lines.line_errors,
        "floods": waiting.floods,
        "exact": speed.exact,
        "periodic": speed.periodic,
        "packages": speed.packages,
        "hardware": speed.hardware,
        "scaling": lambda quick: scaling.scaling(quick, arguments.plot),
        "toolbox": toolbox.toolbox,
        "backend": backend.backend,
        "reading": reading.reading,
        "hosting": hosting.hosting,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(sections))
    parser.add_argument("--quick", action="store_true", help="small sizes, for the answers only")
    parser.add_argument("--plot", type=Path, help="where to draw the scaling plot")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(sections):
        parser.error(f"no section {unknown.pop()!r}")
    print(rf.show_config())
    for name in arguments.sections or sections:
        sections[name](arguments.quick)


if __name__ == "__main__":
    main()
