"""`--max-utilization` as a gate, and a user's own routing under failures."""

import pytest

import ssdo
from ssdo.cli.main import main
from tests.samples import ROOT
from tests.ssdo.formats.files import write

# The least MLUs are 110 / 180 and 0.7. The worst failure makes the second 1.575.
EXAMPLE = [ROOT / "examples" / "network.csv", ROOT / "examples" / "demands.csv"]


@pytest.fixture
def gate(capsys):
    def status(*arguments):
        found = main([*map(str, arguments)])
        status.out, status.error = capsys.readouterr()
        assert ("is missed" in status.error) == (found == 3)
        return found

    return status


@pytest.mark.parametrize(
    "flags",
    [[], ["--prefer", "none"], ["--prefer", "short"], ["--paths", 4], ["--method", "ssdo"]],
    ids=str,
)
@pytest.mark.parametrize(("most", "status"), [(0.65, 3), (0.95, 0)])
def test_the_output_is_written_whether_or_not_it_is_met(gate, tmp_path, flags, most, status):
    file = tmp_path / "s.ssdo"
    assert gate("solve", *EXAMPLE, *flags, "--max-utilization", most, "--out", file) == status
    assert gate.out and len(ssdo.read_solutions(file)) == 2


@pytest.mark.parametrize(
    ("flags", "scope"),
    [
        ([], "no routing over every route has"),
        (["--paths", 2], "no routing on the candidate paths has"),
        (["--max-paths", 1], "no routing over every route with at most 1 path a pair has"),
    ],
)
def test_what_cannot_be_met_is_said_of_the_paths_that_were_allowed(gate, flags, scope):
    assert gate("solve", *EXAMPLE, "--snapshot", 0, *flags, "--max-utilization", 0.5) == 3
    assert f"{scope} an MLU of 0.5 or less" in gate.out


def test_the_optimum_itself_is_met_and_a_window_is_judged_by_its_scores(gate):
    assert gate("solve", *EXAMPLE, "--max-utilization", 0.7) == 0
    assert gate("solve", *EXAMPLE, "--window", 1, "--max-utilization", 0.9) == 3
    assert gate("solve", *EXAMPLE, "--objective", "throughput", "--max-utilization", 1) == 2
    assert gate("failures", *EXAMPLE, "--max-utilization", 0) == 2


def test_failures_are_judged_by_the_figure_that_ranks_them(gate, tmp_path):
    table = tmp_path / "f.csv"
    assert gate("failures", *EXAMPLE, "--max-utilization", 1.575) == 0
    assert gate("failures", *EXAMPLE, "--max-utilization", 1.5, "--out", table) == 3
    assert "2 of 5 failures" in gate.error and table.read_text("utf-8").count("False") == 2
    assert gate("failures", *EXAMPLE, "--max-utilization", 1.6, "--react", "igp") == 3


def test_traffic_that_is_cut_off_misses_any_target(gate, tmp_path):
    network = write(tmp_path, "n.csv", "source,target,capacity\na,b,9\nb,c,9\n")
    command = "failures", network, write(tmp_path, "d.csv", "source,target,demand\na,c,1\n")
    assert gate(*command, "--max-utilization", 1) == 3 and "cut off in 2" in gate.error
    assert gate(*command, "--max-utilization", 1, "--skip-unroutable") == 0
    assert gate(*command, "--max-utilization", 1, "--fail", "nodes") == 3
    assert "cut off in 1" in gate.error  # Only b's loss strands traffic that is not its own.


def test_failures_score_the_routing_that_is_installed(run, tmp_path):
    links = "source,target,capacity\na,b,10\na,c,10\nc,b,10\na,d,2\nd,b,2\n"
    files = write(tmp_path, "n.csv", links), write(tmp_path, "d.csv", "src,dst,demand\na,b,8\n")
    splits = write(tmp_path, "s.csv", "path,ratio\na > b,0.75\na > d > b,0.25\n")
    worst, *rest = run("failures", *files, "--routing", splits, "--json")
    assert (worst["name"], worst["mlu_local"], worst["intact_mlu_local"]) == ("a -- b", 4, 1)
    assert sorted(each["mlu_local"] for each in rest) == [0.8, 0.8, 1, 1]
    routing = ssdo.read_routings(splits, network := ssdo.read_network(files[0]))[0]
    found = ssdo.sweep_failures(ssdo.all_paths(network), {("a", "b"): 8}, routing=routing)
    assert found[0].mlu_local == 4
    files[1].write_text("src,dst,demand\nb,a,8\n")
    assert "s.csv: snapshot 0: the routing has no path" in run(
        "failures", *files, "--routing", splits, status=2
    )


def test_with_no_routing_they_score_the_one_that_a_solve_gives(run, tmp_path):
    run("solve", *EXAMPLE, "--out", file := tmp_path / "s.ssdo")
    own, usual = (
        {each["name"]: each["mlu_local"] for each in run("failures", *EXAMPLE, *flags, "--json")}
        for flags in (["--routing", file], ["--react", "local"])
    )
    assert own == pytest.approx(usual)
