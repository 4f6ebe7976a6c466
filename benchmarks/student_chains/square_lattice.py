import math
import random


def chain(graph, beta):
    """Metropolis on the periodic square lattice alone, row by row."""
    side = math.isqrt(len(graph))
    s = [[1] * side for _ in range(side)]
    boltzmann = {4: math.exp(-4 * beta), 8: math.exp(-8 * beta)}
    while True:
        for i in range(side):
            for j in range(side):
                h = s[i - 1][j] + s[(i + 1) % side][j] + s[i][j - 1] + s[i][(j + 1) % side]
                change = 2 * s[i][j] * h
                if change <= 0 or random.random() < boltzmann[change]:
                    s[i][j] = -s[i][j]
        yield s
