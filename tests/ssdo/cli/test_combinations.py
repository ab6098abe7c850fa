"""Every combination of options runs, or is refused with a cause, in a process of its own."""

import json
from itertools import product

from tests.samples import ROOT, python

EXAMPLE = [str(ROOT / "examples" / name) for name in ("network.csv", "demands.csv")]
PATHS = ["", "--extra-hops 1", "--paths 3", "--paths two-hop", "--edge-disjoint"]
AIMS = ["", "--prefer none", "--prefer short", "--prefer steady", "--objective throughput"]
AIMS += [
    "--method ssdo",
    "--window 1",
    "--window 2 --prefer short",
    "--window 2 --objective throughput",
]
AIMS += ["--objective throughput --prefer short", "--objective throughput --prefer steady"]
SWITCHES = ["", "--group-size 4", "--max-paths 2"]
TARGETS = ["", "--max-utilization 9"]
REACTIONS = ["", "--react local,igp", "--routing own.ssdo", "--objective throughput"]
REACTIONS += ["--objective throughput --react igp --routing own.ssdo"]
KINDS = ["", "--fail nodes", "--fail pairs", "--fail circuits", "--fallback off"]
# The process is set up as the command's own is, and then runs one line after another.
SCRIPT = """
import json, sys
from ssdo.__main__ import run
statuses = []
for line in json.load(sys.stdin):
    sys.argv[1:] = line
    try:
        run()
    except SystemExit as end:
        statuses.append(end.code)
print(json.dumps(statuses))
"""


def is_documented(line):
    """Say whether the manual allows these flags together."""
    has = {word.removeprefix("--") for word in line.split()}
    if "ssdo" in has and "extra-hops" in has:
        return False
    is_full = "ssdo" in has or ("window" in has and has & {"throughput", "prefer"})
    if is_full and has & {"group-size", "max-paths"}:
        return False
    return not {"throughput", "max-utilization"} <= has


def statuses(folder, lines):
    given = [[command, *EXAMPLE, *flags] for command, *flags in map(str.split, lines)]
    found = python("-c", SCRIPT, cwd=folder, stdin=json.dumps(given)).stdout.splitlines()[-1]
    return dict(zip(lines, json.loads(found), strict=True))


def test_solve_and_verify(tmp_path):
    wanted = {}
    for number, flags in enumerate(product(PATHS, AIMS, SWITCHES, TARGETS)):
        line = " ".join(("solve", *flags, f"--out {number}.ssdo"))
        wanted |= {line: 0, f"verify {number}.ssdo": 0} if is_documented(line) else {line: 2}
    assert statuses(tmp_path, wanted) == wanted


def test_evaluate_and_failures(tmp_path):
    lines = ["solve --out own.ssdo"]
    for flags in product(PATHS, ["--igp", "--routing own.ssdo"]):
        lines.append(" ".join(("evaluate", *flags)))
    for flags in product(PATHS, REACTIONS, KINDS, ["", "--max-utilization 9 --skip-unroutable"]):
        lines.append(" ".join(("failures", *flags)))
    assert statuses(tmp_path, lines) == {line: 0 if is_documented(line) else 2 for line in lines}


def test_the_first_command_of_a_process_may_search_for_weights_over_all_routes():
    flags = "--paths", "all", "--prefer", "short", "--group-size", 4
    assert "stalled" in python("-m", "ssdo", "solve", *EXAMPLE, *flags).stdout
