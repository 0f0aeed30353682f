"""Decoding for the few models without a usable cache: every token reads its whole sequence again."""

from collections.abc import Iterator, Sequence

import torch
from torch import Tensor

from ..model.general.padded import PaddedModel
from ..model.tree import Tokens, similar_lengths
from ..model.weights import Weights
from .batch import Lane, Started
from .job import Row


class UncachedBatch:
    nbytes, is_open = 0, True

    def __init__(self, network: PaddedModel, weights: Weights, pack_tokens: int):
        self._network, self._weights, self._pack_tokens = network, weights, pack_tokens
        self._rows: list[Row] = []

    def bytes_for(self, lane: Lane) -> int:
        return 0

    def start(self, lanes: Sequence[Lane]) -> Iterator[Started]:
        self._rows += [row for lane in lanes for row in lane.rows]
        return (Started(lanes[index], hidden, 0) for index, hidden in self._read([lane.prompt for lane in lanes]))

    def advance(self) -> tuple[list[Row], Tensor]:
        rows = self._rows = [row for row in self._rows if not row.done]
        read = self._read([(*row.job.prompt, *row.sequence.tokens) for row in rows])
        last = {index: hidden[-1].clone() for index, hidden in read}
        return rows, torch.stack([last[index] for index in range(len(rows))])

    def _read(self, sequences: list[Tokens]) -> Iterator[tuple[int, Tensor]]:
        for members in similar_lengths(sequences, self._pack_tokens):
            hidden = self._network.read(self._weights, [sequences[index] for index in members])
            yield from ((index, own[: len(sequences[index])]) for index, own in zip(members, hidden, strict=True))
