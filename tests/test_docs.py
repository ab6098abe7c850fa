"""The examples in the docs, the docstrings and the notebooks all run."""

import doctest
import importlib
import re
import shlex
import shutil

import numpy as np
import pytest
from scipy.optimize import linprog

import ssdo
from experiments.folder import read_rows
from tests.preferences import matrices
from tests.samples import ROOT, module, python

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S)


def example(folder, page, name):
    """Write the files of a page's method `name`, and return its class, config and commands."""
    file = name.replace("-", "_")
    text = (ROOT / "docs" / page).read_text("utf-8").partition(f"`mine/{file}.py`")[2]
    code, config, commands = re.findall(r"```\w+\n(.*?)```", text, re.S)[:3]
    (folder / "mine" / "method").mkdir(parents=True)
    (folder / "mine" / f"{file}.py").write_text(code)
    (folder / "mine" / "method" / f"{name}.yaml").write_text(config)
    return code, config, commands.replace("\\\n", "")


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    return tmp_path


def test_the_commands_print_what_the_manual_shows(folder):
    page = (ROOT / "docs" / "usage.md").read_text("utf-8")
    examples = re.findall(r"```sh\n(.*?)```(?:\n\n```text\n(.*?)```)?", page, re.S)
    assert {lines.split()[1] for lines, shown in examples if shown} == {
        "solve",
        "evaluate",
        "failures",
        "verify",
    }
    for lines, shown in examples:
        for line in lines.splitlines():
            command, _, fed = line.partition(" < ")
            text = (folder / fed).read_text("utf-8") if fed else ""
            words, status = shlex.split(command, comments=True), 3 * ("# exits with 3" in line)
            done = module(*words, cwd=folder, stdin=text, status=status)
            assert done.stdout and shown in done.stdout + done.stderr


@pytest.mark.parametrize("page", ["usage.md", "algorithms.md", "experiments.md", "../README.md"])
def test_the_library(folder, page):
    assert "proven" in python("-c", "\n".join(blocks(page, "python")), cwd=folder).stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_paths_lead_somewhere(page):
    text = page.read_text("utf-8")
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", file.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in titles]
    for path in re.findall(r"`((?:ssdo|baselines|experiments|tests)/[\w/.]*)`", text):
        assert (ROOT / path).exists() or f"Save it as `{path}`" in text, path


def test_a_forecaster_of_ones_own(tmp_path):
    code, config, command = example(tmp_path, "forecast.md", "recent-mean")
    assert (code + config + command).count("\n") < 30
    module(*shlex.split(command)[2:], "out=out", cwd=tmp_path)
    rows = read_rows(tmp_path / "out").query("method == 'recent-mean'")
    assert set(rows["status"]) == {"ok"} and (rows["stretch"] > 1).all()


def test_the_docstrings():
    sources = [
        file for top in ("ssdo", "baselines", "experiments") for file in (ROOT / top).rglob("*.py")
    ]
    names = [
        file.relative_to(ROOT).with_suffix("").parts
        for file in sources
        if ">>>" in file.read_text("utf-8")
    ]
    results = [doctest.testmod(importlib.import_module(".".join(name))) for name in names]
    assert results and not any(result.failed for result in results)


@pytest.mark.parametrize("name", ["tour", "analysis"])
def test_the_notebooks(name, monkeypatch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4)
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
    nbclient.NotebookClient(
        notebook, resources={"metadata": {"path": ROOT / "notebooks"}}
    ).execute()
    assert any(
        "image/png" in output.get("data", ())
        for cell in notebook.cells
        for output in cell.get("outputs", ())
    )


def test_an_objective_with_link_prices_takes_one_file_and_one_line(folder, monkeypatch):
    objective, use = blocks("architecture.md", "python")
    problems = shutil.copytree(ROOT / "ssdo", folder / "ssdo") / "problems"
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")  # or the copy would compile its own kernels
    (problems / "profit.py").write_text(objective)
    listed = (catalogue := problems / "catalogue.py").read_text()
    catalogue.write_text(listed.replace('"]\n', '", "profit:Profit"]\n', 1))
    network = ssdo.read_network(folder / "examples" / "network.csv")
    demand = ssdo.read_demands(folder / "examples" / "demands.csv", network)[0]

    def most_profit(paths, demand):
        crosses, volume, owns = matrices(paths, demand)
        rows = np.vstack([crosses * volume, owns])
        limits = np.append(network.capacity, np.ones(len(owns)))
        return -linprog(-volume * (1 - 0.1 * crosses.sum(axis=0)), rows, limits).fun

    every = ssdo.k_shortest_paths(network, 99)
    kinds = ssdo.k_shortest_paths(network, 4), ssdo.two_hop_paths(network).explicit(), every
    lines = python("-c", use, cwd=folder).stdout.splitlines()
    for line, paths in zip(lines, kinds, strict=True):
        (status, score, bound), best = line.split(), most_profit(paths, 3 * demand)
        assert status == "proven" and best < 0.9 * 3 * demand.sum()
        assert float(score) * (1 - 1e-9) <= best <= float(bound) * (1 + 1e-9) <= best * 1.0011
    inputs = "examples/network.csv", "examples/demands.csv"
    flags = "--snapshot", "0", "--objective", "profit", "--out", "s.ssdo", "--json"
    python("-m", "ssdo", "solve", *inputs, *flags, cwd=folder)
    said = python("-m", "ssdo", "verify", *inputs, "s.ssdo", cwd=folder).stdout
    stated = re.search(r"verified. The profit is ([\d.]+\d)", said)[1]
    assert float(stated) == pytest.approx(most_profit(every, demand), 1.1e-3)
    study = "+exp=compare", "objective=profit", "topology=k4_2", "snapshots=1", "out=out"
    python("-m", "experiments.run", *study, "methods=[ssdo-plus,pop]", cwd=folder)
    rows = read_rows(folder / "out").set_index("method")
    assert rows["normalized_score"]["ssdo-plus"] == pytest.approx(1, 1.1e-3)
    assert rows["status"]["pop"] == "unavailable"
