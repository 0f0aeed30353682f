"""How far the start has come. The compute thread writes it, and routes read it without waiting."""

from dataclasses import dataclass
from typing import Literal


@dataclass
class Status:
    state: Literal["starting", "downloading", "loading", "ready"] = "starting"
    downloaded_bytes: int = 0
    total_bytes: int = 0
    device: str | None = None
    device_name: str | None = None
    device_warning: str | None = None
    dtype: str | None = None
    path: str | None = None
    """How the model is run: `fast`, `flat` or `padded`."""

    def describe(self, threads: int) -> str:
        device = f"{self.device} ({self.device_name})" if self.device_name else self.device
        line = f"on {device} in {self.dtype}; path: {self.path}; threads: {threads}"
        return f"{line}. {self.device_warning}" if self.device_warning else line
