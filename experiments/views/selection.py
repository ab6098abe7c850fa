"""Which methods and topologies a report shows, in what order, and under what names."""

import itertools
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from experiments.folder import RECORD, runs_of
from experiments.views.style import LOOKS, SPARE_COLOURS, Look, Naming, Quantity, untagged
from ssdo import InputError

_MARKERS = "osD^v<>ph"
_LAZY = re.compile(r"^(pop|lp-top)(?=$|[ @])")


class Selection(NamedTuple):
    """No methods means all of them, and so for topologies."""

    methods: Sequence[str] = ()
    topologies: Sequence[str] = ()
    method_labels: Mapping[str, str] = {}
    topology_labels: Mapping[str, str] = {}
    show: Sequence[str] = ()  # the tables and figures, in place of each study's own

    def apply(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Return the chosen rows, with each setting's methods in the chosen order."""
        orders = {"topology": self.topologies, "scenario": (), "method": self.methods}
        if not any(orders.values()):
            return rows
        places = pd.DataFrame(
            {
                column: rows[column].map(
                    {name: at for at, name in enumerate(order or rows[column].unique())}
                )
                for column, order in orders.items()
            }
        )
        return rows.loc[places.dropna().sort_values(list(orders), kind="stable").index]


def as_recorded(record: Mapping[str, Any], method: str) -> str:
    """Return the method that `method` was: `pop` with `form=lazy` is not the paper's POP."""
    config = record.get("methods", {}).get(method, {}).get("config", {})
    return _LAZY.sub(r"\g<0>-lazy", method) if config.get("form") == "lazy" else method


def naming_of(record: Mapping[str, Any], selection: Selection) -> Naming:
    """Give each method of a run a title and a colour that no other has."""
    methods = list(dict.fromkeys(name for study in record["studies"] for name in study["methods"]))
    titles = {method: _title(record, selection, method) for method in methods}
    shown = selection.methods or methods
    repeats = Counter(titles[method] for method in shown)
    taken: dict[str, str] = {}
    for method in (each for each in LOOKS if each in shown):
        taken.setdefault(LOOKS[method].colour, method)
    colours = {method: colour for colour, method in taken.items()}
    spare = itertools.cycle([each for each in SPARE_COLOURS if each not in taken] or SPARE_COLOURS)
    markers = itertools.cycle(_MARKERS)
    looks = {
        method: Look(
            titles[method] + f" ({method})" * (repeats[titles[method]] > 1),
            colours.get(method) or next(spare),
            LOOKS[method].marker if method in LOOKS else next(markers),
        )
        for method in dict.fromkeys([*shown, *methods])
    }
    return Naming(
        looks, selection.topology_labels, selection.methods, quantities(record, "objectives")
    )


def quantities(record: Mapping[str, Any], kind: str) -> dict[str, Quantity]:
    """Return the "metrics" or the "objectives" of a run."""
    described = (each for run in runs_of(dict(record)) for each in run.get(kind, {}).items())
    try:
        return {name: Quantity(name, **entry) for name, entry in described}
    except (TypeError, AttributeError):
        raise InputError(
            f"the {kind} in {RECORD} are not as a run writes them; restore it"
        ) from None


def _title(record: Mapping[str, Any], selection: Selection, method: str) -> str:
    base, *given = untagged(method).split("@")
    usual = LOOKS.get(untagged(as_recorded(record, method)).partition("@")[0])
    title = record.get("methods", {}).get(method, {}).get("label") or (
        usual.title if usual else base
    )
    placed = "".join(f", {each}" if "=" in each else f", {each} s" for each in given)
    title = title.removesuffix(placed) + placed
    tag = re.sub(rf"\+*method\.{re.escape(base)}\.", "", method.removeprefix(untagged(method)))
    return selection.method_labels.get(method) or f"{title}{tag}"
