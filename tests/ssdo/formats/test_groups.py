import openpyxl
import pytest

import ssdo
from tests.samples import ROOT
from tests.ssdo.formats import triangle
from tests.ssdo.formats.files import write

NETWORK = ssdo.read_network(ROOT / "examples" / "network.csv")
CLEAN = (ROOT / "examples" / "groups.csv").read_text("utf-8")


def both_ways(*cables):
    return {link for cable in cables for link in (cable, cable[::-1])}


GROUPS = {
    "Rhine duct": both_ways(("Berlin", "Köln"), ("Hamburg", "Köln")),
    "Hamburg site": both_ways(("Berlin", "Hamburg"), ("Hamburg", "Köln")),
}


@pytest.fixture
def read(tmp_path):
    def groups(text, encoding="utf-8"):
        (tmp_path / "g.csv").write_bytes(text.encode(encoding))
        found = ssdo.read_groups(tmp_path / "g.csv", NETWORK)
        return {name: set(links) for name, links in found.items()}

    return groups


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",", ";").replace("\n", "\r\n"),
        CLEAN.replace(",", "\t").replace("\n", "\n\n"),
        "Shared risks, 2026\n\n" + CLEAN + ",,,\n",
        CLEAN.replace("group,source,destination,node", "SRLG,From,To,Router"),
        CLEAN.replace("Berlin,Köln", "KÖLN, berlin"),
    ],
)
def test_a_table_as_people_save_it(read, text, encoding):
    assert read(text, encoding) == GROUPS


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("risks")
    for line in CLEAN.splitlines():
        sheet.append(line.split(","))
    book.save(tmp_path / "g.xlsx")
    found = ssdo.read_groups(tmp_path / "g.xlsx", NETWORK)
    assert {name: set(links) for name, links in found.items()} == GROUPS


def test_with_no_group_column_each_row_fails_alone(read):
    assert read("node\nHamburg\n") == {"Hamburg": GROUPS["Hamburg site"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("group,node\na,Berln\n", r"g.csv, line 2: .*did you mean 'Berlin'"),
        ("group,source,target\na,Hamburg,München\n", "line 2: there is no link between"),
        ("group,source,target\na,Hamburg,\n", "line 2: a row needs either"),
        ("group,node\na,Berlin\n,Köln\n", "line 3: the row names no group"),
        ("group,node\nDuct,Berlin\nduct,Köln\n", "line 3: 'duct' may or may not be"),
        ("group,node\na,Berlin,Köln\n", "more cells than headings"),
        ("region,node\nwest,Köln\n", "may name the groups"),
        ("group,duct,node\na,b,Köln\n", "could be the group"),
        ("a,Berlin,Köln\n", "no heading names"),
        ("group,node\n", "no rows"),
    ],
)
def test_what_is_unclear_is_refused(read, text, message):
    with pytest.raises(ssdo.FileError, match=message):
        read(text)


def test_a_circuit_of_a_cable_that_is_listed_once_is_the_whole_cable_with_a_notice(read, caplog):
    assert read("group,from,to,circuit\nduct,Berlin,Köln,k1\n") == {
        "duct": both_ways(("Berlin", "Köln"))
    }
    assert "fails whole" in caplog.text


@pytest.mark.parametrize("cell", ["['north', 'east']", "north duct, east", "north east"])
def test_a_cell_that_may_be_one_name_or_a_list_is_refused(tmp_path, cell):
    rows = f'source,target,srlgs\nA,B,"{cell}"\nB,C,north\nA,C,east\n'
    with triangle.refused("line 2.*one name or a list"):
        ssdo.read_groups(write(tmp_path, "g.csv", rows), triangle.network(tmp_path))


@pytest.mark.parametrize(
    ("first", "second", "names"),
    [
        ("101;102", "102", ["101", "102"]),
        ("101, 102", "103", ["101", "102", "103"]),
        ("101 102", "102", ["101", "102"]),
        ("north duct | east duct", "west", ["north duct", "east duct", "west"]),
        ("Köln/Bonn", "A1 bridge", ["Köln/Bonn", "A1 bridge"]),
    ],
)
def test_a_cell_that_lists_groups(tmp_path, first, second, names):
    file = write(tmp_path, "g.csv", f'source,target,srlgs\nA,B,"{first}"\nB,C,"{second}"\n')
    groups = ssdo.read_groups(file, triangle.network(tmp_path))
    assert [*groups] == names
    assert all((("A", "B") in groups[name]) == (name in first) for name in names)
    assert all((("B", "C") in groups[name]) == (name in second) for name in names)


def test_a_cell_that_may_list_groups(tmp_path):
    file = write(tmp_path, "g.csv", 'source,target,srlg\nA,B,"east, north"\nB,C,"east, south"\n')
    with triangle.refused("line 2.*one name or a list.*semicolons"):
        ssdo.read_groups(file, triangle.network(tmp_path))


@pytest.mark.parametrize(
    "rows",
    [
        "group,node,port\ng,a,Gi0/1",
        "group,router,Interface Name\ng,A,GigabitEthernet0/1",
        "group,node,port\ng,b,Gi0/7",
        "group,source,destination,port\ng,b,a,Gi0/1",
        "group,node,circuit\ng,b,one",
    ],
)
def test_a_port_fails_its_own_circuit_and_not_its_router(tmp_path, rows):
    links = "a,Gi0/1,b,Gi0/7,one,4\na,Gi0/2,b,Gi0/1b,two,1\na,Gi0/3,c,Gi0/1,three,2\n"
    network = triangle.network(tmp_path, "router,port,neighbor,remote port,circuit,speed\n" + links)
    (failed,) = ssdo.read_groups(write(tmp_path, "g.csv", rows), network).values()
    assert sorted(network.without(failed).capacity) == [1, 1, 2, 2]


@pytest.mark.parametrize("heading", ["port", "slot", "line card"])
def test_a_part_of_a_router_that_the_network_does_not_know_is_refused(read, heading):
    with triangle.refused("line 2: the network has no cables at '3' of 'Berlin'"):
        read(f"group,node,{heading}\ng,Berlin,3\n")
