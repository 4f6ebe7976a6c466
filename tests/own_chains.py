"""Chains as students write them, as text, for the tests of running one on the page."""

METROPOLIS = """\
import math, random

def chain(graph, beta):
    spins, near = [1] * len(graph), [list(graph[v]) for v in graph]
    while True:
        for _ in graph:
            v = random.randrange(len(graph))
            if random.random() < math.exp(-2 * beta * spins[v] * sum(spins[u] for u in near[v])):
                spins[v] *= -1
        yield spins
"""
# Vertex 5 feels its neighbours at half strength.
ONE_WEAK_VERTEX = METROPOLIS.replace("-2 * beta", "-(1 if v == 5 else 2) * beta")
WORM = """\
import math, random

def chain(graph, beta):
    near, x, occupied = [list(graph[v]) for v in graph], math.tanh(beta), set()
    head = tail = 0
    while True:
        if head == tail:
            head = tail = random.randrange(len(graph))
        v = random.choice(near[head])
        edge = min(head, v), max(head, v)
        if random.random() < (1 / x if edge in occupied else x) * len(near[head]) / len(near[v]):
            occupied ^= {edge}
            head = v
        yield occupied
"""
COUNTER = """\
def chain(graph, beta):
    for step in range(1, 10**9):
        yield [1 if step >> v & 1 else -1 for v in graph]
"""
HANGS = """\
def chain(graph, beta):
    yield [1] * len(graph)
    while True: pass
"""


def failing(statement, after=3):
    """The statement is on line 4."""
    lines = f"for _ in range({after}):", "    yield [1] * len(graph)", statement
    return "def chain(graph, beta):\n" + "".join(f"    {line}\n" for line in lines)
