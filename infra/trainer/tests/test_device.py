"""A GPU that cannot be used is explained. A script stands in for nvidia-smi."""

import pytest
import torch
from sparring_trainer.errors import UserError
from sparring_trainer.model.device import pick_device
from sparring_trainer.status import Status


@pytest.fixture(autouse=True)
def no_gpu(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CUDA_VISIBLE_DEVICES", raising=False)
    monkeypatch.setattr(torch.cuda, "is_available", lambda: False)
    monkeypatch.setattr(torch.backends.mps, "is_available", lambda: False)


@pytest.mark.parametrize(
    ("script", "cuda", "explanation"),
    [
        ("echo NVIDIA L4, 550.54.15", "13.0", "L4 is present but unusable: its driver is 550.54.15, .* needs 580"),
        ("echo NVIDIA L4, 580.65", None, "this build of PyTorch has no CUDA"),
        ("echo NVIDIA L4, 580.65", "13.0", "PyTorch cannot start CUDA"),
        ("echo Driver/library version mismatch; exit 18", "13.0", "installed but unusable: Driver/library"),
    ],
)
def test_an_unusable_gpu_is_explained(tmp_path, monkeypatch, script, cuda, explanation):
    (tmp_path / "nvidia-smi").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "nvidia-smi").chmod(0o755)
    monkeypatch.setattr(torch.version, "cuda", cuda)
    with pytest.raises(UserError, match=explanation) as refusal:
        pick_device("cuda")
    device, warning = pick_device("auto")
    assert (device.type, warning) == ("cpu", str(refusal.value))
    assert Status(device="cpu", device_warning=warning).describe(threads=1).endswith(warning)
    assert pick_device("cpu")[1] is None


def test_without_a_gpu_there_is_no_warning():
    assert pick_device("auto") == (torch.device("cpu"), None)
