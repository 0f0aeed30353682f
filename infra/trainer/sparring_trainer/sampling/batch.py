"""The rows being decoded under one set of weights, as the sampler sees them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from torch import Tensor

from ..model.tree import Tokens
from .job import Row


@dataclass(frozen=True)
class Lane:
    """Rows that go on from the same tokens."""

    prompt: Tokens
    rows: list[Row]

    @property
    def scores_prompt(self) -> bool:
        return any(row.job.awaits_prompt_scores for row in self.rows)

    def room(self, row: Row) -> int:
        """The most tokens that a row can add to the cache. Its last one is never fed back."""
        return len(row.job.prompt) + row.job.max_tokens - len(self.prompt) - 1


class Started(NamedTuple):
    lane: Lane
    hidden: Tensor
    """The last token's hidden state, or every token's where the prompt is to be scored."""
    cached_tokens: int


class Batch(Protocol):
    @property
    def nbytes(self) -> int:
        """What its cache takes now."""

    @property
    def is_open(self) -> bool:
        """Whether more lanes may start now."""

    def bytes_for(self, lane: Lane) -> int:
        """What a lane's unfinished rows would take at their full length."""

    def start(self, lanes: Sequence[Lane]) -> Iterator[Started]:
        """Reads the prompts, in no set order."""

    def advance(self) -> tuple[list[Row], Tensor]:
        """Feeds each unfinished row its newest token; gives the rows and their hidden states. There must be one."""
