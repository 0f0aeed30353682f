"""How much memory a device has free, and taking less at once when it runs out."""

import gc
from pathlib import Path

import psutil
import torch

CGROUP = Path("/sys/fs/cgroup")
SUCCESSES_BEFORE_GROWING = 16


def free_bytes(device: torch.device) -> int:
    if device.type == "cuda":
        spare = torch.cuda.memory_reserved(device) - torch.cuda.memory_allocated(device)
        return torch.cuda.mem_get_info(device)[0] + spare
    free = int(min(psutil.virtual_memory().available, _free_in_container()))
    if device.type == "mps":
        return min(free, torch.mps.recommended_max_memory() - torch.mps.current_allocated_memory())
    return free


def _free_in_container() -> float:
    """The host's figures ignore a container's limit."""
    try:
        limit, used = (int((CGROUP / name).read_text()) for name in ("memory.max", "memory.current"))
        counters = dict(line.split() for line in (CGROUP / "memory.stat").read_text().splitlines())
    except (OSError, ValueError):
        return float("inf")
    return limit - used + int(counters.get("active_file", 0)) + int(counters.get("inactive_file", 0))


def is_out_of_memory(error: Exception) -> bool:
    if isinstance(error, torch.OutOfMemoryError | MemoryError):
        return True
    # The allocators of the CPU and of MPS raise a plain RuntimeError.
    phrases = ("can't allocate memory", "not enough memory", "out of memory")
    return isinstance(error, RuntimeError) and any(phrase in str(error) for phrase in phrases)


def reclaim(device: torch.device) -> None:
    """Call it after the `except` block, whose traceback still holds the failed attempt's tensors."""
    gc.collect()
    if device.type == "cuda":
        torch.cuda.empty_cache()
    elif device.type == "mps":
        torch.mps.empty_cache()


class Allowance:
    """How much to take at once. It grows back slowly, since each failed attempt wastes its work."""

    def __init__(self, most: int):
        self.value = self._most = most
        self._successes = 0

    def lower_to(self, value: int) -> None:
        self.value, self._successes = value, 0

    def succeeded(self) -> None:
        self._successes += 1
        if self._successes == SUCCESSES_BEFORE_GROWING:
            self.value, self._successes = min(2 * self.value, self._most), 0
