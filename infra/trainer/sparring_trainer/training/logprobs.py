"""The log-probs of chosen tokens, without the float32 tables of vocabulary width that autograd would keep."""

from typing import Any

import torch
from torch import Tensor

CPU_BLOCK = 2**18
"""Logits handled at once on a CPU, so that they stay in its cache between operations."""


def logprobs_of(logits: Tensor, rows: Tensor, tokens: Tensor) -> Tensor:
    """`logits.float().log_softmax(-1)[rows, tokens]`."""
    result: Tensor = _Differentiable.apply(logits, rows, tokens)  # type: ignore[no-untyped-call]
    return result


def _block_rows(logits: Tensor) -> int:
    return max(CPU_BLOCK // logits.shape[1], 1) if logits.device.type == "cpu" else len(logits)


class _Differentiable(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, logits: Tensor, rows: Tensor, tokens: Tensor) -> Tensor:
        # The fused log-softmax gives the normaliser faster than logsumexp does.
        blocks = (block.float() for block in logits.split(_block_rows(logits)))
        normalisers = torch.cat([block.amax(-1) - block.log_softmax(-1).amax(-1) for block in blocks])
        logprobs = logits[rows, tokens].float() - normalisers[rows]
        ctx.save_for_backward(logits, rows, tokens, logprobs)
        return logprobs

    @staticmethod
    def backward(ctx: Any, gradient: Tensor) -> tuple[Tensor | None, ...]:
        logits, rows, tokens, logprobs = ctx.saved_tensors
        totals = gradient.new_zeros(len(logits)).index_put_((rows,), gradient, accumulate=True)
        result, size = torch.empty_like(logits), _block_rows(logits)
        for block, total, out in zip(logits.split(size), totals.split(size), result.split(size), strict=True):
            out.copy_(block.float().softmax(-1).mul_(-total.unsqueeze(1)))
        # A likely token's two terms nearly cancel, so its cell is worked out in float32 and rounded once.
        cells, places = (rows * logits.shape[1] + tokens).unique(return_inverse=True)
        own = gradient.new_zeros(len(cells)).index_put_((places,), gradient, accumulate=True)
        result[rows, tokens] = (own[places] - totals[rows] * logprobs.exp()).to(result.dtype)
        return result, None, None
