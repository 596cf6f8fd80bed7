"""WAV files."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO

from ..opening import library
from ..stated import Stated
from .variables import Variable


def describe(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    # From a file on disk, SciPy would make room for as many samples as the header claims.
    rate, samples = library("scipy.io.wavfile", "WAV files").read(io.BytesIO(file.read()))
    names = [f"channel {number + 1}" for number in range(samples[0].size)]
    stated = Stated(1 / rate, "the recording's rate")
    return Variable.of("sound", samples, stated=stated, along=0, columns=names, vouched=True)
