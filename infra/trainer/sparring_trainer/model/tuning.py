"""What a model trains: float32 master weights in one flat tensor, and a way to make a version from them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

import torch
from torch import Tensor

from ..api.requests import LoraConfig
from ..errors import UserError
from .network import Network
from .weights import Weights

Shapes = dict[str, tuple[int, ...]]


class ValueHead(NamedTuple):
    """A critic's output layer. It stays in float32, since values differ by less than bfloat16 resolves."""

    weight: Tensor
    bias: Tensor


class Tuning(ABC):
    def __init__(self, network: Network, config: LoraConfig, critic: bool, shapes: Shapes):
        self.network, self.config, self.critic = network, config, critic
        # The names under which PEFT saves the head of a token classifier.
        prefix = f"base_model.model.{network.value_head_name}" if critic else None
        self._head = {f"{prefix}.weight": (1, network.width), f"{prefix}.bias": (1,)} if critic else {}
        self._shapes = shapes | self._head
        self.values = torch.zeros(sum(map(math.prod, self._shapes.values())), device=network.device)

    @abstractmethod
    def weights(self, matrices: Mapping[str, Tensor]) -> Weights:
        """Gradients flow back to matrices that ask for them; otherwise the result is a copy."""

    def matrices(self, flat: Tensor) -> dict[str, Tensor]:
        """Views into `values`, or into a tensor laid out like it, under the names that they are saved by."""
        pieces = flat.split_with_sizes([math.prod(shape) for shape in self._shapes.values()])
        return {key: piece.view(shape) for (key, shape), piece in zip(self._shapes.items(), pieces, strict=True)}

    def value_head(self, matrices: Mapping[str, Tensor]) -> ValueHead | None:
        return ValueHead(*(matrices[key] for key in self._head)) if self.critic else None

    def load(self, saved: Mapping[str, Tensor]) -> None:
        check_shapes(saved, self._shapes)
        for key, matrix in self.matrices(self.values).items():
            matrix.copy_(saved[key])

    def move_toward(self, source: "Tuning", rate: float) -> None:
        if source._shapes != self._shapes:
            raise UserError("The source's rank, trained layers or role differ from this model's")
        self.values.lerp_(source.values, rate)


def check_shapes(saved: Mapping[str, Tensor], shapes: Shapes) -> None:
    if {key: tuple(matrix.shape) for key, matrix in saved.items()} != shapes:
        raise UserError("The checkpoint's rank, trained layers, role or base model differ from this model's")
