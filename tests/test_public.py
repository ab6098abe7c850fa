"""What the release's user docs show still works, and what users stored still opens."""

import inspect
import json
import pkgutil
import shutil
import tomllib

import numpy as np
import pytest
from hydra import compose, initialize_config_module
from omegaconf import OmegaConf

import baselines
import ssdo
from experiments.folder import read_rows
from tests.samples import ROOT, complete, module, python

STORED = ROOT / "tests" / "stored"
DOCUMENTED = tomllib.loads((ROOT / "tests" / "documented.toml").read_text("utf-8"))
CHANGELOG = (ROOT / "CHANGELOG.md").read_text("utf-8")
EXAMPLE = [ROOT / "examples" / "network.csv", ROOT / "examples" / "demands.csv"]
WITH_OLD_NOISE = "from tests.old_noise import run_harness; run_harness()"


def lost(documented, present):
    """The words that are gone, and for which CHANGELOG.md has no upgrade step."""
    return [x for x in documented.split() if x not in present and f"`{x}`" not in CHANGELOG]


@pytest.mark.parametrize(
    ("name", "arguments"), DOCUMENTED["names"].items(), ids=DOCUMENTED["names"]
)
def test_a_name_imports_and_takes_the_same_arguments(name, arguments):
    if name.startswith("baselines.learned"):
        pytest.importorskip("torch", reason="needs the extra 'learned'")
    found = pkgutil.resolve_name(name)
    if arguments:
        signature, words = inspect.signature(found), arguments.split()
        positional = [word for word in words if not word.startswith("*")]
        signature.bind(*positional, **{word[1:]: None for word in words[len(positional) :]})
        assert list(signature.parameters)[: len(positional)] == positional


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
    for kind, names in DOCUMENTED["attributes"].items():
        assert not lost(names, dir(objects[kind]))


def test_the_command_keeps_its_flags_and_json_keys(tmp_path):
    for command, flags in DOCUMENTED["flags"].items():
        assert not lost(flags, module("ssdo", command, "--help").stdout.replace(",", " ").split())
    for line, keys in DOCUMENTED["json"].items():
        command, *rest = line.split()
        answers = module("ssdo", command, *EXAMPLE, *rest, "--json", cwd=tmp_path).stdout
        assert not lost(keys, {key for each in answers.splitlines() for key in json.loads(each)})


def test_config_keys_columns_and_the_names_of_experiments_methods_and_topologies():
    with initialize_config_module("conf", version_base="1.3"):
        config, shown = compose("config"), DOCUMENTED["config"]
    keys, absent = shown["keys"].split(), object()
    kept = [key for key in keys if OmegaConf.select(config, key, default=absent) is not absent]
    assert not lost(shown["keys"], kept)
    assert not lost(shown["columns"], read_rows(STORED / "run-1"))
    for group in "exp", "method", "topologies", "scale":
        assert not lost(shown[group], {file.stem for file in ROOT.glob(f"conf/{group}/*.yaml")})


def test_a_run_folder_of_version_1_is_read_redrawn_and_merged(tmp_path):
    folder = shutil.copytree(STORED / "run-1", tmp_path / "run")
    module("experiments.redraw", folder)
    assert "SSDO from the detours | 1.0000 | 5.0000" in (folder / "report.md").read_text("utf-8")
    module("experiments.merge", folder, "--out", tmp_path / "merged")
    rows, merged = map(read_rows, (folder, tmp_path / "merged"))
    assert len(rows) == (STORED / "run-1" / "rows.jsonl").read_text().count("\n")
    assert rows.equals(merged)


def test_a_run_over_all_routes_is_read_and_redrawn(tmp_path):
    folder = shutil.copytree(STORED / "run-1-routes", tmp_path / "run")
    module("experiments.redraw", folder)
    rows = read_rows(folder)
    assert len(rows) == 4 and rows["mlu"][0] == pytest.approx(110 / 180, rel=1e-3)
    assert "| Edge LP | 1.0000" in (folder / "report.md").read_text("utf-8")


@pytest.mark.parametrize("name", ["loose-1", "window-1", "trace-2"])
def test_the_commands_solution_files_are_verified_and_started_from(name):
    file = STORED / f"{name}.ssdo"
    assert module("ssdo", "verify", *EXAMPLE, file).stdout.count(": verified.") == 2
    assert module("ssdo", "solve", *EXAMPLE, "--init", file).stdout.count("proven") == 2


def test_a_checkpoint_trained_by_the_clock_is_found_with_its_settings(tmp_path, own_cache):
    pytest.importorskip("torch", reason="needs the extra 'learned'")
    models = shutil.copytree(STORED / "checkpoints-1" / "head-start", own_cache / "models")
    old = read_rows(STORED / "merged-1")
    given = "topology=k5_2 methods=[dote-m] method.dote-m.width=4 training.epochs=1 snapshots=2"
    by_clock = "training.steps=null", "training.seconds=45"
    python("-c", WITH_OLD_NOISE, "+exp=compare", *given.split(), *by_clock, f"out={tmp_path}")
    mlus = list(old.query("method == 'dote-m' and seed == 0")["mlu"])
    assert list(read_rows(tmp_path)["mlu"]) == pytest.approx(mlus)
    assert len(list(models.iterdir())) == 2
