import random
from bisect import bisect_left

from environment import VerifiableEnvironment


class IntervalIntersections(VerifiableEnvironment):
    prompt_template = (
        "These closed intervals lie on a line. Two of them intersect if they share at least one point.\n"
        "Intervals: {intervals}\n"
        "Count the unordered pairs that intersect. Answer with one integer."
    )

    def _generate(self, seed, difficulty):
        rng = random.Random(seed)
        count = 5 + 4 * difficulty
        starts = [rng.randint(0, 6 * count) for _ in range(count)]
        self.intervals = [[start, start + rng.randint(1, 3 * count)] for start in starts]
        ends = sorted(end for _, end in self.intervals)
        apart = sum(bisect_left(ends, start) for start in starts)
        self.ref_answer = count * (count - 1) // 2 - apart

    def _prompt_generate(self):
        return self.prompt_template.format(intervals=" ".join(map(str, self.intervals)))

    def _process(self, response):
        return int(response)

    def scorer(self, parsed):
        if parsed == self.ref_answer:
            return 1.0
        return 0.5 * (min(parsed, self.ref_answer) / max(parsed, self.ref_answer)) ** 4 if parsed > 0 else 0.0
