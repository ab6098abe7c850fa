import csv

import pytest

from tests.samples import ROOT, python
from tests.ssdo.formats.files import write

EXAMPLE = [ROOT / "examples" / "network.csv", ROOT / "examples" / "demands.csv"]


@pytest.fixture
def files(tmp_path):
    """A triangle, with a spur to a node whose name a spreadsheet would run."""
    network = "source,target,capacity\na,b,30\na,c,10\nb,c,20\nc,=$d$,100\n"
    demands = "source,destination,demand\na,b,20\n=$d$,c,5\n"
    return write(tmp_path, "n.csv", network), write(tmp_path, "d.csv", demands)


@pytest.mark.parametrize("paths", ["all", 4, "two-hop"])
def test_the_worst_comes_first_and_the_rest_is_still_routed(run, files, paths):
    lines = run("failures", *files, "--paths", paths, "--json")
    for key in "mlu", "lower_bound":
        assert [line[key] for line in lines] == pytest.approx([0.5, 2, 2 / 3, 2 / 3], rel=1e-3)
    assert sorted(lines[1]["failed"]) == [["a", "b"], ["b", "a"]]
    assert [line["unroutable_demand"] for line in lines] == [5, 0, 0, 0]
    assert ("--paths all" in run.error) == (paths != "all")


def test_the_text_and_the_table(run, files, tmp_path):
    text = run("failures", *files, "--paths", "all", "--out", tmp_path / "f.csv")
    assert "4 failures: 4 proven" in text and text.index("a -- b") < text.index("a -- c")
    rows = list(csv.DictReader((tmp_path / "f.csv").read_text("utf-8-sig").splitlines()))
    assert (rows[1]["failed"], float(rows[1]["mlu"])) == ("a > b; b > a", 2)
    assert len(rows) == 4 and not any(cell.startswith("=") for row in rows for cell in row.values())


def test_groups_over_a_trace(run):
    """Without the duct, all that Köln receives, 110 and then 126, crosses one link of 40."""
    groups = ("--paths", "all", "--groups", ROOT / "examples" / "groups.csv", "--json")
    site, duct = run("failures", *EXAMPLE, *groups)
    assert (duct["name"], duct["snapshot"]) == ("Rhine duct", 1)
    assert duct["mlu"] == pytest.approx(126 / 40) and site["unroutable_demand"] == 30
    assert run("failures", *EXAMPLE, *groups, "--snapshot", 0)[1]["mlu"] == pytest.approx(110 / 40)


@pytest.mark.parametrize(("name", "start"), [("f.PNG", b"\x89PNG"), ("f.pdf", b"%PDF")])
def test_the_picture(run, files, tmp_path, name, start):
    run("failures", *files, "--picture", tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_the_picture_names_the_worst_failure_and_keeps_names_as_text(files, tmp_path):
    python("-m", "ssdo", "failures", *files, "--paths", "all", "--picture", tmp_path / "f.svg")
    drawn = (tmp_path / "f.svg").read_text("utf-8")
    assert "1:  2  a -- b" in drawn and "=$d$" in drawn


def test_bad_input_leaves_every_file_as_it_was(run, files, tmp_path):
    old, before = write(tmp_path, "f.csv", "old"), files[1].read_text()
    groups = write(tmp_path, "g.csv", "group,node\nsite,e\n")
    assert "line 2" in run("failures", *files, "--groups", groups, "--out", old, status=2)
    assert ".png, .pdf or .svg" in run("failures", *files, "--picture", old, status=2)
    run("failures", *files, "--out", files[1], status=2)
    run("failures", *files, "--gap", -1, "--out", old, status=2)
    assert (old.read_text(), files[1].read_text()) == ("old", before)


def test_a_pair_that_loses_its_paths_takes_the_shortest_left_unless_told_not_to(run, files):
    worst = run("failures", *files, "--paths", 1, "--json")[1]
    assert (worst["name"], worst["mlu"], worst["unroutable_demand"]) == ("a -- b", 2, 0)
    worst = run("failures", *files, "--paths", 1, "--fallback", "off", "--json")[0]
    assert (worst["name"], worst["mlu"], worst["unroutable_demand"]) == ("a -- b", 0.05, 20)


def test_the_reactions_stand_beside_the_optimum_each_at_its_worst(run, tmp_path):
    command = "failures", *EXAMPLE, "--paths", "all", "--react", "local,IGP"
    whole, *parts = (
        {line["name"]: line for line in run(*command, *more, "--json")}
        for more in ((), ("--snapshot", 0), ("--snapshot", 1))
    )
    for name, line in whole.items():
        for key in "mlu", "mlu_igp":
            assert line[key] == pytest.approx(max(part[name][key] for part in parts), rel=2e-3)
        assert line["mlu_local"] >= line["lower_bound"] and line["intact_mlu_igp"] == 2.5
    text = run(*command, "--out", tmp_path / "f.csv")
    assert "local         IGP         MLU" in text and "2 after re-optimising" in text
    assert "mlu_local" in (tmp_path / "f.csv").read_text("utf-8-sig")


@pytest.mark.parametrize(("fail", "count"), [("circuits", 4), ("nodes", 4), ("pairs", 6)])
def test_what_else_can_fail(run, files, tmp_path, fail, count):
    picture = "--picture", tmp_path / "f.svg"
    assert len(run("failures", *files, "--fail", fail, "--json", *picture)) == count


@pytest.mark.parametrize(
    "groups", ["group,circuit,source,target\nduct,k1,a,b\n", "SRLG;Circuit ID\nduct;K1\n"]
)
def test_a_risk_group_takes_one_of_parallel_circuits(run, files, tmp_path, groups):
    files[0].write_text(
        "circuit,source,target,capacity\nk1,a,b,10\nk2,a,b,10\nk3,a,c,10\nk4,c,b,10\n"
    )
    files[1].write_text("source,target,demand\na,b,10\n")
    command = "failures", *files, "--groups", write(tmp_path, "g.csv", groups)
    (found,) = run(*command, "--json", "--out", tmp_path / "f.csv")
    assert found["mlu"] == pytest.approx(0.5, rel=1e-3) and found["failed"] == []
    assert [circuit[:2] for circuit in found["circuits"]] == [["a", "b"], ["b", "a"]]
    command[-1].write_text(groups.replace("1", "9"))
    assert "g.csv, line 2" in run(*command, status=2)
