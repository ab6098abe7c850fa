"""No line ends the controller's loop, and nothing that ends it loses `--out`."""

import json
import signal
import subprocess
import sys

import numpy as np
import pytest

import ssdo
from ssdo.formats.demands.live import LiveDemands
from tests.samples import ROOT, environment
from tests.ssdo.cli.conftest import feed

NETWORK = ROOT / "examples" / "network.csv"
LINE = "0 0 0 90 0 0 30 0 0 0 0 20 0 0 0 0"


@pytest.mark.parametrize("empty", ["[]", "{}", '{"demands": []}', '{"Berlin": {}}'])
def test_an_empty_list_or_dictionary_is_no_demand(loop, empty):
    assert [each["mlu"] > 0 for each in loop(f"{empty}\n{LINE}\n{empty}\n")] == [False, True, False]


def test_an_unknown_key_is_an_error(loop):
    (answer,) = loop('{"demands": {"Berlin": {"Köln": 9}}, "failed": [["Berlin", "Köln"]]}')
    assert "line 1: the key 'failed' is unknown" in answer["error"]


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--paths 2",
        "--prefer steady",
        "--group-size 4",
        "--objective throughput",
        "--method ssdo",
    ],
)
def test_demands_too_large_to_add_up(loop, tmp_path, flags):
    huge, file = LINE.replace("30", "1e308").replace("90", "1e308"), tmp_path / "s.ssdo"
    first, error, last = loop(f"{LINE}\n{huge}\n{LINE}", *flags.split(), "--out", file)
    assert "too large" in error["error"] and len(ssdo.read_solutions(file)) == 2
    assert last["mlu"] <= first["mlu"] * 1.011


@pytest.mark.parametrize("place", ["stepper.Stepper.solve", "summary.changes"])
def test_a_fault_of_ours_costs_one_line(loop, monkeypatch, tmp_path, place):
    def lines(self, original=LiveDemands.lines):
        for line in original(self):
            with monkeypatch.context() as patch:
                if line.number == 2:
                    patch.setattr(f"ssdo.cli.{place}", lambda *_: 1 / 0)
                yield line

    monkeypatch.setattr(LiveDemands, "lines", lines)
    data, file = f"{LINE}\n{LINE.replace('90', '0')}\n{LINE}", tmp_path / "s.ssdo"
    _, error, last = loop(data, "--out", file)
    assert "a fault in ssdo" in error["error"] and last["changed"] == []
    assert ssdo.read_solutions(file).snapshots == [0, 1]


@pytest.mark.parametrize(("sent", "status"), [(signal.SIGTERM, 143), (signal.SIGINT, 130)])
def test_a_signal_writes_what_there_is(tmp_path, sent, status):
    command = [sys.executable, "-m", "ssdo", "solve", NETWORK, "-", "--out", tmp_path / "s.ssdo"]
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    with subprocess.Popen(command, env=environment(), text=True, **pipes) as process:
        for _ in range(2):
            print(LINE, file=process.stdin, flush=True)
            assert json.loads(process.stdout.readline())["status"] == "proven"
        process.send_signal(sent)
        assert process.wait(60) == status
    assert len(ssdo.read_solutions(tmp_path / "s.ssdo")) == 2
    assert [file.name for file in tmp_path.iterdir()] == ["s.ssdo"]


@pytest.mark.slow
def test_a_long_drift_is_answered_line_by_line(run, monkeypatch):
    (network,) = ROOT.glob("examples/backbone.*")
    matrix = ssdo.read_demands(
        ROOT / "examples" / "backbone-demands.csv", ssdo.read_network(network)
    )[0]
    steps = np.random.default_rng(0).lognormal(0, 0.03, (1200, matrix.size))
    feed(
        monkeypatch, "\n".join(" ".join(map(str, row)) for row in matrix.ravel() * steps.cumprod(0))
    )
    answers = run("solve", network, "-", "--paths", "all", "--prefer", "steady", "--json")
    assert len(answers) == 1200 and not any("error" in each for each in answers)
