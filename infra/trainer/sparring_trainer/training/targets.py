"""What a pass scores: a flat list of entries, each a token at a position."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..api.datum import Datum, Floats
from ..model.tree import Indices


class Targets(NamedTuple):
    places: Indices
    """Positions in a datum; once datums are merged into a tree, its nodes. Siblings share a node but not a target."""
    tokens: Indices
    """A negative one asks for the model's own choice: -1 for its likeliest token, -2 for the next."""
    weights: Floats
    old: Floats
    returns: Floats
    is_candidate: NDArray[np.bool_]

    def select(self, which: NDArray[np.int64] | NDArray[np.bool_]) -> "Targets":
        return Targets._make(column[which] for column in self)


def join(parts: Sequence[Targets]) -> Targets:
    return Targets._make(np.concatenate(columns) for columns in zip(*parts, strict=True))


def targets_of(datum: Datum, sparse: bool) -> Targets:
    """The datum's own targets, then its candidates row by row."""
    count = len(datum.tokens)
    returns = np.zeros_like(datum.old) if datum.returns is None else datum.returns
    own = Targets(np.arange(count), datum.targets, datum.weights, datum.old, returns, np.zeros(count, dtype=bool))
    if sparse:
        own = own.select(datum.weights != 0)
    if not (candidates := datum.candidates):
        return own
    rows, width = candidates.weights.shape
    tokens = np.tile(-1 - np.arange(width), rows) if candidates.tokens is None else candidates.tokens.ravel()
    places, unused = candidates.positions.repeat(width), np.zeros(len(tokens), dtype=np.float32)
    weights = candidates.weights.ravel()
    return join([own, Targets(places, tokens, weights, unused, unused, np.ones(len(tokens), dtype=bool))])
