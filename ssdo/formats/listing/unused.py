"""The columns that have no job, and yet may change what the network is."""

from collections.abc import Iterable, Sequence

from ssdo.formats.listing.directions import tells_direction
from ssdo.formats.listing.entries import Entry
from ssdo.formats.listing.naming import is_port, marks_bundles
from ssdo.formats.listing.places import end_and_axis
from ssdo.formats.text.fields import Fields, Key
from ssdo.formats.text.headings import circuit_rank, role_of, words_of
from ssdo.formats.text.states import Complain, is_yes_no, truth_of
from ssdo.formats.text.words import HEADING
from ssdo.model.origin import metric_rank

# The yes/no attributes that published formats define, none of which bears on a route: the Topology
# Zoo's, Cytoscape's, D3's, Graphviz's and pyNTM's.
_OF_GRAPHS = {"internal", "hyperedge", "selected", "fixed"}
_OWN = {
    **dict.fromkeys(("GML", "GraphML", "GEXF", "JSON"), _OF_GRAPHS),
    "DOT": {"constraint", "decorate", "fixedsize", "headclip", "tailclip", "pin", "regular"},
    "pyNTM": {"rsvp_enabled", "igp_shortcuts_enabled"},
}
_FIXED = ("REPETITA", "SNDlib", "SNDlib XML")  # These have no columns but their own.


def is_label(heading: str) -> bool:
    """Say whether a column's numbers name or place something, and so measure nothing."""
    is_counter = any(word in HEADING.ids for word in words_of(heading)[-1:])
    return bool(is_counter or circuit_rank(heading) or is_port(heading) or end_and_axis(heading))


def _is_formats_own(fields: Fields, name: str) -> bool:
    bare = name.lower().removeprefix("source ").removeprefix("target ")
    return bare in _OWN.get(fields.account.format, ())


def no_metrics(fields: Fields, names: Iterable[str]) -> list[str]:
    """Return those of some numeric attributes that cannot be the IGP's metric."""
    used = {fields.spare_name(key) for key in fields.jobs}
    headings = {fields.spare_name(key): heading for key, heading in fields.headings.items()}
    return [
        name
        for name, heading in ((name, headings.get(name) or name) for name in names)
        if name in used
        or _is_formats_own(fields, name)
        or is_label(heading)
        or role_of(heading) == "capacity"
    ]


def require_declared(fields: Fields, links: Sequence[Entry], complain: Complain) -> None:
    """Refuse links that a column of unknown meaning sorts into yes and no, or that are half duplex.

    No list of headings could hold every word for a link that does not work.
    """
    for key in fields.free():
        if fields.is_settled(key):
            continue
        firsts = {link.cells(key): link for link in reversed(links)}
        for cell in (cell for cell in firsts if _is_half_duplex(fields.heading(key), cell)):
            raise complain(
                firsts[cell].line,
                f"{firsts[cell]} is half duplex by {fields.name(key)}, and a capacity that both "
                "directions share is not modelled; give each direction its part, and say "
                + fields.to_ignore(key),
            )
        differs = is_yes_no(firsts) and len({*map(truth_of, firsts)}) > 1
        if differs and not _is_known(fields, key, list(firsts)):
            cell = max(filter(None, firsts), key=lambda cell: bool(truth_of(cell)))
            raise complain(firsts[cell].line, _undeclared(fields, key, cell))


def _is_half_duplex(heading: str, cell: str) -> bool:
    said = f"{heading} {cell:.40}".lower()
    is_half = cell.lower() in ("half", "hdx") or ("duplex" in said and "half" in said)
    return is_half and truth_of(cell) is not False


def _is_known(fields: Fields, key: Key, cells: list[str]) -> bool:
    name, heading = fields.spare_name(key).lower(), fields.heading(key)
    if _is_formats_own(fields, name) or fields.account.format in _FIXED:
        return True
    named = (fields.choices.igp_metric or "").lower()
    is_metric = metric_rank(heading) or name in (named, f"column {named}")
    is_numeric = all(cell[:1] in "01" for cell in cells)
    is_index = not heading and key == 0  # as pandas writes
    is_number = is_numeric and (is_metric or is_label(heading) or is_index)
    return bool(is_number) or marks_bundles(heading) or tells_direction(heading, cells)


def _undeclared(fields: Fields, key: Key, cell: str) -> str:
    end, _, name = fields.heading(key).partition(" ")
    if end in ("source", "target") and f"target {name}" in fields.headings.values():
        leave = fields.as_flag("link_rows", f"{name}!={cell}")
        ignore = fields.as_flag("link_ignore", name)
        whose, transit = f"the nodes' {name!r:.40}", fields.as_flag("no_transit", f"{name}={cell}")
        cures = f"leave such nodes out with {leave}, bar transit with {transit}"
    else:
        whose, ignore = fields.name(key), fields.to_ignore(key)
        cures = f"leave such links out with {fields.to_choose(key, cell, '!=')}"
    return (
        f"{whose} is {cell!r:.20} here and not everywhere, and what it means is unknown; {cures}, "
        f"or keep all with {ignore}"
    )
