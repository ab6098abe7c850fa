"""Every claim in a solution file is checked, or is not repeated."""

import json
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import ssdo
from ssdo.cli.main import main
from tests.samples import ROOT, environment
from tests.ssdo.formats.files import write

EXAMPLE = [ROOT / "examples" / "network.csv", ROOT / "examples" / "demands.csv"]


def edit_header(file, change):
    with zipfile.ZipFile(file) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(header := json.loads(members["header.json"]))
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in (members | {"header.json": json.dumps(header)}).items():
            archive.writestr(name, content)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "s.ssdo"


@pytest.mark.parametrize("price", [5e-324, 5e307])
def test_extreme_prices_certify_no_false_bound(run, tmp_path, file, price):
    network = write(tmp_path, "n.csv", "source,target,capacity\n0,1,1.9\n")
    demand = write(tmp_path, "d.hist", "0 1 1 0")
    run("solve", network, demand, "--out", file)
    claim = replace(ssdo.read_solutions(file)[0], link_prices=np.full(2, price))
    ssdo.write_solutions(file, claim)
    assert run("verify", network, demand, file, "--json")[0]["lower_bound"] == pytest.approx(
        1 / 1.9
    )
    ssdo.write_solutions(file, replace(claim, lower_bound=1.0))
    assert "0.5263157895, not 1" in run("verify", network, demand, file, status=1)


def test_a_false_proven_is_rejected(run, file):
    run("solve", *EXAMPLE, "--window", 1, "--snapshot", 1, "--out", file)
    edit_header(file, lambda header: header["solutions"][0].update(status="proven"))
    assert "'proven', but the gap is 8." in run("verify", *EXAMPLE, file, status=1)


def test_a_status_that_cannot_be_checked_is_not_repeated(run):
    stored = ROOT / "tests" / "stored" / "loose-1.ssdo"
    assert ssdo.read_solutions(stored)[1].status == "proven"
    text = run("verify", *EXAMPLE, stored)
    assert "gap 11.8118%" in text and "proven" not in text


def test_only_the_user_can_excuse_demand_that_the_network_could_carry(run, tmp_path, file):
    network = write(tmp_path, "n.csv", "source,target,capacity\na,b,2\nb,c,2\nc,d,2\n")
    demand = write(tmp_path, "d.csv", "source,target,demand\na,b,1\na,d,5\n")
    run("solve", network, demand, "--paths", "two-hop", "--skip-unroutable", "--out", file)
    said = run("verify", network, demand, file, status=1)
    assert "no path for 'a' -> 'd', though the network has, and so drops demand of 5" in said
    assert "Demand of 5 has no path" in run("verify", network, demand, file, "--skip-unroutable")
    edit_header(file, lambda header: header["options"].clear())
    assert "drops demand of 5" in run("verify", network, demand, file, status=1)


@pytest.mark.parametrize("paths", ["2", "two-hop", "all"])
def test_the_file_may_excuse_demand_that_nothing_could_carry(run, tmp_path, file, paths):
    network = write(tmp_path, "n.csv", "source,target,capacity\na,b,2\nc,d,2\n")
    demand = write(tmp_path, "d.csv", "source,target,demand\na,b,1\na,d,5\n")
    run("solve", network, demand, "--paths", paths, "--skip-unroutable", "--out", file)
    assert "Demand of 5 has no path" in run("verify", network, demand, file)


def test_the_verdict_names_the_options_that_the_file_chose(run, tmp_path, file):
    network = write(tmp_path, "n.csv", "source,target,capacity\n0,1,2G\n")
    demand = write(tmp_path, "d.hist", "0 500 0 0")
    run("solve", network, demand, "--demand-unit", "kbps", "--out", file)
    assert "as the solution file says: --demand-unit kbps" in run("verify", network, demand, file)
    (found,) = run("verify", network, demand, file, "--json")
    assert found["options_from_solution"] == {"demand_unit": "kbps"}
    assert "file says" not in run("verify", network, demand, file, "--demand-unit", "kbps")


