"""Pricing over all two-hop paths: what each pair pays beyond its cheapest path."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.paper.two_hop_state import (
    TwoHopFlows,
)
from ssdo.paths.two_hop_layout import BARRED
from ssdo.runtime.compiler import lean_kernel, vector_part
from ssdo.runtime.primitives import bits_of, from_bits

_FEW = 8  # With under one hot link in this many, listing them beats the vector units.


class UnitPrices(NamedTuple):
    """A unit of flow's price by tail and by head (BARRED for no link), and the priced links."""

    outward: FloatArray
    inward: FloatArray
    n_out: IntArray
    n_in: IntArray
    heads: IntArray
    tails: IntArray


@lean_kernel
def set_prices(prices: UnitPrices, inverse: FloatArray, hot: IntArray, weights: FloatArray) -> None:
    """Price the `hot` links by `weights`, and all others at zero."""
    size = len(prices.n_out)
    for tail in range(size):
        for head in prices.heads[tail, : prices.n_out[tail]]:
            prices.outward[tail, head] = prices.inward[head, tail] = 0.0
        prices.n_out[tail] = prices.n_in[tail] = 0
    for place, link in enumerate(hot):
        tail, head = link // np.uint32(size), link % np.uint32(size)
        prices.outward[tail, head] = prices.inward[head, tail] = weights[place] * inverse[link]
        prices.heads[tail, prices.n_out[tail]] = head
        prices.tails[head, prices.n_in[head]] = tail
        prices.n_out[tail] += 1
        prices.n_in[head] += 1


@vector_part
def cheapest_price(outward: FloatArray, inward: FloatArray) -> float:
    """Return the least of `outward + inward`, which are not negative."""
    bits = bits_of(BARRED)
    for via in range(len(outward)):
        bits = min(bits, bits_of(outward[via] + inward[via]))
    return from_bits(bits)


@vector_part
def price_paid(outward: FloatArray, inward: FloatArray, ratios: FloatArray) -> float:
    """Return the mean price of a pair's paths, weighted by its `ratios`."""
    paid = 0.0
    for via in range(len(ratios)):
        paid += ratios[via] * (outward[via] + inward[via])
    return paid


@lean_kernel
def find_regrets(
    prices: UnitPrices,
    flows: TwoHopFlows,
    counts: IntArray,
    low: int,
    high: int,
    pairs: IntArray,
    regrets: FloatArray,
) -> tuple[float, int]:
    """Do as `explicit_pricing.find_regrets` does, for the sources from `low` to `high`."""
    size, table = len(counts), flows.table
    excess, count = 0.0, 0
    for source in range(low, high):
        outward = prices.outward[source]
        for target in range(size):
            priced, pair = prices.n_out[source] + prices.n_in[target], source * size + target
            if priced == 0 or flows.demand[pair] == 0:
                continue
            inward, row = prices.inward[target], table.row_of[source, target]
            if row < 0:
                paid = outward[table.first[source, target]]
                if table.first[source, target] != target:
                    paid += inward[table.first[source, target]]
            elif priced * _FEW < size:
                paid = 0.0
                for via in prices.heads[source, : prices.n_out[source]]:
                    paid += table.rows[row, via] * outward[via]
                for via in prices.tails[target, : prices.n_in[target]]:
                    paid += table.rows[row, via] * inward[via]
            else:
                paid = price_paid(outward, inward, table.rows[row])
            if paid > 0 and priced >= counts[source, target]:
                paid -= cheapest_price(outward, inward)
            if paid > 0:
                pairs[count], regrets[count] = pair, paid * flows.demand[pair]
                excess += regrets[count]
                count += 1
    return excess, count
