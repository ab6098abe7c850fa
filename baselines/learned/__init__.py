"""The learned methods, in plain PyTorch."""

from baselines.method import Unavailable

try:
    import torch  # noqa: F401
except (ImportError, OSError):  # the second is a build whose libraries do not load
    raise Unavailable(
        "PyTorch is not installed, or does not load; install the extra 'learned': "
        "pip install '.[learned]'"
    ) from None

from baselines.learned.differentiable import TorchPaths
from baselines.learned.learner import Learner

__all__ = ["Learner", "TorchPaths"]
