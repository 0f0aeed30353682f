"""RMS normalisation. Under a frozen weight, it makes fewer passes over memory than autograd would make."""

from functools import cache
from typing import Any

import torch
from torch import Tensor


def rms_norm(x: Tensor, weight: Tensor, epsilon: float, dtype: torch.dtype) -> Tensor:
    if weight.requires_grad:
        return (torch.rms_norm(x, x.shape[-1:], eps=epsilon) * weight).to(dtype)
    if not x.requires_grad:
        return _forward(x, weight, epsilon, dtype)[0]
    result: Tensor = _Differentiable.apply(x, weight, epsilon, dtype)  # type: ignore[no-untyped-call]
    return result


@cache
def _constant(value: float, device: torch.device) -> Tensor:
    """A Python number is converted anew at every use, which for a few rows costs more than the arithmetic."""
    with torch.inference_mode(False):
        return torch.tensor(value, device=device)


def _forward(x: Tensor, weight: Tensor, epsilon: float, dtype: torch.dtype) -> tuple[Tensor, Tensor]:
    length = torch.linalg.vector_norm(x, dim=-1, keepdim=True)
    scale = torch.addcmul(_constant(epsilon, x.device), length, length, value=1 / x.shape[-1]).rsqrt_()
    return (x * scale).mul_(weight).to(dtype), scale


class _Differentiable(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, x: Tensor, weight: Tensor, epsilon: float, dtype: torch.dtype) -> Tensor:
        y, scale = _forward(x, weight, epsilon, dtype)
        ctx.save_for_backward(x, weight, scale)
        return y

    @staticmethod
    def backward(ctx: Any, gradient: Tensor) -> tuple[Tensor | None, ...]:
        x, weight, scale = ctx.saved_tensors
        weighted = gradient * weight
        along_x = (weighted * x).mean(-1, keepdim=True) * scale.square()
        return weighted.addcmul_(x, along_x, value=-1).mul_(scale), None, None, None
