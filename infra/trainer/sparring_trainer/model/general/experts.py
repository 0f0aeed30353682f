"""LoRA on a mixture of experts, which transformers keeps as one stacked parameter for each matrix."""

from collections.abc import Mapping
from typing import Any

import torch
from torch import Tensor
from torch.nn import functional

from ..targets import Part
from ..weights import LowRank


def is_experts(module: Any) -> bool:
    """Whether it has the usual layout of `transformers.integrations.moe`. Other experts are left frozen."""
    names = [name for name, parameter in module.named_parameters(recurse=False) if parameter.dim() == 3]
    usual = hasattr(module, "is_transposed") and not module.has_post_expert_norm
    return usual and names == ["gate_up_proj", "down_proj"]


class Experts:
    """Updates only the experts that a token visits. PEFT would build every expert's whole matrix at each call."""

    def __init__(self, name: str, module: Any):
        self._module = module
        # PEFT wraps the module once for each parameter, so the first lies deeper.
        self._first = self._part(f"{name}.base_layer", name, "gate_up_proj")
        self._second = self._part(name, name, "down_proj")
        self.parts = [self._first, self._second]

    def _part(self, key: str, name: str, parameter: str) -> Part:
        experts, *sides = getattr(self._module, parameter).shape
        inputs, outputs = sides if self._module.is_transposed else reversed(sides)
        return Part(key, f"{name}.{parameter}", inputs, outputs, experts)

    def __call__(self, updates: Mapping[str, LowRank], x: Tensor, chosen: Tensor, shares: Tensor) -> Tensor:
        """`chosen` and `shares` are [token, visit]."""
        order = chosen.flatten().argsort(stable=True)
        counts = chosen.flatten().bincount().tolist()
        visitors = x[order // chosen.shape[1]].split(counts)
        first, second = (_by_expert(updates[part.name]) for part in self.parts)
        outputs = []
        for expert, states in enumerate(visitors):
            if len(states):
                inner = self._module._apply_gate(self._project("gate_up_proj", expert, states, first[expert]))
                outputs.append(self._project("down_proj", expert, inner, second[expert]))
        visits: Tensor = torch.cat(outputs)[order.argsort()].unflatten(0, chosen.shape)
        return (visits * shares.unsqueeze(-1)).sum(1).to(x.dtype)

    def _project(self, parameter: str, expert: int, x: Tensor, update: LowRank) -> Tensor:
        weight = getattr(self._module, parameter)[expert]
        bias = getattr(self._module, f"{parameter}_bias")[expert] if self._module.has_bias else None
        y = functional.linear(x, weight.T if self._module.is_transposed else weight, bias)
        return torch.addmm(y, functional.linear(x, update.down), update.up)


def _by_expert(update: LowRank) -> list[LowRank]:
    # Indexing would give each expert's gradient the size of all of them.
    return list(map(LowRank, update.down.unbind(), update.up.unbind()))
