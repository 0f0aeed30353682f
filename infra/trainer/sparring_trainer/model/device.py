"""Choosing the device and the precision, and explaining a GPU that goes unused."""

import os
import subprocess

import torch

from ..errors import UserError

OLDEST_DRIVERS = {12: 525, 13: 580}
"""By CUDA's major version."""


def pick_device(name: str) -> tuple[torch.device, str | None]:
    """Also gives a warning if a GPU is present but unusable."""
    if name == "cpu":
        return torch.device(name), None
    failure = _cuda_failure()
    available = {"cuda": failure is None, "mps": torch.backends.mps.is_available(), "cpu": True}
    warning = failure and _explain_unused_gpu(failure)
    if name == "auto":
        return torch.device(next(kind for kind, present in available.items() if present)), warning
    if not available.get(name.split(":")[0]):
        raise UserError(warning or f"PyTorch finds no device {name!r} on this machine; use --device auto")
    return torch.device(name), warning


def _cuda_failure() -> str | None:
    if not torch.cuda.is_available():
        return "PyTorch cannot start CUDA"
    try:
        # A card that is too old for this build is listed, and fails only at its first kernel.
        torch.ones(1, device="cuda").add(1).item()
    except RuntimeError as error:
        return str(error).splitlines()[0]
    return None


def _explain_unused_gpu(failure: str) -> str | None:
    query = ["nvidia-smi", "--query-gpu=name,driver_version", "--format=csv,noheader"]
    try:
        listed = subprocess.run(query, capture_output=True, text=True, timeout=10)
    except (OSError, subprocess.TimeoutExpired):
        return None
    first = next(iter((listed.stdout + listed.stderr).strip().splitlines()), "")
    if listed.returncode or ", " not in first:
        return None if "No devices" in first else f"An NVIDIA driver is installed but unusable: {first}"
    name, driver = first.rsplit(", ", 1)
    return f"{name} is present but unusable: {_cause(driver) or failure}"


def _cause(driver: str) -> str | None:
    if not torch.version.cuda:
        return "this build of PyTorch has no CUDA; install one that has"
    needed, major = OLDEST_DRIVERS.get(int(torch.version.cuda.split(".")[0]), 0), driver.split(".")[0]
    if major.isdigit() and int(major) < needed:
        return f"its driver is {driver}, and this PyTorch (CUDA {torch.version.cuda}) needs {needed} or later"
    return "CUDA_VISIBLE_DEVICES hides it" if os.environ.get("CUDA_VISIBLE_DEVICES") in ("", "-1") else None


def device_name(device: torch.device) -> str | None:
    return torch.cuda.get_device_name(device) if device.type == "cuda" else None


def pick_dtype(name: str, device: torch.device, suits_bfloat16: bool) -> torch.dtype:
    if name != "auto":
        return torch.bfloat16 if name == "bfloat16" else torch.float32
    if device.type == "cuda":
        native = torch.cuda.is_bf16_supported(including_emulation=False)
    else:
        native = device.type == "cpu" and torch.cpu._is_avx512_bf16_supported()
    return torch.bfloat16 if native and suits_bfloat16 else torch.float32
