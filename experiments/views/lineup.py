"""Which methods share a figure: the paper's and SSDO+, in the paper's order, and then the rest."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from experiments.views.style import LOOKS, naming, untagged

_PAPERS = ("pop", "teal", "lp-all", "dote-m", "lp-top", "ssdo-authors", "ssdo", "ssdo-plus")
# These return a routing that they had before, so their time would only stretch the axis.
FIXED = ("fixed-routing", "ecmp", "igp-ecmp", "shortest-path", "even-split", "last-path")
_MOST_METHODS = 7  # in one figure, before a second takes the rest


class Lineup(NamedTuple):
    name: str
    rows: pd.DataFrame  # with each setting's methods in the figure's order
    note: str = ""


def lineups(
    name: str, rows: pd.DataFrame, timed: bool = False, with_lp: bool = True
) -> Iterator[Lineup]:
    """Yield the first figure's rows and any second's. A user's own methods stay in the first.

    Without `with_lp`, a crowded figure leaves LP-all to the second, since its MLU is always 1.
    """
    if naming().chosen_methods:
        yield Lineup(name, rows)
        return
    methods, note = list(dict.fromkeys(rows["method"])), ""
    solving = [each for each in methods if untagged(each) not in FIXED]
    if timed and solving and solving != methods:
        methods, note = solving, " Fixed routings, which compute nothing, are left out."
    bases = {each: untagged(each) for each in methods}
    if "lp-all" not in bases.values():
        bases |= {each: "lp-all" for each in methods if bases[each] == "lp-lazy"}
    first = [each for base in _PAPERS for each in methods if bases[each] == base]
    first += [each for each in methods if bases[each] not in LOOKS]
    rest = [each for each in methods if each not in first]
    if len(methods) <= _MOST_METHODS or not first or len(rest) == 1:
        first, rest = first + rest, []
    elif not with_lp and (others := [each for each in first if bases[each] != "lp-all"]):
        first, rest = others, [each for each in first if each not in others] + rest
    for own_name, own in ((name, first), (f"{name}_others", rest)):
        if own:
            yield Lineup(own_name, _arranged(rows, own), note)


def _arranged(rows: pd.DataFrame, methods: list[str]) -> pd.DataFrame:
    own = rows[rows["method"].isin(methods)]
    settings = own.groupby(["topology", "scenario"], sort=False).ngroup()
    places = pd.DataFrame({"setting": settings, "method": own["method"].map(methods.index)})
    return own.loc[places.sort_values(list(places), kind="stable").index]
