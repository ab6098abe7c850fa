"""The commands with --objective throughput, on a line whose long pair displaces two short ones."""

import csv

import pytest

THROUGHPUT = "--objective", "throughput", "--gap", 1e-7


@pytest.fixture
def inputs(tmp_path):
    (tmp_path / "n.csv").write_text("source,target,capacity\na,b,4\nb,c,4\nd,a,1\n")
    (tmp_path / "d.csv").write_text("source,target,demand\na,b,4\nb,c,5\na,c,3\nc,a,2\n")
    return tmp_path / "n.csv", tmp_path / "d.csv", "--directed"


@pytest.mark.parametrize("paths", [["2", "--edge-disjoint"], ["two-hop"], ["all"]])
def test_the_share_that_is_satisfied_and_who_loses(run, inputs, paths):
    (found,) = run("solve", *inputs, *THROUGHPUT, "--paths", *paths, "--json")
    figures = [found[key] for key in ("demand", "throughput", "upper_bound", "satisfied")]
    assert figures == pytest.approx([14, 8, 8, 8 / 14]) and found["unroutable_demand"] == 2
    losses = [(x["source"] + x["target"], x["demand"] - x["admitted"]) for x in found["losses"]]
    assert losses[:3] == [(x, pytest.approx(y)) for x, y in (("ac", 3), ("ca", 2), ("bc", 1))]
    text = run("solve", *inputs, *THROUGHPUT, "--paths", *paths)
    assert "satisfied    57.14% of the demand" in text and "3 of 3" in text


def test_the_table_has_a_row_for_every_demand(run, inputs, tmp_path):
    run("solve", *inputs, *THROUGHPUT, "--out", tmp_path / "out.csv")
    rows = csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
    found = {
        x["source"] + x["destination"]: (x["path"], float(x["traffic"]), x["demand"]) for x in rows
    }
    assert len(found) == 4 and found["ca"] == ("", 0, "2.0")
    assert found["bc"] == ("b > c", pytest.approx(4), "5.0")


def test_a_solution_is_verified_and_started_from(run, inputs, tmp_path):
    run("solve", *inputs, *THROUGHPUT, "--out", file := tmp_path / "s.ssdo")
    assert "The throughput is 8; over every route, no routing" in (
        said := run("verify", *inputs, file)
    )
    assert "is above 8 " in said
    assert run("verify", *inputs, file, "--json")[0]["upper_bound"] == pytest.approx(8)
    for paths in "1", "all":
        assert "proven" in run("solve", *inputs, *THROUGHPUT, "--paths", paths, "--init", file)
    inputs[1].write_text("source,target,demand\na,b,1\n")
    assert "more traffic is admitted" in run("verify", *inputs, file, status=1)


def test_a_trace_is_summed_up_at_its_worst(run, inputs):
    lines = (f"{time},a,b,{1 + time}" for time in range(32))
    inputs[1].write_text("\n".join(["snapshot,source,target,demand", *lines]))
    rows = {
        line.split()[0]: line.split() for line in run("solve", *inputs, *THROUGHPUT).splitlines()
    }
    assert rows["satisfied"][-2:] == ["12.50%", "31"] and rows["28"] == ["28", "a", "->", "b"]
    assert "12.50%" in run("solve", *inputs, *THROUGHPUT, "--each").splitlines()[-1]


def test_failures_are_listed_by_the_traffic_lost(run, inputs, tmp_path):
    inputs[1].write_text("source,target,demand\na,b,2\nb,c,5\n")
    found = run("failures", *inputs, *THROUGHPUT, "--json")
    assert [each["name"] for each in found] == ["b -> c", "a -> b", "d -> a"]
    assert [each["lost"] for each in found] == pytest.approx([4, 2, 0])
    text = run("failures", *inputs, *THROUGHPUT, "--picture", picture := tmp_path / "f.svg")
    assert "66.67%" in text and "traffic lost, if" in picture.read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--objective", "flow"], "choose 'mlu' or 'throughput'"),
        ([*THROUGHPUT, "--window", 2, "--max-paths", 1], "a window takes one of"),
        ([*THROUGHPUT, "--method", "ssdo"], "choose 'ssdo-plus'"),
        (["--edge-disjoint", "--paths", "all"], "use it with --paths K"),
    ],
)
def test_what_cannot_be_combined_is_refused(run, inputs, flags, cause):
    assert cause in run("solve", *inputs, *flags, status=2)


def test_throughput_takes_a_preference_and_a_switch(run, inputs, tmp_path):
    most = run("solve", *inputs, *THROUGHPUT, "--json")[0]["upper_bound"]
    flags = *THROUGHPUT, "--prefer", "short", "--slack", 0.1, "--out", tmp_path / "s.ssdo"
    (found,) = run("solve", *inputs, *flags, "--json")
    assert found["status"] == "proven" and found["limit"] == pytest.approx(most / 1.1, 1e-3)
    assert found["limit"] <= found["throughput"] and found["total_length"] == pytest.approx(
        found["cost"]
    )
    assert "with a throughput of at least" in run("verify", *inputs, tmp_path / "s.ssdo")
    text = run("solve", *inputs, *flags, "--group-size", 2)
    assert "must carry" in text and "or less" in text and "entries" in text


def test_reactions_under_throughput_give_the_traffic_lost(run, tmp_path):
    """a sends 3 to b: 2 on its own cable, and 1 by way of c."""
    files = tmp_path / "triangle.csv", tmp_path / "three.csv"
    files[0].write_text("source,target,capacity\na,b,2\na,c,1\nc,b,1\n")
    files[1].write_text("source,target,demand\na,b,3\n")
    flags = *THROUGHPUT, "--undirected", "--react", "local,igp"
    worst, *others = run("failures", *files, *flags, "--json")
    figures = "lost", "lost_local", "mlu_local", "lost_igp", "intact_lost_local", "intact_lost_igp"
    assert [worst[key] for key in figures] == pytest.approx([2, 2, 3, 2, 0, 1], abs=5e-3)
    assert [each["lost_local"] for each in others] == pytest.approx([1, 1], abs=5e-3)
    assert "local loss    IGP loss" in run("failures", *files, *flags)
