"""From a file to a series."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence

from .._base import checks
from .file_series import FileSeries
from .reading import Reading


def read_series(
    path: str | os.PathLike[str],
    column: int | str | Sequence[int | str] | None = None,
    *,
    missing: float | str | Iterable[float | str] | None = None,
    resample: float | str | None = None,
    time: int | str | None = None,
    check_codes: bool = True,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    sampling_rate: float | None = None,
    progress: bool | Callable[[int, int], object] = False,
    lines: str | None = None,
    header: int | str | None = None,
    date_format: str | None = None,
    by: int | str | None = None,
    max_gap: float | str | None = None,
) -> FileSeries:
    """Read a series, with its names and its time axis, from a text table or a binary file.

    The formats are text, .xlsx, .npy, .npz, MATLAB, NetCDF, HDF5, EDF, BDF, WAV and Parquet, or
    gzip of those. Titles, headings, footers and the way that numbers and dates are written are
    worked out from the file. A missing value is never dropped, since that would shift every delay:
    unless it is declared, it raises `ReadError` with its line. An uneven or backward time axis
    gives a warning. `inspect_file` shows every guess, and the arguments here overrule them.

    Parameters
    ----------
    path : str or path
        '-' is standard input.
    column : str, int or a sequence of them, optional
        By name, in any case; by number from 1; a range such as '2:9'; or 'all'. It can be left out
        if, time axes aside, the file holds just one series.
    missing : float, str or a sequence of them, optional
        Codes that become NaN, such as -99.99. 'NaN' covers empty cells, NaN and NA. Pass
        `nan_policy='omit'` to the function that gets the series.
    resample : float or str, optional
        A number in the axis's unit, or one such as '2h' or '1d'. A coarser step takes means, and
        any other interpolates. Disordered times are sorted and repeated ones averaged, with a
        warning. Results say in their notes how much was filled in, and a warning tells where gaps
        or a changing spacing can move an answer.
    time : str or int, optional
        The time axis, if it is not recognised; 'none' sets it aside.
    check_codes : bool
        Whether to refuse an undeclared value such as -999, or a first row, that lies far outside
        the data.
    delimiter, decimal, encoding, sheet : str, optional
        For files that leave these open. The delimiter is a character, 'tab' or 'space'.
    sampling_rate : float, optional
        In Hz. It takes the place of a rough time axis, whose start it keeps.
    progress : bool or callable
        True shows a bar for a long file. A callable receives `(done, total)`.
    lines : str, optional
        The lines to keep, such as '3:' or '1:600': from 1, with both ends included. Of a workbook
        or a binary file, the rows. Of a .npy, WAV, HDF5 or NetCDF file, no others are read.
    header : int or 'none', optional
        The line that holds the names, from 1. The data begin below it.
    date_format : str, optional
        In strptime's codes, such as '%y/%m/%d %H:%M'. A space in it may stand for the border
        between two columns.
    by : str or int, optional
        The key column of a long table. Each of its values becomes a series of that name, and
        `column` can choose among those too. A time that one of them lacks is NaN there.
    max_gap : float or str, optional
        With `resample`, the longest time between two rows that is filled in: a number in the axis's
        unit, or one such as '6h'. Samples within a longer gap are NaN.

    Examples
    --------
    >>> import recflow as rf
    >>> with open("rain.csv", "w") as file:
    ...     print("month;rain", "195001;3,5", "195002;0", "195003;1,25", sep="\\n", file=file)
    >>> series = rf.read_series("rain.csv")
    >>> series.values.tolist(), series.step, series.time_unit
    ([3.5, 0.0, 1.25], 1.0, 'months')
    """
    reading = Reading(
        missing=missing,
        resample=resample,
        time=time,
        check_codes=check_codes,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        sampling_rate=sampling_rate,
        lines=lines,
        header=header,
        date_format=date_format,
        by=by,
        progress=progress,
        max_gap=max_gap,
    )
    series = reading.read(path, column)
    axis = series._axis()
    for complaint in axis.complaints() if axis else ():
        checks.warn(complaint)
    return series
