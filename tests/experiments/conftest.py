from pathlib import Path

import pytest

from experiments.folder import read_rows
from tests.samples import module

PLUGINS = Path(__file__).parent / "plugins"


@pytest.fixture
def notes(tmp_path, monkeypatch):
    monkeypatch.setenv("MOCK_NOTES", str(tmp_path / "notes"))
    return tmp_path / "notes"


@pytest.fixture
def no_figures(monkeypatch):
    """Save no figure, for a test that is about rows and tables."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)


@pytest.fixture
def harness(tmp_path, notes, monkeypatch):
    """Run the harness from another folder, into `out`, and return its rows."""
    monkeypatch.setattr("baselines.floors._MOST_STEPS", 20)  # for the runner's column fixed_ratio

    def command(*overrides):
        return ["experiments.run", "--config-dir", PLUGINS, *overrides, "out=out"]

    def run(*overrides, status=0):
        run.done = module(*command(*overrides), cwd=tmp_path, status=status)
        return run.done.stderr if status else read_rows(run.out)

    run.out, run.command = tmp_path / "out", command
    return run
