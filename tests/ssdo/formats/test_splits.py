import numpy as np
import pytest

import ssdo
from ssdo.formats.solutions.splits_table import SplitsWriter
from tests.samples import ROOT
from tests.ssdo.formats.files import write

NETWORK = ssdo.read_network(ROOT / "examples" / "network.csv")
CLEAN = "path,ratio\nBerlin > Köln,0.25\nBerlin > Hamburg > Köln,0.75\n"
SPLITS = {("Berlin", "Köln"): 0.25, ("Berlin", "Hamburg", "Köln"): 0.75}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",", ";").replace("0.", "0,").replace("\n", "\r\n"),
        CLEAN.replace(",", "\t").replace("\n", "\n\n"),
        "Tunnels, 2026\n\n" + CLEAN.upper() + ",\n",
        CLEAN.replace(" > ", "->"),
        CLEAN.replace("0.25", "25%").replace("0.75", "75%"),
        CLEAN.replace("ratio", "weight").replace("0.25", "1").replace("0.75", "3"),
    ],
)
def test_a_table_as_people_save_it(tmp_path, text, encoding):
    (routing,) = ssdo.read_routings(
        write(tmp_path, "s.csv", text.encode(encoding)), NETWORK
    ).values()
    assert routing.splits("Berlin", "Köln") == SPLITS


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.75", "0.5", "line 2: .* sum to 0.75"),
        ("0.75", "-0.75", "line 3: the share is"),
        ("0.75", "", "line 3"),
        ("Hamburg", "Hamburk", "line 3: .*did you mean 'Hamburg'"),
        ("Hamburg > Köln", "Hamburg > München", "line 3"),
        ("Hamburg > Köln", "Hamburg > Berlin > Köln", "line 3"),
        ("path,ratio", "path,ratio,share", "line 1: any of"),
        ("path,ratio", "tunnel,ratio", "no heading says 'path'"),
    ],
)
def test_a_bad_table_names_its_line(tmp_path, old, new, message):
    with pytest.raises(ssdo.FileError, match=message):
        ssdo.read_routings(write(tmp_path, "s.csv", CLEAN.replace(old, new)), NETWORK)


ODD_NAMES = ["'=x", "=x", "''=x", "a >", "> b", "a", "b", "a > b", ">", "-1", "x -> y"]


@pytest.mark.parametrize("name", ODD_NAMES)
def test_any_name_reads_back(tmp_path, name):
    """Each of the other names is the end or the middle of a path of this one."""
    others = [each for each in ODD_NAMES if each != name]
    nodes, count = [name, "z", *others], len(others)
    tails, heads = [0] * count + [*range(2, count + 2)], [*range(2, count + 2)] + [1] * count
    network = ssdo.Network(nodes, tails, heads, np.ones(2 * count))
    demand = {(name, "z"): 9} | {(name, other): 0.1 for other in others}
    solution = ssdo.solve(ssdo.all_paths(network), demand)
    with (tmp_path / "s.csv").open("wb") as stream:
        SplitsWriter(stream).add(solution, 0, solution.routes.checked(demand))
    routing = ssdo.read_routings(tmp_path / "s.csv", network)[0]
    for pair in demand:
        assert routing.splits(*pair) == pytest.approx(solution.splits(*pair))
