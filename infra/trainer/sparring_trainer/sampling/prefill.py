"""Reading prompts: each distinct prefix once, and not at all where the cache has it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from ..model.network import Attention, FlatNetwork
from ..model.tree import Tokens, pack
from ..model.weights import Weights
from .prefix_cache import PrefixCache


@dataclass(frozen=True)
class Prefilled:
    states: Tensor
    """[layer, key or value, token, key head, dim]"""
    hidden: Tensor
    """The last token's hidden state, or every token's where the prompt is to be scored."""
    cached_tokens: int


def prefill(
    network: FlatNetwork, weights: Weights, prompts: Sequence[tuple[Tokens, bool]], cache: PrefixCache, pack_tokens: int
) -> Iterator[tuple[int, Prefilled]]:
    """Takes each prompt with whether it is to be scored; yields results by index, in no set order."""
    for tree in pack([prompt for prompt, _ in prompts], pack_tokens):
        shape = (network.shape.layers, 2, len(tree.tokens), network.shape.key_heads, network.shape.head_dim)
        states = torch.empty(shape, dtype=network.dtype, device=network.device)
        outputs = {index: path if prompts[index][1] else path[-1:] for index, path in tree.paths.items()}
        kept = np.unique(np.concatenate(list(outputs.values())))
        known = np.zeros(len(tree.tokens), dtype=bool)
        for index, path in tree.paths.items():
            found = None if prompts[index][1] else cache.longest_prefix(weights, prompts[index][0])
            if found is not None:
                start, end = int(known[path].sum()), found.shape[2]
                states.index_copy_(2, network.tensor(path[start:end]), found[:, :, start:end])
                known[path[:end]] = True
        known[kept] = False
        nodes = np.flatnonzero(~known)
        tree_attention = network.tree_attention(tree, nodes)
        tokens, positions = network.inputs(tree, tree_attention.nodes)
        keep = np.searchsorted(nodes, np.pad(kept, (0, -len(kept) % 16), mode="edge"))
        attention = _Recording(tree_attention, states, network.tensor(nodes))
        hidden = network.hidden(weights, tokens, positions, attention, network.tensor(keep))
        for index, path in tree.paths.items():
            own = states.index_select(2, network.tensor(path))
            cache.add(weights, prompts[index][0], own)
            rows = network.tensor(np.searchsorted(kept, outputs[index]))
            yield index, Prefilled(own, hidden[rows], int(known[path].sum()))


@dataclass(frozen=True)
class _Recording:
    """Writes the computed nodes' keys and values beside the cached ones, then attends to them all."""

    attention: Attention
    states: Tensor
    nodes: Tensor

    def __call__(self, layer: int, queries: Tensor, keys: Tensor, values: Tensor) -> Tensor:
        all_keys = self.states[layer, 0].index_copy_(0, self.nodes, keys[: len(self.nodes)])
        all_values = self.states[layer, 1].index_copy_(0, self.nodes, values[: len(self.nodes)])
        return self.attention(layer, queries, all_keys, all_values)
