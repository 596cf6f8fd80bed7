"""The error of a lag between samples allows for the signal's roughness."""

import numpy as np
import pytest
from scipy.signal import lfilter

import recflow as rf
from samples import noise


@pytest.mark.parametrize("poles", [[0.9], [0.98], [0.9, 0.9]])
@pytest.mark.parametrize("spread", [0.02, 0.3])
def test_the_lag_of_a_rough_signal_lies_within_its_error(poles, spread):
    misses = []
    for seed, tenths in enumerate([10, 11, 13, 15, 28, 74]):
        z = lfilter([1], np.poly(poles), noise(20_100, seed))
        y = z[100 - tenths : -tenths : 10] + spread * z.std() * noise(2000, seed + 50)
        found = rf.find_lag(z[100::10], y, rng=0)
        assert found.fine_error < 0.25
        misses.append((found.fine_lag - tenths / 10) / found.fine_error)
    assert np.sqrt(np.mean(np.square(misses))) < 2
