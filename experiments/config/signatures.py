"""Which settings a method's class takes. Another process imports it, since it may do anything."""

import inspect
import json
import subprocess
import sys
from functools import cache
from typing import Any, NamedTuple

from hydra.utils import get_object

from experiments.measurement.processes import child_environment

_SECONDS = 120


class Accepted(NamedTuple):
    names: list[str]
    is_open: bool  # whether it may take any other name too


@cache
def accepted_by(target: str) -> Accepted:
    """Return the settings of the class `target`. One that cannot be imported is not judged."""
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-m", __name__, target],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=True,
            env=child_environment(),
            timeout=_SECONDS,
        )
        return Accepted(*json.loads(done.stdout.splitlines()[-1]))
    except (subprocess.SubprocessError, ValueError, IndexError, TypeError):
        return Accepted([], is_open=True)


def _inspected(target: Any) -> Accepted:
    """Follow `**settings` up the base classes, and then to the class's `passes_settings_to`.

    Only our own classes are known to pass all of them on. Any other may read them itself.
    """
    owners = [each for each in getattr(target, "__mro__", ())[:-1] if "__init__" in vars(each)]
    names, is_open = [], False
    for owner in owners or [target]:
        parameters = inspect.signature(owner).parameters.values()
        names += [each.name for each in parameters if each.kind != each.VAR_KEYWORD]
        if not any(each.kind == each.VAR_KEYWORD for each in parameters):
            break
        is_open |= not owner.__module__.startswith("baselines.")
        if receiver := vars(owner).get("passes_settings_to"):
            names += inspect.signature(receiver).parameters
            break
    return Accepted(names, is_open)


if __name__ == "__main__":
    print("\n" + json.dumps(_inspected(get_object(sys.argv[1]))))
