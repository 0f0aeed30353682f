"""The keys and values of a batch: one copy of each prompt, and each reply's own."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import torch
from torch import Tensor

from ..model.network import Attention, AttentionShape
from .paged_attention import PagedAttention, Reader
from .pages import PAGE, PagePool


@dataclass(eq=False)
class _Prompt:
    length: int


@dataclass
class _Reply:
    prompt: _Prompt
    length: int = 0


class PagedCache:
    def __init__(self, shape: AttentionShape, dtype: torch.dtype, device: torch.device):
        self._shape = shape
        self._prompt_pool, self._reply_pool = PagePool(shape, dtype, device), PagePool(shape, dtype, device)
        self._page_bytes = 2 * shape.layers * shape.key_heads * PAGE * shape.head_dim * dtype.itemsize
        self._replies: dict[Hashable, _Reply] = {}
        self._attention: PagedAttention | None = None
        """It holds views of the pools, so it is dropped before they are resized."""

    @property
    def nbytes(self) -> int:
        return self._prompt_pool.nbytes + self._reply_pool.nbytes

    def bytes_for(self, tokens: int) -> int:
        return -(-tokens // PAGE) * self._page_bytes

    def add(self, rows: Sequence[Hashable], states: Tensor) -> None:
        """Starts rows on a prompt, whose states are [layer, key or value, token, key head, dim]."""
        self._attention = None
        prompt = _Prompt(states.shape[2])
        self._prompt_pool.take([prompt] * -(-prompt.length // PAGE))
        self._prompt_pool.write(prompt, states)
        self._replies |= {row: _Reply(prompt) for row in rows}

    def remove(self, rows: Sequence[Hashable]) -> None:
        self._attention = None
        prompts = {self._replies.pop(row).prompt for row in rows}
        self._reply_pool.release(rows)
        self._prompt_pool.release(prompts - {reply.prompt for reply in self._replies.values()})

    def reserve(self) -> None:
        """Makes room for one more token of every row."""
        if full := [row for row, reply in self._replies.items() if reply.length % PAGE == 0]:
            self._attention = None
            self._reply_pool.take(full)
        for reply in self._replies.values():
            reply.length += 1

    def attention(self, rows: Sequence[Hashable]) -> Attention:
        """For the tokens just reserved. Name all rows, in the same order until they change; one may repeat."""
        if self._attention is None:
            self._attention = PagedAttention(self._shape, self._prompt_pool, self._reply_pool, self._readers(rows))
        else:
            self._attention.advance()
        return self._attention

    def _readers(self, rows: Sequence[Hashable]) -> list[Reader]:
        seats: Counter[_Prompt] = Counter()
        readers = {}
        for row, reply in self._replies.items():
            prompt, own = reply.prompt, self._reply_pool.pages[row]
            readers[row] = Reader(self._prompt_pool.pages[prompt], prompt.length, seats[prompt], own, reply.length)
            seats[prompt] += 1
        return [readers[row] for row in rows]
