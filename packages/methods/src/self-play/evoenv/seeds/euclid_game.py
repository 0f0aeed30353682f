import random

from environment import VerifiableEnvironment


class EuclidGame(VerifiableEnvironment):
    prompt_template = (
        "Two players take turns in a game on two piles of stones. A move takes a positive multiple of the smaller "
        "pile's size from the other pile (either one, if they are equal). Whoever empties a pile wins.\n"
        "Games: {games}\n"
        "For each game in order, who wins with best play? Answer with one word per game, first or second, "
        "separated by spaces."
    )

    def _generate(self, seed, difficulty):
        rng = random.Random(seed)
        self.games, self.ref_answer = [], []
        for _ in range(3 + difficulty):
            small = rng.randint(2, 12 * 5**difficulty)
            large = rng.randint(small + 1, small * 9 // 4)
            self.games.append((large, small))
            moves = 0
            while large % small and large < 2 * small:
                large, small, moves = small, large - small, moves + 1
            self.ref_answer.append("second" if moves % 2 else "first")

    def _prompt_generate(self):
        return self.prompt_template.format(games=" ".join(map(str, self.games)))

    def _process(self, response):
        words = response.lower().replace(",", " ").split()
        return words if words and set(words) <= {"first", "second"} else None

    def scorer(self, parsed):
        return float(parsed == self.ref_answer)
