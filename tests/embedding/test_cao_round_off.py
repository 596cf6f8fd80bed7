"""Values that only round-off tells apart are no near neighbours for Cao's method."""

import numpy as np
import pytest

import recflow as rf
from samples import noise

pytestmark = pytest.mark.filterwarnings("ignore::recflow.RecflowWarning")
X = rf.systems.lorenz(3000, dt=0.02)[:, 0].round(1) + 50
SPOILT = {
    "intervals between events": lambda x: np.diff(np.r_[0, x.cumsum()]),
    "intervals between dates": lambda x: np.diff(1.7e9 + np.r_[0, x.cumsum()]),
    "a season added and removed": lambda x: x + noise(len(x)) * 1e3 - noise(len(x)) * 1e3,
    "one value in the last place": lambda x: np.r_[np.nextafter(x[0], 0), x[1:]],
}


@pytest.mark.parametrize("kind", SPOILT)
def test_round_off_changes_neither_the_dimension_nor_the_curve(kind):
    spoilt = SPOILT[kind](X)
    assert not np.array_equal(spoilt, X)
    clean, found = (rf.cao(x, 8, theiler=8) for x in (X, spoilt))
    assert found.dimension == clean.dimension
    assert found.e1 == pytest.approx(clean.e1, abs=0.03)


@pytest.mark.parametrize("offset", [0, 1e9])
def test_the_steps_within_data_are_no_round_off_beside_its_spikes(offset):
    y = rf.systems.rossler(3000)[:, 1] + offset
    spiky = np.r_[y, offset + 1e5 * np.arange(1, 13)]
    assert np.isfinite(rf.cao(spiky, 12, theiler=12).e2).all()
    assert rf.cao(spiky, 12, theiler=12).e1[0] < 0.5
