"""Show how hard each instance is, and say which are too easy to tell methods apart."""

import math
from collections.abc import Iterator

import pandas as pd

from experiments.measurement.hardness import FIXED
from experiments.views.cells import marked, succeeded
from experiments.views.estimates import POINT, Estimate, estimate, written
from experiments.views.floors import FLOORS
from experiments.views.summaries import GENERATED, setting_title
from experiments.views.tables import Table

_LEAST_LOSS = 0.1  # of a fixed routing, on synthetic traffic that supports a verdict on quality


def fixed_loss(rows: pd.DataFrame) -> Estimate:
    """Return by what share the best fixed routing is above the optimum, on one topology.

    One that was fitted to the training snapshots may lose to a floor, which is fixed too.
    """
    own = _rows_of(FIXED, rows)
    fitted = _loss(own, "normalized_mlu") if len(own) else _loss(rows, "fixed_ratio")
    floors = (_loss(_rows_of(method, rows), "normalized_mlu") for method in FLOORS)
    return min([each for each in floors if each.value < fitted.value], default=fitted)


def triviality(rows: pd.DataFrame) -> str:
    """Say why one topology's traffic supports no verdict on quality, or return nothing."""
    if not rows["traffic"].isin(list(GENERATED)).any():
        return ""
    if math.isnan(loss := fixed_loss(rows).value):
        return "what a fixed routing loses is not known"
    return f"a fixed routing loses only {loss:z.1%}" if loss < _LEAST_LOSS else ""


def hardness_table(rows: pd.DataFrame) -> Iterator[Table]:
    body = []
    for _, own in rows.groupby("topology", sort=False):
        loss, links = fixed_loss(own), own.drop_duplicates(POINT)["deciding_links"].dropna()
        percent = Estimate(100 * loss.value, loss.margin and 100 * loss.margin)
        is_known, is_bound = (
            math.isfinite(loss.value),
            "bound" in set(_rows_of(FIXED, own)["reference_kind"]),
        )
        text = (
            written(percent, 1) + "%" * is_known + " (trivial)" * bool(is_known and triviality(own))
        )
        deciding = f"{links.median():,.0f}" if len(links) else "–"
        if is_known or len(links):
            title, total = setting_title(own), f"{own['links'].iloc[0]:,}"
            body.append([title, marked(text, "†" * is_bound), deciding, total])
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


def _rows_of(method: str, rows: pd.DataFrame) -> pd.DataFrame:
    return succeeded(rows[(rows["method"] == method) & (rows["scenario"] == "base")])


def _loss(rows: pd.DataFrame, column: str) -> Estimate:
    known = rows.dropna(subset=column).drop_duplicates(POINT)
    return estimate(known, lambda own: own[column].mean() - 1)
