import pytest

import ssdo
from baselines import Setting, Unavailable
from baselines.method import as_routing
from baselines.release import Release
from tests.routes import ladder
from tests.samples import ROOT


@pytest.mark.slow
def test_a_checkout_answers_from_its_own_process_on_each_kind_of_paths():
    (network, demand), method = ladder(), Release(checkout=str(ROOT), time_limit=60)
    kinds = (
        ssdo.k_shortest_paths(network, 3),
        ssdo.two_hop_paths(network),
        ssdo.all_paths(network, 2),
    )
    method.prepare(Setting(kinds[0]))
    for paths, best in zip(kinds, (1, 3, 1.5), strict=True):
        method.adapt(paths)
        answer = method.route(paths, demand)
        assert as_routing(answer, paths).mlu(demand) == pytest.approx(best, rel=1e-3)
        assert answer.solver_seconds != 60
    method.time_limit = 0.0  # A solve that proves nothing counts as its limit.
    assert method.route(paths, demand).solver_seconds == 0
    method.close()


@pytest.mark.parametrize("where", [{"commit": "no-such-commit"}, {"checkout": "docs"}])
def test_a_release_that_is_not_there_is_unavailable(where):
    with pytest.raises(Unavailable, match="checkout"):
        Release(**where).prepare(Setting(ssdo.all_paths(ladder()[0])))
