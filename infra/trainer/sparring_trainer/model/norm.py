"""RMS normalisation. Under a frozen weight, it makes fewer passes over memory than autograd would make."""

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


def _forward(x: Tensor, weight: Tensor, epsilon: float, dtype: torch.dtype) -> tuple[Tensor, Tensor]:
    length = torch.linalg.vector_norm(x, dim=-1, keepdim=True)
    scale = length.square_().div_(x.shape[-1]).add_(epsilon).rsqrt_()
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
