"""What each half of a picture shows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import ssdo
from ssdo.arrays import FloatArray, IntArray
from ssdo.cli.target import FULL
from ssdo.formats.text.account import counted
from ssdo.model.network import Node
from ssdo.problems.catalogue import objective_named

_MARKED = 5
_UTILIZATION = "utilisation, the busier way"


class Mark(NamedTuple):
    """A numbered line of the legend, and the links or nodes that get its number."""

    text: str
    places: IntArray


class Panel(NamedTuple):
    """`values` colour the links or, `on_nodes`, the nodes. Those over `usual` are drawn larger."""

    title: str
    values: FloatArray
    scale: str  # what the values are
    heading: str  # of the marks
    marks: list[Mark]
    usual: float = 0.0
    can_overload: bool = True
    on_nodes: bool = False
    cuts: IntArray | None = None  # the links whose failure cuts demand off


def compared(
    name: str,
    utilization: FloatArray,
    solution: ssdo.Solution,
    bottleneck: ssdo.Bottleneck | None,
    snapshot: int | None,
) -> list[Panel]:
    """Return the routing called `name`, beside a solution with its bottleneck."""
    network, when = solution.paths.network, "" if snapshot is None else f", snapshot {snapshot}"
    before = _loads(f"{name}{when}: MLU {utilization.max(initial=0.0):.4g}", network, utilization)
    after = _solved(f"Optimised{when}", solution)
    if bottleneck and bottleneck.links:
        links = _numbers(network, bottleneck.links[:_MARKED])
        shares = (f"{share:.0%}" for share in bottleneck.shares)
        after = after._replace(
            heading=f"Bottleneck of {counted(len(bottleneck.links), 'link')}, by share of the "
            f"proof\nDoubled both ways, the MLU is {bottleneck.doubled_both_ways.mlu:.4g}",
            marks=[_link_mark(network, *each) for each in zip(links, shares, strict=False)],
        )
    return [before, after]


def of_failures(intact: ssdo.Solution, failures: list[ssdo.Failure], fail: str) -> list[Panel]:
    """Return the intact network, beside its `failures` of the kind `fail`."""
    failures = sorted(failures, key=lambda each: -each.harm)  # Cuts have a mark of their own.
    network, on_nodes, first = intact.paths.network, fail == "nodes", failures[0]
    if on_nodes:
        places = [np.array([network.names.index(each.name)]) for each in failures]
    else:
        places = [_numbers(network, each.failed) for each in failures]
    harm, cuts = np.zeros(network.n_nodes if on_nodes else network.n_links), set[int]()
    for failure, own in zip(failures, places, strict=True):
        harm[own] = np.maximum(harm[own], failure.harm)
        # Any node cuts off its own demand, and nearly any cable does so with some other.
        if failure.unroutable_demand and fail not in ("nodes", "pairs"):
            cuts.update(own.tolist())
    is_mlu = first.lost is None
    measure = _measure(first)
    count = sum(each.harm > FULL for each in failures)
    worst = Panel(
        f"Failures of {fail}{' of cables' * (fail == 'pairs')}, over {intact.covers}"
        + f"\n{count:,} of {len(failures):,} overload a link" * is_mlu,
        harm,
        f"{measure}, if the {'node' if on_nodes else 'link'} fails"
        + " with another" * (fail == "pairs"),
        f"Worst failures, by {measure}",
        [
            Mark(f"{x.harm:.4g}  {x.name}", own)
            for x, own in zip(failures[:_MARKED], places, strict=False)
        ],
        usual=min(each.harm for each in failures),
        can_overload=is_mlu,
        on_nodes=on_nodes,
        cuts=np.array(sorted(cuts), int),
    )
    return [_solved("The intact network", intact), worst]


def _measure(failure: ssdo.Failure) -> str:
    """Name what `harm` is."""
    if failure.lost is not None:
        return "traffic lost"
    if failure.mlu_local is not None:
        return "MLU before the controller reacts"
    return "MLU after re-optimising" if failure.mlu_igp is None else "MLU with no TE"


def _solved(name: str, solution: ssdo.Solution) -> Panel:
    title = f"{name}: {objective_named(solution.objective).label} {solution.score:.4g}"
    return _loads(title, solution.paths.network, solution.utilization)


def _loads(title: str, network: ssdo.Network, utilization: FloatArray) -> Panel:
    busiest = np.argsort(-utilization, kind="stable")[:_MARKED]
    count = int((utilization > FULL).sum())
    marks = [_link_mark(network, at, f"{utilization[at]:.4g}") for at in busiest if utilization[at]]
    overloaded = f"{counted(count, 'link') if count else 'no link'} overloaded"
    return Panel(f"{title}\n{overloaded}", utilization, _UTILIZATION, "Busiest links", marks)


def _link_mark(network: ssdo.Network, link: int, figure: str) -> Mark:
    tail, head = (network.names[ends[link]] for ends in (network.tails, network.heads))
    return Mark(f"{figure}  {tail} -> {head}", np.array([link]))


def _numbers(network: ssdo.Network, links: Sequence[tuple[Node, ...]]) -> IntArray:
    ends = ([network.position(link[end]) for link in links] for end in (0, 1))
    return network.links_between(*ends)
