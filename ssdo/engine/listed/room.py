"""The memory of a working set, which each solve leaves for the next on the same paths."""

from weakref import WeakKeyDictionary

import numpy as np

from ssdo.arrays import IntArray
from ssdo.engine.line_search import room_for_move
from ssdo.engine.listed.working_set import SetFlows, SetLinks, Whole
from ssdo.paths.explicit import ExplicitPaths
from ssdo.paths.explicit_layout import Moves
from ssdo.runtime.handles import handle
from ssdo.runtime.memory import require_memory

# These count the bundles, and are for a small working set, as most are.
_BYTES_PER_PATH, _BYTES_PER_HOP, _BYTES_PER_PAIR = 24, 4, 64


def _numbers(count: int) -> IntArray:
    return np.zeros(count, np.uint32)


def _flags(count: int) -> IntArray:
    return np.zeros(count, np.int8)


class Room:
    """Arrays for the largest working set that `paths` can have. Untouched pages cost nothing."""

    def __init__(self, paths: ExplicitPaths) -> None:
        n_pairs, n_links = paths.counts.size, paths.network.n_links
        need = _BYTES_PER_PATH * paths.n_paths + _BYTES_PER_HOP * len(paths.hops)
        require_memory(need + _BYTES_PER_PAIR * n_pairs, f"a solve on {paths.n_paths:,} paths")
        n_bundles, n_paths, n_hops = map(len, paths.bundles.paths)
        self.flows = SetFlows(
            number=_numbers(n_bundles),
            volume=np.empty(n_bundles),
            first_path=_numbers(n_bundles),
            first_hop=_numbers(n_paths),
            hops=_numbers(n_hops),
            flow=np.empty(n_paths),
            best_flow=np.empty(n_paths),
            queue=_numbers(n_paths),
            queue_start=_numbers(n_bundles),
            path_price=np.empty(paths.max_count),
        )
        lists = _numbers(n_links), _numbers(n_links), _flags(n_links), _flags(n_links)
        self.links = SetLinks(*lists, *(np.empty(n_links) for _ in range(7)))
        self.move = handle(room_for_move(2 * int(paths.lengths.max(initial=0))))
        self.carried, self.entry_of = np.empty(n_pairs), np.zeros(n_pairs, np.int32)
        self.block_peak = np.empty(len(paths.first_paths.block_pair))
        self.whole = Whole(
            handle(paths.bundles),
            demand=np.empty(0),  # Each solve replaces these two.
            util=np.empty(0),
            inverse_capacity=paths.network.inverse_capacity,
            capacity=paths.network.capacity,
            block_start=paths.first_paths.block_start,
            block_peak=self.block_peak,
            link_place=_numbers(n_links),
            is_open=_flags(n_bundles),
        )
        self.handles = handle(self.flows), handle(self.links)
        self.moves = Moves(_numbers(n_pairs), np.empty(paths.n_paths))
        self.moves_handle, self.first_paths = handle(self.moves), handle(paths.first_paths)


_SPARE: WeakKeyDictionary[ExplicitPaths, list[Room]] = WeakKeyDictionary()


def take_room(paths: ExplicitPaths) -> Room:
    """Return room that no other solve is using."""
    try:
        return _SPARE[paths].pop()
    except LookupError:  # This is the first solve, or another thread has it.
        return Room(paths)


def leave_room(paths: ExplicitPaths, room: Room) -> None:
    """Keep `room`, whose working set must be empty. An interrupted solve never gives its back."""
    _SPARE.setdefault(paths, []).append(room)
