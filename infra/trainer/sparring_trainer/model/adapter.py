"""A LoRA adapter, in PEFT's layout, and its fused form for the forward pass."""

from collections.abc import Mapping

import torch
from torch import Tensor

from ..api.requests import LoraConfig
from ..errors import UserError
from .network import Network
from .targets import Part, Target
from .tuning import Shapes, Tuning
from .weights import LowRank, Weights

ALPHA = 32


def _key(part: Part, matrix: str) -> str:
    return f"base_model.model.{part.name}.lora_{matrix}.weight"


class Adapter(Tuning):
    def __init__(self, network: Network, config: LoraConfig, critic: bool = False):
        wanted = {"attn": config.train_attn, "mlp": config.train_mlp, "unembed": config.train_unembed and not critic}
        self._targets = [target for target in network.targets if wanted[target.group]]
        if not self._targets and not critic:
            raise UserError(f"This {network.architecture} model has no layers of the kinds that lora_config trains")
        self._parts = [part for target in self._targets for part in target.parts]
        shapes: Shapes = {}
        for part in self._parts:
            ranks = config.rank * max(part.experts, 1)
            shapes |= {_key(part, "A"): (ranks, part.inputs), _key(part, "B"): (part.outputs, ranks)}
        super().__init__(network, config, critic, shapes)

    def selectors(self, experts: bool) -> list[str]:
        return sorted({part.selector for part in self._parts if bool(part.experts) == experts})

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

    def weights(self, matrices: Mapping[str, Tensor]) -> Weights:
        """The update is not merged into the base weights: in bfloat16, a few steps' change would round to nothing."""
        return Weights({target.name: self._fuse(target, matrices) for target in self._targets})

    def _fuse(self, target: Target, matrices: Mapping[str, Tensor]) -> LowRank:
        rank, dtype = self.config.rank, self.network.dtype
        down = torch.cat([matrices[_key(part, "A")] for part in target.parts])
        up = torch.block_diag(*(matrices[_key(part, "B")].T for part in target.parts)) * (ALPHA / rank)
        if experts := target.parts[0].experts:
            # PEFT orders A's rows by expert first, and B's columns by rank first.
            down, up = down.view(experts, rank, -1), up.view(rank, experts, -1).transpose(0, 1).contiguous()
        return LowRank(down.to(dtype), up.to(dtype))
