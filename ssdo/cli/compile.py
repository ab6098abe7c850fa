"""`ssdo compile`: compile every kernel now, so that no later run waits for one."""

import time
from argparse import Namespace

from ssdo.runtime.compiler import on_first_compile
from ssdo.warmup import warm_up_everything


def run(_: Namespace) -> None:
    began = time.perf_counter()
    with on_first_compile(lambda: print("compiling, which takes about a minute", flush=True)):
        warm_up_everything()
    print(f"the kernels are ready, after {time.perf_counter() - began:.0f} s")
