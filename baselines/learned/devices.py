"""The processor or GPU on which a learned method runs."""

import torch

from baselines.method import Unavailable, require_device
from ssdo import TooLargeError
from ssdo.runtime.memory import require_memory


def device_named(name: object) -> torch.device:
    """Raises InputError for a kind that is not supported, and Unavailable for an absent GPU."""
    require_device(name)
    device = torch.device(str(name))
    if device.type == "cuda" and (device.index or 0) >= (count := torch.cuda.device_count()):
        raise Unavailable(f"device={name}, but PyTorch finds {count} CUDA devices; use device=cpu")
    return device


def gpu_model(name: object) -> str:
    return torch.cuda.get_device_name(device_named(name))


def require_room(estimate: float, what: str, device: torch.device, limit: float | None) -> None:
    """Raise TooLargeError unless `estimate` bytes fit on `device`. `limit` is for the host."""
    if device.type == "cpu":
        require_memory(estimate, what, limit)
    elif estimate > (room := torch.cuda.mem_get_info(device.index)[0]):
        raise TooLargeError(
            f"{what} needs about {estimate / 1e9:,.1f} GB of memory, and {room / 1e9:,.1f} GB is "
            f"free on the {gpu_model(device)}; use fewer paths or a larger GPU"
        )
