"""Wolff: grow a cluster of equal spins from a random vertex, and flip it."""

import math
import random


def chain(graph, beta):
    neighbours = [list(graph[v]) for v in graph]
    spins = [1] * len(graph)
    p = 1 - math.exp(-2 * beta)
    while True:
        start = random.randrange(len(spins))
        old = spins[start]
        spins[start] = -old  # flipping a spin as it joins keeps it from joining twice
        frontier = [start]
        while frontier:
            for u in neighbours[frontier.pop()]:
                if spins[u] == old and random.random() < p:  # each edge has its own chance
                    spins[u] = -old
                    frontier.append(u)
        yield spins
