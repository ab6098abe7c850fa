"""Time this checkout beside another, on the same experiment.

    python -m experiments.versions OTHER_CHECKOUT +exp=compare 'methods=[ssdo-plus]' topology=kdl

The two take turns, so that both meet the same noise. Scores that differ show that they were not
given the same instance, or did not reach the same accuracy.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from experiments.folder import read_rows
from experiments.views.display import errors_reported
from ssdo import InputError


def measure(checkout: Path, overrides: list[str]) -> pd.DataFrame:
    """Return the rows of a run of `checkout`'s own code."""
    if not (checkout / "experiments" / "run.py").is_file():
        raise InputError(f"{checkout} is not a checkout of ssdo")
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-P", "-m", "experiments.run", *overrides, f"out={out}"]
        environment = os.environ | {"PYTHONPATH": str(checkout.resolve())}
        if subprocess.run(command, env=environment, stdout=subprocess.DEVNULL).returncode:
            raise InputError(f"the run of {checkout} failed; its error is above")
        return read_rows(out)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path, help="a checkout of the other version")
    parser.add_argument("overrides", nargs="+", help="as for experiments.run")
    parser.add_argument("--rounds", type=int, default=2, help="runs of each (default: 2)")
    arguments = parser.parse_args()
    checkouts = [("other", arguments.other), ("this", Path(__file__).parents[1])] * arguments.rounds
    with errors_reported():
        runs = (measure(path, arguments.overrides).assign(of=name) for name, path in checkouts)
        grouped = pd.concat(runs).groupby(["topology", "scenario", "method", "of"], sort=False)
        table = grouped[["score", "seconds"]].median().unstack()
        table["seconds", "ratio"] = ratios = table["seconds", "this"] / table["seconds", "other"]
        print(table.to_string(float_format="{:.4g}".format))
        if ratios.notna().all():
            print(f"This takes {statistics.geometric_mean(ratios):.2f} times as long.")


if __name__ == "__main__":
    main()
