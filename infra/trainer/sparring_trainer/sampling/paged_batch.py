"""Decoding on a flat network: rows join and leave between any two tokens."""

from collections.abc import Iterator, Sequence

from torch import Tensor

from ..model.network import FlatNetwork
from ..model.weights import Weights
from .batch import Lane, Started
from .job import Row
from .paged_cache import PagedCache
from .prefill import prefill
from .prefix_cache import PrefixCache


class PagedBatch:
    is_open = True

    def __init__(self, network: FlatNetwork, weights: Weights, prefixes: PrefixCache, pack_tokens: int):
        self._network, self._weights, self._prefixes, self._pack_tokens = network, weights, prefixes, pack_tokens
        self._cache = PagedCache(network.shape, network.dtype, network.device)
        self._rows: list[Row] = []

    @property
    def nbytes(self) -> int:
        return self._cache.nbytes

    def bytes_for(self, lane: Lane) -> int:
        lengths = [len(lane.prompt), *(lane.room(row) for row in lane.rows if not row.done)]
        return sum(map(self._cache.bytes_for, lengths))

    def start(self, lanes: Sequence[Lane]) -> Iterator[Started]:
        self._drop_finished()
        prompts = [(lane.prompt, lane.scores_prompt) for lane in lanes]
        for index, read in prefill(self._network, self._weights, prompts, self._prefixes, self._pack_tokens):
            lane = lanes[index]
            if growing := [row for row in lane.rows if lane.room(row)]:
                self._cache.add(growing, read.states)
                self._rows += growing
            yield Started(lane, read.hidden, read.cached_tokens)

    def advance(self) -> tuple[list[Row], Tensor]:
        self._drop_finished()
        network, count = self._network, len(self._rows)
        # oneDNN compiles a kernel for each batch size, so sizes are rounded by repeating a row.
        padded = self._rows + self._rows[-1:] * (-count % (4 if count <= 32 else 8) if count > 2 else 0)
        tokens = network.tensor([row.sequence.tokens[-1] for row in padded])
        positions = network.tensor([row.position for row in padded])
        self._cache.reserve()
        return self._rows, network.hidden(self._weights, tokens, positions, self._cache.attention(padded))

    def _drop_finished(self) -> None:
        if finished := [row for row in self._rows if row.done]:
            self._cache.remove(finished)
            self._rows = [row for row in self._rows if not row.done]
