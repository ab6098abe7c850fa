"""An earlier release of ssdo as a method, so that one run can time it beside this code.

The release is taken from the checkout's history, and runs in a process of its own. The row's
`solver_seconds` is the time of its `ssdo.solve`, or the `time_limit` if that proved nothing.
`seconds` also has the trip between the processes.
"""

import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np

import ssdo
from baselines.method import Answer, Method, Setting, Unavailable
from ssdo import AllPaths, ExplicitPaths, PathSet, Routing, SsdoError, TwoHopPaths
from ssdo.arrays import FloatArray
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.partial import PartialRouting
from ssdo.paths.sequences import Sequences
from ssdo.paths.some_pairs import SomePairs
from ssdo.paths.two_hop import TwoHopRouting
from ssdo.runtime.storage import cache_folder

# It uses only names that every release has. A line of input is the name of the next step.
_GUEST = """
import sys, time, numpy as np, ssdo
from ssdo.warmup import index_paths, warm_up
for line in sys.stdin:
    given, found = dict(np.load("given.npz")), {}
    if line == "paths\\n":
        network = ssdo.Network(range(given["size"]), *given["ends"], given["capacity"])
        extra_hops = given["extra_hops"].item() if "extra_hops" in given else None
        if given["kind"] == "ExplicitPaths":
            paths = ssdo.ExplicitPaths(network, given["counts"], given["first_hop"], given["hops"])
        elif given["kind"] == "TwoHopPaths":
            paths = ssdo.two_hop_paths(network)
        else:
            paths = ssdo.all_paths(network, extra_hops)
        warm_up(paths)
        if not isinstance(paths, ssdo.AllPaths):
            index_paths(paths)
    else:
        demand, limit = given["demand"], float(given["time_limit"])
        if isinstance(paths, ssdo.AllPaths):  # so that the search for paths is timed
            paths = ssdo.all_paths(network, extra_hops)
        began = time.perf_counter()
        solution = ssdo.solve(paths, demand, gap=float(given["gap"]), time_limit=limit)
        seconds = time.perf_counter() - began
        if solution.status != "proven" and limit < np.inf:
            seconds = limit
        found = {"seconds": seconds, "prices": solution.link_prices}
        routing, own = solution.routing, solution.paths
        if isinstance(paths, ssdo.TwoHopPaths):
            found |= {"row_of": routing.row_of, "rows": routing.rows}
        elif isinstance(paths, ssdo.AllPaths):  # Pairs with no demand are left out.
            kept, lengths = demand.ravel()[own.pair_of] > 0, np.diff(own.first_hop)
            found |= {"pairs": own.pair_of[kept], "ratios": routing.ratios[kept]}
            found |= {"lengths": lengths[kept], "hops": own.hops[np.repeat(kept, lengths)]}
        else:
            found["ratios"] = routing.ratios
    np.savez("found.npz", **found)
    print(flush=True)
"""


class Release(Method):
    """SSDO+ as it is at the git `commit`, or in the folder `checkout`."""

    def __init__(
        self,
        commit: str | None = None,
        checkout: str | None = None,
        gap: float = 1e-3,
        time_limit: float | None = None,
    ) -> None:
        self.commit, self.checkout, self.gap, self.time_limit = commit, checkout, gap, time_limit
        self._guest: subprocess.Popen[str] | None = None

    def prepare(self, setting: Setting) -> None:
        if setting.paths.network.no_transit:
            raise Unavailable("earlier releases route through nodes that carry no transit")
        checkout = Path(self.checkout).resolve() if self.checkout else _unpacked(str(self.commit))
        if not (checkout / "ssdo" / "solver.py").is_file():
            raise Unavailable(f"{checkout} is not a checkout of ssdo")
        self._folder = Path(tempfile.mkdtemp())
        self._guest = subprocess.Popen(
            [sys.executable, "-c", _GUEST],
            cwd=self._folder,
            env=os.environ | {"PYTHONPATH": str(checkout)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def _ask(self, step: str, given: dict) -> dict[str, np.ndarray]:
        assert self._guest and self._guest.stdin and self._guest.stdout
        np.savez(self._folder / "given.npz", **given)
        print(step, file=self._guest.stdin, flush=True)
        if not self._guest.stdout.readline():
            raise SsdoError("the release failed; its error is above")
        with np.load(self._folder / "found.npz") as found:
            return dict(found)

    def adapt(self, paths: PathSet) -> None:
        network = paths.network
        given: dict = {"kind": type(paths).__name__, "size": network.n_nodes}
        given |= {"ends": [network.tails, network.heads], "capacity": network.capacity}
        if isinstance(paths, ExplicitPaths):
            given |= {"counts": paths.counts, "first_hop": paths.first_hop, "hops": paths.hops}
        if isinstance(paths, AllPaths) and paths.extra_hops is not None:
            given["extra_hops"] = paths.extra_hops
        self._ask("paths", given)

    def route(self, paths: PathSet, demand: FloatArray) -> Answer:
        limit = np.inf if self.time_limit is None else self.time_limit
        found = self._ask("solve", {"demand": demand, "gap": self.gap, "time_limit": limit})
        return Answer(_routing(paths, found), float(found["seconds"]), link_prices=found["prices"])

    def close(self) -> None:
        if self._guest:
            self._guest.communicate()
            shutil.rmtree(self._folder)
        self._guest = None


def _routing(paths: PathSet, found: dict[str, np.ndarray]) -> Routing:
    if isinstance(paths, TwoHopPaths):
        return TwoHopRouting(paths, found["row_of"], found["rows"])
    if isinstance(paths, AllPaths):
        own = Sequences(np.cumsum(np.append(0, found["lengths"])).astype(np.int32), found["hops"])
        some = SomePairs(found["pairs"].astype(np.int64), own, found["ratios"])
        return PartialRouting.of(paths.network, some)
    return ExplicitRouting(paths.explicit(), found["ratios"])


def _unpacked(commit: str) -> Path:
    """Return a folder in the cache that holds the package as it is at `commit`."""

    def git(*arguments: str) -> bytes:
        command = ["git", "-C", str(Path(ssdo.__file__).parents[1]), *arguments]
        return subprocess.run(command, capture_output=True, check=True).stdout

    try:
        name = git("rev-parse", "--verify", "--end-of-options", f"{commit}^{{commit}}").decode()
        if not (folder := cache_folder("releases") / name.strip()).is_dir():
            folder.parent.mkdir(parents=True, exist_ok=True)
            unfinished = Path(tempfile.mkdtemp(dir=folder.parent))
            with tarfile.open(fileobj=io.BytesIO(git("archive", name.strip(), "ssdo"))) as archive:
                archive.extractall(unfinished, filter="data")
            unfinished.rename(folder)
    except (OSError, subprocess.CalledProcessError):
        raise Unavailable(
            f"the commit {commit} cannot be taken from git here; run from a full clone, or set "
            "the method's checkout to a folder that holds it"
        ) from None
    return folder
