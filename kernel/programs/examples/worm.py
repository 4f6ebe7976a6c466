"""The worm: move one of the two odd vertices of a set of edges, each of weight x = tanh(beta)."""

import math
import random


def chain(graph, beta):
    neighbours = [list(graph[v]) for v in graph]
    x = math.tanh(beta)
    occupied, ends = set(), set()
    while True:
        u = random.choice(sorted(ends)) if ends else random.randrange(len(graph))
        v = random.choice(neighbours[u])
        edge = (min(u, v), max(u, v))
        ratio = 1 / x if edge in occupied else x
        if ends and v not in ends:  # opening and closing need no degree ratio
            ratio *= len(neighbours[u]) / len(neighbours[v])
        if random.random() < ratio:
            occupied ^= {edge}
            ends ^= {u, v}
        yield occupied  # after a rejection too
