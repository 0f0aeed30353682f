"""One version of a trained model, as the forward pass reads it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from torch import Tensor


@dataclass(frozen=True, eq=False)
class LowRank:
    """The update `x @ down.T @ up`, with alpha already multiplied in."""

    down: Tensor
    up: Tensor

    @cached_property
    def in_float32(self) -> tuple[Tensor, Tensor]:
        """`down.T` and `up`."""
        return self.down.float().T, self.up.float()


@dataclass(frozen=True, eq=False)
class Weights:
    """What differs from the base model. Never changed once made, so holding it is a snapshot."""

    updates: Mapping[str, LowRank] = field(default_factory=dict)
    """An adapter's updates, by the name of their target."""
    tensors: Mapping[str, Tensor] = field(default_factory=dict)
    """After full fine-tuning, every weight, in the form that the network gave it."""


BASE_WEIGHTS = Weights()
