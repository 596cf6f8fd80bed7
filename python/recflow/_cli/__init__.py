"""The command line."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Sequence

from .._base.checks import RecflowWarning
from .._base.labels import printable
from .invocation import Unfinished
from .parser import parse


def _say(kind: str, message: object) -> None:
    print(f"recflow: {kind}: {printable(' '.join(str(message).split()))}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Runs one command. The status is 1 for a failure, 2 for bad usage and 130 for Ctrl-C."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        arguments = parse(sys.argv[1:] if argv is None else argv)
        with warnings.catch_warnings():
            warnings.simplefilter("default", RecflowWarning)
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        _say("error", "interrupted")
        return 130
    except MemoryError:
        _say("error", "out of memory")
        return 1
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else error)
        return 1
    except (ValueError, TypeError, ImportError, Unfinished) as error:
        _say("error", error)
        return 1
    return 0
