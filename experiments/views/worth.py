"""At what period a method stops being worth its time, since a fixed routing does as well."""

from collections.abc import Iterator

import pandas as pd

from experiments.views.cells import failure_of, succeeded
from experiments.views.estimates import over_seeds
from experiments.views.lineup import FIXED
from experiments.views.style import Quantity, look, untagged
from experiments.views.summaries import Groups, methods_in
from experiments.views.tables import Table

_CAPTION = (
    "The longest period tried at which a method is no better than the best routing that never "
    "changes. With several seeds, a period in brackets is the longest at which its lead is within "
    "the 95% interval."
)


def worth_table(name: str, groups: Groups, shown: Quantity) -> Iterator[Table]:
    methods = methods_in(groups)
    floors = [each for each in methods if untagged(each) in FIXED]
    body = [
        [look(method).title, *(_cell(rows, method, floors, shown) for _, rows in groups)]
        for method in methods
        if method not in floors
    ]
    if floors and body:
        yield Table(name, _CAPTION, ["method", *(title for title, _ in groups)], body)


def _cell(rows: pd.DataFrame, method: str, floors: list[str], shown: Quantity) -> str:
    good = succeeded(rows).dropna(subset=["period", shown.name])
    costs = good.pivot_table(shown.name, ["period", "seed"], "method") * (-1) ** shown.maximises
    if method not in costs or not (present := [each for each in floors if each in costs]):
        return failure_of(rows[rows["method"] == method]) or "–"
    leads = {
        period: over_seeds(own[own[present].mean().idxmin()] - own[method])
        for period, own in costs.groupby("period")
    }
    lost = max((at for at, lead in leads.items() if not lead.value > 0), default=None)
    close = max((at for at, lead in leads.items() if not lead.ends[0] > 0), default=None)
    text = "none" if lost is None else "all" if lost == max(leads) else f"{lost:g} s"
    return text + (f" ({close:g} s)" if close != lost else "")
