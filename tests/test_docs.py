"""The examples in the docs, the docstrings and the notebooks all run."""

import doctest
import importlib
import re
import shlex
import shutil

import pytest

from experiments.storage.folder import read_rows
from tests.samples import ROOT, python

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S)


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    return tmp_path


def test_the_commands_print_what_the_manual_shows(folder):
    page = (ROOT / "docs" / "usage.md").read_text("utf-8")
    examples = re.findall(r"```sh\n(.*?)```(?:\n\n```text\n(.*?)```)?", page, re.S)
    assert {lines.split()[1] for lines, shown in examples if shown} == {
        "solve",
        "failures",
        "verify",
    }
    for lines, shown in examples:
        for line in lines.splitlines():
            done = python("-m", *shlex.split(line, comments=True), cwd=folder)
            assert done.stdout and shown in done.stdout + done.stderr


@pytest.mark.parametrize("page", ["usage.md", "algorithms.md", "../README.md"])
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
        assert (ROOT / path).exists(), path


@pytest.mark.parametrize(
    ("page", "name"), [("own-method.md", "inverse-hops"), ("forecast.md", "recent-mean")]
)
def test_a_method_of_ones_own(tmp_path, page, name):
    code, config, command = (blocks(page, kind)[-1] for kind in ("python", "yaml", "sh"))
    assert (code + config + command).count("\n") < 30
    (tmp_path / "mine" / "method").mkdir(parents=True)
    (tmp_path / "mine" / f"{name.replace('-', '_')}.py").write_text(code)
    (tmp_path / "mine" / "method" / f"{name}.yaml").write_text(config)
    python(*shlex.split(command.replace("\\\n", ""))[1:], "out=out", cwd=tmp_path)
    rows = read_rows(tmp_path / "out").query(f"method == '{name}'")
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
    nbclient.NotebookClient(
        notebook, resources={"metadata": {"path": ROOT / "notebooks"}}
    ).execute()
    assert any(
        "image/png" in output.get("data", ())
        for cell in notebook.cells
        for output in cell.get("outputs", ())
    )
