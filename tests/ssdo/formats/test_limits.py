"""Each reader refuses what is past its stated limits, before that can cost time or memory."""

import gzip
import io
import pickle
import zipfile

import pytest

import ssdo
from tests.ssdo.formats.files import write
from tests.ssdo.formats.triangle import network, refused
from tests.ssdo.formats.writers import NETWORK_WRITERS, random_instance, workbook

DEEP = 100_000
BOOK = workbook(Sheet=[("source", "target", "capacity"), ("A", "B", 1)])


def changed_book(old, new):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(BOOK)) as book, zipfile.ZipFile(stream, "w") as copy:
        for name in book.namelist():
            data = book.read(name)
            copy.writestr(name, data.replace(old, new) if "sheet1" in name else data)
    return stream.getvalue()


def rows(cell):
    added = "".join(f'<row r="{at}"><c r="{cell}{at}"><v>1</v></c></row>' for at in range(3, 999))
    return changed_book(b"</sheetData>", added.encode() + b"</sheetData>")


def shared_text():
    """Return a workbook in which a thousand cells name one long string."""
    cells = b'<row><c t="s"><v>0</v></c></row>' * 1000
    main = "schemas.openxmlformats.org/spreadsheetml/2006/main"
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    listed = f'<Override PartName="/xl/strings.xml" ContentType="{kind}"/><Default'
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(BOOK)) as book, zipfile.ZipFile(stream, "w") as copy:
        for name in book.namelist():
            data = book.read(name).replace(b"</sheetData>", cells + b"</sheetData>")
            copy.writestr(name, data.replace(b"<Default", listed.encode(), 1))
        copy.writestr(
            "xl/strings.xml", f'<sst xmlns="http://{main}"><si><t>{"x" * 30_000}</t></si></sst>'
        )
    return stream.getvalue()


WIDE = ", ".join(f"k{at}=1" for at in range(300))
MANY = " ".join(f"n{at}" for at in range(1100))
LAUGHS = '<!ENTITY a0 "ha">' + "".join(f'<!ENTITY a{x + 1} "{f"&a{x};" * 10}">' for x in range(9))
PAST = {
    "DOT nesting": ("graph {" + "{" * DEEP, "the end of the file"),
    "DOT attributes": (f"graph {{ edge [{WIDE}] }}", "256 attributes"),
    "DOT subgraphs": (f"graph {{ {{{MANY}}} -- {{{MANY}}} }}", "100,000"),
    "GEXF nesting": ("<gexf>" + "<nodes><node>" * DEEP, "depth"),
    "SNDlib nesting": ("<network><demands>" + "<a>" * DEEP, "depth"),
    "SNDlib entities": (f"<!DOCTYPE network [{LAUGHS}]><network><demands/>&a9;</network>", "entit"),
    "edge list nesting": ("A B {'a': " + "[" * 30_000 + "}", "not plain values"),
    "edge list line": ("A B {}\nA B {'a': '" + "x" * DEEP + "'}", "65,536 characters"),
    "ns-3 nodes": ("999999999999 0 1\n0 1 1Gbps 1us 0\n", "limit of 20,000"),
    "workbook nesting": (changed_book(b"<sheetData>", b"<a>" * DEEP), "not a whole workbook"),
    "workbook entities": (
        changed_book(b"<worksheet", f'<!DOCTYPE a [{LAUGHS}]><worksheet a="&a9;"'.encode()),
        "not a whole workbook",
    ),
    "workbook far cells": (rows("XFD"), "empty cells"),
    "workbook shared text": (shared_text(), "repeated text"),
    "workbook far row": (changed_book(b'<row r="2"', b'<row r="99999999999"'), "empty cells"),
}


@pytest.mark.parametrize("name", PAST)
def test_nesting_and_expansion(tmp_path, name, monkeypatch):
    monkeypatch.setattr("ssdo.model.limits.MAX_EMPTY_CELLS", 100_000)
    content, cause = PAST[name]
    with refused(cause):
        network(tmp_path, content, "network")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    "kind",
    [
        "GraphML",
        "GML",
        "GEXF",
        "DOT",
        "SNDlib",
        "SNDlib XML",
        "TopoHub",
        "edge list",
        "ns-3",
        "pyNTM",
        "Rocketfuel",
        "workbook",
    ],
)
def test_size(tmp_path, monkeypatch, kind, pack):
    file = NETWORK_WRITERS[kind](random_instance(0, size=40))
    content = file.content if isinstance(file.content, bytes) else file.content.encode()
    assert network(tmp_path, pack(content), file.name, **file.choices).n_nodes == 40
    monkeypatch.setattr("ssdo.model.limits.MAX_DOCUMENT_BYTES", len(content) - 1)
    with refused("past the limit of [0-9,]+ bytes"):
        network(tmp_path, pack(content), file.name, **file.choices)


def test_a_workbooks_size_is_that_of_its_unpacked_parts(tmp_path, monkeypatch):
    monkeypatch.setattr("ssdo.model.limits.MAX_WORKBOOK_BYTES", len(BOOK))
    with refused("unpacked, it is past the limit"):
        network(tmp_path, BOOK)


def test_a_pickle_of_paths_whose_tuples_share_their_parts(tmp_path):
    nested = ("A",)
    for _ in range(200):
        nested = (nested, nested)  # 2²⁰⁰ leaves, if it were hashed or printed
    key = pickle.dumps(nested, 2)[2:-1]
    with refused("neither a number nor a name"):
        content = b"\x80\x02}" + key + b"]]K\x00aas."
        ssdo.read_paths(write(tmp_path, "p.pkl", content), network(tmp_path))
