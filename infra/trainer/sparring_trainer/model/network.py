"""What the trainer and the sampler need of a base model, however its forward pass is run."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from .attention import TreeAttention
from .loading import trained_shapes
from .targets import Target
from .tree import Indices, Tokens, Tree, pack
from .vision import Vision, rotary_positions
from .weights import Weights

Attention = Callable[[int, Tensor, Tensor, Tensor], Tensor]
"""Takes a layer's index and its queries, keys and values, each [token, head, dim]; gives [token, head * dim]."""


class Network(ABC):
    path: str
    context_length: int
    width: int
    """Of the last hidden state."""
    targets: list[Target]
    """Their order is that of saved optimiser states."""

    def __init__(self, model: Any, dtype: torch.dtype, device: torch.device, vision: Vision | None = None):
        self.dtype, self.device, self.vision = dtype, device, vision
        self.architecture: str = model.config.model_type
        self.vocabulary: int = model.config.get_text_config().vocab_size
        self.parameter_shapes = trained_shapes(model)

    @property
    def value_head_name(self) -> str:
        """What this family's token classifier calls its output layer."""
        return "score"

    def tensor(self, indices: Indices | list[int]) -> Tensor:
        return torch.as_tensor(indices, dtype=torch.int64, device=self.device)

    @abstractmethod
    def full_weights(self, matrices: Mapping[str, Tensor]) -> Weights:
        """From tensors of `parameter_shapes`. Gradients flow back to those that ask; otherwise the result is a copy."""

    @abstractmethod
    def pack(self, sequences: Sequence[Tokens], budget: int) -> Iterator[Tree]:
        """Splits a batch into trees that each cost about `budget` tokens to compute."""

    @abstractmethod
    def tree_hidden(self, weights: Weights, tree: Tree, keep: Indices, recompute: bool) -> Tensor:
        """The last hidden state of the nodes in `keep`. With `recompute`, the backward pass redoes each layer."""

    @abstractmethod
    def logits(self, weights: Weights, hidden: Tensor) -> Tensor: ...


class AttentionShape(NamedTuple):
    layers: int
    heads: int
    key_heads: int
    head_dim: int


class FlatNetwork(Network):
    """Its tokens meet only in plain attention, so it can run a flat list of them from any number of sequences."""

    shape: AttentionShape

    @abstractmethod
    def hidden(
        self,
        weights: Weights,
        tokens: Tensor,
        positions: Tensor,
        attention: Attention,
        keep: Tensor | None = None,
        recompute: bool = False,
    ) -> Tensor:
        """The last hidden state of the rows in `keep`."""

    def pack(self, sequences: Sequence[Tokens], budget: int) -> Iterator[Tree]:
        return pack(sequences, budget)

    def tree_hidden(self, weights: Weights, tree: Tree, keep: Indices, recompute: bool) -> Tensor:
        attention = self.tree_attention(tree, np.arange(len(tree.tokens)))
        return self.hidden(weights, *self.inputs(tree, attention.nodes), attention, self.tensor(keep), recompute)

    def inputs(self, tree: Tree, nodes: Indices) -> tuple[Tensor, Tensor]:
        """The tokens and the positions of these nodes. With images, a position has three axes."""
        positions = tree.positions
        if self.vision:
            positions = np.empty((3, len(tree.tokens)), dtype=np.int64)
            for path in tree.paths.values():
                positions[:, path] = rotary_positions(tree.tokens[path])
        return self.tensor(tree.tokens[nodes]), self.tensor(positions[..., nodes])

    def tree_attention(self, tree: Tree, nodes: Indices) -> TreeAttention:
        return TreeAttention(tree, nodes, self.shape.heads, self.shape.key_heads, self.dtype, self.device)
