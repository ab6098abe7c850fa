import networkx as nx
import pytest
from hydra.utils import instantiate
from omegaconf import OmegaConf

import ssdo
from baselines import Setting, Unavailable
from baselines.lp.all_routes import EdgeLp, TreeLp
from tests.routes import edge_optimum, graph_of, ladder, wan
from tests.samples import HIGHS, ROOT, routed


def configured(name, **changes):
    files = {file.stem: OmegaConf.load(file) for file in ROOT.glob("conf/method/lp-edge*.yaml")}
    return instantiate(
        OmegaConf.create({"method": files | {"ssdo-plus": {"gap": 1e-8}}}).method[name], **changes
    )


@pytest.mark.parametrize(
    ("name", "changes"),
    [("lp-edge", {"trees": trees}) for trees in ("capacity", "hops", None)] + [("lp-edge-ipm", {})],
)
def test_its_routing_has_the_textbook_lps_optimum(name, changes):
    method = configured(name, **changes)
    for network, demand in map(wan, range(25)):
        mlu = routed(method, ssdo.all_paths(network), demand).mlu(demand)
        assert mlu == pytest.approx(edge_optimum(network, demand), rel=1e-5, abs=1e-9)


def test_flows_that_are_conserved_only_roughly_still_carry_all_demand():
    pytest.importorskip("ortools", reason="needs the extra 'pdlp'")
    network, demand = ladder()
    routing = routed(
        EdgeLp({"backend": "pdlp", "tolerance": 1e-4}), ssdo.all_paths(network), demand
    )
    routing.check()
    assert 1 <= routing.mlu(demand) < 1.01


@pytest.mark.parametrize("groups", [1, 2, None])
def test_mixed_trees_reach_the_optimum_and_their_prices_prove_it(groups):
    for network, demand in map(wan, range(40)):
        routes = ssdo.all_paths(network)
        answer, optimum = TreeLp(groups).route(routes, demand), edge_optimum(network, demand)
        mlu = answer.splits.mlu(demand)
        assert optimum * (1 - 1e-7) <= mlu <= optimum * 1.0001
        if mlu:
            assert mlu <= 1.000101 * priced_bound(network, demand, answer.link_prices)


def priced_bound(network, demand, prices):
    graph = graph_of(network)
    lengths = dict(zip(network.links, prices / network.capacity, strict=True))
    nx.set_edge_attributes(graph, lengths, "weight")
    cheapest = nx.floyd_warshall_numpy(graph, list(network.nodes))
    return cheapest[demand > 0] @ demand[demand > 0] / prices.sum()


@pytest.mark.parametrize("bad", [{"groups": 0}, {"groups": 1.5}, {"gap": 0.0}, {"gap": "1%"}])
def test_the_tree_lp_names_a_bad_setting(bad):
    with pytest.raises(ssdo.InputError, match=next(iter(bad))):
        TreeLp(**bad)


@pytest.mark.parametrize("method", [EdgeLp(HIGHS), TreeLp()])
def test_it_is_unavailable_where_routes_are_limited(method):
    network = ladder()[0]
    for paths in ssdo.all_paths(network, 1), ssdo.k_shortest_paths(network, 2):
        with pytest.raises(Unavailable, match="paths=all"):
            method.prepare(Setting(paths))


@pytest.mark.parametrize("groups", [2, None])
def test_few_demands_are_traced_one_by_one_to_the_same_optimum(groups, monkeypatch):
    monkeypatch.setattr("baselines.lp.forms.trees._FEW", 1.0)
    for network, demand in map(wan, range(15)):
        mlu = TreeLp(groups).route(ssdo.all_paths(network), demand).splits.mlu(demand)
        assert mlu == pytest.approx(edge_optimum(network, demand), rel=2e-4, abs=1e-9)
