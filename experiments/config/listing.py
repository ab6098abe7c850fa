"""List the experiments, methods and topologies, each with the comment that opens its file."""

from collections.abc import Iterator

from experiments.config.catalogue import CONF, Catalogue
from ssdo.formats.text.escaping import printable
from ssdo.formats.text.source import Source

_HEADINGS = {
    "exp": "Choose an experiment: python -m experiments.run +exp=NAME",
    "method": "Methods, as in 'methods=[NAME,NAME@KEY=VALUE]'",
    "topologies": "Topologies, as in topology=NAME; NAME_varied adds synthetic noise to one matrix",
}
_FURTHER = (
    "A topology may also be a file, a folder, a TopoHub name, or a complete graph as in k64_4."
)


def listing(catalogue: Catalogue, groups: tuple[str, ...] = tuple(_HEADINGS)) -> Iterator[str]:
    for group in groups:
        yield _HEADINGS[group]
        files = {name: catalogue.file(group, name) for name in catalogue.names(group)}
        for name, file in sorted(files.items(), key=lambda each: CONF not in each[1].parents):
            yours = "(yours) " * (CONF not in file.parents)
            yield printable(f"  {name:24} {yours}{_summary(Source(file).text())}")
        yield _FURTHER * (group == "topologies")


def _summary(text: str) -> str:
    """A file with no comment is shown by its first line."""
    lines = (line for line in text.splitlines() if line.strip() and "@package" not in line)
    return next(lines, "").lstrip("# ")
