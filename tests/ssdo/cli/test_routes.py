"""The command over all routes, which is its default."""

import csv
from itertools import permutations

import numpy as np
import pytest

import ssdo
from tests.routes import ladder
from tests.ssdo.formats.files import write


@pytest.fixture
def files(tmp_path):
    links = "".join(f"n{tail},n{head},1\n" for tail, head in ladder()[0].links if tail < head)
    demands = "snapshot,source,destination,demand\n0,n0,n1,3\n1,n0,n1,6\n"
    network = write(tmp_path, "n.csv", "source,target,capacity\n" + links)
    return network, write(tmp_path, "d.csv", demands)


@pytest.mark.parametrize(
    ("flags", "mlu", "covers"),
    [
        ([], 1, "every route"),
        (["--paths", "all", "--prefer", "none"], 1, "every route"),
        (["--paths", "ALL", "--extra-hops", 2], 1.5, "every route within 2 hops of the shortest"),
        (["--extra-hops", 0], 3, "every shortest route"),
    ],
)
def test_solve_store_and_verify(run, files, tmp_path, flags, mlu, covers):
    solved = run("solve", *files, *flags, "--out", tmp_path / "s.ssdo", "--json")
    assert "--paths all" not in run.error
    for lines in solved, run("verify", *files, tmp_path / "s.ssdo", "--json"):
        assert [line["lower_bound"] for line in lines] == pytest.approx([mlu, 2 * mlu], rel=1e-3)
        assert {line["covers"] for line in lines} == {covers}
    assert solved[1]["moved"] < 0.01 and covers in run("verify", *files, tmp_path / "s.ssdo")


def test_splits_for_people_and_starts_from_either_kind_of_paths(run, files, tmp_path):
    run("solve", *files, "--paths", "all", "--snapshot", 0, "--out", tmp_path / "s.csv")
    rows = list(csv.DictReader((tmp_path / "s.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["traffic"]) for row in rows] == pytest.approx([1, 1, 1], rel=0.01)
    for first, second in (2, "all"), ("all", 2):
        run("solve", *files, "--paths", first, "--out", tmp_path / "s.ssdo")
        lines = run("solve", *files, "--paths", second, "--init", tmp_path / "s.ssdo", "--json")
        assert lines[0]["mlu_before"] == pytest.approx(1.5, rel=0.01)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--paths", 4, "--extra-hops", 1], "leave out one"),
        (["--extra-hops", -1], "zero or more"),
        (["--paths", "all", "--weight", "km"], "not every link has"),
        (["--paths", "all", "--method", "ssdo"], "listed paths"),
    ],
)
def test_flags_that_clash(run, files, flags, message):
    assert message in run("solve", *files, *flags, status=2)


@pytest.mark.parametrize(
    ("metric", "flags", "via"),
    [("metric", [], "d"), ("metric", ["--weight", "hops"], "c"), ("km", ["--weight", "KM"], "d")],
)
def test_the_default_is_short_by_the_weight_or_else_the_metric(run, tmp_path, metric, flags, via):
    """The link out of s sets the MLU, and leaves a free choice of the way from a to b."""
    rows = "s,a,1,1\na,c,9,9\nc,b,9,9\na,d,9,1\nd,e,9,1\ne,b,9,1\n"
    network = write(tmp_path, "n.csv", f"source,target,capacity,{metric}\n{rows}")
    demands = write(tmp_path, "d.csv", "source,target,demand\ns,b,1\n")
    run("solve", network, demands, *flags, "--out", tmp_path / "s.ssdo")
    (path,) = ssdo.read_solutions(tmp_path / "s.ssdo")[0].splits("s", "b")
    assert path[2] == via


REPETITA = "Cernet Cogentco GtsCe UsCarrier rf1221 rf1239 rf1755 rf3257 rf6461 synth50"


@pytest.mark.parametrize("name", REPETITA.split())
def test_repetita_with_no_flags_is_near_the_verified_least_mlu_and_length(
    run, data, tmp_path, name
):
    files = [next(data.glob(f"repetita/{name}*.{end}")) for end in ("graph", "demands")]
    (found,) = run("solve", *files, "--json", "--out", file := tmp_path / "s.ssdo")
    (checked,) = run("verify", *files, file, "--json")
    assert checked["covers"] == "every route" and checked["gap"] <= 1e-3
    ratios = ssdo.read_solutions(file)[0].routing.ratios
    assert ratios[ratios > 0].min() >= 1e-3
    most = 1.002 * found["mlu"]
    run("solve", *files, "--prefer", "short", "--max-utilization", most, "--out", file)
    assert found["total_length"] <= 1.02 * run("verify", *files, file, "--json")[0]["cost_bound"]


@pytest.mark.parametrize("flags", [[], ["--no-transit", "leaf*"]])
def test_on_a_spine_leaf_the_default_does_not_lose_to_ecmp(run, tmp_path, flags):
    links = "".join(f"leaf{leaf},spine{spine},100\n" for leaf in range(12) for spine in range(6))
    random, pairs = np.random.default_rng(0), permutations(range(12), 2)
    rows = "".join(f"leaf{a},leaf{b},{random.lognormal(2, 1)}\n" for a, b in pairs)
    files = write(tmp_path, "n.csv", links), write(tmp_path, "d.csv", rows)
    (found,) = run("solve", *files, *flags, "--json", "--out", tmp_path / "s.ssdo")
    assert found["status"] == "proven" and found["mlu"] <= found["mlu_igp"] * (1 + 1e-9)
    assert "verified" in run("verify", *files, tmp_path / "s.ssdo")
