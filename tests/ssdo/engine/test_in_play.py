"""What primal-dual steps hand back to a pool."""

from types import SimpleNamespace

import numpy as np
import pytest

from ssdo.engine.primal_dual.in_play import InPlay
from ssdo.engine.primal_dual.steps import Point


def test_no_traffic_is_lost_where_long_steps_miss_the_volumes_and_paths_are_full():
    part = InPlay.__new__(InPlay)
    part.count, part.owner = 2, np.array([0, 1, 0, 1])
    part.most, part.saddle = np.array([0.75, 0.9, 1e300, 1e300]), SimpleNamespace(volume=np.ones(2))
    flow = part.flows_at(Point(np.array([0.75, 0.9, 0.2499, 0.0]), np.zeros(1)))
    assert flow[0] == 0.75 and part.by_owner(flow) == pytest.approx([1, 1], 1e-14)
