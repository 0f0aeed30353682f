import random

from environment import VerifiableEnvironment


class GraphBridges(VerifiableEnvironment):
    prompt_template = (
        "An edge of a connected, undirected graph is a bridge if removing it disconnects the graph. "
        "The edges below join pairs of vertices, and are numbered from 1 in the order given.\n"
        "Edges: {edges}\n"
        "Answer with the numbers of all the bridges, separated by spaces."
    )

    def _generate(self, seed, difficulty):
        rng = random.Random(seed)
        size = 6 + 4 * difficulty
        edges = {(rng.randrange(max(0, v - 4), v), v) for v in range(1, size)}
        while len(edges) < size - 1 + size // 4:
            # The last vertex stays a leaf, so there is always a bridge.
            edges.add(tuple(sorted(rng.sample(range(size - 1), 2))))
        names = rng.sample(range(1, size + 1), size)
        self.edges = [(names[u], names[v]) for u, v in rng.sample(sorted(edges), len(edges))]
        depth, bridges = {}, []

        def highest_reach(vertex, level, entry):
            depth[vertex] = reach = level
            for number, edge in enumerate(self.edges, 1):
                if vertex in edge and number != entry:
                    other = sum(edge) - vertex
                    reach = min(reach, depth[other] if other in depth else highest_reach(other, level + 1, number))
            if entry and reach == level:
                bridges.append(entry)
            return reach

        highest_reach(1, 0, None)
        self.ref_answer = sorted(bridges)

    def _prompt_generate(self):
        return self.prompt_template.format(edges=" ".join(map(str, self.edges)))

    def _process(self, response):
        return [int(word) for word in response.replace(",", " ").split()] or None

    def scorer(self, parsed):
        given, bridges = set(parsed), set(self.ref_answer)
        return (len(given & bridges) / len(given | bridges)) ** 2 if len(given) == len(parsed) else 0.0
