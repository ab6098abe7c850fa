"""The command line is read as meant, from any working folder, and a bad job fails alone."""

import re
import shutil
import subprocess
import sys

import pytest
from hydra.core.override_parser.overrides_parser import OverridesParser

import ssdo
from experiments.config.arguments import as_meant
from experiments.folder import read_rows
from tests.samples import ROOT, environment, module, python

pytestmark = pytest.mark.usefixtures("no_figures")

RUN = ("+exp=compare", "methods=[ecmp]", "snapshots=1", "reference=bound")


def test_a_date_a_name_with_an_umlaut_and_a_decimal_comma(tmp_path):
    (tmp_path / "Köln.csv").write_text("source;target;capacity\na;b;2,000\n")
    (tmp_path / "Last (Mai).csv").write_text("source;target;demand\na;b;1,500\n")
    own = ("out=2026_12_21", "topology=Köln.csv", "demands=Last (Mai).csv", "decimal=,")
    module("experiments.run", *RUN, *own, cwd=tmp_path)
    rows = read_rows(tmp_path / "2026_12_21")
    assert (rows["topology"][0], rows["mlu"][0]) == ("Köln", 0.75)


@pytest.mark.parametrize(
    ("argument", "value"),
    [
        ("out=007", "007"),
        ("out=1e3", "1e3"),
        ("out=true", "true"),
        ("out=a=b", "a=b"),
        ("out=it's", "it's"),
        ("out=runs/a,b", "runs/a,b"),
        ("out='a b'", "a b"),
        ("out=null", None),
        ("out=${oc.env:HOME}/x", "${oc.env:HOME}/x"),
        ("encoding=1252", "1252"),
        ("decimal=','", ","),
        ("paths=4", 4),
        ("paths=1.10", "1.10"),
        ("topology=[北京.gml, 2024,geant]", ["北京.gml", "2024", "geant"]),
        ("studies.quick.topology=[Köln.csv]", ["Köln.csv"]),
        ("methods=[ssdo@0.5,pop]", ["ssdo@0.5", "pop"]),
        ("+method.own.file=Zürich.pt", "Zürich.pt"),
        ("snapshots=1_000", 1000),
        ("scenario.failures=[0,2]", [0, 2]),
    ],
)
def test_values(argument, value):
    (found,) = OverridesParser.create().parse_overrides(as_meant([argument]))
    assert found.value() == value and type(found.value()) is type(value)


def test_sweeps_stay_sweeps():
    sweeps = ["-m", "seed=0,1", "paths=range(2,5)", "methods=[a,b],[c]", "topology=a,b"]
    assert as_meant(sweeps) == sweeps
    assert as_meant(["-m", "topology=Köln.csv,b", "decimal=,"])[1:] == [
        "topology='Köln.csv',b",
        "decimal=','",
    ]


@pytest.mark.parametrize("argument", ["methods=ssdo,pop", "scenario.failures=[0,2"])
def test_what_cannot_be_read_gets_the_quoting_that_works(argument):
    with pytest.raises(ssdo.InputError, match=re.escape(f"'{argument.split('=')[0]}=[a,b]'")):
        as_meant([argument])


def test_a_package_called_conf_in_the_working_folder_is_not_ours(harness, tmp_path):
    (tmp_path / "conf").mkdir()
    (tmp_path / "conf" / "__init__.py").write_text("")
    (tmp_path / "conf" / "config.yaml").write_text("theirs: 1\n")
    shown = python("-m", *harness.command(*RUN), "--cfg", "job", cwd=tmp_path).stdout
    assert "snapshots_by_size" in shown and "theirs" not in shown


def test_a_module_that_hides_our_baselines_is_named(harness, tmp_path):
    (tmp_path / "baselines.py").write_text("")
    done = python("-m", *harness.command(*RUN, "topology=k5_2"), cwd=tmp_path, status=1)
    assert "baselines.py hides" in done.stderr


def test_a_new_method_file_needs_no_entry_in_a_list(tmp_path):
    for package in ("conf", "experiments"):
        shutil.copytree(ROOT / package, tmp_path / package)
    (tmp_path / "conf/method/fresh.yaml").write_text("_target_: a.B\nwidth: 1\n")
    shown = python("-m", "experiments.run", "method.fresh.width=77", "--cfg", "job", cwd=tmp_path)
    assert "width: 77" in shown.stdout


def test_one_bad_job_leaves_the_others_of_a_multirun(harness, tmp_path):
    command = harness.command("--multirun", *RUN, "topology=k4_2,nowhere,k5_2")
    error = module(*command, cwd=tmp_path, status=2).stderr
    assert "job 1" in error and "nowhere" in error and "Traceback" not in error
    module("experiments.merge", "out", "--out", "all", cwd=tmp_path)
    assert sorted(read_rows(tmp_path / "all")["nodes"]) == [4, 5]


def test_it_starts_where_argparse_checks_each_help_as_in_python_3_14(tmp_path):
    program = """
import argparse, runpy
add = argparse._ActionsContainer.add_argument
def checked(parser, *names, **options):
    assert isinstance(options.get("help") or "", str), "badly formed help string"
    return add(parser, *names, **options)
argparse._ActionsContainer.add_argument = checked
runpy.run_module("experiments.run", run_name="__main__")
"""
    assert "Choose an experiment" in python("-c", program, cwd=tmp_path).stdout


def test_srun_is_told_the_cores_that_sbatch_was_asked_for(tmp_path, monkeypatch):
    pytest.importorskip("submitit", reason="needs the extra 'slurm'")
    # Mocks of Slurm's commands. This sbatch notes what a job would inherit, and refuses the job.
    for name, script in ("srun", ""), ("sbatch", 'echo "$SRUN_CPUS_PER_TASK" > cores; exit 1'):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    slurm = "--multirun", "hydra/launcher=submitit_slurm", "hydra.launcher.cpus_per_task=8"
    python("-m", "experiments.run", *slurm, *RUN, "topology=k5_2", cwd=tmp_path, status=1)
    assert (tmp_path / "cores").read_text() == "8\n"


def test_help_ends_quietly_when_its_reader_has_gone():
    command = [sys.executable, "-m", "experiments.run", "--help"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=environment(), **pipes) as run:
        run.stdout.close()
        assert (run.stderr.read(), run.wait()) == (b"", 141)
