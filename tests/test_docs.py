"""The examples in the docs, the docstrings and the notebooks all run."""

import doctest
import importlib
import re
import shlex
import shutil

import pytest
from scipy.sparse.csgraph import shortest_path

import ssdo
from experiments.folder import read_rows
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


def test_an_objective_and_an_engine_each_take_one_file_and_two_lines(folder, monkeypatch):
    objective = next(x for x in blocks("recipes.md", "python") if "(Objective)" in x)
    engine, use = blocks("architecture.md", "python")
    package = shutil.copytree(ROOT / "ssdo", folder / "ssdo")
    monkeypatch.setenv(
        "NUMBA_DISABLE_JIT", "1"
    )  # or the changed copy would compile its own kernels
    for file, code, entry in (
        ("problems/mean.py", objective, "MeanUtilisation()"),
        ("engine/greedy.py", engine, "Greedy"),
    ):
        (package / file).write_text(code)
        catalogue = (package / file).with_name("catalogue.py")
        line = f"from ssdo.{file[:-3].replace('/', '.')} import {entry.strip('()')}"
        listed = re.sub(
            r"(?ms)^([A-Z]+: list[^=]*= \[.*?),?\s*\]$",
            rf"{line}\n\1, {entry}]",
            catalogue.read_text(),
        )
        catalogue.write_text(listed)
    stored = "ssdo.write_solutions('s.ssdo', solution)"
    status, score, *_ = python("-c", f"{use}\n{stored}", cwd=folder).stdout.split()
    network = ssdo.read_network(folder / "examples" / "network.csv")
    demand = ssdo.read_demands(folder / "examples" / "demands.csv", network)[0]
    least = shortest_path(network.matrix(1 / network.capacity))
    assert (status, float(score)) == ("proven", pytest.approx((demand * least).sum() / 10, 1e-3))
    inputs = "examples/network.csv", "examples/demands.csv", "s.ssdo"
    said = python("-m", "ssdo", "verify", *inputs, cwd=folder).stdout
    assert f"verified. The utilisation of a link is {float(score):.6g}" in said
    study = "+exp=compare", "objective=mean", "topology=k4_2", "snapshots=1", "out=out"
    python("-m", "experiments.run", *study, "methods=[ssdo-plus,even-split,pop]", cwd=folder)
    rows = read_rows(folder / "out").set_index("method")
    assert list(rows["normalized_score"][:2]) == pytest.approx([1, 1.5], 1e-3)
    assert rows["status"]["pop"] == "unavailable"
    assert (
        "Mean utilisation of a link over the optimum" in (folder / "out" / "report.md").read_text()
    )
