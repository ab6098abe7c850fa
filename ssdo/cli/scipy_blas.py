"""Numba would import SciPy's BLAS, which no kernel uses, just to see whether it is there."""

import sys

_NAME = "scipy.linalg"


def hide_blas() -> None:
    sys.modules.setdefault(_NAME, None)  # type: ignore[arg-type]


def reveal_blas() -> None:
    """Call this before anything that may need SciPy's graph searches, which import it."""
    if _NAME in sys.modules and sys.modules[_NAME] is None:
        del sys.modules[_NAME]
