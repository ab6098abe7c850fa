"""The command over all routes, which is its default."""

import csv

import pytest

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
