import pytest

from tests.samples import ROOT, python
from tests.ssdo.formats.files import write

EXAMPLE = [ROOT / "examples" / "network.csv", ROOT / "examples" / "demands.csv"]
LINKS = "source,target,capacity,metric,delay\na,b,10,2,1\na,c,30,1,5\nc,b,30,1,5\n"


@pytest.fixture
def files(tmp_path):
    """One path gives 20 / 10, the IGP's tie 10 / 10, and the optimum 20 / 40."""
    demands = "source,target,demand\na,b,20\n"
    return write(tmp_path, "n.csv", LINKS), write(tmp_path, "d.csv", demands)


def test_the_igp(run, files):
    (found,) = run("evaluate", *files, "--igp", "--json")
    keys = "mlu", "optimum", "normalized_mlu", "stretch", "weighted_stretch", "growth"
    assert [found[key] for key in keys] == pytest.approx([1, 0.5, 2, 1.5, 1, 1], rel=1e-3)
    assert found["busiest_links"][0] == {"source": "a", "target": "b", "utilization": 1}
    assert "the IGP's metric from 'metric'" in run.error and "left out: 'delay'\n" in run.error
    for weight in "DELAY", "hops":
        assert run("evaluate", *files, "--igp", "--igp-metric", weight, "--json")[0]["mlu"] == 2
        assert run("evaluate", *files, "--igp", "--weight", weight, "--json")[0]["mlu"] == 1
    assert "(--igp-metric)" in run("evaluate", *files, "--igp", "--igp-metric", "km", status=2)
    assert "ECMP by 'metric'\nMLU          1\n" in run("evaluate", *files, "--igp")


@pytest.mark.parametrize("paths", ["all", "two-hop", 2])
def test_a_solve_says_what_each_figure_is(run, files, paths):
    text = run("solve", *files, "--paths", paths)
    assert "one path" not in text and "IGP          1 (" in text and "before  " not in text
    (found,) = run("solve", *files, "--paths", paths, "--weight", "delay", "--json")
    assert (found["mlu_before"], found["mlu_igp"], found["igp_weight"]) == (2, 1, "metric")
    assert "lengths from 'delay'" in run.error and "left out" not in run.error


def test_a_trace_starts_from_one_path_and_then_from_the_last_splits(run):
    lines = run("solve", *EXAMPLE, "--json")
    assert [line["before"] for line in lines] == ["one path", "last splits"]
    assert lines[0]["igp_weight"] == "hops" and "bottleneck" not in lines[0]
    assert "one path" not in run("solve", *EXAMPLE)
    assert all("bottleneck" in x for x in run("solve", *EXAMPLE, "--json", "--bottleneck", "on"))
    assert "in snapshot 1, the busiest" in run("solve", *EXAMPLE)


def test_a_doubtful_weight_stops_only_what_needs_it(run, files, caplog):
    files[0].write_text(LINKS.replace("delay", "cost"))
    assert "IGP " not in run("solve", *files) and "could each be" in caplog.text
    assert len(run("failures", *files, "--json")) == 3
    for command in ("evaluate", "--igp"), ("failures", "--react", "igp"):
        error = run(*command, *files, status=2)
        assert "n.csv" in error and "could each be" in error and "--igp-metric" in error
    files[0].write_text(LINKS.replace("10,2,1", "10,,1"))
    assert "not every link has a number for 'metric'" in run("evaluate", *files, "--igp", status=2)


@pytest.mark.parametrize("more", [(), ("--prefer", "short"), ("--method", "ssdo")])
def test_the_bottleneck(run, files, more):
    files[0].write_text(LINKS.replace("c,b,30", "c,b,40"))
    (found,) = run("solve", *files, "--json", "--bottleneck", "on", *more)
    links, doubled = (found["bottleneck"][key] for key in ("links", "doubled"))
    assert [(x["target"], x["share"]) for x in links] == [("c", 0.75), ("b", 0.25)]
    assert doubled["mlu"] == pytest.approx(20 / 60, rel=1e-3)
    assert ("if doubled" in run("solve", *files, *more)) == (not more)
    assert "if doubled" not in run("solve", *files, "--bottleneck", "off")


@pytest.mark.parametrize("name", ["s.csv", "s.ssdo"])
@pytest.mark.parametrize(
    "more", [(), ("--paths", "all"), ("--paths", "two-hop", "--group-size", 4)]
)
def test_what_a_solve_writes_scores_the_same_and_is_a_start(run, tmp_path, name, more):
    solved = [x["mlu"] for x in run("solve", *EXAMPLE, *more, "--out", tmp_path / name, "--json")]
    scored = run("evaluate", *EXAMPLE, "--routing", tmp_path / name, "--json")
    assert [x["mlu"] for x in scored] == pytest.approx(solved)
    (again,) = run("solve", *EXAMPLE, *more, "--init", tmp_path / name, "--snapshot", 1, "--json")
    assert again["mlu_before"] == pytest.approx(solved[1])


