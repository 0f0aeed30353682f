import random

from environment import VerifiableEnvironment


class TowersInSight(VerifiableEnvironment):
    prompt_template = (
        "Towers stand in a row. A tower overlooks a tower to its right if it is strictly taller than that tower "
        "and than every tower between them.\n"
        "Heights: {heights}\n"
        "Count the pairs in which one tower overlooks the other. Answer with one integer."
    )

    def _generate(self, seed, difficulty):
        rng = random.Random(seed)
        self.heights = [rng.randint(1, 30) for _ in range(6 + 8 * difficulty)]
        stack, self.ref_answer = [], 0
        for height in self.heights:
            while stack and stack[-1] <= height:
                stack.pop()
            self.ref_answer += len(stack)
            stack.append(height)

    def _prompt_generate(self):
        return self.prompt_template.format(heights=" ".join(map(str, self.heights)))

    def _process(self, response):
        return int(response)

    def scorer(self, parsed):
        return float(parsed == self.ref_answer)
