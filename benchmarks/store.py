"""`python -m benchmarks.store [NAME...]`: run benchmarks, and keep what they print in `results/`.

Each page names its command, commit and hardware. A benchmark that fails leaves its page as it was.
"""

import argparse
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from experiments.storage.record import commit, hardware
from experiments.views.display import errors_reported
from ssdo import InputError, SsdoError
from ssdo.runtime.storage import write_text

FOLDER = Path(__file__).parents[1] / "results" / "benchmarks"
_NAMES = "failures", "first_solve", "large", "preferences", "readers", "slow_cases", "window"
MODULES = {name: f"benchmarks.{name}" for name in _NAMES} | {"path_speed": "experiments.path_speed"}


def store(name: str, module: str, folder: Path = FOLDER) -> Path:
    """Run `module` in a process of its own, and return the page that has its output."""
    version = commit() or "unknown"
    done = subprocess.run([sys.executable, "-m", module], stdout=subprocess.PIPE, encoding="utf-8")
    if done.returncode:
        raise SsdoError(f"{module} ended with status {done.returncode}, so nothing was stored")
    machine = "{cores} cores of {processor} with {memory_gb} GB".format(**hardware())
    parts = (
        f"# {name}",
        (import_module(module).__doc__ or "").strip(),
        f"This is the output of `python -m {module}` on {machine}, at commit {version}.",
        done.stdout.strip(),
    )
    page = folder / f"{name}.md"
    write_text(page, "\n\n".join(parts) + "\n")
    return page


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"by default, all of {', '.join(MODULES)}")
    names = parser.parse_args().names or list(MODULES)
    with errors_reported():
        if strange := [name for name in names if name not in MODULES]:
            raise InputError(f"there is no benchmark {strange[0]!r}; choose from {list(MODULES)}")
        for name in names:
            print(store(name, MODULES[name]), flush=True)


if __name__ == "__main__":
    main()
