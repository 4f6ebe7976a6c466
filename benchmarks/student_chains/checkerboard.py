import numpy as np


def chain(graph, beta):
    """Metropolis on the periodic square lattice alone, half of the sites at a time."""
    side = round(len(graph) ** 0.5)
    s = np.random.choice([-1, 1], size=(side, side))
    black = np.indices((side, side)).sum(axis=0) % 2 == 0
    while True:
        for colour in (black, ~black):
            h = np.roll(s, 1, 0) + np.roll(s, -1, 0) + np.roll(s, 1, 1) + np.roll(s, -1, 1)
            flip = np.random.rand(side, side) < np.exp(-2 * beta * s * h)
            s[flip & colour] *= -1
        yield s
