import errno
import subprocess
import sys
import time

import pytest

import ssdo
from experiments.folder import read_rows, write_record
from experiments.folder.journal import Store, locked
from experiments.folder.rows import IDENTITY
from tests.experiments.measurement.test_isolation import gone
from tests.samples import environment, module

pytestmark = pytest.mark.usefixtures("no_figures")

RUN = ("+exp=compare", "topology=k6_3", "reference=bound")


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_killed_run_is_finished_by_the_same_command(harness, notes, tmp_path):
    overrides = (*RUN, "methods=[ecmp,wait]", "snapshots=4")
    notes.with_suffix(".hold").touch()
    command = [sys.executable, "-m", *harness.command(*overrides)]
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment(), stdout=subprocess.DEVNULL
    ) as run:
        try:
            wait_for(lambda: notes.exists() and len(notes.read_text().split()) == 3)
            assert "another run is writing here" in harness(*overrides, status=2)
        finally:
            run.kill()
    wait_for(lambda: gone(int(notes.read_text().split()[0])))
    redrawn = module("experiments.redraw", harness.out).stdout
    assert "This run is unfinished" in redrawn and "unfinished" in redrawn.partition("wait")[2]
    journal = harness.out / "rows.jsonl"
    finished = journal.read_text()
    journal.write_text(finished + '{"key": "cut sh')
    rows = harness(*overrides)
    assert len(finished.splitlines()) == 6 and journal.read_text().startswith(finished)
    assert len(rows) == len(rows.drop_duplicates(list(IDENTITY))) == 8
    assert len(notes.read_text().split()) == 5  # only the two unfinished rows were routed
    assert "unfinished" not in (harness.out / "report.md").read_text("utf-8")


def test_a_changed_config_never_reuses_rows_and_loses_none(harness):
    base = (*RUN, "methods=[ssdo]", "snapshots=1")
    first = harness(*base)
    assert harness(*base, "seed=1")["mlu"][0] != first["mlu"][0]
    assert harness(*base, "method.ssdo.time_limit=0")["mlu"][0] > first["mlu"][0]
    assert harness(*base).equals(first)


def test_a_full_disk_is_reported_and_costs_no_finished_row(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    identity = {"topology": "t", "scenario": "base", "snapshot": 0, "draw": 0, "method": "m"}
    with monkeypatch.context() as patch:
        patch.setattr("os.fsync", full)
        with pytest.raises(ssdo.FileError, match=r"No space left.*same command"), locked(tmp_path):
            Store(tmp_path).add("key", identity | {"status": "ok"})
    assert Store(tmp_path).recall("key", identity)["status"] == "ok"


def test_a_folder_of_another_program_is_left_alone(tmp_path):
    (tmp_path / "metrics.csv").write_text("theirs")
    with pytest.raises(ssdo.FileError, match="no run folder"), locked(tmp_path):
        pass
    assert (tmp_path / "metrics.csv").read_text() == "theirs"


def test_names_stay_text_in_the_rows(tmp_path):
    write_record(tmp_path, {})
    sizes = dict.fromkeys(
        ("snapshot", "draw", "nodes", "links", "paths", "paths_per_pair", "failed_links", "seed"), 0
    )
    Store(tmp_path).add("key", sizes | {"topology": "007", "scenario": "NA", "method": "=1+1"})
    assert ",'=1+1," in (tmp_path / "metrics.csv").read_text()
    assert list(read_rows(tmp_path).loc[0, ["topology", "scenario", "method"]]) == [
        "007",
        "NA",
        "=1+1",
    ]


def test_a_row_that_ran_out_of_memory_is_tried_again(harness, tmp_path):
    """As under a batch job's limit, which is in no config and so in no key."""
    (tmp_path / "tight").touch()
    run = (*RUN, "snapshots=1", "methods=[tight]")
    assert list(harness(*run)["status"]) == ["out-of-memory"]
    (tmp_path / "tight").unlink()
    assert list(harness(*run)["status"]) == ["ok"]


def test_a_timeout_gives_way_to_a_longer_limit_in_this_run_or_the_next(harness):
    run = ("+exp=compare", "topology=k8_3", "snapshots=1", "methods=[lp-all]", "reference=bound")
    run += ("lp.backend=highs", "limits.seconds=1e-6")
    assert list(harness(*run)["status"]) == ["timeout"]
    patient = "+studies.patient={view: compare, limits: {seconds: 60}}"
    assert list(harness(*run, patient)["status"]) == ["ok"]
    assert list(harness(*run[:-1])["status"]) == ["ok"]
