import math
import platform
import re

import numba
import numpy as np
import pytest

import ssdo
from ssdo.engine.primal_dual import steps
from ssdo.engine.special.two_hop import descent, loading, toll_steps
from ssdo.paper import two_hop_bbsm, two_hop_pricing, two_hop_state, water
from ssdo.paths.first_paths import _first_utilization
from ssdo.runtime import elementary
from ssdo.runtime.handles import handle
from tests.samples import METHODS, complete

LOOPS = [
    two_hop_bbsm.even_floors,
    water.water_level,
    descent.soft_floors,
    two_hop_pricing.cheapest_price,
    two_hop_pricing.price_paid,
    two_hop_state.normalise,
    steps.cut_rank,
    steps.cut_prices,
    steps.reflect,
    loading._exponentiate,
    loading._share_out,
    loading._add_direct,
    toll_steps._set_lengths,
    toll_steps._raise,
]
on_x86 = pytest.mark.skipif(platform.machine() != "x86_64", reason="vector widths are known there")


def compiled(function, *arguments):
    """The code of `function` as a lean kernel. A cached one has none to inspect."""
    kernel = numba.njit(_nrt=False, error_model="numpy")(function)
    kernel.compile(tuple(map(numba.typeof, arguments)))
    return kernel.inspect_llvm(kernel.signatures[0])


@on_x86
@pytest.mark.parametrize("loop", LOOPS, ids=lambda loop: loop.__name__)
def test_the_hot_loops_use_the_vector_units(loop):
    hints = [hint for name, hint in loop.__annotations__.items() if name != "return"]
    arguments = tuple(0.0 if hint is float else np.empty(1) for hint in hints)
    code = compiled(lambda given: loop(*given), arguments)
    assert re.search(r"f(add|sub|mul|div)[a-z ]* <\d+ x double>", code)


@on_x86
def test_the_first_pass_over_the_demand_uses_them_too():
    first = handle(ssdo.k_shortest_paths(complete(3), 2).first_paths)
    code = compiled(_first_utilization.py_func, first, *[np.empty(1)] * 4)
    assert re.search(r"fdiv[a-z ]* <\d+ x double>", code)


def test_the_inlined_exponential_and_logarithm():
    exp, log1p = elementary.exp, elementary.log1p
    both = numba.njit(lambda power, value: (exp(power), log1p(value)))
    for power in np.linspace(-200, 50, 999):
        assert both(power, 0.0)[0] == pytest.approx(math.exp(power), rel=1e-9, abs=0)
    for value in np.linspace(0, 1, 99):
        assert both(0.0, value)[1] == pytest.approx(math.log1p(value), abs=1e-9)
    log = elementary.log
    compiled_log = numba.njit(lambda value: log(value))
    for value in np.geomspace(1e-300, 1e300, 999):
        assert compiled_log(value) == pytest.approx(math.log(value), abs=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_lengths_that_no_vector_width_divides(method):
    for size in (2, 3, 7, 9, 17, 33, 65):
        demand = np.zeros((size, size))
        demand[0, -1] = size - 1
        solution = ssdo.solve(ssdo.two_hop_paths(complete(size)), demand, method)
        assert solution.mlu == pytest.approx(1, rel=1e-3)
