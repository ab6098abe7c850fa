"""What a learned method of one's own is given agrees with the evaluator and the LP."""

import numpy as np
import pytest

import ssdo
from baselines import incidence, optima
from tests.samples import optimum, random_instance, random_routing


@pytest.mark.parametrize("seed", range(6))
def test_the_incidence_gives_the_evaluators_utilisation(seed):
    paths, demand = random_instance(seed)
    routing = random_routing(paths, seed)
    load = incidence(paths) @ (routing.ratios * demand.ravel()[paths.explicit().pair_of])
    assert load / paths.network.capacity == pytest.approx(routing.utilization(demand))


def test_optima_are_the_lps():
    paths, demand = random_instance(1)
    expected = optimum(paths, demand) * np.array([1, 3, 0])
    assert optima(paths, [demand, 3 * demand, 0 * demand]) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_the_differentiable_mlu_is_the_evaluators_and_its_gradient_lowers_it(seed):
    torch = pytest.importorskip("torch", reason="needs the extra 'learned'")
    from baselines.learned import TorchPaths

    paths, demand = random_instance(seed, decades=1)
    tensors, demands = TorchPaths(paths), torch.tensor(np.array([demand, 2 * demand]))
    scores = torch.tensor(
        np.random.default_rng(seed).normal(size=paths.n_paths), requires_grad=True
    )
    ratios = tensors.ratios(scores)
    mlus, exact = tensors.mlu(ratios, demands), paths.routing(ratios.detach().numpy()).mlu(demand)
    assert mlus.tolist() == pytest.approx([exact, 2 * exact], rel=1e-5)
    mlus[0].backward()
    step = 1e-2 * scores.grad / scores.grad.norm().clamp(min=1e-12)
    moved = paths.routing(tensors.ratios(scores - step).detach().numpy()).mlu(demand)
    assert (exact - moved) == pytest.approx(float(step @ scores.grad), rel=0.1, abs=1e-6)
    with pytest.raises(ssdo.InputError, match="each of the"):
        tensors.ratios(scores[1:])
