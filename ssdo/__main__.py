"""The `ssdo` command's process, which `python -m ssdo` starts too."""

import gc
import sys

from ssdo.cli.main import main
from ssdo.cli.scipy_blas import hide_blas


def run() -> None:
    """Run the command, with two savings that only the owner of the process may make."""
    if sys.argv[1:2] == ["solve"]:  # The other commands use SciPy's graph searches throughout.
        hide_blas()
    # Numba's imports make very many objects that live to the end, and are not worth searching.
    gc.set_threshold(100_000)
    status = main()
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    run()
