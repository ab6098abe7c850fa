"""The `ssdo` command's process, which `python -m ssdo` starts too."""

import gc
import sys

from ssdo.cli.main import main


def run() -> None:
    """Run the command, with two savings that only the owner of the process may make."""
    # Numba would import SciPy's BLAS, which no kernel uses, just to see whether it is there.
    # The other commands and --picture need it, for SciPy's graph searches.
    if sys.argv[1:2] == ["solve"] and not any(word.startswith("--pi") for word in sys.argv):
        sys.modules.setdefault("scipy.linalg", None)  # type: ignore[arg-type]
    # Numba's imports make very many objects that live to the end, and are not worth searching.
    gc.set_threshold(100_000)
    status = main()
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    run()
