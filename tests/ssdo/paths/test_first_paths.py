"""The indexes that SSDO+ keeps for a set of paths, against sums over the paths themselves."""

import numpy as np
import pytest
from hypothesis import given

import ssdo
from tests.samples import SEEDS, complete, random_instance, random_routing


def reordered(paths, seed):
    """The same paths in any order, so that first paths form no trees."""
    random, first = np.random.default_rng(seed), paths.first_hop
    order = np.lexsort((random.random(paths.n_paths), paths.pair_of))
    hops = np.concatenate([paths.hops[first[path] : first[path + 1]] for path in order])
    first_hop = np.append(0, np.cumsum(paths.lengths[order]))
    return ssdo.ExplicitPaths(paths.network, paths.counts, first_hop, hops)


@given(seed=SEEDS)
def test_the_first_loads_are_those_of_the_shortest_routing(seed):
    paths, demand = random_instance(seed, two_hop=False)
    for each in paths, reordered(paths, seed):
        found = ssdo.solve(each, demand, time_limit=0).utilization
        assert found == pytest.approx(each.shortest_routing().utilization(demand), rel=1e-12, abs=0)


@given(seed=SEEDS)
def test_a_bundle_holds_just_the_pairs_with_the_same_choice(seed):
    paths = random_instance(seed, two_hop=False)[0]
    finite, (folded, bundle_of, *_) = np.isfinite(paths.network.capacity), paths.bundles

    def choice(arrays, pair):
        span = range(*arrays.first_path[pair : pair + 2])
        own = [arrays.hops[slice(*arrays.first_hop[path : path + 2])].tolist() for path in span]
        shared = set.intersection(*map(set, own))
        return tuple(tuple(x for x in path if finite[x] and x not in shared) for path in own)

    pairs = np.flatnonzero(paths.counts > 1)
    assert (np.flatnonzero(bundle_of >= 0) == pairs).all()
    assert all(choice(paths.arrays, pair) == choice(folded, bundle_of[pair]) for pair in pairs)
    assert len({choice(paths.arrays, pair) for pair in pairs}) == len(folded.first_path) - 1


@given(seed=SEEDS)
def test_a_routing_is_the_same_as_its_moves(seed):
    paths = random_instance(seed, two_hop=False)[0]
    routing = random_routing(paths, seed)
    assert (type(routing)(paths, routing.moves).ratios == routing.ratios).all()


@pytest.mark.parametrize("ring", [False, True])
def test_a_matrix_is_checked_in_any_form_and_left_as_it_was(ring):
    network = ssdo.Network.from_matrix(np.roll(np.eye(5), 1, axis=1)) if ring else complete(5)
    paths, demand = ssdo.k_shortest_paths(network, 3), np.arange(25.0).reshape(5, 5) % 7
    plain, odd, frozen = ssdo.solve(paths, demand).mlu, demand.copy(), demand.copy()
    odd[demand == 0] = -0.0
    odd[2, 2], odd[3, 3], frozen.flags.writeable = np.nan, -1, False
    before = odd.tobytes()
    for same in odd, frozen, np.asfortranarray(demand), demand.astype(">f8"), demand.astype(int):
        assert ssdo.solve(paths, same).mlu == plain
    assert odd.tobytes() == before
    for value, cause in (-1e-9, "negative"), (np.nan, "NaN"), (np.inf, "infinite"):
        demand[4, 1] = value
        with pytest.raises(ssdo.InputError, match=f"4 -> 1 is {cause}"):
            ssdo.solve(paths, demand)
