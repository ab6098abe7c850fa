"""Instances and yardsticks that several tests use."""

import contextlib
import importlib
import io
import logging
import os
import subprocess
import sys
from pathlib import Path
from unittest import mock

import numpy as np
from hypothesis import strategies as st

import ssdo
from baselines import Setting
from baselines.lp.exact import LpAll
from baselines.method import as_routing

ROOT = Path(__file__).parent.parent
HIGHS = {"backend": "highs"}
SEEDS = st.integers(0, 2**32)
METHODS = ["ssdo", "ssdo-plus"]


def complete(size, capacity=1.0):
    return ssdo.Network.from_matrix(np.full((size, size), capacity))


def random_instance(seed, two_hop=None, decades=6, infinite=True):
    """A network with missing links and capacities over `decades` orders, and routable demand."""
    random = np.random.default_rng(seed)
    size = random.integers(3, 13)
    capacity = 10 ** random.uniform(0, decades, (size, size))
    if infinite and seed % 5 == 0:
        capacity[random.random((size, size)) < 0.15] = np.inf
    capacity[random.random((size, size)) > random.uniform(0.3, 1.2)] = 0
    capacity[0, 1] = 1
    network = ssdo.Network.from_matrix(capacity)
    if seed % 2 if two_hop is None else two_hop:
        paths = ssdo.two_hop_paths(network)
    else:
        paths = ssdo.k_shortest_paths(network, int(random.integers(1, 6)), cache=False)
    demand = random.lognormal(0, 1.5, (size, size)) * (random.random((size, size)) < 0.7)
    demand[0, 1] = 1
    return paths, ssdo.split_unroutable(paths, demand)[0]


def random_routing(paths, seed):
    ratios = np.random.default_rng(seed).random(paths.n_paths) + 1e-3
    owner = paths.explicit().pair_of
    return paths.routing(ratios / np.bincount(owner, ratios)[owner])


def routed(method, paths, demand, **setting):
    method.prepare(Setting(paths, **setting))
    try:
        method.adapt(paths)
        return as_routing(method.route(paths, demand), paths)
    finally:
        method.close()


def optimum(paths, demand):
    return as_routing(LpAll(HIGHS).route(paths, demand), paths).mlu(demand)


def pod(data, name):
    """A PoD's network, its folder, its test trace and the published optima for tunnels.txt."""
    folder = data / "figret" / f"Facebook_pod_{name}"
    network = ssdo.read_network(folder)
    optima = np.concatenate([np.loadtxt(folder / "test" / f"{part}.opt") for part in (5, 6)])
    return network, folder, ssdo.read_demands(folder, network), optima


def batch_job(monkeypatch, folder, limit, used=0, version=2):
    """Pretend to be a task of a Slurm job, with a mock of the cgroup files in `folder`."""
    task = "slurm/job_7/step_batch/task_0"
    top, name, entry, counted, none = {
        1: ("memory", "memory.limit_in_bytes", "4:memory", "total_rss", 2**63 - 4096),
        2: ("", "memory.max", "0:", "anon", "max"),
    }[version]
    own = folder / "cgroup" / top / task
    own.mkdir(parents=True)
    (own / name).write_text(f"{none}\n")
    (own.parents[1] / name).write_text(f"{limit}\n")
    (own.parents[1] / "memory.stat").write_text(f"{counted} {used}\nfile 9000000000\n")
    (folder / "groups").write_text(f"3:cpu,cpuacct:/\n{entry}:/{task}\n")
    monkeypatch.setattr("ssdo.runtime.cgroups._OWN_GROUPS", folder / "groups")
    monkeypatch.setattr("ssdo.runtime.cgroups._MOUNT", folder / "cgroup")


def environment():
    return os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}


def python(*arguments, cwd=None, status=0, stdin=None):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=cwd,
        env=environment(),
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )
    assert done.returncode == status, done.stdout[-2000:] + done.stderr[-3000:]
    return done


def module(name, *arguments, cwd=".", status=0, stdin=""):
    """Do as `python -m name` does, but in this process, which has the libraries loaded."""
    main = importlib.import_module("ssdo.cli.main" if name == "ssdo" else name).main
    out, error, folder = io.StringIO(), io.StringIO(), Path(cwd).resolve()
    given = io.TextIOWrapper(io.BufferedReader(io.BytesIO(stdin.encode())))
    argv = [name, *map(str, arguments)]
    with (
        contextlib.chdir(folder),
        mock.patch.object(logging.root, "handlers", []),
        mock.patch.multiple(sys, argv=argv, path=[str(folder), *sys.path], stdin=given),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(error),
    ):
        try:
            code = main() or 0
        except SystemExit as end:
            code = end.code or 0
        finally:
            logging.root.setLevel(logging.WARNING)  # which Hydra lowers
    assert code == status, out.getvalue()[-2000:] + error.getvalue()[-3000:]
    return subprocess.CompletedProcess(argv, code, out.getvalue(), error.getvalue())
