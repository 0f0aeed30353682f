import random
from collections import deque

from environment import VerifiableEnvironment


class SlidingWindowMinimum(VerifiableEnvironment):
    prompt_template = (
        "A window slides over this array from left to right, one place at a time, always wholly inside it.\n"
        "Array: {array}\n"
        "Width: {width}\n"
        "Answer with the minimum of each window, in order, separated by spaces."
    )

    def _generate(self, seed, difficulty):
        rng = random.Random(seed)
        self.array = [rng.randint(0, 99) for _ in range(7 + 9 * difficulty)]
        self.width = rng.randint(2, 3 + 2 * difficulty)
        rising, self.ref_answer = deque(), []
        for i, value in enumerate(self.array):
            while rising and self.array[rising[-1]] >= value:
                rising.pop()
            rising.append(i)
            if rising[0] == i - self.width:
                rising.popleft()
            if i + 1 >= self.width:
                self.ref_answer.append(self.array[rising[0]])

    def _prompt_generate(self):
        return self.prompt_template.format(array=" ".join(map(str, self.array)), width=self.width)

    def _process(self, response):
        return [int(word) for word in response.replace(",", " ").split()] or None

    def scorer(self, parsed):
        if len(parsed) != len(self.ref_answer):
            return 0.0
        return sum(a == b for a, b in zip(parsed, self.ref_answer, strict=True)) / len(parsed)