def test_one_snapshot_many_times_is_not_a_whole_trace(run, file):
    run("solve", *EXAMPLE, "--snapshot", 0, "--out", file)
    ssdo.write_solutions(file, [ssdo.read_solutions(file)[0]] * 30)
    edit_header(file, lambda header: [each.update(snapshot=0) for each in header["solutions"]])
    assert run("verify", *EXAMPLE, file).startswith("1 of the 2 snapshots verified")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize(
    ("command", "redirection", "status"),
    [
        ("verify", ">/dev/full", 2),
        ("verify", ">/dev/full 2>&1", 2),
        ("verify", ">&-", 2),
        ("verify", "2>/dev/full", 0),
        ("solve", ">/dev/full", 2),
        ("failures", ">/dev/full", 2),
    ],
)
def test_output_that_cannot_be_written_is_no_rejection(command, redirection, status, file):
    rest = {"verify": [ROOT / "tests/stored/trace-2.ssdo"], "solve": ["--json", "--out", file]}
    arguments = [sys.executable, "-m", "ssdo", command, *EXAMPLE, *rest.get(command, [])]
    done = subprocess.run(
        ["sh", "-c", f'"$@" {redirection}', "sh", *arguments],
        env=environment(),
        capture_output=True,
        text=True,
    )
    assert done.returncode == status and "Traceback" not in done.stderr
    assert "2>" in redirection or "ssdo: standard output cannot be written" in done.stderr


def test_a_fault_of_our_own_is_no_rejection(monkeypatch, capsys):
    monkeypatch.setattr("ssdo.verify", lambda *_: 1 / 0)
    assert main(["verify", *map(str, EXAMPLE), str(ROOT / "tests/stored/trace-2.ssdo")]) == 70
    assert "ZeroDivisionError" in capsys.readouterr().err


def test_proven_with_a_vast_gap_is_rejected_though_no_gap_is_recorded(run, file):
    run("solve", *EXAMPLE, "--snapshot", 0, "--time-limit", 0, "--out", file)
    edit_header(file, lambda x: x["solutions"][0].update(status="proven", requested_gap=None))
    assert "'proven', but the gap is 268." in run("verify", *EXAMPLE, file, status=1)


def test_a_bound_under_a_switchs_limits_says_so_everywhere(run, file, monkeypatch):
    run("solve", *EXAMPLE, "--max-paths", 1, "--out", file)
    scope = "every route with at most 1 path a pair"
    assert {each["covers"] for each in run("verify", *EXAMPLE, file, "--json")} == {scope}
    assert "no routing with at most 1 path a pair is below" in run("verify", *EXAMPLE, file)
    monkeypatch.setattr("ssdo.cli.progress.MOST_ROWS", 1)
    assert f"On {scope} the widest gap" in run("verify", *EXAMPLE, file)


def test_lengths_of_the_files_own_do_not_pass_for_hops(run, file):
    network = ssdo.read_network(EXAMPLE[0])
    routes, demand = ssdo.all_paths(network), ssdo.read_demands(EXAMPLE[1], network)[0]
    found = ssdo.solve(routes, demand, prefer="short", weight=np.arange(10) % 3)
    ssdo.write_solutions(file, found)
    assert "neither hops nor" in run("verify", *EXAMPLE, file, status=1)
    assert ssdo.verify(routes, demand, found)
    with pytest.raises(ssdo.VerificationError, match="short by hops"):
        ssdo.verify(
            routes, demand, replace(found, preference=replace(found.preference, by_hops=True))
        )


@pytest.mark.parametrize("flags", [[], ["--prefer", "short"]])
def test_infeasible_is_checked_and_said(run, file, flags, monkeypatch):
    assert (
        main(["solve", *map(str, EXAMPLE), *flags, "--max-utilization=0.65", f"--out={file}"]) == 3
    )
    assert run("verify", *EXAMPLE, file).count("0.65 that was asked for is infeasible") == 1
    assert [each["infeasible"] for each in run("verify", *EXAMPLE, file, "--json")] == [False, True]
    monkeypatch.setattr("ssdo.cli.progress.MOST_ROWS", 1)
    assert "infeasible there in 1 of them" in run("verify", *EXAMPLE, file)
    edit_header(file, lambda header: header["solutions"][0].update(status="infeasible"))
    assert "no bound is over a limit" in run("verify", *EXAMPLE, file, status=1)


def test_a_routing_through_a_node_that_carries_no_transit_is_rejected(run, file):
    run("solve", *EXAMPLE, "--out", file)
    error = run("verify", *EXAMPLE, file, "--no-transit", "Hamburg", status=1)
    assert "passes through 'Hamburg', which carries no transit" in error
    run("solve", *EXAMPLE, "--no-transit", "Hamburg", "--out", file)
    assert "--no-transit Hamburg" in run("verify", *EXAMPLE, file)
    assert "leaves out routes" in run("verify", *EXAMPLE, file, "--no-transit", "none", status=1)
    assert "Hamburg" not in str(ssdo.read_solutions(file)[0].splits("Berlin", "Köln"))
