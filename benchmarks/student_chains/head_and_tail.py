import math
import random


def chain(graph, beta):
    """The worm as Prokof'ev and Svistunov move it: only the head, from a tail that jumps."""
    adjacent = {v: list(graph[v]) for v in graph}
    bonds = set()
    head = tail = 0
    while True:
        if head == tail:
            head = tail = random.randrange(len(graph))
        new = random.choice(adjacent[head])
        bond = frozenset((head, new))
        weight = math.tanh(beta) ** (-1 if bond in bonds else 1)
        if random.random() < weight * len(adjacent[head]) / len(adjacent[new]):
            bonds.symmetric_difference_update([bond])
            head = new
        yield bonds
