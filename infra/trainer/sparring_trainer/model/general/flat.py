"""A transformers model with our attention plugged in, which gives it prefix trees and the paged cache."""

from typing import Any

import torch
from torch import Tensor
from transformers import AttentionInterface

from ..network import Attention, AttentionShape, FlatNetwork
from ..weights import Weights
from .network import GeneralNetwork
from .runner import Runner

IMPLEMENTATION = "sparring"


class NotPlainError(Exception):
    """The model's attention does something that ours does not."""


def _attend(
    module: Any,
    query: Tensor,
    key: Tensor,
    value: Tensor,
    attention_mask: Tensor | None,
    *,
    flat_attention: Attention,
    scaling: float | None = None,
    **options: Any,
) -> tuple[Tensor, None]:
    """The signature of transformers' attention functions. Each tensor is [1, head, token, dim]."""
    if attention_mask is not None or any(
        options.get(name) is not None for name in ("softcap", "s_aux", "position_bias")
    ):
        raise NotPlainError
    _, heads, count, dim = query.shape
    if scaling is not None and abs(scaling * dim**0.5 - 1) > 1e-6:
        query = query * (scaling * dim**0.5)
    queries, keys, values = (each.squeeze(0).transpose(0, 1) for each in (query, key, value))
    return flat_attention(module.layer_idx, queries, keys, values).view(1, count, heads, dim), None


AttentionInterface.register(IMPLEMENTATION, _attend)


class FlatModel(GeneralNetwork, FlatNetwork):
    path = "flat"

    def __init__(self, runner: Runner, shape: AttentionShape, dtype: torch.dtype, device: torch.device):
        super().__init__(runner, dtype, device)
        self.shape = shape

    def hidden(
        self,
        weights: Weights,
        tokens: Tensor,
        positions: Tensor,
        attention: Attention,
        keep: Tensor | None = None,
        recompute: bool = False,
    ) -> Tensor:
        hidden = run_flat(self.runner, weights, tokens, positions, attention, recompute)
        return hidden if keep is None else hidden.index_select(0, keep)


def run_flat(
    runner: Runner, weights: Weights, tokens: Tensor, positions: Tensor, attention: Attention, recompute: bool = False
) -> Tensor:
    inputs = {"input_ids": tokens.unsqueeze(0), "position_ids": positions.unsqueeze(0), "flat_attention": attention}
    hidden: Tensor = runner.body(weights, recompute, **inputs, use_cache=False).last_hidden_state.squeeze(0)
    return hidden
