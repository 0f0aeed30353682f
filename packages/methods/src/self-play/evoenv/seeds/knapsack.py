import random

from environment import VerifiableEnvironment


class Knapsack(VerifiableEnvironment):
    prompt_template = (
        "Pack a knapsack so that its value is the maximum possible and its weight is within the capacity. "
        "Each item can be taken once. Items are numbered from 1.\n"
        "Weights: {weights}\n"
        "Values: {values}\n"
        "Capacity: {capacity}\n"
        "Answer with the numbers of the items to take, separated by spaces."
    )

    def _generate(self, seed, difficulty):
        rng = random.Random(seed)
        self.weights = [rng.randint(3, 30) for _ in range(5 + 2 * difficulty)]
        self.values = [3 * weight + rng.randint(1, 25) for weight in self.weights]
        self.capacity = max(min(self.weights), sum(self.weights) // 2)
        best = [(0, [])] * (self.capacity + 1)
        for item, (weight, value) in enumerate(zip(self.weights, self.values, strict=True), 1):
            for room in range(self.capacity, weight - 1, -1):
                total, taken = best[room - weight]
                if total + value > best[room][0]:
                    best[room] = (total + value, [*taken, item])
        self.best_value, self.ref_answer = best[-1]

    def _prompt_generate(self):
        weights, values = (" ".join(map(str, row)) for row in (self.weights, self.values))
        return self.prompt_template.format(weights=weights, values=values, capacity=self.capacity)

    def _process(self, response):
        return [int(word) for word in response.replace(",", " ").split()] or None

    def scorer(self, parsed):
        if len(set(parsed)) < len(parsed) or not all(1 <= item <= len(self.weights) for item in parsed):
            return 0.0
        if sum(self.weights[item - 1] for item in parsed) > self.capacity:
            return 0.0
        return (sum(self.values[item - 1] for item in parsed) / self.best_value) ** 4
