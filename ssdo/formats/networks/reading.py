"""Read a network from a file in any supported format."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ssdo.errors import InputError
from ssdo.formats.listing.links import LinkList
from ssdo.formats.networks.dot import read_dot
from ssdo.formats.networks.gml import read_gml
from ssdo.formats.networks.link_table import read_link_table
from ssdo.formats.networks.no_transit import with_named_nodes
from ssdo.formats.networks.node_link import read_node_link
from ssdo.formats.networks.repetita import read_graph
from ssdo.formats.networks.simulators import read_ns3, read_rocketfuel
from ssdo.formats.networks.sndlib import read_sndlib
from ssdo.formats.recognition import format_of, unreadable
from ssdo.formats.tables import TABLES, table_of
from ssdo.formats.text.account import Account, counted
from ssdo.formats.text.choices import Choices
from ssdo.formats.text.fields import require_values_found
from ssdo.formats.text.source import FileName, Source
from ssdo.model.network import Network
from ssdo.paths.shortest import weight_named

_READERS: dict[str, Callable[[Source], LinkList]] = {
    "JSON": read_node_link,
    "GML": read_gml,
    "DOT": read_dot,
    "REPETITA": read_graph,
    "SNDlib": read_sndlib,
    "SNDlib XML": read_sndlib,
    "ns-3": read_ns3,
    "Rocketfuel": read_rocketfuel,
}


def read_network(
    file: FileName,
    capacity: float | None = None,
    *,
    directed: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    **choices: Any,
) -> Network:
    """Read a network in any format of docs/formats.md, gzipped or not.

    `capacity` fills in for links that have none; without it they are an error. The keywords
    settle what the file leaves open, as the command's flags of the same names do: `choices` are
    `link_ends`, `capacity_column`, `reverse_column`, `capacity_unit`, `link_rows`, `link_ignore`,
    `parallel`, `no_transit`, `igp_metric`, `network_sheet` and `similar_names`. A folder stands for
    the one JSON file in it.
    `network.account` says what was understood. Raises FileError, with the line and the cause, for
    a file whose meaning is not determined.
    """
    chosen = Choices(directed=directed, decimal=decimal, encoding=encoding, **choices)
    network, account = load_network(file, capacity, chosen)
    account.log()
    return network


def load_network(
    file: FileName, capacity: float | None, choices: Choices
) -> tuple[Network, Account]:
    """As `read_network`, for a caller that shows the account itself."""
    source = Source(network_file(file), choices)
    kind, account = format_of(source), source.account
    if kind in TABLES:
        links = read_link_table(table_of(source, "capacity"), capacity is not None)
    elif kind in ("GraphML", "GEXF"):
        from ssdo.formats.networks import xml_graphs  # NetworkX is slow to import

        links = (xml_graphs.read_gexf if kind == "GEXF" else xml_graphs.read_graphml)(source)
    elif kind in _READERS:
        links = _READERS[kind](source)
    else:
        raise unreadable(source, "network")
    network = Network(*links.parts(capacity))
    require_values_found(source)
    try:
        network = with_named_nodes(network, links.service.nodes, source)
    except InputError as error:
        raise source.error(None, f"{error} (--no-transit)") from None
    try:
        metric = weight_named(network, choices.igp_metric) if choices.igp_metric else ""
    except InputError as error:
        raise source.error(None, f"{error} (--igp-metric)") from None
    account.size = (
        f"{counted(network.n_nodes, 'node')}, {counted(network.n_links, 'directed link')}"
    )
    if unit := network.origin.unit:
        account.state(f"capacities in {unit.name}")
    network.origin = network.origin._replace(
        file=str(source.file), account=str(account), metric=metric
    )
    return network, account


def network_file(file: FileName) -> FileName:
    """Return `file`, or the network of the FIGRET-style folder that it names."""
    if not Path(file).is_dir():
        return file
    found = sorted(Path(file).glob("*.json")) or sorted(Path(file).glob("*.json.gz"))
    found = [each for each in found if each.stem == Path(file).resolve().name] or found
    if len(found) != 1:
        raise Source(file).error(None, f"the folder has {len(found)} JSON files; name the network")
    return found[0]
