"""A transformers model run as it is, on padded batches: for sliding windows, recurrent layers and the like."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ..tree import Indices, Tokens, Tree, pack_apart
from ..weights import Weights
from .network import GeneralNetwork
from .runner import Runner


class CacheSize(NamedTuple):
    per_row: int
    per_token: int


class PaddedModel(GeneralNetwork):
    path = "padded"
    cache_size: CacheSize | None = None
    """None if the model has no cache that works for a padded batch."""

    def pack(self, sequences: Sequence[Tokens], budget: int) -> Iterator[Tree]:
        return pack_apart(sequences, budget)

    def tree_hidden(self, weights: Weights, tree: Tree, keep: Indices, recompute: bool) -> Tensor:
        paths = list(tree.paths.values())
        hidden = self.read(weights, [tree.tokens[path].tolist() for path in paths], recompute)
        rows = np.empty(len(tree.tokens), dtype=np.int64)
        for row, path in enumerate(paths):
            rows[path] = row
        return hidden[self.tensor(rows[keep]), self.tensor(tree.positions[keep])]

    def read(self, weights: Weights, sequences: Sequence[Sequence[int]], recompute: bool = False) -> Tensor:
        """[sequence, token, hidden]. Padding comes last, where no real token sees it, so it needs no mask."""
        width = max(map(len, sequences))
        ids = self.tensor(np.array([[*each, *[0] * (width - len(each))] for each in sequences]))
        hidden: Tensor = self.runner.body(weights, recompute, input_ids=ids, use_cache=False).last_hidden_state
        return hidden


class CachedRows:
    """Sequences that grow together in the model's own cache. They are padded in front, as `generate` pads them."""

    def __init__(self, runner: Runner, weights: Weights, device: torch.device):
        self._runner, self._weights, self._device = runner, weights, device
        self._mask = torch.empty(0)
        self.cache: Any = None

    def start(self, prompts: Sequence[Sequence[int]]) -> list[Tensor]:
        """Each prompt's hidden states."""
        width = max(map(len, prompts))
        ids = torch.tensor([[*[0] * (width - len(each)), *each] for each in prompts], device=self._device)
        self._mask = torch.tensor([[0] * (width - len(each)) + [1] * len(each) for each in prompts]).to(ids)
        hidden = self._run(ids, self._mask, (self._mask.cumsum(1) - 1).clamp(min=0))
        return [states[width - len(prompt) :] for states, prompt in zip(hidden, prompts, strict=True)]

    def select(self, indices: list[int]) -> None:
        """Keeps these sequences. One that is named again is copied."""
        chosen = torch.tensor(indices, dtype=torch.int64, device=self._device)
        self.cache.reorder_cache(chosen)
        self._mask = self._mask[chosen]

    def extend(self, tokens: list[int]) -> Tensor:
        positions = self._mask.sum(1, keepdim=True)
        self._mask = functional.pad(self._mask, (0, 1), value=1)
        # A model with only recurrent layers takes no mask for tokens that it has already read.
        mask = None if all(self.cache.is_linear) else self._mask
        return self._run(torch.tensor(tokens, device=self._device).unsqueeze(1), mask, positions)[:, 0]

    def _run(self, ids: Tensor, mask: Tensor | None, positions: Tensor) -> Tensor:
        inputs = {"input_ids": ids, "attention_mask": mask, "position_ids": positions, "cache": self.cache}
        output = self._runner.body(self._weights, **inputs, use_cache=True)
        self.cache = output.cache
        hidden: Tensor = output.last_hidden_state
        return hidden

    @property
    def nbytes(self) -> int:
        return sum(_bytes_in(vars(layer)) for layer in getattr(self.cache, "layers", []))


def _bytes_in(value: Any) -> int:
    if isinstance(value, dict):
        return sum(map(_bytes_in, value.values()))
    return value.nbytes if isinstance(value, Tensor) else 0
