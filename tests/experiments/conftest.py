from pathlib import Path

import pytest

from experiments.folder import read_rows
from tests.samples import python

PLUGINS = Path(__file__).parent / "plugins"
UNDRAWN = """
import runpy, matplotlib.figure
matplotlib.figure.Figure.savefig = lambda *_, **__: None
runpy.run_module("experiments.run", run_name="__main__", alter_sys=True)
"""


@pytest.fixture
def notes(tmp_path, monkeypatch):
    monkeypatch.setenv("MOCK_NOTES", str(tmp_path / "notes"))
    return tmp_path / "notes"


@pytest.fixture
def no_figures(monkeypatch):
    """Leave figures empty, here and in `harness`, for a test that is about rows and tables."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)


@pytest.fixture
def harness(tmp_path, notes, request):
    """Run the harness from another folder, into `out`, and return its rows."""
    drawn = "no_figures" not in request.fixturenames
    program = ("-m", "experiments.run") if drawn else ("-c", UNDRAWN)

    def command(*overrides):
        return [*program, "--config-dir", PLUGINS, *overrides, "out=out"]

    def run(*overrides, status=0):
        run.done = python(*command(*overrides), cwd=tmp_path, status=status)
        return run.done.stderr if status else read_rows(run.out)

    run.out, run.command = tmp_path / "out", command
    return run
