"""One trainable model: an adapter, its pending gradient and its AdamW state."""

import math

import torch
from torch import Tensor

from ..api.datum import CRITIC_LOSS
from ..api.passes import PassRequest, PassResult
from ..api.requests import AdamParams, LoraConfig
from ..errors import UserError
from ..model.adapter import Adapter
from ..model.network import Network
from ..model.weights import Weights
from .passes import Pass


class Learner:
    def __init__(self, network: Network, config: LoraConfig, critic: bool = False):
        self._network = network
        self.adapter = Adapter(network, config, critic)
        self.adapter.initialise()
        self._gradient, self._mean, self._square = (torch.zeros_like(self.adapter.values) for _ in range(3))
        self._steps = 0
        self._weights: Weights | None = None

    def snapshot(self) -> Weights:
        if self._weights is None:
            self._weights = self.adapter.weights(self.adapter.matrices(self.adapter.values))
        return self._weights

    def run_pass(self, request: PassRequest, pack_tokens: int) -> PassResult:
        """A pass that fails adds nothing to the pending gradient."""
        adapter = self.adapter
        if adapter.critic != (request.loss == CRITIC_LOSS):
            raise UserError(f'{CRITIC_LOSS} is for models created with model_role "critic", and is their only loss')
        masters = adapter.matrices(adapter.values)
        if request.forward_only:
            return _finite(Pass(self._network, self.snapshot, adapter.value_head(masters), request).run(pack_tokens))
        gradient = torch.zeros_like(self._gradient)
        leaves = {key: matrix.detach().requires_grad_() for key, matrix in masters.items()}
        for key, total in adapter.matrices(gradient).items():
            leaves[key].grad = total  # Autograd adds to it in place.
        run = Pass(self._network, lambda: adapter.weights(leaves), adapter.value_head(leaves), request).run
        result = _finite(run(pack_tokens))
        self._gradient += gradient
        return result

    def step(self, adam: AdamParams) -> dict[str, float]:
        gradient, values = self._gradient, self.adapter.values
        norm = math.sqrt(gradient.square().sum().item())
        if not math.isfinite(norm):
            gradient.zero_()
            raise UserError("The gradient is not finite, so it was dropped; lower the learning rate or the advantages")
        if 0 < adam.grad_clip_norm < norm:
            gradient *= adam.grad_clip_norm / norm
        self._steps += 1
        self._mean.lerp_(gradient, 1 - adam.beta1)
        self._square.mul_(adam.beta2).addcmul_(gradient, gradient, value=1 - adam.beta2)
        spread = (self._square / (1 - adam.beta2**self._steps)).sqrt_().add_(max(adam.eps, 1e-30))
        values.mul_(1 - adam.learning_rate * adam.weight_decay)
        values.addcdiv_(self._mean, spread, value=-adam.learning_rate / (1 - adam.beta1**self._steps))
        gradient.zero_()
        self._weights = None
        return {"grad_norm:mean": norm}

    def move_toward(self, source: "Learner", rate: float) -> None:
        self.adapter.move_toward(source.adapter, rate)
        self._weights = None

    def optimizer_state(self) -> dict[str, Tensor]:
        return {"mean": self._mean, "square": self._square, "steps": torch.tensor(self._steps)}

    def restore(self, matrices: dict[str, Tensor], optimizer: dict[str, Tensor] | None) -> None:
        self.adapter.load(matrices)
        self._weights = None
        for state in (self._gradient, self._mean, self._square):
            state.zero_()
        self._steps = 0
        if optimizer:
            self._mean.copy_(optimizer["mean"])
            self._square.copy_(optimizer["square"])
            self._steps = int(optimizer["steps"])


def _finite(result: PassResult) -> PassResult:
    if not math.isfinite(result.metrics["loss:sum"]):
        raise UserError(
            "The loss is not finite; check the sampler log-probs and advantages, or lower the learning rate"
        )
    return result
