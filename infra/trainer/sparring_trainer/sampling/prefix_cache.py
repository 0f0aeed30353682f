"""Keys and values of recent prompts, for later prompts that start the same way."""

from collections.abc import Callable
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from torch import Tensor

from ..model.tree import Indices, Tokens
from ..model.weights import Weights

MAX_ENTRIES = 256


@dataclass(frozen=True)
class _Entry:
    tokens: Indices
    states: Tensor


class PrefixCache:
    """States are [layer, key or value, token, key head, dim]. Only the two newest sets of weights keep entries."""

    def __init__(self, max_bytes: Callable[[], int]):
        self._max_bytes = max_bytes
        self._shelves: WeakKeyDictionary[Weights, list[_Entry]] = WeakKeyDictionary()

    def __bool__(self) -> bool:
        return any(self._shelves.values())

    def clear(self) -> None:
        self._shelves.clear()

    def _entries(self, weights: Weights) -> list[_Entry]:
        entries = self._shelves[weights] = self._shelves.pop(weights, [])
        for older in list(self._shelves)[:-2]:
            del self._shelves[older]
        return entries

    def longest_prefix(self, weights: Weights, prompt: Tokens) -> Tensor | None:
        tokens = np.array(prompt)
        best, best_length = None, 0
        for entry in self._entries(weights):
            length = min(len(tokens), len(entry.tokens))
            if length <= best_length or entry.tokens[best_length] != tokens[best_length]:
                continue
            differences = np.flatnonzero(entry.tokens[:length] != tokens[:length])
            length = int(differences[0]) if len(differences) else length
            if length > best_length:
                best, best_length = entry, length
        return best.states[:, :, :best_length] if best else None

    def add(self, weights: Weights, prompt: Tokens, states: Tensor) -> None:
        entries = self._entries(weights)
        entries.append(_Entry(np.array(prompt), states))
        size, limit = sum(entry.states.nbytes for entry in entries), self._max_bytes() // 2
        while entries and (size > limit or len(entries) > MAX_ENTRIES):
            size -= entries.pop(0).states.nbytes
