"""What the two ways of running a transformers model have in common."""

from collections.abc import Mapping
from typing import Any

import torch
from torch import Tensor
from transformers import MODEL_FOR_TOKEN_CLASSIFICATION_MAPPING

from ..network import Network
from ..weights import Weights
from .runner import Runner

UNSTATED_CONTEXT = 32768
"""For models without positions, which state no limit."""


class GeneralNetwork(Network):
    def __init__(self, runner: Runner, dtype: torch.dtype, device: torch.device):
        super().__init__(runner.model, dtype, device)
        self.runner, self.targets, self.width = runner, runner.targets, runner.width
        self.context_length = context_length(runner.config)

    @property
    def value_head_name(self) -> str:
        config = self.runner.model.config
        if type(config) not in MODEL_FOR_TOKEN_CLASSIFICATION_MAPPING:
            return "score"
        with torch.device("meta"):
            classifier = MODEL_FOR_TOKEN_CLASSIFICATION_MAPPING[type(config)](config)
        return "classifier" if hasattr(classifier, "classifier") else "score"

    def full_weights(self, matrices: Mapping[str, Tensor]) -> Weights:
        # transformers keeps some parameters in float32, so each takes the precision of the one that it replaces.
        base = dict(self.runner.model.named_parameters())
        copy = {name: not matrices[name].requires_grad for name in self.parameter_shapes}
        return Weights(tensors={name: matrices[name].to(base[name], copy=copy[name]) for name in copy})

    def logits(self, weights: Weights, hidden: Tensor) -> Tensor:
        return self.runner.logits(weights, hidden)


def context_length(config: Any) -> int:
    rope = getattr(config, "rope_parameters", None) or {}
    if rope.get("rope_type") == "longrope":
        # Past this, every position of a batch is encoded another way, so a log-prob would depend on its neighbours.
        return int(rope["original_max_position_embeddings"])
    stated = getattr(config, "max_position_embeddings", None) or getattr(config, "max_seq_len", None) or 0
    return int(stated) if stated > 0 else UNSTATED_CONTEXT
