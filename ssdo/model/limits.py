"""Limits on the size of an instance."""

from ssdo.errors import TooLargeError

MAX_NODES = 20_000
MAX_PATHS_PER_PAIR = 4_096
MAX_HOPS = 2**31 - 1  # over all explicit paths, which are indexed by 32-bit integers
MAX_SNAPSHOTS = 100_000_000
MAX_TRACE_BYTES = 2**40  # one NumPy array
MAX_DOCUMENT_BYTES = 2**30  # a file read whole, or one line of a streamed file, once unpacked
MAX_WORKBOOK_BYTES = 2**28  # unpacked
MAX_EMPTY_CELLS = 2**22  # between the cells of a workbook
MAX_ATTRIBUTES = 256  # of a link, defaults included
MAX_IMPLIED_LINKS = 100_000  # that DOT's {a b} -- {c d} adds to those written out


def require_node_count(count: int) -> None:
    """Raise TooLargeError for a network past `MAX_NODES`."""
    if count > MAX_NODES:
        raise TooLargeError(
            f"{count:,} nodes are past the limit of {MAX_NODES:,}; merge or leave out nodes"
        )
