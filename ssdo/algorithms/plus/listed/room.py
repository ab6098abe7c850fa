"""The memory of a core, which each solve leaves for the next on the same paths."""

from weakref import WeakKeyDictionary

import numpy as np

from ssdo.algorithms.plus.listed.core import Flows, Links, Whole
from ssdo.algorithms.plus.listed.moves import Move
from ssdo.arrays import IntArray
from ssdo.paths.explicit import ExplicitPaths
from ssdo.paths.explicit_layout import Moves
from ssdo.runtime.handles import handle
from ssdo.runtime.memory import require_memory

# With the bundles, and for a small core, as most are.
_BYTES_PER_PATH, _BYTES_PER_HOP, _BYTES_PER_PAIR = 24, 4, 64


def _numbers(count: int) -> IntArray:
    return np.zeros(count, np.uint32)


def _flags(count: int) -> IntArray:
    return np.zeros(count, np.int8)


class Room:
    """Arrays for the largest core that `paths` can have. Untouched pages cost nothing."""

    def __init__(self, paths: ExplicitPaths) -> None:
        n_pairs, n_links = paths.counts.size, paths.network.n_links
        need = _BYTES_PER_PATH * paths.n_paths + _BYTES_PER_HOP * len(paths.hops)
        require_memory(need + _BYTES_PER_PAIR * n_pairs, f"a solve on {paths.n_paths:,} paths")
        n_bundles, n_paths, n_hops = map(len, paths.bundles.paths)
        self.flows = Flows(
            number=_numbers(n_bundles),
            volume=np.empty(n_bundles),
            first_path=_numbers(n_bundles),
            first_hop=_numbers(n_paths),
            hops=_numbers(n_hops),
            flow=np.empty(n_paths),
            best_flow=np.empty(n_paths),
            queue=_numbers(n_paths),
            queue_start=_numbers(n_bundles),
        )
        values = (np.empty(n_links) for _ in range(6))
        self.links = Links(_numbers(n_links), _flags(n_links), _numbers(n_links), *values)
        longest = 2 * int(paths.lengths.max(initial=0))
        move = Move(
            _flags(n_links),
            _numbers(longest),
            *map(np.empty, (longest, longest, paths.max_count)),
        )
        self.carried, self.entry_of = np.empty(n_pairs), np.zeros(n_pairs, np.int32)
        self.block_peak = np.empty(len(paths.first_paths.block_pair))
        whole = Whole(
            paths.bundles,
            demand=np.empty(0),  # each solve points these two at its own
            util=np.empty(0),
            slope=paths.network.slope,
            capacity=paths.network.capacity,
            block_start=paths.first_paths.block_start,
            block_peak=self.block_peak,
            link_place=_numbers(n_links),
            is_open=_flags(n_bundles),
        )
        self.handles = handle(whole), handle(self.flows), handle(self.links)
        self.move = handle(move)
        self.moves = Moves(_numbers(n_pairs), np.empty(paths.n_paths))
        self.moves_handle, self.first_paths = handle(self.moves), handle(paths.first_paths)


_SPARE: WeakKeyDictionary[ExplicitPaths, list[Room]] = WeakKeyDictionary()


def take_room(paths: ExplicitPaths) -> Room:
    """Return room that no other solve is using."""
    try:
        return _SPARE[paths].pop()
    except LookupError:  # the first solve, or another thread has it
        return Room(paths)


def leave_room(paths: ExplicitPaths, room: Room) -> None:
    """Keep `room`, whose core must be empty. A solve that is interrupted never gives its back."""
    _SPARE.setdefault(paths, []).append(room)
