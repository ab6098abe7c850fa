"""Small inputs modelled on bug reports and real exports. `cases/cases.json` gives each outcome."""

import json
import shlex
from pathlib import Path

import pytest

from ssdo.cli.main import main
from tests.ssdo.formats.files import write

FOLDER = Path(__file__).parent / "cases"
CASES = json.loads((FOLDER / "cases.json").read_text("utf-8"))
# Every other case is read. These are refused for the cause given, and read with any flags given.
REFUSED = {
    "abilene-x01": ("5 for each pair", "--demand-column 1"),
    "any-column-as-demand": ("no column is headed as the demand; if one of 'cost'", ""),
    "circuit-count": ("may or may not allow for it", "--capacity-column 3*4"),
    "counted-links-then-flags": ("follows the counted links", ""),
    "lag-and-members": ("the bundle or the total of other rows", "--link-rows port!=ae0"),
    "class-subtotal": ("'voice' and 'Total' for one pair", "--demand-rows class=Total"),
    "csv-one-reversed-parallel": ("1 of 3 pairs are listed both ways", "--undirected"),
    "csv-undirected-flag-doubled": ("would double", "--directed"),
    "demands-no-source-column": ("no column holds the source", ""),
    "half-duplex": ("is half duplex by 'duplex'", ""),
    "igp-parallel": ("keeps it off the shortest paths", "--parallel metric"),
    "in-and-out": ("could each be the demand", "--demand-column 'Traffic Out (Gbps)'"),
    "json-index-links": ("ids or their positions", "--link-ends positions"),
    "link-unbuilt-graph": ("'LinkStatus' is 'Planned'", "--link-rows LinkStatus!=Planned"),
    "links-at-several-times": ("several values of 'date'", "--link-rows date=2025-03-02"),
    "neighbour-fqdn": ("only by a domain", "--similar-names same"),
    "network-name-case": ("'Ams' and 'AMS' (line 4)", "--similar-names same"),
    "ns3-topology": ("the demands have none", "--demand-unit Gbps"),
    "running-counter": ("readings of a counter", ""),
    "sampling-rate": ("'SAMPLING_RATE' is 1000", "--demand-column BYTES*SAMPLING_RATE"),
    "second-amount": ("could each be the demand, or parts of it", "--demand-column 3+4"),
    "statistics-added": ("'average' and 'peak'", "--time-column type"),
    "unit-column": ("capacities have units", "--directed --demand-unit Gbps"),
    "upstream-speed": ("the way back", "--reverse-column 4"),
    "wae-plan": ("a Cisco WAE text plan", ""),
    "web-page-as-graphml": ("a saved web page", ""),
    "xlsx-uncalculated": ("cell C2 has a formula and no value", ""),
}


@pytest.mark.parametrize("name", CASES)
def test_the_stated_outcome(name, monkeypatch, capsys):
    case, (cause, cure) = CASES[name], REFUSED.get(name, (None, ""))
    kind = case.get("command", "solve")
    command = [kind, *case["args"], "--json", "--gap", "1e-6"]
    monkeypatch.chdir(FOLDER / name)
    if cause:
        assert case["outcome"] != "read" and main(command) == 2
        out, error = capsys.readouterr()
        assert not out and cause in error and error.count("\n") == 1
        assert all(word in error for word in cure.split() if word.startswith("--"))
    assert case["outcome"] != "refuse" or (cause and not cure)
    if cure or not cause:
        assert main([*command, *shlex.split(cure)]) == 0
        out, account = capsys.readouterr()
        found = [json.loads(line)["mlu"] for line in out.splitlines()]
        found = [max(found)] if kind == "failures" else found
        assert found == pytest.approx(case["mlu"], rel=1e-5)
        assert " nodes, " in account and f"{len(found)} snapshot" in account


def test_the_tables_of_a_wae_plan_are_read_once_they_stand_apart(tmp_path, capsys):
    *_, circuits, traffic = (FOLDER / "wae-plan" / "plan.txt").read_text().split("\n\n")
    files = [str(write(tmp_path, *each)) for each in (("n.txt", circuits), ("d.txt", traffic))]
    assert main(["solve", *files, "--json", "--gap", "1e-6"]) == 0
    assert json.loads(capsys.readouterr().out)["mlu"] == pytest.approx(0.5, rel=1e-5)
