"""Time SSDO+ beside another version of ssdo, on the instances of some experiments.

    python -m benchmarks.versions OTHER_CHECKOUT speed_short speed_routes

Each version has a process of its own, and the two take turns, so that both meet the same noise.
"""

import argparse
import statistics
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

from hydra import compose, initialize_config_module

import ssdo
from baselines.method import Setting, as_routing
from baselines.release import Release
from experiments.config.catalogue import register_methods
from experiments.config.planning import make_plan
from experiments.instances.loading import Instance, load_instance
from experiments.views.display import errors_reported
from experiments.views.estimates import duration
from ssdo.arrays import FloatArray
from ssdo.objectives.mlu import Mlu

_ROUNDS = 7  # each solves every matrix once, so that the processor has not learned its branches
_MATRICES = 3
_GAP, _TIME_LIMIT = 1e-4, 30.0


def _instances(experiments: list[str]) -> Iterator[Instance]:
    register_methods()
    for name in experiments:
        with initialize_config_module("conf", version_base="1.3"):
            config = compose("config", [f"+exp={name}"])
        for study in make_plan(config, name, (), (), job=False).studies:
            for topology in study.topologies:
                yield load_instance(topology, 0)


def _is_proven(version: Release, paths: ssdo.PathSet, demand: FloatArray) -> bool:
    answer = version.route(paths, demand)
    assert answer.link_prices is not None
    bound = Mlu().bound(paths, demand, answer.link_prices)
    return as_routing(answer, paths).mlu(demand) <= bound * (1 + version.gap)


def _round(version: Release, paths: ssdo.PathSet, demands: list[FloatArray]) -> float:
    return statistics.mean(version.route(paths, each).solver_seconds or 0.0 for each in demands)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path, help="a checkout of the other version")
    parser.add_argument("experiments", nargs="+", help="names from conf/exp")
    parser.add_argument("--gap", type=float, default=_GAP)
    arguments = parser.parse_args()
    with errors_reported(), ExitStack() as stack:
        versions = [
            stack.enter_context(closing(Release(None, str(folder), arguments.gap, _TIME_LIMIT)))
            for folder in (arguments.other, Path(ssdo.__file__).parents[1])
        ]
        print("| instance | paths | other | this | ratio | proven |\n|---|---|--:|--:|--:|---|")
        for place, instance in enumerate(_instances(arguments.experiments)):
            paths, matrices = instance.paths, instance.traffic.test[:_MATRICES]
            demands = [ssdo.split_unroutable(paths, each)[0] for each in matrices]
            for version in versions:
                if not place:
                    version.prepare(Setting(paths))
                version.adapt(paths)
            checks = (all(_is_proven(each, paths, one) for one in demands) for each in versions)
            proven = ["yes" if check else "no" for check in checks]
            rounds = [[_round(each, paths, demands) for each in versions] for _ in range(_ROUNDS)]
            other, this = map(statistics.median, zip(*rounds, strict=True))
            cells = instance.name, paths.covers, duration(other), duration(this)
            print(f"| {' | '.join(cells)} | {this / other:.2f} | {', '.join(proven)} |", flush=True)


if __name__ == "__main__":
    main()
