"""A frozen linear layer, with an optional LoRA update."""

from functools import cached_property
from typing import Any

import torch
from torch import Tensor
from torch.nn import functional

from .weights import LowRank

FEW_ROWS = 32


def _can_prepack(weight: Tensor) -> bool:
    if weight.device.type != "cpu" or torch.backends.cpu.get_cpu_capability() not in ("AVX2", "AVX512"):
        return False
    if not torch.backends.mkldnn.is_available():
        return False
    return weight.dtype == torch.float32 or bool(torch.ops.mkldnn._is_mkldnn_bf16_supported())


def lay_out(weight: Tensor) -> Tensor:
    """oneDNN otherwise rearranges a frozen weight on every call, which is half the cost of a small batch."""
    return _prepack(weight) if _can_prepack(weight) and not weight.requires_grad else weight


def _prepack(weight: Tensor) -> Tensor:
    packed: Tensor = torch.ops.mkldnn._reorder_linear_weight(weight.contiguous(), 64)
    return packed


def multiply(x: Tensor, weight: Tensor, bias: Tensor | None = None) -> Tensor:
    if not weight.is_mkldnn:
        return functional.linear(x, weight, bias)
    product: Tensor = torch.ops.mkldnn._linear_pointwise.default(x, weight, bias, "none", [], "")
    return product


class Projection:
    def __init__(self, name: str, weight: Tensor, bias: Tensor | None):
        self.name, self._bias = name, bias
        self._weight = lay_out(weight)

    @cached_property
    def _transposed(self) -> Tensor:
        return _prepack(self._weight.to_dense().T) if self._weight.is_mkldnn else self._weight.T

    def __call__(self, x: Tensor, update: LowRank | None) -> Tensor:
        if torch.is_grad_enabled():
            factors = (update.down, update.up) if update else (None, None)
            result: Tensor = _Differentiable.apply(self, x, *factors)  # type: ignore[no-untyped-call]
            return result
        if update and x.is_cpu and x.dtype == torch.bfloat16 and x.shape[0] <= FEW_ROWS:
            # Setting up a bfloat16 product costs a CPU more than doing one this small in float32.
            down, up = update.in_float32
            return multiply(x, self._weight, self._bias).add_(x.float().mm(down).mm(up))
        return self.forward(x, update)[0]

    def forward(self, x: Tensor, update: LowRank | None) -> tuple[Tensor, Tensor | None]:
        y = multiply(x, self._weight, self._bias)
        if update is None:
            return y, None
        narrow = functional.linear(x, update.down)
        return y.addmm_(narrow, update.up), narrow

    def input_gradient(self, gradient: Tensor) -> Tensor:
        return multiply(gradient, self._transposed)


class _Differentiable(torch.autograd.Function):
    """Autograd cannot see through prepacked weights, so the backward pass is spelled out."""

    @staticmethod
    def forward(ctx: Any, projection: Projection, x: Tensor, down: Tensor | None, up: Tensor | None) -> Tensor:
        update = None if down is None or up is None else LowRank(down, up)
        y, narrow = projection.forward(x, update)
        ctx.projection = projection
        if update:
            ctx.save_for_backward(x, narrow, down, up)
        return y

    @staticmethod
    def backward(ctx: Any, gradient: Tensor) -> tuple[Tensor | None, ...]:
        gradient = gradient.contiguous()
        of_x = ctx.projection.input_gradient(gradient) if ctx.needs_input_grad[1] else None
        saved = ctx.saved_tensors
        if not saved:
            return None, of_x, None, None
        x, narrow, down, up = saved
        of_narrow = functional.linear(gradient, up)
        if of_x is not None:
            of_x.addmm_(of_narrow, down)
        return None, of_x, of_narrow.T @ x, narrow.T @ gradient
