"""Decoding in a model's own cache, which cannot take new rows: those that start together form a cohort."""

from collections.abc import Iterator, Sequence

import torch
from torch import Tensor

from ..model.general.padded import CachedRows, CacheSize, PaddedModel
from ..model.tree import similar_lengths
from ..model.weights import Weights
from .batch import Lane, Started
from .job import Row

MAX_COHORTS = 4
"""Each costs a forward pass for every token. Beyond this, arrivals wait, and so form a larger one."""
PACKS_IN_A_COHORT = 4
"""Reading prompts keeps no activations, so it can take more at once than a pass."""


class _Cohort:
    def __init__(self, cached: CachedRows, rows: list[Row]):
        self.cached, self.rows = cached, rows

    def advance(self) -> Tensor:
        live = [index for index, row in enumerate(self.rows) if not row.done]
        if len(live) < len(self.rows):
            self.cached.select(live)
            self.rows = [self.rows[index] for index in live]
        return self.cached.extend([row.sequence.tokens[-1] for row in self.rows])


class PaddedBatch:
    def __init__(self, network: PaddedModel, size: CacheSize, weights: Weights, pack_tokens: int):
        self._network, self._size, self._weights, self._pack_tokens = network, size, weights, pack_tokens
        self._cohorts: list[_Cohort] = []

    @property
    def nbytes(self) -> int:
        return sum(cohort.cached.nbytes for cohort in self._cohorts)

    @property
    def is_open(self) -> bool:
        return len(self._unfinished()) < MAX_COHORTS

    def bytes_for(self, lane: Lane) -> int:
        lengths = [len(lane.prompt) + lane.room(row) for row in lane.rows if not row.done]
        return len(lengths) * self._size.per_row + sum(lengths) * self._size.per_token

    def start(self, lanes: Sequence[Lane]) -> Iterator[Started]:
        self._cohorts = self._unfinished()
        for members in similar_lengths([lane.prompt for lane in lanes], PACKS_IN_A_COHORT * self._pack_tokens):
            some = [lanes[index] for index in members]
            cached = CachedRows(self._network.runner, self._weights, self._network.device)
            hidden = cached.start([lane.prompt for lane in some])
            if growing := [(index, row) for index, lane in enumerate(some) for row in lane.rows if lane.room(row)]:
                cached.select([index for index, _ in growing])
                self._cohorts.append(_Cohort(cached, [row for _, row in growing]))
            yield from (Started(lane, states, 0) for lane, states in zip(some, hidden, strict=True))

    def advance(self) -> tuple[list[Row], Tensor]:
        self._cohorts = self._unfinished()
        hidden = torch.cat([cohort.advance() for cohort in self._cohorts])
        return [row for cohort in self._cohorts for row in cohort.rows], hidden

    def _unfinished(self) -> list[_Cohort]:
        return [cohort for cohort in self._cohorts if not all(row.done for row in cohort.rows)]
