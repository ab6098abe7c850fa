"""`make install`, with a mock of pip that refuses what a machine has no wheel for."""

import os
import shutil
import subprocess
import tomllib

import pytest
from packaging.requirements import Requirement

from tests.samples import ROOT

PYTHON = """#!/bin/sh
if [ "$2" = venv ]; then mkdir -p .venv/bin && cp "$0" .venv/bin/python; exit; fi
echo "$*" >> calls
! echo "$*" | grep -Eq "$REFUSED"
"""


@pytest.fixture
def make_run(tmp_path):
    if not shutil.which("make"):
        pytest.skip("needs make")
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)

    def run(*options, refused="nothing", system="Linux", gpu=False, status=0):
        scripts = {
            "python3": PYTHON,
            "uname": f"#!/bin/sh\necho {system}\n",
            "nvidia-smi": f"#!/bin/sh\nexit {int(not gpu)}\n",
        }
        for name, script in scripts.items():
            (tmp_path / name).write_text(script)
            (tmp_path / name).chmod(0o755)
        done = subprocess.run(
            ["make", "run", *options],
            cwd=tmp_path,
            env={"PATH": f"{tmp_path}:{os.environ['PATH']}", "REFUSED": refused},
            capture_output=True,
            text=True,
        )
        assert done.returncode == status, done.stderr
        calls = (tmp_path / "calls").read_text().splitlines()
        assert ("+exp=quick" in calls[-1]) == (not status)
        return [call for call in calls if "torch" in call or "learned" in call], done.stdout

    return run


def test_without_a_gpu_it_takes_no_cuda_and_shows_its_progress(make_run, tmp_path):
    (call,), shown = make_run()
    assert call.endswith("+cpu") and "4 of 4" in shown
    assert "-m ssdo compile" in (tmp_path / "calls").read_text()
    assert "--quiet" in (tmp_path / "calls").read_text()


def test_it_looks_in_pytorchs_index_before_it_takes_cuda(make_run):
    calls, shown = make_run(refused=r"\+cpu")
    assert "whl/cpu" in calls[-1] and "CUDA" not in shown


@pytest.mark.parametrize("machine", [{"gpu": True}, {"refused": "cpu"}])
def test_cuda_is_announced(make_run, machine):
    calls, shown = make_run(**machine)
    assert "cpu" not in calls[-1] and "3 GB" in shown


def test_a_mac_without_the_tested_wheels_takes_others(make_run):
    calls, shown = make_run(system="Darwin", refused="constraints|torch=")
    assert "[learned]" in calls[-1] and "trying others" in shown
    assert "CUDA" not in shown and "Going on" not in shown


def test_it_runs_without_whatever_is_optional_and_says_so(make_run):
    _, shown = make_run(refused="torch|learned|gurobi|pdlp")
    assert all(f"Going on without {name}" in shown for name in ("PyTorch", "Gurobi", "PDLP"))


def test_pytorch_can_be_left_out_and_added_later(make_run):
    assert not make_run("TORCH=none")[0]
    assert make_run()[0]


def test_it_stops_if_the_project_itself_cannot_be_installed(make_run, tmp_path):
    make_run(refused="dev", status=2)
    assert not list(tmp_path.glob(".venv/installed*"))


@pytest.mark.parametrize(
    ("name", "broken"),
    [
        ("hydra-core", "1.3.1"),
        ("gurobipy", "12.0.3"),
        ("matplotlib", "3.9.0"),
        ("highspy", "1.15.1"),
    ],
)
def test_versions_that_do_not_work_are_not_admitted(name, broken):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    needed = map(Requirement, project["dependencies"] + project["optional-dependencies"]["gurobi"])
    assert broken not in next(each.specifier for each in needed if each.name == name)
