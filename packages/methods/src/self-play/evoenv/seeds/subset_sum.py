import random

from environment import VerifiableEnvironment


class SubsetSum(VerifiableEnvironment):
    prompt_template = (
        "Find a subset of these numbers whose sum is exactly the target. Positions are counted from 1.\n"
        "Numbers: {numbers}\n"
        "Target: {target}\n"
        "Answer with the positions of any such subset, separated by spaces."
    )

    def _generate(self, seed, difficulty):
        rng = random.Random(seed)
        count = 5 + 2 * difficulty
        self.numbers = rng.sample(range(1, 50 * 2**difficulty), count)
        # The answer is planted first, so the oracle needs no search.
        self.ref_answer = sorted(rng.sample(range(1, count + 1), rng.randint(2, count // 2 + 1)))
        self.target = sum(self.numbers[position - 1] for position in self.ref_answer)

    def _prompt_generate(self):
        return self.prompt_template.format(numbers=" ".join(map(str, self.numbers)), target=self.target)

    def _process(self, response):
        return [int(word) for word in response.replace(",", " ").split()] or None

    def scorer(self, parsed):
        if len(set(parsed)) < len(parsed) or not all(1 <= position <= len(self.numbers) for position in parsed):
            return 0.0
        return float(sum(self.numbers[position - 1] for position in parsed) == self.target)
