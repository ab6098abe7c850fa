import ast

import numba.extending
import pytest

import ssdo
from ssdo.engine.primal_dual import steps
from ssdo.engine.special.two_hop import descent
from ssdo.paths import yen
from ssdo.warmup import warm_up
from tests.samples import python

SCRIPT = """
import gc, sys
import numba, ssdo
from experiments.instances.networks import topohub_network
from experiments.instances.traffic import family_matrix
from ssdo.warmup import index_paths, warm_up
from tests.samples import complete

def loaded():
    kinds = numba.core.dispatcher.Dispatcher.__subclasses__()
    return sum(len(each.overloads) for each in gc.get_objects() if type(each) in kinds)

wan = topohub_network("sndlib/germany50", 1.0)[0]
listed = ssdo.k_shortest_paths(complete(24), 4), ssdo.k_shortest_paths(wan, 2)
routes = [ssdo.all_paths(wan, extra) for extra in (2, None)] * (sys.argv[1] == "ssdo-plus")
for paths in ssdo.two_hop_paths(complete(24)), *listed, *routes:
    warm_up(paths, *sys.argv[1:])
    index_paths(paths, *sys.argv[1:])
    before = loaded()
    for family in "skewed", "uniform":
        ssdo.solve(paths, 9 * family_matrix(family, paths.network, 0), sys.argv[1],
                   objective=sys.argv[2])
    print(before > 0, loaded() - before)
"""


@pytest.mark.parametrize(
    ("method", "objective", "kinds"),
    [("ssdo", "mlu", 3), ("ssdo-plus", "mlu", 5), ("ssdo-plus", "throughput", 5)],
)
def test_no_kernel_is_loaded_on_the_clock(method, objective, kinds):
    assert python("-c", SCRIPT, method, objective).stdout.split() == ["True", "0"] * kinds


def test_unequal_capacities_are_warmed_up_too():
    network = ssdo.Network.from_matrix([[0, 1], [2, 0]])
    warm_up(ssdo.two_hop_paths(network))
    assert descent._descend_uneven.overloads and steps.iterate.overloads


EVERY_KERNEL = """
import sys
import numba.extending
from ssdo.cli.main import main
main(["compile"])
found = {
    value
    for name, module in list(sys.modules.items()) if name.startswith("ssdo.")
    for value in vars(module).values()
    if numba.extending.is_jitted(value) and value.targetoptions.get("inline") != "always"
}
print(len(found), [each.__name__ for each in found if not each.overloads])
"""


@pytest.mark.slow
def test_the_compile_command_leaves_no_kernel_out():
    count, rest = python("-c", EVERY_KERNEL).stdout.splitlines()[-1].split(" ", 1)
    helpers = {name for name, each in vars(yen).items() if numba.extending.is_jitted(each)}
    called_by_kernels = {name for name in helpers if name[0] == "_"} | {
        "push",
        "pop",
        "nearest_first",
        "lengths_towards",
        "_after_next_hops",
    }
    assert int(count) > 30 and set(ast.literal_eval(rest)) <= called_by_kernels
