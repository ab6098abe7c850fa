import numpy as np
import pytest

import ssdo
from tests.samples import complete


@pytest.fixture(params=[False, True])
def paths(request):
    paths = ssdo.two_hop_paths(complete(4))
    return paths.explicit() if request.param else paths


def test_ratios_are_renormalised_over_the_surviving_paths(paths):
    routing = paths.routing(np.tile([0.5, 0.3, 0.2], 12))
    moved = ssdo.carry_over(routing, paths.surviving(paths.network.without([(0, 1)])))
    assert moved.splits(0, 1) == pytest.approx({(0, 2, 1): 0.6, (0, 3, 1): 0.4})
    assert moved.splits(2, 3) == pytest.approx(routing.splits(2, 3))


def test_a_pair_that_lost_all_its_traffic_takes_its_shortest_path(paths):
    routing = paths.routing(np.tile([0, 1, 0], 12))
    moved = ssdo.carry_over(routing, paths.surviving(paths.network.without([(2, 1)])))
    assert moved.splits(0, 1) == {(0, 1): 1}


def test_moved_share(paths):
    after = paths.routing(np.tile([0.75, 0.25, 0], 12))
    assert ssdo.moved_share(paths.shortest_routing(), after, np.ones((4, 4))) == pytest.approx(0.25)
