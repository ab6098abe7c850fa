"""Tell a file's format from its content, and name the formats that are not read."""

import re
import zipfile

from ssdo.errors import FileError
from ssdo.formats.text.documents import parse_xml
from ssdo.formats.text.sections import SECTION
from ssdo.formats.text.source import Source

_EXPORT = "export it as CSV"
_UNPACK = "unpack it first; only gzip is read as it is"
_BINARY = (
    (rb"\xd0\xcf\x11\xe0", "an old .xls or a protected workbook; save it as .xlsx or CSV"),
    (rb"(?s).{257}ustar", "a tar archive; unpack it, and name the file or the folder"),
    (rb"BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a", f"compressed; {_UNPACK}"),
    (rb"PAR1\x15", f"a Parquet file; {_EXPORT}"),
    (rb"ARROW1\0", f"an Arrow file; {_EXPORT}"),
    (rb"\x89HDF|MATLAB \d", "an HDF5 or MATLAB file; save the matrices with numpy.save"),
    (rb"SQLite format", f"an SQLite database; {_EXPORT}"),
    (rb"%PDF-|\x89PNG|\xff\xd8\xff|\{\\rtf", "a document or a picture; give the data behind it"),
    (rb"\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\n\r\r\n\S?\0", "a packet capture; export its flows"),
)
_WEB_PAGE = "a saved web page (HTML), not the data that it shows; download the raw file"
_LINKS = "give its links as CSV, with the header source,target,capacity"
_WAE_TITLE = re.compile(r'^"?<[A-Z]\w*>"?[,;]*\n(?!\s*<)', re.MULTILINE)
_WAE = (
    "a Cisco WAE text plan, whose tables refer to one another; save <Circuits> as the network and "
    "<DemandTraffic> as the demands, each in a file, less the demands that <Demands> has inactive"
)
_ROOTS = {"graphml": "GraphML", "gexf": "GEXF"}
_FOREIGN_ROOTS = {
    "html": _WEB_PAGE,
    "svg": "a picture (SVG); give the data behind it",
    "workbook": "an Excel 2003 XML workbook; save it as .xlsx or CSV",
    "trafficmatrixfile": "a TOTEM traffic matrix; use SNDlib's copy of it, or CSV",
}
_FOREIGN_TEXT = (
    (r"\Aversion https://git-lfs", "a Git LFS pointer, not the file; fetch it with git lfs pull"),
    (r"\A40[34]: \w+( \w+)?\Z", "a web server's error message; download the file again"),
    (r"^-?\d+ @\S+ .*\(\d+\).*->", f"a Rocketfuel router map (.cch); {_LINKS}"),
    (r"^Topology: \( \d+ Nodes", f"a BRITE topology; {_LINKS}"),
    (r"(?i)^\*vertices +\d", f"a Pajek network; {_LINKS}"),
    (r"^p (max|min|sp|edge) \d+ \d+$", f"a DIMACS graph; {_LINKS}"),
    (r"\A%%MatrixMarket", f"a Matrix Market file; {_EXPORT}"),
    (r"^from mininet|\.addLink\(", f"a Mininet script; {_LINKS}"),
    (r"^(nodes|links|edges|demands|topology):\n[-\w].*(: |:$)", "YAML; save it as JSON or CSV"),
    (r"\A\{.*\}\n\{", f"JSON Lines; save it as one JSON document, or {_EXPORT}"),
    (
        r"\A\d+(\n\d+ \d+ \d+ \d+ \d{3,} [\d.]+){2}",
        "an ns-3 flow list; drop its first line, and say --demand-ends 1,2 --demand-column 5",
    ),
)
_SIGNATURES = (
    ("SNDlib", r"(?i)^\?SNDlib|^(NODES|LINKS|DEMANDS|META) ?\($"),
    ("pyNTM", r'(?i)^"?(INTERFACES|DEMANDS)_TABLE\b'),
    ("DOT", r'(?i)\A(strict\s+)?(di)?graph\b\s*("[^"]*"|[\w.]+)?\s*\{'),
    ("GML", r'(?i)(^|\A(Creator "[^"]*"\s*|Version [\d."]+\s*)+)graph\s*\['),
    ("NetworkX edge list", r"^[^{\n]+[^{:\s][ \t,;|]\{('.*)?\}$"),
    ("ns-3", r"\A\d+\s+\d+\s+\d+.*\n(.*\n)?\d+\s+\d+\s+[\d.]+\w*(bps|b/s)\s+[\d.]+\w?s\b"),
    ("Rocketfuel", r"\A[^\s,]+,\+\S+[ \t]+[^\s,]+,\+\S+[ \t]+[\d.]+$"),
)
_SUFFIXES = {
    ".json": "JSON",
    ".graphml": "GraphML",
    ".gexf": "GEXF",
    ".gml": "GML",
    ".dot": "DOT",
    ".gv": "DOT",
    ".graph": "REPETITA",
    ".demands": "REPETITA",
    ".intra": "Rocketfuel",
    ".hist": "flattened matrices",
}
_BINARY_SUFFIXES = {".npy": "NumPy array", ".npz": "NumPy archive", ".pkl": "pickle"}
_LINES, _LINE_LENGTH = 200, 300  # as much as any signature needs


