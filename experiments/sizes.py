"""How many snapshots an instance gets, by its size."""

from collections.abc import Mapping


def snapshot_count(snapshots: int | Mapping[str, int], n_paths: int) -> int:
    if isinstance(snapshots, int):
        return snapshots
    return snapshots["small" if n_paths < 20_000 else "medium" if n_paths < 200_000 else "large"]
