import numpy as np


def chain(graph, beta):
    """One spin a step, kept in a dict, from a random start."""
    rng = np.random.default_rng()
    spin = {v: rng.choice([-1, 1]).item() for v in graph.nodes}
    while True:
        for v, r in zip(rng.integers(0, len(graph), 1000).tolist(), rng.random(1000), strict=True):
            field = sum(spin[u] for u in graph.neighbors(v))
            spin[v] = 1 if r < 1 / (1 + np.exp(-2 * beta * field)) else -1
            yield spin
