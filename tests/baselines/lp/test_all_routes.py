import pytest
from hydra.utils import instantiate
from omegaconf import OmegaConf

import ssdo
from baselines import Setting, Unavailable
from baselines.lp.all_routes import EdgeLp
from tests.routes import edge_optimum, ladder, wan
from tests.samples import HIGHS, ROOT, routed


def configured(name):
    files = {file.stem: OmegaConf.load(file) for file in ROOT.glob("conf/method/lp-edge*.yaml")}
    return instantiate(
        OmegaConf.create({"method": files | {"ssdo-plus": {"gap": 1e-8}}}).method[name]
    )


@pytest.mark.parametrize("variant", ["", "-unperturbed", "-hops", "-dual", "-ipm"])
def test_its_routing_has_the_textbook_lps_optimum(variant):
    method = configured(f"lp-edge{variant}")
    for network, demand in map(wan, range(25)):
        mlu = routed(method, ssdo.all_paths(network), demand).mlu(demand)
        assert mlu == pytest.approx(edge_optimum(network, demand), rel=1e-5, abs=1e-9)


def test_flows_that_are_conserved_only_roughly_still_carry_all_demand():
    pytest.importorskip("ortools", reason="needs the extra 'pdlp'")
    network, demand = ladder()
    routing = routed(configured("lp-edge-pdlp"), ssdo.all_paths(network), demand)
    routing.check()
    assert 1 <= routing.mlu(demand) < 1.01


def test_it_is_unavailable_where_routes_are_limited():
    network = ladder()[0]
    for paths in ssdo.all_paths(network, 1), ssdo.k_shortest_paths(network, 2):
        with pytest.raises(Unavailable, match="paths=all"):
            EdgeLp(HIGHS).prepare(Setting(paths))
