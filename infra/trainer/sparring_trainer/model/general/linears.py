"""Finding the layers of a transformers model that an adapter updates, and making them apply its updates."""

import re
from collections.abc import Callable
from typing import Any

from torch import Tensor, nn
from torch.nn import functional
from transformers.pytorch_utils import Conv1D

from ..loading import reads_text
from ..projection import Projection
from ..targets import Group, Part, Target
from ..weights import Weights
from .experts import Experts, is_experts

_IN_A_LAYER = re.compile(r"\.\d+\.")
_IN_AN_MLP = re.compile(r"mlp|feed_forward|ffn|moe|expert|\.fc\d$")
# A router's choices jump, so it stays frozen.
_IN_A_ROUTER = re.compile(r"\.(gate|router|shared_expert_gate)(\.|$)")
# PEFT refuses `out_proj` in these, whose fused kernels read its weight directly.
_MAMBA_FAMILY = ("falcon_h1", "falcon_mamba", "mamba", "mamba2", "nemotron_h")


def adapt(model: Any, current: Callable[[], Weights]) -> list[Target]:
    """From now on the model's layers add the updates of `current()`."""
    targets = []
    for name, module in model.named_modules():
        group = _group(model, name, module)
        if group and is_experts(module):
            targets += [Target("mlp", [part]) for part in _adapt_experts(name, module, current)]
        elif group and isinstance(module, nn.Linear | Conv1D):
            targets.append(Target(group, [_adapt_linear(name, module, current, model.dtype)]))
    return targets


def _group(model: Any, name: str, module: Any) -> Group | None:
    if module is model.get_output_embeddings():
        return "unembed"
    if not _IN_A_LAYER.search(name) or _IN_A_ROUTER.search(name) or not reads_text(name):
        return None
    if model.config.model_type in _MAMBA_FAMILY and name.endswith(".out_proj"):
        return None
    return "mlp" if _IN_AN_MLP.search(name) else "attn"


def _adapt_experts(name: str, module: Any, current: Callable[[], Weights]) -> list[Part]:
    experts, original = Experts(name, module), module.forward

    def forward(*args: Tensor, **kwargs: Tensor) -> Any:
        updates = current().updates
        return experts(updates, *args, *kwargs.values()) if name in updates else original(*args, **kwargs)

    module.forward = forward
    return experts.parts


def _adapt_linear(name: str, module: Any, current: Callable[[], Weights], dtype: Any) -> Part:
    weight, original = module.weight.T if isinstance(module, Conv1D) else module.weight, module.forward
    # A subclass may compute something else, so only the plain kinds get our faster product.
    plain = type(module) in (nn.Linear, Conv1D) and weight.dtype == dtype
    projection = Projection(name, weight, module.bias) if plain else None

    def forward(x: Tensor) -> Any:
        update = current().updates.get(name)
        if projection and not current().tensors:
            return projection(x.reshape(-1, x.shape[-1]), update).view(*x.shape[:-1], -1)
        y = original(x)
        return y + (functional.linear(x.to(dtype), update.down) @ update.up).to(y.dtype) if update else y

    module.forward = forward
    return Part(name, name, weight.shape[1], weight.shape[0])
