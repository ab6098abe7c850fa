"""The window's problem on the cells that matter, and on the pairs that can change those.

A crossing is a pair and a link that some but not all of its paths take. Its share is the part of
the pair's demand on that link. A cell's utilisation is linear in the shares of its link.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, Index, IntArray
from ssdo.engine.primal_dual.steps import Cells
from ssdo.engine.window.problem import Window
from ssdo.runtime.compiler import kernel, part


class Restriction(NamedTuple):
    """Paths lie pair by pair, and cells matrix by matrix."""

    pair_start: IntArray
    paths: IntArray  # their numbers in the whole problem
    hop_path: IntArray  # each hop joins a path and a crossing
    hop_crossing: IntArray
    matrix_start: IntArray
    links: IntArray  # This and the next have a value for each cell.
    fixed: FloatArray  # the utilisation that no share affects
    cells: Cells


@part
def _run_end(window: Window, link: Index, entry: Index) -> Index:
    """Return where one pair's entries in the index of a link end."""
    end = entry + 1
    while end < window.link_start[link + 1] and (
        window.link_pairs[end] == window.link_pairs[entry]
    ):
        end += 1
    return end


@kernel
def restrict(window: Window, listed: BoolArray) -> Restriction:
    """Return the restriction to the `listed` cells, which are marked by link and matrix."""
    n_links, size = listed.shape
    cell_count, room = np.zeros(n_links, np.int64), 0
    for link in range(n_links):
        for matrix in range(size):
            cell_count[link] += listed[link, matrix]
        if cell_count[link]:
            room += window.link_start[link + 1] - np.int64(window.link_start[link])

    first_local = np.empty(len(window.peak), np.int64)
    for pair in range(len(first_local)):
        first_local[pair] = -1
    pairs, crossing_pair = np.empty(room, np.uint32), np.empty(room, np.uint32)
    hop_path, hop_crossing = np.empty(room, np.uint32), np.empty(room, np.uint32)
    crossing_start, common_load = np.zeros(n_links + 1, np.int64), np.zeros((n_links, size))
    n_pairs = n_paths = n_hops = n_crossings = n_cells = n_entries = 0
    for link in range(n_links):
        entry: Index = np.int64(window.link_start[link])
        while cell_count[link] and entry < window.link_start[link + 1]:
            pair, end = window.link_pairs[entry], _run_end(window, link, entry)
            first: Index = np.int64(window.first_path[pair])
            count = window.first_path[pair + 1] - first
            if end - entry == count:
                for matrix in range(size):
                    common_load[link, matrix] += window.volume[pair, matrix]
            elif window.peak[pair] > 0:
                if first_local[pair] < 0:
                    pairs[n_pairs], first_local[pair] = pair, n_paths
                    n_pairs, n_paths = n_pairs + 1, n_paths + count
                for own in range(entry, end):
                    hop_path[n_hops] = first_local[pair] + window.link_paths[own] - first
                    hop_crossing[n_hops] = n_crossings
                    n_hops += 1
                crossing_pair[n_crossings] = pair
                n_crossings += 1
            entry = end
        crossing_start[link + 1] = n_crossings
        n_cells += cell_count[link]
        n_entries += cell_count[link] * (n_crossings - crossing_start[link])

    pair_start, paths = np.zeros(n_pairs + 1, np.uint32), np.empty(n_paths, np.uint32)
    for place in range(n_pairs):
        local = first_local[pairs[place]]
        for path in range(window.first_path[pairs[place]], window.first_path[pairs[place] + 1]):
            paths[local] = path
            local += 1
        pair_start[place + 1] = local

    matrix_start, links = np.zeros(size + 1, np.uint32), np.empty(n_cells, np.uint32)
    first_crossing, row_start = np.empty(n_cells, np.uint32), np.zeros(n_cells + 1, np.uint64)
    fixed, rows, cell, filled = np.empty(n_cells), np.empty(n_entries), 0, 0
    for matrix in range(size):
        for link in range(n_links):
            if listed[link, matrix]:
                links[cell], first_crossing[cell] = link, crossing_start[link]
                fixed[cell] = common_load[link, matrix] * window.inverse_capacity[link]
                for crossing in range(crossing_start[link], crossing_start[link + 1]):
                    volume = window.volume[crossing_pair[crossing], matrix]
                    rows[filled] = volume * window.inverse_capacity[link]
                    filled += 1
                cell += 1
                row_start[cell] = filled
        matrix_start[matrix + 1] = cell
    return Restriction(
        pair_start,
        paths,
        hop_path[:n_hops],
        hop_crossing[:n_hops],
        matrix_start,
        links,
        fixed,
        Cells(first_crossing, row_start, rows, n_crossings),
    )
