"""The layers that an adapter can update."""

from typing import Literal, NamedTuple

Group = Literal["attn", "mlp", "unembed"]


class Part(NamedTuple):
    """One of the model's own linear layers, or one matrix of all its experts."""

    name: str
    """Where PEFT keeps its A and B."""
    selector: str
    """What names it in PEFT's config."""
    inputs: int
    outputs: int
    experts: int = 0


class Target(NamedTuple):
    """Parts that read the same input, and so share one update."""

    group: Group
    parts: list[Part]

    @property
    def name(self) -> str:
        return self.parts[0].name
