import random

from environment import VerifiableEnvironment


class Sorting(VerifiableEnvironment):
    prompt_template = (
        "Sort these numbers in ascending order.\n"
        "Numbers: {numbers}\n"
        "Answer with the sorted numbers, separated by spaces."
    )

    def _generate(self, seed, difficulty):
        rng = random.Random(seed)
        self.numbers = [rng.randint(-999, 999) for _ in range(6 + 12 * difficulty)]
        self.ref_answer = sorted(self.numbers)

    def _prompt_generate(self):
        return self.prompt_template.format(numbers=" ".join(map(str, self.numbers)))

    def _process(self, response):
        return [int(word) for word in response.replace(",", " ").split()] or None

    def scorer(self, parsed):
        if len(parsed) != len(self.ref_answer):
            return 0.0
        return sum(a == b for a, b in zip(parsed, self.ref_answer, strict=True)) / len(parsed)
