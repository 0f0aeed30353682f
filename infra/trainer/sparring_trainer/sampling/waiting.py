"""The rows that have no place in a batch yet, in order, with those of one prompt together."""

from collections.abc import Iterable

from ..model.tree import Tokens
from ..model.weights import Weights
from .batch import Lane
from .job import Row

LANE_ROWS = 16
"""Every prompt of a batch is multiplied by as many queries as the widest lane has, so lanes are kept narrow."""


class Waiting:
    def __init__(self) -> None:
        self._rows: dict[tuple[Weights, Tokens], list[Row]] = {}

    def __bool__(self) -> bool:
        return bool(self._rows)

    def add(self, rows: Iterable[Row]) -> None:
        """A row that was interrupted goes on from its prompt and what it has drawn."""
        for row in rows:
            self._rows.setdefault((row.job.weights, (*row.job.prompt, *row.sequence.tokens)), []).append(row)

    def put_back(self, rows: Iterable[Row]) -> None:
        """Puts rows at the front, and forgets those that have finished or failed."""
        everyone = [*rows, *(row for alike in self._rows.values() for row in alike)]
        self._rows = {}
        self.add(row for row in everyone if not row.done and not row.job.future.done())

    def first(self) -> tuple[Weights, Lane]:
        (weights, prompt), rows = next(iter(self._rows.items()))
        return weights, Lane(prompt, rows[:LANE_ROWS])

    def remove_first(self, count: int) -> None:
        key, rows = next(iter(self._rows.items()))
        del rows[:count]
        if not rows:
            del self._rows[key]
