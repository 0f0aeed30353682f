"""Full fine-tuning: a float32 copy of every weight of the language model. The base model's are never written."""

import math
from collections.abc import Mapping

from torch import Tensor

from .. import memory
from ..api.requests import LoraConfig
from ..errors import UserError
from .network import Network
from .tuning import Tuning
from .weights import Weights


class FullTuning(Tuning):
    def __init__(self, network: Network, config: LoraConfig, critic: bool = False):
        _check_room(network)
        super().__init__(network, config, critic, network.parameter_shapes)

    def initialise(self, published: Mapping[str, Tensor]) -> None:
        """From the model's files, since the loaded base may have been rounded."""
        matrices = self.matrices(self.values)
        for name in self.network.parameter_shapes:
            matrices[name].copy_(published[name].detach())

    def weights(self, matrices: Mapping[str, Tensor]) -> Weights:
        return self.network.full_weights(matrices)


def _check_room(network: Network) -> None:
    """On a CPU, the system would kill the whole server before an allocation failed."""
    # Weights, gradient and two moments in float32; a snapshot and a pass's copy in the working precision.
    needed = sum(map(math.prod, network.parameter_shapes.values())) * (16 + 2 * network.dtype.itemsize)
    if needed > (free := memory.free_bytes(network.device)):
        raise UserError(
            f"Full fine-tuning of this model needs {needed / 1e9:.1f} GB, and {network.device} has "
            f"{free / 1e9:.1f} GB free; train an adapter, or unload another model"
        )
