"""The `ssdo` command's process, which `python -m ssdo` starts too."""

import gc
import signal
import sys

from ssdo.cli.main import main
from ssdo.cli.signals import terminate


def run() -> None:
    """Run the command, with the settings that only the owner of the process may make."""
    signal.signal(signal.SIGTERM, terminate)
    # Numba's imports make very many objects that live to the end, and are not worth searching.
    gc.set_threshold(100_000)
    status = main()
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    run()
