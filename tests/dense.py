"""The line measures, the thresholds and the network of a dense plot. Nothing here calls recflow."""

import math

import numpy as np
import pytest
from scipy.spatial.distance import cdist

METRICS = {"euclidean": "euclidean", "chebyshev": "chebyshev", "manhattan": "cityblock"}


def counted(distance, theiler):
    i, j = np.indices(distance.shape)
    return ~np.isnan(distance) & (True if theiler is None else np.abs(i - j) > theiler)


def threshold_of(
    distance,
    values,
    theiler,
    rate=None,
    rate_of="all",
    threshold=None,
    relative_to=None,
    neighbors=None,
):
    """A number, or for `neighbors` a column of radii. `theiler` is None for a cross plot."""
    outside = np.where(counted(distance, theiler), distance, np.nan)
    if neighbors:
        return np.sort(outside, axis=1)[:, [neighbors - 1]]
    if rate:
        pool = np.sort((outside if rate_of == "counted" else distance).ravel())
        pool = pool[~np.isnan(pool)]
        return np.nextafter(pool[math.ceil(rate * (len(pool) - 1))], 0)
    apart = distance[counted(distance, None if theiler is None else 0)]
    units = {None: 1, "std": np.nanstd(values), "mean": apart.mean(), "max": apart.max()}
    return threshold * units[relative_to]


def assert_further_measures(result, least=2):
    """From the histogram and the profile, which are checked themselves."""
    long, side = result.diagonals[least:], min(result.n, result.lags[-1] + 1)
    assert result.diagonal_lines == long.sum()
    kinds = np.count_nonzero(long)
    relative = result.diagonal_entropy / math.log(kinds) if kinds > 1 else math.nan
    assert result.relative_entropy == pytest.approx(relative, nan_ok=True)
    longest = result.longest_diagonal
    assert result.divergence == pytest.approx(1 / longest if longest else math.nan, nan_ok=True)
    used = ~np.isnan(result.profile) & (np.abs(result.lags) < side - side // 10)
    slope = np.polyfit(np.abs(result.lags[used]), result.profile[used], 1)[0]
    assert result.trend == pytest.approx(1000 * slope, abs=1e-9)


def network_of(links):
    links = links.astype(float)
    degree, closed = links.sum(axis=1), (links @ links * links).sum(axis=1)
    paths = degree * (degree - 1)
    return (
        degree,
        closed / np.maximum(paths, 1),
        closed.sum() / paths.sum() if paths.any() else math.nan,
    )


def distances(a, b, metric):
    found = cdist(np.nan_to_num(a), np.nan_to_num(b), METRICS[metric])
    found[np.isnan(a).any(axis=1)] = found[:, np.isnan(b).any(axis=1)] = np.nan
    return found


def runs(rows):
    steps = np.diff(np.pad(rows, ((0, 0), (1, 1))).ravel().astype(np.int8))
    return np.bincount(np.flatnonzero(steps < 0) - np.flatnonzero(steps > 0), minlength=1)


def skewed(plot):
    """With each diagonal as a row, from the lowest lag up."""
    i, j = np.indices(plot.shape)
    rows = np.zeros((sum(plot.shape) - 1, len(plot)), bool)
    rows[j - i + len(plot) - 1, i] = plot
    return rows


def assert_equals_dense(result, whole, present, theiler=None, whole_columns=False):
    i, j = np.indices(whole.shape)
    counted = present if theiler is None else present & (np.abs(i - j) > theiler)
    plot = whole & counted
    assert np.array_equal(result.diagonals, runs(skewed(plot)))
    assert np.array_equal(result.verticals, runs(whole if whole_columns else plot))
    rows, columns = np.nonzero(whole)
    missing = np.cumsum(~present, axis=1)[rows, columns]
    gaps = np.diff(columns)[(np.diff(rows) == 0) & (np.diff(missing) == 0)] - 1
    assert np.array_equal(result.recurrence_times, np.bincount(gaps[gaps > 0], minlength=1))
    assert result.recurrence_rate == plot.sum() / counted.sum()
    with np.errstate(invalid="ignore"):
        profile = skewed(plot).sum(axis=1) / skewed(counted).sum(axis=1)
    assert np.array_equal(result.profile, profile[result.lags + len(plot) - 1], equal_nan=True)
