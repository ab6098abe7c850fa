"""The learned methods, in plain PyTorch."""

from baselines.method import Unavailable

try:
    import torch  # noqa: F401
except ImportError:
    raise Unavailable(
        "PyTorch is not installed; install the extra 'learned': pip install '.[learned]'"
    ) from None
