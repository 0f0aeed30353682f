import random

from environment import VerifiableEnvironment


class NestedRecursion(VerifiableEnvironment):
    prompt_template = (
        "A recursive function is defined by f(0, n) = (a * n + b) mod k, f(m, 0) = f(m - 1, 1) for m > 0, "
        "and f(m, n) = f(m - 1, f(m, n - 1)) otherwise.\n"
        "Constants: a, b, k = {a}, {b}, {k}\n"
        "Arguments: m, n = {m}, {n}\n"
        "Find f(m, n). Answer with one integer."
    )

    def _generate(self, seed, difficulty):
        rng = random.Random(seed)
        k = rng.choice([7, 11, 13, 17, 19, 23, 29, 31][: 4 + difficulty])
        a, b = rng.randint(1, k - 1), rng.randint(1, k - 1)
        m, n = 1 + (difficulty + 1) // 2, rng.randint(2, min(k - 1, 4 + 2 * difficulty))
        self.values = {"a": a, "b": b, "k": k, "m": m, "n": n}
        row = [(a * i + b) % k for i in range(k)]
        for _ in range(m):
            below, row = row, [row[1]]
            while len(row) < k:
                row.append(below[row[-1]])
        self.ref_answer = row[n]

    def _prompt_generate(self):
        return self.prompt_template.format(**self.values)

    def _process(self, response):
        return int(response)

    def scorer(self, parsed):
        return float(parsed == self.ref_answer)
