import random

from environment import VerifiableEnvironment


class ModularRecurrence(VerifiableEnvironment):
    prompt_template = (
        "A sequence follows the recurrence x[n] = (p * x[n-1] + q * x[n-2]) mod m.\n"
        "Start: x[0], x[1] = {first}, {second}\n"
        "Constants: p, q, m = {p}, {q}, {m}\n"
        "Index: n = {n}\n"
        "Find x[n]. Answer with one integer."
    )

    def _generate(self, seed, difficulty):
        rng = random.Random(seed)
        m = rng.randint(11, 30 + 40 * difficulty)
        first, second = rng.randrange(m), rng.randrange(1, m)
        p, q, n = rng.randint(1, 9), rng.randint(1, 9), rng.randint(5, 8) * 3**difficulty
        self.values = {"first": first, "second": second, "p": p, "q": q, "m": m, "n": n}
        # x[n] = u * x[1] + v * x[0], where u * t + v is t^n modulo t^2 - p * t - q.
        u, v = 0, 1
        for bit in bin(n)[2:]:
            u, v = (u * u * p + 2 * u * v) % m, (u * u * q + v * v) % m
            if bit == "1":
                u, v = (u * p + v) % m, u * q % m
        self.ref_answer = (u * second + v * first) % m

    def _prompt_generate(self):
        return self.prompt_template.format(**self.values)

    def _process(self, response):
        return int(response)

    def scorer(self, parsed):
        return float(parsed == self.ref_answer)
