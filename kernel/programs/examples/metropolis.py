"""Metropolis: propose to flip one spin, and accept with probability min(1, exp(-beta * dE))."""

import math
import random


def chain(graph, beta):
    neighbours = [list(graph[v]) for v in graph]
    spins = [1] * len(graph)
    while True:
        for _ in graph:  # a sweep is as many attempts as there are spins
            v = random.randrange(len(spins))
            change = 2 * spins[v] * sum(spins[u] for u in neighbours[v])
            if change <= 0 or random.random() < math.exp(-beta * change):
                spins[v] = -spins[v]
        yield spins
