"""A stored row or checkpoint is used again only if all that made it is the same."""

import importlib

import pytest

from experiments.config.keys import MethodKeys
from tests.experiments.instances.test_loading import plan

pytestmark = pytest.mark.usefixtures("no_figures")

METHOD = """
from baselines import Method
from weights import pick

class Own(Method):
    def route(self, paths, demand):
        return pick(paths)
"""


def test_a_change_to_a_file_that_a_method_imports_is_measured(harness, tmp_path):
    (tmp_path / "own.py").write_text(METHOD)
    run = ("+exp=compare", "topology=k6_3", "snapshots=1", "reference=bound", "methods=[ecmp]")
    run += ("method.ecmp._target_=own.Own",)
    stretches = []
    for ratios in ("paths.shortest_routing()", "[1 / 3] * paths.n_paths"):
        (tmp_path / "weights.py").write_text(f"def pick(paths):\n    return {ratios}\n")
        stretches.append(harness(*run)["stretch"][0])
    assert stretches == pytest.approx([1, 5 / 3])


@pytest.mark.parametrize(
    ("changed", "counts"),
    [("__init__", True), ("model", True), ("parts/layers", True), ("plots", False)],
)
def test_the_key_follows_imports_without_running_them(tmp_path, monkeypatch, changed, counts):
    files = {
        "__init__": "raise SystemExit\nfrom .model import Own\n",
        "model": "def build():\n    from .parts import layers\n",
        "parts/layers": "",
        "plots": "",
    }
    (tmp_path / "lab" / "parts").mkdir(parents=True)
    for name, code in files.items():
        (tmp_path / "lab" / f"{name}.py").write_text(code)
    monkeypatch.syspath_prepend(tmp_path)
    importlib.invalidate_caches()
    hot = {"_target_": "baselines.solver_free.Hot", "start": {"_target_": "lab.Own"}}
    before = MethodKeys().of(hot)
    (tmp_path / "lab" / f"{changed}.py").write_text(files[changed] + "WIDTH = 2\n")
    assert (MethodKeys().of(hot) != before) == counts


def keys(*overrides):
    methods = plan("topology=k5_2", "methods=[lp-all,pop,dote-m,ssdo-hot,ssdo]", *overrides)
    return {method.name: method.key for method in methods.studies[0].methods}


def differing(first, second):
    return {name for name in first if first[name] != second[name]}


def test_the_back_end_and_the_device_count_for_the_methods_that_use_them():
    assert differing(keys(), keys("lp.backend=highs")) == {"lp-all", "pop"}
    assert differing(keys(), keys("device=cuda")) == {"dote-m", "ssdo-hot"}


def test_a_new_gurobi_licence_counts_where_auto_would_choose_otherwise(monkeypatch):
    pytest.importorskip("gurobipy")
    found = []
    for kind in ("limited", "full"):
        monkeypatch.setattr("baselines.lp.backends.gurobi.licence_kind", lambda kind=kind: kind)
        found.append((keys(), keys("lp.backend=highs")))
    assert differing(found[0][0], found[1][0]) == {"lp-all", "pop"}
    assert found[0][1] == found[1][1]
