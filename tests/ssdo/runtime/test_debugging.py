"""Every engine runs as plain Python, which checks each index and has nothing to compile."""

import pytest

from tests.samples import ROOT, python

SOLVES = """
import warnings
import numpy as np, ssdo
from ssdo.engine.catalogue import ENGINES, using
from ssdo.engine.special.two_hop import products
from tests.routes import wan
products.FEWEST_NODES = 2
warnings.simplefilter("error")

for seed in range(60):
    network, demand = wan(seed, most_nodes=7)
    two_hop, listed = ssdo.two_hop_paths(network), ssdo.k_shortest_paths(network, 3, cache=False)
    demand, routes = ssdo.split_unroutable(two_hop, demand)[0], ssdo.all_paths(network)
    kinds = two_hop, two_hop, listed, listed, routes, routes, ssdo.all_paths(network, seed % 3)
    soft, by_products, _, flows, _, sweeps, steps = ENGINES
    firsts = soft, by_products, sweeps, steps, flows, sweeps, steps
    for paths, engine in zip(kinds, firsts, strict=True):
        with using(engine, *ENGINES):
            first = ssdo.solve(paths, demand, gap=0.01)
            second = ssdo.solve(paths, demand**2, gap=0.01, init=first)
        print(ssdo.verify(paths, demand, first).gap, ssdo.verify(paths, demand**2, second).gap)
    for paths in listed, two_hop, kinds[-1 - seed % 2]:
        first = ssdo.solve(paths, 30 * demand, gap=0.01, objective="throughput")
        second = ssdo.solve(paths, 30 * demand**2, gap=0.01, init=first, objective="throughput")
        print(ssdo.verify(paths, 30 * demand**2, second).gap)
    for paths in (listed, two_hop, kinds[-1 - seed % 2])[seed % 3 :][:1]:
        lengths = 1.0 + np.arange(network.n_links) % 3
        first = ssdo.solve(paths, demand, gap=0.01, prefer="short", weight=lengths)
        print(ssdo.verify(paths, demand, first).cost_gap)
        options = [dict(group_size=2, prefer="steady", init=first), dict(max_paths=2)][seed % 2]
        ssdo.verify(paths, demand**2, ssdo.solve(paths, demand**2, gap=0.2, **options))
    short = ssdo.solve(routes, demand, gap=0.01, shorten=True)
    print(ssdo.verify(routes, demand, short).gap)
    print(ssdo.solve_window(listed, [demand, demand**2], 0.01).gap)
    for paths in two_hop, listed:
        ssdo.verify(paths, demand, ssdo.solve(paths, demand, "ssdo"))
"""
OVERRUN = """
from collections import namedtuple
import numpy as np
from ssdo.runtime.compiler import lean_kernel
from ssdo.runtime.handles import handle
from ssdo.runtime.lanes import WIDTH, load, total

Arrays = namedtuple("Arrays", "values")

@lean_kernel
def entry(arrays, place):
    return arrays.values[place]

@lean_kernel
def row(arrays, place):
    return total(load(arrays.values, place))

for kernel, last in (entry, WIDTH - 1), (row, 0):
    arrays = handle(Arrays(np.ones(WIDTH)))
    try:
        print(kernel(arrays, last))
        kernel(arrays, last + 1)
    except IndexError:
        print("caught")
"""


@pytest.mark.slow
def test_a_solve_from_each_engine_is_proven(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    gaps = [*map(float, python("-c", SOLVES).stdout.split())]
    assert len(gaps) == 20 * 60 and max(gaps) <= 0.01


@pytest.mark.slow
def test_a_solve_compiles_with_bounds_checks(monkeypatch):
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    monkeypatch.setenv("NUMBA_OPT", "0")
    files = (ROOT / "examples" / name for name in ("network.csv", "demands.csv"))
    done = python("-m", "ssdo", "solve", *files, "--paths", "two-hop", "--bottleneck", "off")
    assert done.stdout.count("proven") == 2


@pytest.mark.parametrize("mode", ["NUMBA_DISABLE_JIT", "NUMBA_BOUNDSCHECK"])
def test_an_index_past_the_end_is_caught_through_a_handle(mode, monkeypatch, tmp_path):
    monkeypatch.setenv(mode, "1")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    (tmp_path / "overrun.py").write_text(OVERRUN)
    assert python(tmp_path / "overrun.py").stdout.split() == ["1.0", "caught", "32.0", "caught"]
