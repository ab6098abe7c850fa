"""The files that a command writes."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ssdo.errors import FileError
from ssdo.formats.demands.reading import demand_files
from ssdo.formats.networks.reading import network_file
from ssdo.runtime.storage import atomic_write


@contextmanager
def output(arguments: Namespace, option: str) -> Iterator[IO[bytes]]:
    """Open the file that `option` names. It appears only if the block ends well."""
    out = Path(getattr(arguments, option))
    inputs = [network_file(arguments.network), *demand_files(arguments.demands)]
    inputs += filter(None, map(vars(arguments).get, ("paths", "nodes", "groups")))
    try:
        if out.exists() and any(Path(each).exists() and out.samefile(each) for each in inputs):
            raise FileError.at(out, None, f"this is one of the inputs; choose another --{option}")
        if out.exists() and not out.is_file():
            cause = f"this is a folder, pipe or device; give --{option} a file"
            raise FileError.at(out, None, cause)
        with atomic_write(out) as stream:
            yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = f"cannot be written: {error.strerror}; choose another --{option}"
        raise FileError.at(out, None, cause) from None
