"""The losses, summed over tokens."""

from collections.abc import Mapping

import torch
from torch import Tensor

from ..api.datum import CRITIC_LOSS
from ..api.passes import LOSSES
from .targets import Targets


def total_loss(name: str, config: Mapping[str, float], scores: Tensor, targets: Targets) -> Tensor:
    """`scores` are log-probs, or a critic's values. Entries without weight are left out: their ratio may overflow."""

    def over(loss: str, candidates: bool) -> Tensor:
        paid = (targets.weights != 0) & (targets.is_candidate == candidates)
        columns = (paid, targets.weights[paid], targets.old[paid], targets.returns[paid])
        mask, weights, old, returns = (torch.from_numpy(column).to(scores.device) for column in columns)
        return _token_losses(loss, {**LOSSES[loss], **config}, scores[mask], weights, old, returns).sum()

    return over(name, candidates=False) + over("cross_entropy", candidates=True)


def _token_losses(
    name: str, config: Mapping[str, float], scores: Tensor, weights: Tensor, old: Tensor, returns: Tensor
) -> Tensor:
    if name == "cross_entropy":
        return -weights * scores
    if name == CRITIC_LOSS:
        held = scores.clamp(old - config["value_clip"], old + config["value_clip"])
        return weights * 0.5 * torch.maximum((scores - returns).square(), (held - returns).square())
    ratio = torch.exp(scores - old)
    if name == "importance_sampling":
        return -ratio * weights
    clipped = ratio.clamp(config["clip_low_threshold"], config["clip_high_threshold"])
    if name == "ppo":
        return -torch.minimum(ratio * weights, clipped * weights)
    return -clipped.detach() * scores * weights
