"""Small inputs modelled on bug reports and real exports. `cases/cases.json` gives each outcome."""

import json
from pathlib import Path

import pytest

from ssdo.cli.main import main

FOLDER = Path(__file__).parent / "cases"
CASES = json.loads((FOLDER / "cases.json").read_text("utf-8"))
# Every other case is read. These are refused for the cause given, and read with the flags given.
REFUSED = {
    "abilene-x01": ("5 for each pair", "--demand-column 1"),
    "any-column-as-demand": ("no column is headed as the demand; if one of 'cost'", ""),
    "csv-one-reversed-parallel": ("1 of 3 pairs are listed both ways", "--undirected"),
    "csv-undirected-flag-doubled": ("would double", "--directed"),
    "demands-no-source-column": ("no column holds the source", ""),
    "json-index-links": ("ids or their positions", "--link-ends positions"),
    "network-name-case": ("'Ams' and 'AMS' (line 4)", "--similar-names same"),
    "ns3-topology": ("the demands have none", "--demand-unit Gbps"),
    "unit-column": ("capacities have units", "--directed --demand-unit Gbps"),
    "web-page-as-graphml": ("a saved web page", ""),
}


@pytest.mark.parametrize("name", CASES)
def test_the_stated_outcome(name, monkeypatch, capsys):
    case, (cause, cure) = CASES[name], REFUSED.get(name, (None, ""))
    command = ["solve", *case["args"], "--json", "--gap", "1e-6"]
    monkeypatch.chdir(FOLDER / name)
    if cause:
        assert case["outcome"] != "read" and main(command) == 2
        out, error = capsys.readouterr()
        assert not out and cause in error and error.count("\n") == 1
        assert all(word in error for word in cure.split() if word.startswith("--"))
    assert (case["outcome"] == "refuse") == (bool(cause) and not cure)
    if case["outcome"] != "refuse":
        assert main([*command, *cure.split()]) == 0
        out, account = capsys.readouterr()
        found = [json.loads(line)["mlu"] for line in out.splitlines()]
        assert found == pytest.approx(case["mlu"], rel=1e-5)
        assert " nodes, " in account and f"{len(found)} snapshot" in account
