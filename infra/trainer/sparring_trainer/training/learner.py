"""One trainable model: its master weights, its pending gradient and its AdamW state."""

import math
from collections.abc import Mapping

import torch
from torch import Tensor

from ..api.datum import CRITIC_LOSS
from ..api.passes import PassRequest, PassResult
from ..api.requests import AdamParams
from ..errors import UserError
from ..model.tuning import Tuning
from ..model.weights import Weights
from .adamw import AdamW
from .passes import Pass


class Learner:
    def __init__(self, tuning: Tuning):
        self.tuning = tuning
        self.optimizer = AdamW(tuning.values)
        self._gradient: Tensor | None = None
        self._weights: Weights | None = None

    def snapshot(self) -> Weights:
        if self._weights is None:
            self._weights = self.tuning.weights(self.tuning.matrices(self.tuning.values))
        return self._weights

    def run_pass(self, request: PassRequest, pack_tokens: int) -> PassResult:
        """A pass that fails adds nothing to the pending gradient."""
        tuning = self.tuning
        if tuning.critic != (request.loss == CRITIC_LOSS):
            raise UserError(f'{CRITIC_LOSS} is for models created with model_role "critic", and is their only loss')
        masters = tuning.matrices(tuning.values)
        if request.forward_only:
            return _finite(Pass(tuning.network, self.snapshot, tuning.value_head(masters), request).run(pack_tokens))
        gradient = torch.zeros_like(tuning.values)
        leaves = {key: matrix.detach().requires_grad_() for key, matrix in masters.items()}
        for key, total in tuning.matrices(gradient).items():
            leaves[key].grad = total  # Autograd adds to it in place.
        run = Pass(tuning.network, lambda: tuning.weights(leaves), tuning.value_head(leaves), request).run
        result = _finite(run(pack_tokens))
        self._gradient = gradient if self._gradient is None else self._gradient.add_(gradient)
        return result

    def step(self, adam: AdamParams) -> dict[str, float]:
        gradient = torch.zeros_like(self.tuning.values) if self._gradient is None else self._gradient
        self._gradient = self._weights = None
        return {"grad_norm:mean": self.optimizer.step(gradient, adam)}

    def move_toward(self, source: "Learner", rate: float) -> None:
        self.tuning.move_toward(source.tuning, rate)
        self._weights = None

    def restore(self, matrices: Mapping[str, Tensor], optimizer: Mapping[str, Tensor] | None) -> None:
        self.tuning.load(matrices)
        self.optimizer.restore(optimizer)
        self._gradient = self._weights = None


def _finite(result: PassResult) -> PassResult:
    if not math.isfinite(result.metrics["loss:sum"]):
        raise UserError(
            "The loss is not finite; check the sampler log-probs and advantages, or lower the learning rate"
        )
    return result
