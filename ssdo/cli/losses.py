"""What `ssdo solve` says where demand may be dropped: how much is carried, and who loses."""

from typing import Any

import numpy as np

import ssdo
from ssdo.cli import preferences
from ssdo.model.demand_list import Demand, DemandList

Facts = dict[str, Any]

COLUMNS = "snapshot      demand  throughput  satisfied  upper bound       gap   seconds  status"
_LISTED = 5
_ROUNDING = 1e-9  # A pair that lacks a smaller share of its demand has lost nothing.


def facts(solution: ssdo.Solution, demand: Demand, no_path: Demand, is_whole: bool) -> Facts:
    """`losses` has the pairs that lose most, in order, or with `is_whole` all that lose any."""
    assert solution.carried is not None and solution.throughput is not None
    network, parts = solution.paths.network, [DemandList.of(demand), DemandList.of(no_path)]
    pairs, wanted = (
        np.concatenate([getattr(x, key) for x in parts]) for key in ("pairs", "volumes")
    )
    carried, total = DemandList.of(solution.carried), float(wanted.sum())
    sent = np.concatenate([carried.at(each.pairs) for each in parts])
    losers = np.flatnonzero(sent < wanted * (1 - _ROUNDING))
    shown = losers[np.argsort((sent - wanted)[losers], kind="stable")][
        : None if is_whole else _LISTED
    ]
    columns = (*np.divmod(pairs[shown], network.n_nodes), wanted[shown], sent[shown])
    return {
        "demand": total,
        "throughput": solution.throughput,
        "upper_bound": solution.upper_bound,
        "satisfied": min(solution.throughput / total, 1.0) if total else 1.0,
        "losing_pairs": len(losers),
        "starved_pairs": int(np.count_nonzero(sent == 0)),
        "losses": [
            {"source": network.names[s], "target": network.names[d], "demand": x, "admitted": y}
            for s, d, x, y in zip(*(each.tolist() for each in columns), strict=True)
        ],
    }


def block(found: Facts) -> list[str]:
    """Return the lines for a snapshot that stands alone."""
    lines = [
        f"demand       {found['demand']:.6g}",
        f"throughput   {found['throughput']:.6g}",
        f"satisfied    {found['satisfied']:.2%} of the demand",
        f"upper bound  {found['upper_bound']:.6g}",
        *preferences.with_status(found),
        f"bound covers {found['covers']}",
        f"time         {found['seconds']:.3g} s",
    ]
    if count := found["losing_pairs"]:
        starved = f"; {found['starved_pairs']:,} get nothing" * bool(found["starved_pairs"])
        lines.append(f"pairs that lose most, of {count:,} that lose any{starved}")
    for each in found["losses"]:
        lost = f"{each['demand'] - each['admitted']:.6g} of {each['demand']:.6g}"
        lines.append(f"  {lost:<22} {each['source']} -> {each['target']}")
    return lines


def row(found: Facts) -> str:
    """Return the line under `COLUMNS`, which ends with the pair that loses most."""
    return (
        "{snapshot:8}  {demand:10.6g}  {throughput:10.6g}  {satisfied:9.2%}  {upper_bound:11.6g}  "
        "{gap:8.4%}  {seconds:8.4f}  {status:10}  ".format(**found)
        + "".join("{source} -> {target}".format(**each) for each in found["losses"][:1])
    )
