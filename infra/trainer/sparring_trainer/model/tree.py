"""Token sequences merged into a prefix tree, so that a shared prefix is computed once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Tokens = tuple[int, ...]
Indices = NDArray[np.int64]


def shared_length(a: Sequence[int], b: Sequence[int]) -> int:
    return next((i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b)))


@dataclass(frozen=True)
class Tree:
    """Nodes in depth-first order: node j is an ancestor of node i, or i itself, when j <= i < ends[j]."""

    tokens: Indices
    positions: Indices
    ends: Indices
    paths: dict[int, Indices]
    """For each sequence in this tree, by its index in the batch, the node of each of its tokens."""


def pack(sequences: Sequence[Tokens], budget: int) -> Iterator[Tree]:
    """Splits a batch into trees of about `budget` nodes. A sequence is never cut, so a long one exceeds that."""
    order = sorted(range(len(sequences)), key=sequences.__getitem__)
    members: list[tuple[int, int]] = []
    size = 0
    for index in order:
        tokens = sequences[index]
        shared = shared_length(sequences[members[-1][0]], tokens) if members else 0
        fresh = len(tokens) - shared
        # Cutting here computes the shared part again, so a sequence that mostly repeats the last one may overflow.
        limit = budget if fresh > shared else max(budget, shared) * 3 // 2
        if members and fresh and size + fresh > limit:
            yield _build(sequences, members, size)
            members, size, shared = [], 0, 0
        members.append((index, shared))
        size += len(tokens) - shared
    if members:
        yield _build(sequences, members, size)


def pack_apart(sequences: Sequence[Tokens], budget: int) -> Iterator[Tree]:
    """Splits a batch into trees whose sequences share nothing, and take about `budget` tokens once padded."""
    for members in similar_lengths(sequences, budget):
        yield _build(sequences, [(index, 0) for index in members], sum(len(sequences[index]) for index in members))


def similar_lengths(sequences: Sequence[Tokens], budget: int) -> Iterator[list[int]]:
    members: list[int] = []
    for index in sorted(range(len(sequences)), key=lambda index: len(sequences[index])):
        if members and (len(members) + 1) * len(sequences[index]) > budget:
            yield members
            members = []
        members.append(index)
    if members:
        yield members


def _build(sequences: Sequence[Tokens], members: list[tuple[int, int]], size: int) -> Tree:
    tokens, positions, ends = (np.empty(size, dtype=np.int64) for _ in range(3))
    paths: dict[int, Indices] = {}
    path = np.empty(0, dtype=np.int64)
    count = 0
    for index, shared in members:
        sequence = sequences[index]
        fresh = np.arange(count, count + len(sequence) - shared)
        tokens[fresh] = sequence[shared:]
        positions[fresh] = np.arange(shared, len(sequence))
        count += len(fresh)
        paths[index] = path = np.concatenate([path[:shared], fresh])
        ends[path] = count
    return Tree(tokens, positions, ends, paths)
