"""Keys and values in pages of equal size, so that a sequence takes only the room that it has filled."""

from collections.abc import Hashable, Iterable, Sequence

import torch
from torch import Tensor

from ..model.network import AttentionShape

PAGE = 64
"""Tokens in a page."""


class PagePool:
    """The pages in use are always the first ones, so attention reads them in place, as one slice."""

    def __init__(self, shape: AttentionShape, dtype: torch.dtype, device: torch.device):
        empty = torch.zeros((0, shape.key_heads, PAGE, shape.head_dim), dtype=dtype, device=device)
        self.keys, self.values = [empty] * shape.layers, [empty] * shape.layers
        """For each layer, [page, key head, token, dim]."""
        self.pages: dict[Hashable, list[int]] = {}
        """Each owner's pages, in the order of its tokens."""
        self._owners: list[Hashable] = []

    @property
    def used(self) -> int:
        return len(self._owners)

    @property
    def nbytes(self) -> int:
        return 2 * len(self.keys) * self.keys[0].nbytes

    def take(self, owners: Sequence[Hashable]) -> None:
        """Gives an owner one more page for each time that it is named."""
        if self.used + len(owners) > len(self.keys[0]):
            self._resize(self.used + len(owners))
        for owner in owners:
            self.pages.setdefault(owner, []).append(self.used)
            self._owners.append(owner)

    def write(self, owner: Hashable, states: Tensor) -> None:
        """Fills an owner's pages from [layer, key or value, token, key head, dim]."""
        places = torch.arange(states.shape[2], device=states.device)
        pages, cells = torch.tensor(self.pages[owner], device=states.device)[places // PAGE], places % PAGE
        for keys, values, own in zip(self.keys, self.values, states, strict=True):
            keys[pages, :, cells], values[pages, :, cells] = own

    def release(self, owners: Iterable[Hashable]) -> None:
        """Fills the holes with the last pages."""
        freed = {page for owner in owners for page in self.pages.pop(owner, [])}
        left = self.used - len(freed)
        holes = sorted(page for page in freed if page < left)
        moved = [page for page in range(left, self.used) if page not in freed]
        for hole, page in zip(holes, moved, strict=True):
            owner = self._owners[hole] = self._owners[page]
            self.pages[owner][self.pages[owner].index(page)] = hole
        del self._owners[left:]
        if holes:
            targets, sources = torch.tensor([holes, moved], device=self.keys[0].device)
            for tensor in (*self.keys, *self.values):
                tensor.index_copy_(0, targets, tensor.index_select(0, sources))
        if left < len(self.keys[0]) * 3 // 4:
            self._resize(left)

    def _resize(self, pages: int) -> None:
        """One layer at a time, so that the old and the new cache never exist side by side."""
        for tensors in (self.keys, self.values):
            for layer, old in enumerate(tensors):
                # Masked cells still enter the products, so they must be finite.
                tensors[layer] = old.new_zeros((pages + pages // 8, *old.shape[1:]))
                tensors[layer][: self.used] = old[: self.used]
