import math
import random


def chain(graph, beta):
    edges = list(graph.edges)
    spins = [random.choice((-1, 1)) for _ in graph]
    while True:
        parent = list(graph)
        for u, v in edges:
            if spins[u] == spins[v] and random.random() < 1 - math.exp(-2 * beta):
                parent[root(parent, u)] = root(parent, v)
        signs = [random.choice((-1, 1)) for _ in graph]
        spins = [signs[root(parent, v)] for v in graph]
        yield spins


def root(parent, v):
    while parent[v] != v:
        v = parent[v]
    return v
