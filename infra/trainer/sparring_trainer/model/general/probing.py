"""Chooses how to run a model by trying each way on a few tokens, and comparing with its own forward pass."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import torch
from torch import Tensor

from ...errors import UserError
from ...memory import is_out_of_memory
from ..network import AttentionShape, Network
from ..tree import pack
from ..weights import BASE_WEIGHTS
from .flat import IMPLEMENTATION, FlatModel, NotPlainError, run_flat
from .network import context_length
from .padded import CachedRows, CacheSize, PaddedModel
from .runner import Runner

T = TypeVar("T")
SEQUENCES = [(11, 12, 13, 14, 15, 16, 17), (11, 12, 23, 24)]

log = logging.getLogger(__name__)


@torch.no_grad()
def general_network(model: Any, dtype: torch.dtype, device: torch.device) -> Network:
    if getattr(model.config.get_text_config(), "attn_logit_softcapping", None):
        model.set_attn_implementation("eager")  # PyTorch's fused attention cannot cap scores.
    runner = Runner(model, device)
    padded = PaddedModel(runner, dtype, device)
    expected = [padded.read(BASE_WEIGHTS, [tokens])[0] for tokens in SEQUENCES]
    _check_usable(padded, expected[0])
    if _looks_plain(runner):
        usual = runner.config._attn_implementation
        model.set_attn_implementation(IMPLEMENTATION)
        if flat := _attempt(lambda: _flat_model(padded, expected)):
            return flat
        model.set_attn_implementation(usual)
    padded.cache_size = _attempt(lambda: _cache_size(padded, expected))
    if not padded.cache_size:
        log.warning("This model has no cache for padded batches, so sampling reads each sequence again at every token")
    return padded


def _attempt(probe: Callable[[], T | None]) -> T | None:
    """A model that was not written for a way can fail in it with any error."""
    try:
        return probe()
    except Exception as error:
        if is_out_of_memory(error):
            raise
        log.debug("A probe failed", exc_info=True)
        return None


def _agree(actual: Tensor, expected: Tensor, dtype: torch.dtype) -> bool:
    tolerance = 1e-3 if dtype == torch.float32 else 0.05
    return bool((actual.float() - expected.float()).norm() <= tolerance * expected.float().norm())


def _check_usable(network: PaddedModel, hidden: Tensor) -> None:
    tokens, kind = SEQUENCES[0], network.architecture
    changed = network.read(BASE_WEIGHTS, [(*tokens[:2], *reversed(range(31, 29 + len(tokens))))])[0]
    if not _agree(changed[:2], hidden[:2], network.dtype):
        raise UserError(f"This {kind} model is not causal: its tokens see later ones")
    whole = network.runner.model(input_ids=network.tensor(list(tokens)).unsqueeze(0), use_cache=False).logits[0]
    if not _agree(network.logits(BASE_WEIGHTS, hidden), whole, network.dtype):
        raise UserError(f"The logits of this {kind} model do not follow from its last hidden state")


def _looks_plain(runner: Runner) -> bool:
    """Windows and chunks would not show in a few tokens, so the config is asked."""
    config = runner.config
    window = getattr(config, "sliding_window", None) or 0
    kinds = set(getattr(config, "layer_types", None) or [])
    windowed = 0 < window < context_length(config)
    return bool(runner.model.is_backend_compatible()) and kinds <= {"full_attention"} and not windowed


def _flat_model(padded: PaddedModel, expected: list[Tensor]) -> FlatModel | None:
    shape = _attention_shape(padded)
    network = FlatModel(padded.runner, shape, padded.dtype, padded.device)
    [tree] = pack(SEQUENCES, 64)
    hidden = network.tree_hidden(BASE_WEIGHTS, tree, np.arange(len(tree.tokens)), recompute=False)
    same = all(_agree(hidden[path], expected[index], padded.dtype) for index, path in tree.paths.items())
    return network if same else None


def _attention_shape(network: PaddedModel) -> AttentionShape:
    calls = []

    def note(layer: int, queries: Tensor, keys: Tensor, values: Tensor) -> Tensor:
        calls.append((layer, queries.shape[1:], keys.shape[1:], values.shape[1:]))
        return queries.flatten(1)

    run_flat(network.runner, BASE_WEIGHTS, network.tensor([1, 2]), network.tensor([0, 1]), note)
    layers, (_, queries, keys, _) = network.runner.config.num_hidden_layers, calls[0]
    if calls != [(layer, queries, keys, keys) for layer in range(layers)]:
        raise NotPlainError
    return AttentionShape(layers, queries[0], keys[0], keys[1])


def _cache_size(network: PaddedModel, expected: list[Tensor]) -> CacheSize | None:
    rows, order = CachedRows(network.runner, BASE_WEIGHTS, network.device), [1, 0, 1]
    rows.start([tokens[:-1] for tokens in SEQUENCES])
    rows.select(order)
    before = rows.nbytes // len(order)
    hidden = rows.extend([SEQUENCES[index][-1] for index in order])
    if not all(_agree(row, expected[index][-1], network.dtype) for row, index in zip(hidden, order, strict=True)):
        return None
    per_token = rows.nbytes // len(order) - before
    return CacheSize(before - per_token * (len(SEQUENCES[0]) - 1), per_token)
