"""EDF and BDF recordings."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import date, datetime
from typing import IO

import numpy as np

from ..._input.decoding import seconds_since_1970
from ..opening import library
from ..stated import Stated
from ..table import ReadError
from .variables import Variable, from_whole

#: What the format has for a date that is withheld.
_ANONYMOUS = date(1985, 1, 1)


def describe(file: IO[bytes], stack: ExitStack) -> Iterator[Variable]:
    edfio, data = library("edfio", "EDF and BDF files"), file.read()
    read = edfio.read_bdf if data[0] == 255 else edfio.read_edf
    recording = read(data, header_encoding="latin-1")
    if not recording.reserved.endswith("+C") and not recording.is_continuous:
        raise ReadError("the recording is interrupted (EDF+D); save one continuous part of it")
    try:
        day = (
            _ANONYMOUS
            if "Startdate X" in recording.local_recording_identification
            else recording.startdate
        )
        origin = seconds_since_1970(datetime.combine(day, recording.starttime))
    except ValueError:
        origin = None
    for signal in recording.signals:
        shape = (recording.num_data_records * signal.samples_per_data_record,)
        load = from_whole(functools.partial(getattr, signal, "data"))
        stated = Stated(1 / signal.sampling_frequency, "the recording's rate", origin=origin)
        yield Variable(signal.label, shape, np.dtype(float), load, stated=stated, vouched=True)
