"""Attention in which a token sees its ancestors in a prefix tree."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from .tree import Indices, Tree


def round_up(count: int, step: int) -> int:
    return -(-count // step) * step


class _Blocks:
    """Blocks of queries, each with only the keys that it can see, padded to one width.

    Heads that share a key head are folded into the query axis, so keys are never repeated.
    """

    def __init__(self, tree: Tree, queries: Indices, seen: list[Indices], like: Tensor, heads: int, key_heads: int):
        keys = np.zeros((len(seen), round_up(max(map(len, seen)), 16)), dtype=np.int64)
        ends = np.zeros_like(keys)
        for row, found in enumerate(seen):
            keys[row, : len(found)] = found
            ends[row, : len(found)] = tree.ends[found]
        visible = (keys[:, None] <= queries[:, :, None]) & (queries[:, :, None] < ends[:, None])
        mask = like.new_zeros(visible.shape).masked_fill_(torch.from_numpy(~visible).to(like.device), -1e30)
        self._mask = mask.repeat_interleave(heads // key_heads, dim=1).unsqueeze(1)
        self._keys = torch.from_numpy(keys[:, None] * key_heads + np.arange(key_heads)[:, None]).to(like.device)
        # In bfloat16 on a CPU, plain products are much faster than the fused kernel, but they keep every score.
        self._fused = like.device.type != "cpu" or like.dtype != torch.bfloat16 or keys.shape[1] > 1024

    def __len__(self) -> int:
        return len(self._keys)

    def __call__(self, queries: Tensor, keys: Tensor, values: Tensor) -> Tensor:
        """Queries and the result are [block, key head, query and head, dim]; the rest, [node and key head, dim]."""
        keys, values = (
            each.index_select(0, self._keys.flatten()).view(*self._keys.shape, -1) for each in (keys, values)
        )
        if self._fused:
            return functional.scaled_dot_product_attention(queries, keys, values, self._mask)
        scores: Tensor = (queries * queries.shape[-1] ** -0.5) @ keys.mT
        return scores.add_(self._mask).softmax(-1) @ values


class TreeAttention:
    """Cuts the nodes into blocks, and computes those that see about as many keys together.

    One dense mask would cost the square of the tree's size; this costs its size times its depth.
    """

    def __init__(
        self, tree: Tree, nodes: Indices, heads: int, key_heads: int, dtype: torch.dtype, device: torch.device
    ):
        block = max(32, round_up(int(tree.positions.max()) // 8, 32))
        self.nodes = np.pad(nodes, (0, -len(nodes) % block), mode="edge")
        """The nodes to compute, padded to whole blocks by repeating the last."""
        queries = self.nodes.reshape(-1, block)
        seen = [np.flatnonzero(tree.ends[: row[-1] + 1] > row[0]) for row in queries]
        widths = -(-np.array(list(map(len, seen))) // (2 * block))
        groups = [np.flatnonzero(widths == width) for width in np.unique(widths)]
        like = torch.empty(0, dtype=dtype, device=device)
        self._groups = [_Blocks(tree, queries[at], [seen[i] for i in at], like, heads, key_heads) for at in groups]
        # One gather both sorts the blocks into their groups and folds the heads.
        rows = np.arange(queries.size * key_heads).reshape(-1, block, key_heads).transpose(0, 2, 1)
        order = rows[np.concatenate(groups)].ravel()
        self._order, self._inverse = (torch.from_numpy(each).to(device) for each in (order, order.argsort()))

    def __call__(self, layer: int, queries: Tensor, keys: Tensor, values: Tensor) -> Tensor:
        """Keys and values hold one row for each node of the tree."""
        count, key_heads, dim, sizes = len(queries), keys.shape[1], keys.shape[2], list(map(len, self._groups))
        folded = (
            queries.reshape(count * key_heads, -1).index_select(0, self._order).view(sum(sizes), key_heads, -1, dim)
        )
        keys, values = keys.reshape(-1, dim), values.reshape(-1, dim)
        mixed = [group(own, keys, values) for group, own in zip(self._groups, folded.split(sizes), strict=True)]
        return torch.cat(mixed).reshape(count * key_heads, -1).index_select(0, self._inverse).view(count, -1)
