"""The interface that every EvoEnv environment implements."""

import random
from typing import Any


class VerifiableEnvironment:
    """A family of problems that can check its own answers. One object serves one instance."""

    prompt_template: str = ""
    #: A number, a string or a flat list. A solver writes a list with spaces between its items.
    ref_answer: Any = None

    def _generate(self, seed: int, difficulty: int) -> None:
        """Builds an instance from these two numbers alone, and sets `ref_answer`."""
        raise NotImplementedError

    def _prompt_generate(self) -> str:
        """The problem as the solver sees it."""
        raise NotImplementedError

    def _process(self, response: str) -> Any:
        """Parses the solver's final answer. Returns None, or raises ValueError, if it is malformed."""
        raise NotImplementedError

    def scorer(self, parsed: Any) -> float:
        """From 0 to 1. The reference must score 1."""
        raise NotImplementedError


class IntegerEnvironment(VerifiableEnvironment):
    """A question about a few drawn numbers, with one whole-number answer. It leaves only `_generate` to write."""

    def draw(self, seed: int, difficulty: int, count: int) -> list[int]:
        """Numbers that grow with the difficulty. They fill the slots {0}, {1}, ... of the template."""
        rng = random.Random(f"{seed}/{difficulty}")
        self.numbers = [rng.randint(1, 9 + 10 * difficulty) for _ in range(count)]
        return self.numbers

    def _prompt_generate(self) -> str:
        return self.prompt_template.format(*self.numbers)

    def _process(self, response: str) -> int:
        return int(response)

    def scorer(self, parsed: int) -> float:
        return float(parsed == self.ref_answer)