@pytest.mark.parametrize("name", ["a > b", "=x", "1,5", "'q", "007", "-y-"])
def test_awkward_names_come_back_from_the_table(run, tmp_path, name):
    network = write(
        tmp_path, "n.csv", f'source,target,capacity\ns,"{name}",1\n"{name}",t,1\ns,t,1\n'
    )
    demands = write(tmp_path, "d.csv", f'source,target,demand\ns,t,2\n"{name}",s,1\n')
    (solved,) = run("solve", network, demands, "--out", tmp_path / "s.csv", "--json")
    (scored,) = run("evaluate", network, demands, "--routing", tmp_path / "s.csv", "--json")
    assert scored["mlu"] == pytest.approx(solved["mlu"])


def test_the_igp_is_written_as_splits_that_verify(run, files, tmp_path):
    for name in "igp.csv", "igp.ssdo":
        run("evaluate", *files, "--igp", "--out", tmp_path / name)
        assert run("solve", *files, "--init", tmp_path / name, "--json")[0]["mlu_before"] == 1
    assert "verified. The MLU is 1;" in run("verify", *files, tmp_path / "igp.ssdo")


def test_a_start_may_have_lost_a_link_but_a_routing_to_score_may_not(run, files, tmp_path):
    run("solve", *files, "--out", splits := tmp_path / "s.csv")
    files[0].write_text(LINKS.replace("a,b,10,2,1\n", ""))
    assert run("solve", *files, "--init", splits, "--json")[0]["mlu_before"] == pytest.approx(2 / 3)
    assert "s.csv, line 2" in run("evaluate", *files, "--routing", splits, status=2)


def test_one_routing_serves_a_whole_trace_and_the_igp_may_take_the_rest(run, files, tmp_path):
    rows = "".join(f"{at},a,b,{at}\n{at},c,b,3\n" for at in range(30))
    files[1].write_text("snapshot,source,target,demand\n" + rows)
    own = "--routing", write(tmp_path, "s.csv", "path\na > c > b\n")
    assert "no path for" in run("evaluate", *files, *own, "--snapshot", 0, status=2)
    lines = run("evaluate", *files, *own, "--igp", "--json")
    assert [x["mlu"] for x in lines] == pytest.approx([(at + 3) / 30 for at in range(30)])
    assert "30 snapshots" in run("evaluate", *files, *own, "--igp")
    own[1].write_text("snapshot,path\n0,a > b\n1,a > b\n")
    assert "no routing for snapshot 2" in run("evaluate", *files, *own, "--igp", status=2)


def test_bad_flags_leave_every_file_as_it_was(run, files, tmp_path):
    splits = write(tmp_path, "s.csv", "path\na > b\n")
    assert "--igp, or --routing" in run("evaluate", *files, status=2)
    assert "inputs" in run("evaluate", *files, "--routing", splits, "--out", splits, status=2)
    assert ".png" in run("solve", *files, "--picture", "p.jpg", "--out", splits, status=2)
    assert "'delay'" in run("solve", *files, "--paths", "all", "--weight", "km", status=2)
    assert splits.read_text() == "path\na > b\n"


@pytest.mark.parametrize("command", [["solve"], ["evaluate", "--igp"]], ids=" ".join)
def test_the_picture_marks_overload_and_keeps_long_names(files, tmp_path, command):
    name = "-".join(["Llanfairpwllgwyngyll"] * 3)
    files[0].write_text(LINKS.replace("\na,", f"\n{name},"))
    files[1].write_text(f"source,target,demand\n{name},b,30\n")
    python("-m", "ssdo", *command, *files, "--picture", tmp_path / "p.svg")
    drawn = (tmp_path / "p.svg").read_text("utf-8")
    for text in "MLU 1.5", "1 link overloaded", "no link overloaded", "Bottleneck of", name:
        assert text in drawn
    assert drawn.count("stroke: #7a0019") == 1


def test_a_snapshot_with_no_traffic_needs_no_rows(run, files, tmp_path):
    files[1].write_text("snapshot,source,target,demand\n0,a,b,20\n1,a,b,0\n2,c,b,4\n")
    solved = run("solve", *files, "--out", tmp_path / "s.csv", "--json")
    scored = run("evaluate", *files, "--routing", tmp_path / "s.csv", "--json")
    assert [x["mlu"] for x in scored] == pytest.approx([x["mlu"] for x in solved])


def test_a_solution_for_another_network_is_named(run, files, tmp_path):
    run("solve", *files, "--out", tmp_path / "s.ssdo")
    files[0].write_text(LINKS.replace("a,b,10,2,1\n", ""))
    error = run("evaluate", *files, "--routing", tmp_path / "s.ssdo", status=2)
    assert "s.ssdo: snapshot 0: the routing sends traffic over a -> b" in error