def format_of(source: Source) -> str:
    """Return the name of the file's format. A suffix counts only where the content does not tell.

    Raises FileError for a format that is known and not read.
    """
    source.account.file = str(source.file)
    source.account.format = _binary_format(source) or _text_format(source)
    return source.account.format


def _binary_format(source: Source) -> str | None:
    head = source.head()
    if head.startswith(b"\x93NUMPY"):
        return "NumPy array"
    if head.startswith(b"PK\x03\x04"):
        return _zip_format(source)
    if re.match(rb"\x80[\x02-\x05]", head) or source.suffix == ".pickle":
        return "pickle"
    for signature, what in _BINARY:
        if re.match(signature, head):
            raise source.error(None, f"this is {what}")
    if re.match(rb"\s*(<|version https)", head):
        return None
    return _BINARY_SUFFIXES.get(source.suffix)


def _zip_format(source: Source) -> str:
    with source.open() as stream, source.damage_reported("zip file or workbook"):
        names = zipfile.ZipFile(stream).namelist()
    if "xl/workbook.xml" in names:
        return "workbook"
    if "header.json" in names:
        what = "a solution file; give it to --init, or to verify after the network and the demands"
    elif any(name.endswith(".npy") for name in names):
        return "NumPy archive"
    elif "content.xml" in names or "xl/workbook.bin" in names:
        what = "an OpenDocument or .xlsb workbook; save it as .xlsx or CSV"
    else:
        what = f"a zip archive; {_UNPACK}"
    raise source.error(None, f"this is {what}")


def _text_format(source: Source) -> str:
    opening = source.opening()
    if not opening:
        return "CSV"
    is_table = source.suffix in (".csv", ".tsv")
    whole = "\n".join(opening)
    if len(titles := _WAE_TITLE.findall(whole)) > 1 and whole.count("<") < 2 * len(titles):
        raise source.error(None, f"this is {_WAE}")
    if (
        whole[0] == "<"
        and not _WAE_TITLE.match(whole)
        and (found := _xml_format(source, whole, is_table))
    ):
        return found
    bare = re.sub(r"(?m)\A(\s|#.*|//.*|/\*(?s:.*?)\*/)*+", "", whole).split("\n")
    lines = [
        line if len(line) <= _LINE_LENGTH else line[: _LINE_LENGTH - 1] + line[-1]
        for line in bare[:_LINES]
    ]
    text = "\n".join(lines)
    for signature, what in _FOREIGN_TEXT:
        if re.search(signature, text, re.MULTILINE):
            raise source.error(None, f"this is {what}")
    if re.match(r'\{\s*["}]|\[\s*[\[{]', text):
        return "JSON"
    if any(map(SECTION.fullmatch, lines[:8])):
        return "REPETITA"
    found = next((name for name, form in _SIGNATURES if re.search(form, text, re.MULTILINE)), None)
    return found or _SUFFIXES.get(source.suffix, "CSV")


def _xml_format(source: Source, text: str, is_table: bool) -> str | None:
    bare = re.sub(r"(?s)\A(\s|<\?.*?\?>|<!--.*?-->)*+", "", text)
    match = re.match(r"<(?:!DOCTYPE\s+)?(?:\w+:)?([A-Za-z][\w.-]*)", bare, re.IGNORECASE)
    root = match[1].lower() if match else ""
    if root in _ROOTS:
        return _ROOTS[root]
    if root == "network" and re.search(r"(?i)sndlib|<networkStructure|<demands", text):
        return "SNDlib XML"
    if root in _FOREIGN_ROOTS or root in ("head", "body", "meta", "table", "div", "script"):
        raise source.error(None, f"this is {_FOREIGN_ROOTS.get(root, _WEB_PAGE)}")
    if is_table and bare == text and not text.endswith(">"):
        return None
    return _SUFFIXES[source.suffix] if source.suffix in (".graphml", ".gexf") else "XML"


def unreadable(source: Source, wanted: str) -> FileError:
    """Return the error for a file whose format holds no `wanted`, the network or the demands."""
    kind = source.account.format
    if kind == "XML":
        root = parse_xml(source).tag.rpartition("}")[2]
        cause = f"this is XML with the root <{root:.40}>, which is no format read"
        return source.error(None, f"{cause} here; save the {wanted} as CSV")
    if kind == "pickle" and wanted == "network":
        cure = "save the graph with networkx.write_graphml"
    else:
        cure = "the network comes first, and then the demands"
    return source.error(None, f"its format is {kind}, which is not read for the {wanted}; {cure}")
