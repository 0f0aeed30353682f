"""A LoRA adapter: float32 master weights in one flat tensor, and their fused form for the forward pass."""

import math
from typing import NamedTuple

import torch
from torch import Tensor

from ..api.requests import LoraConfig
from ..errors import UserError
from .decoder import Decoder
from .projection import Projection
from .weights import LowRank, Weights

ALPHA = 32

# The names under which PEFT saves the head of a token classifier.
HEAD_KEYS = ("base_model.model.score.weight", "base_model.model.score.bias")


class ValueHead(NamedTuple):
    """A critic's output layer. It stays in float32, since values differ by less than bfloat16 resolves."""

    weight: Tensor
    bias: Tensor


def _targets(decoder: Decoder, config: LoraConfig, critic: bool) -> list[Projection]:
    targets = []
    for layer in decoder.layers:
        if config.train_attn:
            targets += [layer.query_key_value, layer.attention_out]
        if config.train_mlp:
            targets += [layer.gate_up, layer.mlp_out]
    return [*targets, decoder.head] if config.train_unembed and not critic else targets


def _key(part: str, matrix: str) -> str:
    return f"base_model.model.{part}.lora_{matrix}.weight"


class Adapter:
    def __init__(self, decoder: Decoder, config: LoraConfig, critic: bool = False):
        self.config, self.critic = config, critic
        self._dtype = decoder.dtype
        self._scale = ALPHA / config.rank
        self._projections = _targets(decoder, config, critic)
        self._shapes: dict[str, tuple[int, ...]] = {}
        for projection in self._projections:
            for part in projection.parts:
                self._shapes[_key(part.name, "A")] = (config.rank, part.inputs)
                self._shapes[_key(part.name, "B")] = (part.outputs, config.rank)
        if critic:
            self._shapes.update(zip(HEAD_KEYS, [(1, decoder.head.parts[0].inputs), (1,)], strict=True))
        self.values = torch.zeros(sum(map(math.prod, self._shapes.values())), device=decoder.device)

    @property
    def target_modules(self) -> list[str]:
        return sorted({part.name.rsplit(".")[-1] for projection in self._projections for part in projection.parts})

    def matrices(self, flat: Tensor) -> dict[str, Tensor]:
        """Views into `values`, or into a tensor laid out like it, under PEFT's names."""
        pieces = flat.split_with_sizes([math.prod(shape) for shape in self._shapes.values()])
        return {key: piece.view(shape) for (key, shape), piece in zip(self._shapes.items(), pieces, strict=True)}

    def initialise(self) -> None:
        """PEFT's default (A uniform, B zero), drawn on the CPU so that a seed means the same on every device."""
        generator = torch.Generator()
        if self.config.seed is None:
            generator.seed()
        else:
            generator.manual_seed(self.config.seed % 2**63)
        for key, matrix in self.matrices(self.values).items():
            if ".lora_A." in key:
                bound = matrix.shape[1] ** -0.5
                matrix.copy_(torch.empty(matrix.shape).uniform_(-bound, bound, generator=generator))

    def load(self, saved: dict[str, Tensor]) -> None:
        if {key: tuple(matrix.shape) for key, matrix in saved.items()} != self._shapes:
            raise UserError("The checkpoint's rank, trained layers, role or base model differ from this model's")
        for key, matrix in self.matrices(self.values).items():
            matrix.copy_(saved[key])

    def move_toward(self, source: "Adapter", rate: float) -> None:
        if source._shapes != self._shapes:
            raise UserError("The source's rank, trained layers or role differ from this model's")
        self.values.lerp_(source.values, rate)

    def value_head(self, flat: Tensor) -> ValueHead | None:
        return ValueHead(*(self.matrices(flat)[key].detach() for key in HEAD_KEYS)) if self.critic else None

    def fuse(self) -> Weights:
        """The update is not merged into the base weights: in bfloat16, a few steps' change would round to nothing."""
        matrices = self.matrices(self.values)
        weights = {}
        for projection in self._projections:
            down = torch.cat([matrices[_key(part.name, "A")] for part in projection.parts])
            up = torch.block_diag(*(matrices[_key(part.name, "B")].T for part in projection.parts))
            weights[projection.name] = LowRank(down.to(self._dtype), up.mul_(self._scale).to(self._dtype))
        return Weights(weights)

    def collect_gradients(self, weights: Weights, total: Tensor) -> None:
        """Moves the gradients of fused weights into `total`, which is laid out like `values`."""
        matrices = self.matrices(total)
        for projection in self._projections:
            down, up = weights.updates[projection.name]
            if down.grad is None or up.grad is None:
                continue
            column = 0
            for index, part in enumerate(projection.parts):
                rows = slice(index * self.config.rank, (index + 1) * self.config.rank)
                matrices[_key(part.name, "A")].add_(down.grad[rows])
                matrices[_key(part.name, "B")].add_(up.grad[rows, column : column + part.outputs].T, alpha=self._scale)
                column += part.outputs
            down.grad = up.grad = None
