"""What the releases made public still works. Each has a list in `stored/public-N.json`."""

import inspect
import json
import pkgutil
import shutil

import numpy as np
import pytest
from hydra import compose, initialize_config_module
from omegaconf import OmegaConf

import baselines
import ssdo
from experiments.config.catalogue import register_methods
from tests.samples import ROOT, complete, python

STORED = ROOT / "tests" / "stored"
RELEASES = [json.loads(file.read_text("utf-8")) for file in sorted(STORED.glob("public-*.json"))]
EXAMPLE = [ROOT / "examples" / "network.csv", ROOT / "examples" / "demands.csv"]
REMOVED = {"--route-check"}  # CHANGELOG.md has the upgrade step.
# The user docs showed none of these.
INTERNAL = ("baselines.forecast.solver_free.SsdoLast", "baselines.floors.FixedRouting")
INTERNAL += ("snapshots_by_study.hot_start",)
INTERNAL += tuple(f"method.highs-{name}.lp.highs." for name in ("ipm", "ipm-loose", "simplex"))
WITH_OLD_NOISE = "from tests.old_noise import run_harness; run_harness()"


def listed(part):
    """The words under each key of one part of the lists, over all releases."""
    words = {}
    for release in RELEASES:
        for key, text in release[part].items():
            words.setdefault(key, set()).update(text.split())
    return words


def resolved(name):
    try:
        return pkgutil.resolve_name(name)
    except (baselines.Unavailable, AttributeError):
        if name.startswith("baselines.learned"):
            pytest.importorskip("torch", reason="needs the extra 'learned'")
        raise


@pytest.mark.parametrize("package", ["ssdo", "baselines", "baselines.learned", "experiments"])
def test_every_name_imports_and_takes_the_same_arguments(package):
    names = [
        (name, arguments)
        for release in RELEASES
        for name, arguments in release["names"].items()
        if name.startswith(package) and ("learned" in name) == ("learned" in package)
        if not name.startswith(INTERNAL)
    ]
    assert names
    for name, arguments in names:
        found = resolved(name)
        if not (released := arguments.split()):
            continue
        now = {
            "*" * (each.kind == each.KEYWORD_ONLY)
            + each.name
            + f"={each.default!r}" * (each.default is not each.empty): each
            for each in inspect.signature(found).parameters.values()
            if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
        }
        positional = [each for each in released if not each.startswith("*")]
        assert list(now)[: len(positional)] == positional and set(released) <= set(now), name
        assert all(now[each].default is not now[each].empty for each in set(now) - set(released))


def test_objects_keep_their_attributes():
    network, demand = complete(3), np.ones((3, 3))
    explicit, two_hop = ssdo.k_shortest_paths(network, 2), ssdo.two_hop_paths(network)
    solution = ssdo.solve(explicit, demand)
    objects = {
        "network": network,
        "explicit": explicit,
        "two_hop": two_hop,
        "solution": solution,
        "explicit_routing": solution.routing,
        "two_hop_routing": ssdo.solve(two_hop, demand).routing,
        "verified": ssdo.verify(explicit, demand, solution),
        "setting": baselines.Setting(explicit),
        "answer": baselines.Answer(solution.routing),
        "all_routes": ssdo.all_paths(network),
        "window": ssdo.solve_window(explicit, [demand]),
        "failure": ssdo.sweep_failures(explicit, demand)[0],
        "stored": ssdo.read_solutions(STORED / "explicit-1.ssdo"),
        "trace": ssdo.Trace(1, lambda _: demand),
    }
    for kind, names in listed("attributes").items():
        assert [name for name in names if not hasattr(objects[kind], name)] == []


def test_the_command_keeps_its_flags_and_json_keys(tmp_path):
    commands = {"solve": ["--window", 2, "--out", "s.ssdo"], "verify": ["s.ssdo"], "failures": []}
    for command, rest in commands.items():
        usage = python("-m", "ssdo", command, "--help").stdout.replace(",", " ").split()
        assert listed("flags")[command] - REMOVED <= set(usage)
        lines = python("-m", "ssdo", command, *EXAMPLE, *rest, "--json", cwd=tmp_path).stdout
        assert listed("json_keys")[command] <= set(json.loads(lines.splitlines()[0]))


def test_config_keys_and_the_names_of_experiments_methods_and_topologies():
    register_methods()
    with initialize_config_module("conf", version_base="1.3"):
        config = compose("config")
    absent = object()
    for key in " ".join(release["config_keys"] for release in RELEASES).split():
        is_kept = OmegaConf.select(config, key, default=absent) is not absent
        assert is_kept or key.startswith(INTERNAL), key
    for group, names in listed("groups").items():
        assert names <= {file.stem for file in ROOT.glob(f"conf/{group}/*.yaml")}


def test_a_run_folder_of_version_1_is_read_redrawn_and_merged(tmp_path):
    folder = shutil.copytree(STORED / "run-1", tmp_path / "run")
    python("-m", "experiments.redraw", folder)
    assert "SSDO from the detours | 1.0000 | 5.0000" in (folder / "report.md").read_text("utf-8")
    python("-m", "experiments.merge", folder, "--out", tmp_path / "merged")
    rows, merged = map(resolved("experiments.folder.read_rows"), (folder, tmp_path / "merged"))
    assert len(rows) == (STORED / "run-1" / "rows.jsonl").read_text().count("\n")
    assert all(set(release["columns"].split()) <= set(rows) for release in RELEASES)
    assert rows.equals(merged)


def test_a_run_over_all_routes_is_read_and_redrawn(tmp_path):
    folder = shutil.copytree(STORED / "run-1-routes", tmp_path / "run")
    python("-m", "experiments.redraw", folder)
    rows = resolved("experiments.folder.read_rows")(folder)
    assert len(rows) == 4 and rows["mlu"][0] == pytest.approx(110 / 180, rel=1e-3)
    assert "| Edge LP | 1.397" in (folder / "report.md").read_text("utf-8")


@pytest.mark.parametrize("name", ["loose-1", "window-1", "trace-2"])
def test_the_commands_solution_files_are_verified_and_started_from(name):
    file = STORED / f"{name}.ssdo"
    assert python("-m", "ssdo", "verify", *EXAMPLE, file).stdout.count(": verified.") == 2
    assert python("-m", "ssdo", "solve", *EXAMPLE, "--init", file).stdout.count("proven") == 2


def test_a_checkpoint_trained_by_the_clock_is_found_with_its_settings(tmp_path, own_cache):
    pytest.importorskip("torch", reason="needs the extra 'learned'")
    models = shutil.copytree(STORED / "checkpoints-1" / "head-start", own_cache / "models")
    old = resolved("experiments.folder.read_rows")(STORED / "merged-1")
    given = "topology=k5_2 methods=[dote-m] method.dote-m.width=4 training.epochs=1 snapshots=2"
    by_clock = "training.steps=null", "training.seconds=45"
    python("-c", WITH_OLD_NOISE, "+exp=compare", *given.split(), *by_clock, f"out={tmp_path}")
    mlus = list(old.query("method == 'dote-m' and seed == 0")["mlu"])
    assert list(resolved("experiments.folder.read_rows")(tmp_path)["mlu"]) == pytest.approx(mlus)
    assert len(list(models.iterdir())) == 2
