from math import exp
from random import randint, random


def chain(graph, beta):
    """Metropolis, one attempt a step."""
    n = graph.number_of_nodes()
    s = [1 if random() < 0.5 else -1 for _ in range(n)]
    while True:
        i = randint(0, n - 1)
        h = 0
        for j in graph.neighbors(i):
            h += s[j]
        delta = 2 * s[i] * h
        if delta <= 0 or random() < exp(-beta * delta):
            s[i] *= -1
        yield s
