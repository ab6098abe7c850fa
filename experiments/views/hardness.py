"""Show how hard each instance is, and say which are too easy to tell methods apart."""

import math
from collections.abc import Iterator

import pandas as pd

from experiments.measurement.hardness import FIXED
from experiments.views.cells import marked, succeeded
from experiments.views.claims import Side
from experiments.views.estimates import Estimate, estimate, written
from experiments.views.floors import FLOORS
from experiments.views.summaries import is_generated, setting_title
from experiments.views.tables import Table

_LEAST_LOSS = 0.1  # of a fixed routing, on synthetic traffic that supports a verdict on quality


def fixed_loss(rows: pd.DataFrame) -> Estimate:
    """Return by what share the best fixed routing is above the optimum, on one topology.

    One that was fitted to the training snapshots may lose to a floor, which is fixed too.
    """
    own = _solved(FIXED, rows)
    fitted = _loss(own, "normalized_mlu") if len(own) else _loss(rows, "fixed_ratio")
    floors = (_loss(_solved(method, rows), "normalized_mlu") for method in FLOORS)
    return min([each for each in floors if each.value < fitted.value], default=fitted)


def triviality(rows: pd.DataFrame) -> str:
    """Say why one topology's traffic supports no verdict on quality, or return nothing."""
    if not is_generated(rows).any():
        return ""
    if math.isnan(loss := fixed_loss(rows).value):
        return "what a fixed routing loses is not known"
    return f"a fixed routing loses only {loss:z.1%}" if loss < _LEAST_LOSS else ""


def _loss_cell(rows: pd.DataFrame) -> str:
    if math.isnan((loss := fixed_loss(rows)).value):
        return "–"
    percent = Estimate(100 * loss.value, loss.margin and 100 * loss.margin)
    is_bound = "bound" in set(_solved(FIXED, rows)["reference_kind"])
    return marked(f"{written(percent, 1)}%{' (trivial)' * bool(triviality(rows))}", "†" * is_bound)


def hardness_table(rows: pd.DataFrame) -> Iterator[Table]:
    body = []
    for _, own in rows.groupby("topology", sort=False):
        links = own.drop_duplicates(["seed", "snapshot"])["deciding_links"].dropna()
        cells = [_loss_cell(own), f"{links.median():,.0f}" if len(links) else "–"]
        if cells != ["–", "–"]:
            body.append([setting_title(own), *cells, f"{own['links'].iloc[0]:,}"])
    caption = (
        "How hard each intact network is, for the MLU. The fixed routing is the best that we find "
        "for the training snapshots, or a floor that does better. Synthetic traffic on which it "
        f"loses under {_LEAST_LOSS:.0%} is trivial, and supports no verdict on quality. The "
        "deciding links are those whose capacities alone prove the optimum, as a median over the "
        "snapshots."
    )
    if body:
        header = ["topology", "a fixed routing loses", "deciding links", "links"]
        yield Table("hardness", caption, header, body)


def _solved(method: str, rows: pd.DataFrame) -> pd.DataFrame:
    return succeeded(Side(method).within(rows))


def _loss(rows: pd.DataFrame, column: str) -> Estimate:
    known = rows.dropna(subset=column).drop_duplicates(["seed", "snapshot"])
    return estimate(known, lambda own: own[column].mean() - 1)
