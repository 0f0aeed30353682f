"""AdamW on one flat tensor, a piece at a time, so that a step needs next to no memory of its own."""

import math
from collections.abc import Mapping

import torch
from torch import Tensor

from ..api.requests import AdamParams
from ..errors import UserError

PIECE = 2**22


class AdamW:
    def __init__(self, values: Tensor):
        self._values = values
        self._mean, self._square = torch.zeros_like(values), torch.zeros_like(values)
        self._steps = 0

    def step(self, gradient: Tensor, adam: AdamParams) -> float:
        """Overwrites the gradient, and gives its norm before clipping."""
        norm = math.sqrt(sum(torch.stack([piece.square().sum() for piece in gradient.split(PIECE)]).tolist()))
        if not math.isfinite(norm):
            raise UserError("The gradient is not finite, so it was dropped; lower the learning rate or the advantages")
        if 0 < adam.grad_clip_norm < norm:
            gradient *= adam.grad_clip_norm / norm
        self._steps += 1
        flats = (self._values, gradient, self._mean, self._square)
        for values, piece, mean, square in zip(*(flat.split(PIECE) for flat in flats), strict=True):
            mean.lerp_(piece, 1 - adam.beta1)
            square.mul_(adam.beta2).addcmul_(piece, piece, value=1 - adam.beta2)
            spread = torch.div(square, 1 - adam.beta2**self._steps, out=piece).sqrt_().add_(max(adam.eps, 1e-30))
            values.mul_(1 - adam.learning_rate * adam.weight_decay)
            values.addcdiv_(mean, spread, value=-adam.learning_rate / (1 - adam.beta1**self._steps))
        return norm

    def state(self) -> dict[str, Tensor]:
        return {"mean": self._mean, "square": self._square, "steps": torch.tensor(self._steps)}

    def restore(self, state: Mapping[str, Tensor] | None) -> None:
        for name, moment in (("mean", self._mean), ("square", self._square)):
            if state:
                moment.copy_(state[name])
            else:
                moment.zero_()
        self._steps = int(state["steps"]) if state else 0
