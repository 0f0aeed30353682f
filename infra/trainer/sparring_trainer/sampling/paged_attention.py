"""Attention for one new token of each row, over the row's own pages and those of its prompt."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from ..model.network import AttentionShape
from ..model.tree import Indices
from .pages import PAGE, PagePool


class Reader(NamedTuple):
    """What one row attends to."""

    prompt_pages: list[int]
    prompt_length: int
    seat: int
    """Its place among the rows that share the prompt."""
    reply_pages: list[int]
    reply_length: int
    """With the new token."""


class _Products(NamedTuple):
    """One pool's part of the work. Each tensor is [page and key head, query or token, dim or token]."""

    queries: Tensor
    scores: Tensor
    outputs: Tensor
    keys: list[Tensor]
    values: list[Tensor]


class PagedAttention:
    """Multiplies every page, where it lies, by the queries of only the rows that own it.

    An entry is one query head on one page. Only the entries' scores are gathered by row, for the softmax; they are
    far smaller than the keys. It serves until a page is taken or released; call `advance` for each later token.
    """

    def __init__(self, shape: AttentionShape, prompts: PagePool, replies: PagePool, readers: Sequence[Reader]):
        like, seats = replies.keys[0], 1 + max(reader.seat for reader in readers)
        self._replies, self._scale = replies, shape.head_dim**-0.5
        split = prompts.used * seats * shape.heads
        count = split + replies.used * shape.heads
        table = _entry_table(shape, readers, seats, split, count)
        # Where each entry lies in the table. Those of empty seats lie nowhere, and their results are never read.
        places = np.zeros(count + 1, dtype=np.int64)
        places[table.ravel()] = np.arange(table.size)
        self._table, self._places, self._heads = (
            torch.from_numpy(indices).to(like.device)
            for indices in (table.ravel(), places[:count], places[:count] // table.shape[2])
        )
        self._starts = torch.arange(0, table.size, table.shape[2], device=like.device)
        self._queries = like.new_empty((count, shape.head_dim))
        # One more entry, of zeros, pads the table.
        self._scores, self._outputs = like.new_zeros((count + 1, PAGE)), like.new_zeros((count + 1, shape.head_dim))
        self._shares = self._scores[:-1]
        self._products = [self._part(prompts, slice(0, split)), self._part(replies, slice(split, count))]
        self._mask = torch.from_numpy(_mask(readers, table.shape[2] * PAGE)).to(like.device, like.dtype)
        self._pages = torch.tensor([reader.reply_pages[-1] for reader in readers], device=like.device)
        ends = [len(reader.prompt_pages) * PAGE + reader.reply_length for reader in readers]
        self._columns = torch.tensor(ends, device=like.device) - 1
        self._cells = self._columns % PAGE

    def _part(self, pool: PagePool, entries: slice) -> _Products:
        keys = [layer[: pool.used].flatten(0, 1).mT for layer in pool.keys]
        values = [layer[: pool.used].flatten(0, 1) for layer in pool.values]
        queries, scores, outputs = (
            buffer[entries].unflatten(0, (len(keys[0]), -1)) for buffer in (self._queries, self._scores, self._outputs)
        )
        return _Products(queries, scores, outputs, keys, values)

    def advance(self) -> None:
        self._cells += 1
        self._columns += 1
        self._mask.scatter_(2, self._columns.view(-1, 1, 1), 0)

    def __call__(self, layer: int, queries: Tensor, keys: Tensor, values: Tensor) -> Tensor:
        rows, heads, dim = queries.shape
        self._replies.keys[layer][self._pages, :, self._cells] = keys
        self._replies.values[layer][self._pages, :, self._cells] = values
        torch.index_select(queries.reshape(-1, dim), 0, self._heads, out=self._queries)
        for part in self._products:
            torch.bmm(part.queries, part.keys[layer], out=part.scores)
        scores = self._scores.index_select(0, self._table).view(rows, heads, -1)
        shares = torch.add(self._mask, scores, alpha=self._scale).softmax(-1)
        torch.index_select(shares.view(-1, PAGE), 0, self._places, out=self._shares)
        for part in self._products:
            torch.bmm(part.scores, part.values[layer], out=part.outputs)
        return torch.embedding_bag(self._outputs, self._table, self._starts)[0].view(rows, -1)


def _entry_table(shape: AttentionShape, readers: Sequence[Reader], seats: int, split: int, padding: int) -> Indices:
    """[row, head, the row's page]. A pool's entries are ordered by page, key head, seat, and head of that key head."""
    width = max(len(reader.prompt_pages) + len(reader.reply_pages) for reader in readers)
    table = np.full((len(readers), shape.heads, width), padding, dtype=np.int64)
    group, heads = shape.heads // shape.key_heads, np.arange(shape.heads)[:, None]
    in_prompt_page = heads // group * seats * group + heads % group
    for entries, reader in zip(table, readers, strict=True):
        shared, own = np.array(reader.prompt_pages), np.array(reader.reply_pages)
        entries[:, : len(shared)] = shared * seats * shape.heads + reader.seat * group + in_prompt_page
        entries[:, len(shared) : len(shared) + len(own)] = split + own * shape.heads + heads
    return table


def _mask(readers: Sequence[Reader], length: int) -> np.typing.NDArray[np.float32]:
    mask = np.full((len(readers), 1, length), -np.inf, dtype=np.float32)
    for row, reader in zip(mask[:, 0], readers, strict=True):
        start = len(reader.prompt_pages) * PAGE
        row[: reader.prompt_length] = row[start : start + reader.reply_length] = 0
    return mask
