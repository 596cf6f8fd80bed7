"""Long calls book their preparation as nothing much, and report from within their longest loop."""

import pytest

import recflow as rf
from samples import noise

pytestmark = pytest.mark.filterwarnings("ignore::recflow.RecflowWarning")
X = noise(1_000_000)
STATES = rf.embed(X, [0, 1, 2])
#: Each would take minutes or hours.
CALLS = {
    "rqa": lambda **run: rf.rqa(STATES, **run),
    "cross": lambda **run: rf.cross_rqa(X, -X, [0, 1], **run),
    "joint": lambda **run: rf.joint_rqa(X, -X, [0, 1], **run),
    "anywhere": lambda **run: rf.flood_lengths(STATES, entry="anywhere", **run),
    "jrrf": lambda **run: rf.jrrf(STATES, -STATES, **run),
    "one block": lambda **run: rf.distance_matrix(STATES, size=1, **run),
}


class EnoughError(Exception):
    pass


@pytest.mark.parametrize("name", CALLS)
def test_the_first_share_that_is_reported_is_small(name):
    def stop_once_begun(done, total):
        if done > 0:
            raise EnoughError(done / total)

    with pytest.raises(EnoughError) as stopped:
        CALLS[name](threads=1, progress=stop_once_begun)
    assert stopped.value.args[0] < 0.02
